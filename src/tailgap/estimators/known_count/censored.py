"""`censored`: maximum likelihood when the number missing is known (Crato 2000, equation 5).

γ̂ = (A + m·B)/k, and k·γ̂/γ is Gamma(k), which gives an exact interval. With m = 0 it is Hill's.
"""

import numpy as np
from scipy.special import gammaincinv

from tailgap.base.arrays import Floats, Ints
from tailgap.base.estimate import Estimate, known
from tailgap.estimators.inference import DRAWS, Inference, generator, pareto_model
from tailgap.estimators.pareto.sums import drops, sums, sums_along


def estimate(top: Floats, n: int, level: float, *, missing: int) -> Inference:
    k = len(top) - 1
    a, b = sums(top)
    total = a + missing * b
    gamma = total / k
    low, high = total / gammaincinv(k, [(1 + level) / 2, (1 - level) / 2])
    draws = total / generator().gamma(k, size=DRAWS)
    return Inference(
        gamma=Estimate(gamma, low, high),
        missing=known(missing),
        k=k,
        shortfall=missing > 0,
        p_nothing_missing=None,
        model=pareto_model(top, n, (missing, gamma), np.full(DRAWS, float(missing)), draws),
        details={"alpha_standard_error": alpha_standard_error(1 / gamma, k)} if k > 1 else {},
    )


def alpha_standard_error(alpha: float, k: int) -> float:
    """The root of the paper's equation 6."""
    return float(alpha * (k + 1) / (k * np.sqrt(k - 1)))


def path(top: Floats, n: int, ks: Ints, *, missing: int) -> tuple[Floats, Floats]:
    a, b = sums_along(drops(top), ks)
    solved = np.where(b > 0, 1.0, np.nan)
    return solved * (a + missing * b) / ks, solved * missing
