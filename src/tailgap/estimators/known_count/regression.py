"""`regression`: least squares on the log-log plot, with the number missing known (Crato 2000).

α is minus the slope of log(m + j) on log X_j, j = 1…k + 1. The paper's equation 8 has m + j − 1
in place of m + j, which takes log 0 when m = 0; m + j reproduces its tables.

Where the top is Pareto, γ̂/γ has a law that depends only on k and m. Simulating it gives the
interval. Beyond k = 500 that law is taken as lognormal, with its first-order variance.
"""

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.estimate import known
from tailgap.estimators.inference import DRAWS, Inference, generator, pareto_model, summarise

_LARGEST_SIMULATED_K = 500


def estimate(top: Floats, n: int, level: float, *, missing: int) -> Inference:
    k = len(top) - 1
    gamma = float(path(top, n, np.array([k]), missing=missing)[0][0])
    draws = gamma / _pivot(k, missing)
    return Inference(
        gamma=summarise(draws, level, gamma),
        missing=known(missing),
        k=k,
        shortfall=missing > 0,
        p_nothing_missing=None,
        model=pareto_model(top, n, (missing, gamma), np.full(DRAWS, float(missing)), draws),
    )


def path(top: Floats, n: int, ks: Ints, *, missing: int) -> tuple[Floats, Floats]:
    x = np.log(top[0]) - np.log(top)
    y = np.log1p(np.arange(len(top)) / (missing + 1))
    sum_x, sum_y = np.cumsum(x)[ks], np.cumsum(y)[ks]
    variance = np.cumsum(x * x)[ks] - sum_x**2 / (ks + 1)
    covariance = np.cumsum(x * y)[ks] - sum_x * sum_y / (ks + 1)
    solved = np.where(x[ks] > 0, 1.0, np.nan)
    return variance / (solved * covariance), solved * missing


def _pivot(k: int, missing: int) -> Floats:
    """Draws of γ̂/γ."""
    rng = generator()
    rates = missing + np.arange(1.0, k + 2)
    y = np.log(rates / rates[0])
    y -= y.mean()
    if k > _LARGEST_SIMULATED_K:
        # To first order γ̂/γ is Σ y_j·x_j / Σ y_j², a weighted sum of the spacings.
        weights = -np.cumsum(y)[:-1] / rates[:-1] / (y @ y)
        spread = np.sqrt(weights @ weights)
        return rng.lognormal(float(np.log(weights.sum())), float(spread), DRAWS)
    x = np.zeros((DRAWS, k + 1))
    np.cumsum(rng.standard_exponential((DRAWS, k)) / rates[:-1], axis=1, out=x[:, 1:])
    pivot: Floats = x.var(axis=1) * (k + 1) / (x @ y)
    return pivot
