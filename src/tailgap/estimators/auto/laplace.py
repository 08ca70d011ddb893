"""The evidence for a family of curves, and the curve given the data, by Laplace's method.

Block b shows the log slope y_b, and exp(y_b − ℓ(t_b)) is Gamma with mean 1 and shape s_b. The
curve ℓ is linear between the knots, where it is Gaussian. With H the interpolation from knots to
blocks, the Fisher information Hᵀ·diag(s)·H does not depend on ℓ. So one factorisation serves every
step towards the mode, and the determinant too.

Arrays run over cases (gaps, or a trainer's records), then families, then blocks or knots.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from tailgap.base.arrays import Floats

KNOTS = np.array([0.1, 0.3, 0.6, 1, 1.55, 2.2, 3, 3.9, 4.9, 6, 7.3, 8.9, 11, 14, 20])
"""Of t = −log u, where u is the part of the population above. Outside them ℓ is level."""
_STEPS = 2
_KNOT = np.arange(len(KNOTS))


class Curves(NamedTuple):
    """The Gaussian law of ℓ at the knots, for each case and family."""

    log_evidence: Floats
    mode: Floats
    root: Floats
    """The lower Cholesky factor of its precision. Here the two axes of knots come first."""


def hats(t: Floats) -> Floats:
    """The weight of each knot in the curve at t."""
    place = np.interp(t, KNOTS, _KNOT)
    weights: Floats = np.maximum(1 - np.abs(place[..., None] - _KNOT), 0)
    return weights


def condition(mean: Floats, precision: Floats, t: Floats, y: Floats, s: Floats) -> Curves:
    """Update each family's `mean` and `precision` by the blocks. A shape of 0 leaves one out."""
    basis = hats(t)
    across = basis.transpose(0, 2, 1).copy()
    root = np.empty((len(KNOTS), len(KNOTS), len(t), len(mean)))
    root[:] = precision.transpose(1, 2, 0)[:, :, None]
    root[_KNOT, _KNOT] += _knots_first(s @ basis**2)
    root[_KNOT[1:], _KNOT[:-1]] += _knots_first(s @ (basis[..., 1:] * basis[..., :-1]))
    _factorise(root)

    def solved(right: Floats) -> Floats:
        return _unwhiten(root, _whiten(root, _knots_first(right))).transpose(1, 2, 0)

    def pulled(shift: Floats) -> Floats:
        return np.asarray(shift.transpose(1, 0, 2) @ precision).transpose(1, 0, 2)

    # Start from least squares on the logs, whose mean lies 1/2s too low.
    start = y[:, None] - mean @ across
    shift = solved(np.maximum(s * start + 0.5 * (s > 0), -4 * s) @ basis)
    for _ in range(_STEPS):
        # One wide spacing is far more curved than the information says, so its pull is bounded.
        pull = np.exp(np.minimum(start - shift @ across, np.log(4))) - 1
        shift += solved((s * pull) @ basis - pulled(shift))
    residual = start - shift @ across
    fit = (s * (residual - np.exp(np.minimum(residual, 30)))).sum(axis=-1)
    shape = np.where(s > 0, s, 1)
    fit += (shape * np.log(shape) - gammaln(shape)).sum(axis=-1)
    narrowing = np.log(root[_KNOT, _KNOT]).sum(axis=0) - np.linalg.slogdet(precision)[1] / 2
    return Curves(fit - (shift * pulled(shift)).sum(axis=-1) / 2 - narrowing, mean + shift, root)


def inverse(root: Floats) -> Floats:
    """L⁻¹ for each of a row of factors. Normal scores times it have the curve's covariance."""
    identity = np.eye(len(KNOTS))[..., None].repeat(root.shape[-1], axis=-1)
    return _knots_first(_whiten(root, identity))


def _knots_first(x: Floats) -> Floats:
    return x.transpose(2, 0, 1).copy()


# LAPACK takes small matrices one by one. These loops take all at once, several times faster.


def _factorise(matrix: Floats) -> None:
    """Cholesky's factor, in place of the lower triangle."""
    for j in _KNOT:
        column = matrix[j:, j]
        column -= np.einsum("ik...,k...->i...", matrix[j:, :j], matrix[j, :j])
        column /= np.sqrt(column[0])


def _whiten(root: Floats, x: Floats) -> Floats:
    """L⁻¹·x, in place."""
    for j in _KNOT:
        x[j] -= np.einsum("k...,k...->...", root[j, :j], x[:j])
        x[j] /= root[j, j]
    return x


def _unwhiten(root: Floats, x: Floats) -> Floats:
    """L⁻ᵀ·x, in place."""
    for j in _KNOT[::-1]:
        x[j] -= np.einsum("k...,k...->...", root[j + 1 :, j], x[j + 1 :])
        x[j] /= root[j, j]
    return x
