"""`moment`: the estimator of Dekkers, Einmahl and de Haan (1989). It ignores any gap.

With M₁ and M₂ the means of log(X_j/X_{k+1}) and of its square over j ≤ k,

    γ = M₁ + 1 − 1/(2·(1 − M₁²/M₂))        σ = X_{k+1}·M₁·(1 − min(γ, 0)).
"""

import numpy as np
from scipy.special import ndtri

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import NoSolutionError
from tailgap.base.estimate import Estimate
from tailgap.estimators.classical.excess_tail import excess_model
from tailgap.estimators.inference import DRAWS, Inference, generator
from tailgap.estimators.pareto.count_equation import plug_in_count
from tailgap.estimators.pareto.plug_in import classical_inference
from tailgap.estimators.pareto.sums import drops, sums, sums_along


def estimate(top: Floats, n: int, level: float) -> Inference:
    k = len(top) - 1
    gamma = float(path(top, n, np.array([k]))[0][0])
    if np.isnan(gamma):
        raise NoSolutionError(
            f"The top {k:,} values are all equal, and the moment estimator divides by their "
            "variance. Use a larger k."
        )
    hill = sums(top)[0] / k
    # The limit law of log M₁ and γ − M₁, whose covariance is 0 unless γ is negative.
    g = min(gamma, 0.0)
    of_hill = 1 / (1 - 2 * g)
    of_rest = (1 - g) ** 2 * (1 - 2 * g) * (1 - g + 6 * g * g) / ((1 - 3 * g) * (1 - 4 * g))
    between = 2 * g * (1 - g) / (1 - 3 * g)
    error = np.sqrt((max(gamma, 0.0) ** 2 + of_rest) / k)
    reach = ndtri((1 + level) / 2) * error

    first, second = generator().standard_normal((2, DRAWS)) / np.sqrt(k)
    hills = hill * np.exp(np.sqrt(of_hill) * first)
    rest = between / np.sqrt(of_hill) * first + np.sqrt(of_rest - between**2 / of_hill) * second
    gammas = hills + (gamma - hill) + rest
    log_anchor = np.log(top[-1])
    model = excess_model(
        top,
        n,
        (gamma, log_anchor + np.log(hill * (1 - g))),
        gammas,
        log_anchor + np.log(hills * (1 - np.minimum(gammas, 0))),
    )
    return classical_inference(top, level, Estimate(gamma, gamma - reach, gamma + reach), model)


def path(top: Floats, n: int, ks: Ints) -> tuple[Floats, Floats]:
    drop = drops(top)
    a, b = sums_along(drop, ks)
    hill = a / ks
    variance = np.cumsum(drop**2)[ks - 1] / ks - (np.cumsum(drop)[ks - 1] / ks) ** 2
    gamma = hill + 0.5 - hill**2 / (2 * np.where(variance > 0, variance, np.nan))
    return gamma, plug_in_count(b, gamma, ks)
