"""The package's log evidence, with the gradient that `autograd` needs.

The determinant does not depend on the mode, and the rest is stationary there. With z the mode less
the mean, V its covariance, P the prior's precision and r a block's residual:

    d/d mean = P·z      d/dP = (P⁻¹ − z·zᵀ − V)/2      d/ds = log s + 1 − ψ(s) + r − eʳ − hᵀ·V·h/2

Where the package bounds the pull of a very wide spacing, this is off by up to a quarter.
"""

from typing import Any

import numpy as np
from autograd.extend import defvjp_argnums, primitive
from scipy.special import digamma

from tailgap.base.arrays import Floats
from tailgap.estimators.auto.laplace import condition, hats


def _log_evidence(mean: Floats, precision: Floats, s: Floats, t: Floats, y: Floats) -> Floats:
    return condition(mean, precision, t, y, s).log_evidence


def _gradient(_numbers: Any, _value: Any, arguments: tuple[Floats, ...], _keywords: Any) -> Any:
    mean, precision, s, t, y = arguments
    mode, basis = condition(mean, precision, t, y, s).mode, hats(t)[:, None]
    covariance = np.linalg.inv(precision + (basis * s[..., None]).swapaxes(2, 3) @ basis)
    shift = mode - mean
    residual = np.minimum(y[:, None] - (basis @ mode[..., None])[..., 0], 8)
    shape = np.where(s > 0, s, 1)
    by_shape = np.log(shape) + 1 - digamma(shape) + residual - np.exp(residual)
    by_shape -= ((basis @ covariance) * basis).sum(axis=-1) / 2
    by_precision = np.linalg.inv(precision) - shift[..., None] * shift[..., None, :] - covariance

    def backwards(g: Floats) -> tuple[Floats, Floats, Floats]:
        return (
            np.einsum("gf,fij,gfj->fi", g, precision, shift),
            np.einsum("gf,gfij->fij", g, by_precision) / 2,
            g[..., None] * by_shape * (s > 0),
        )

    return backwards


log_evidence = primitive(_log_evidence)
defvjp_argnums(log_evidence, _gradient)
