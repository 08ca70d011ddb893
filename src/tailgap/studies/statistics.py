"""Summaries of repeated estimates, each with its Monte Carlo standard error."""

from collections.abc import Callable, Mapping
from math import copysign, nan, sqrt

import numpy as np

from tailgap.base.arrays import Floats

Figure = tuple[float, float]
"""A value and its standard error."""

_Z = 1.96


def _mean(x: Floats) -> Figure:
    return float(x.mean()), float(x.std(ddof=1)) / sqrt(len(x))


def _root_mean(squares: Floats) -> Figure:
    """By the delta method, which does not assume that the estimates are normal."""
    mean, error = _mean(squares)
    return sqrt(mean), error / (2 * sqrt(mean)) if mean else 0.0


def _sd(x: Floats) -> Figure:
    return _root_mean((x - x.mean()) ** 2 * len(x) / (len(x) - 1))


def _median(x: Floats) -> Figure:
    """The error comes from the width of the median's distribution-free 95% interval."""
    reach = min(_Z / (2 * sqrt(len(x))), 0.5)
    low, middle, high = np.quantile(x, [0.5 - reach, 0.5, 0.5 + reach]).tolist()
    return middle, (high - low) / (4 * reach * sqrt(len(x)))


_STATISTICS: Mapping[str, Callable[[Floats, float], Figure]] = {
    "mean": lambda x, truth: _mean(x),
    "median": lambda x, truth: _median(x),
    "sd": lambda x, truth: _sd(x),
    "bias": lambda x, truth: _mean(x - truth),
    "median bias": lambda x, truth: _median(x - truth),
    "root mean squared error": lambda x, truth: _root_mean((x - truth) ** 2),
    "median absolute error": lambda x, truth: _median(np.abs(x - truth)),
}


def summarise(statistic: str, estimates: Floats, truth: float) -> Figure:
    """A statistic of the estimates that are not NaN. It takes two of them."""
    solved = estimates[~np.isnan(estimates)]
    if len(solved) < 2:
        return nan, nan
    with np.errstate(over="ignore", invalid="ignore"):  # a wild estimate can square to infinity
        return _STATISTICS[statistic](solved, truth)


def correlation(first: Floats, second: Floats) -> Figure:
    """The correlation of the pairs without NaN, with an error from its influence function."""
    solved = ~np.isnan(first + second)
    if solved.sum() < 3 or not (first[solved].std() and second[solved].std()):
        return nan, nan
    x, y = ((z - z.mean()) / z.std() for z in (first[solved], second[solved]))
    r = float(np.mean(x * y))
    return r, _mean(x * y - r * (x * x + y * y) / 2)[1]


def standard_score(figure: Figure, published: float, effort: float, rounding: float) -> float:
    """How far a figure lies from a published one, in standard errors of their difference.

    The paper's figure has Monte Carlo error too. It is taken to be ours, scaled by `effort`, our
    number of repetitions over the paper's. A difference within `rounding` counts as none.
    """
    value, error = figure
    excess = abs(value - published) - rounding
    if excess <= 0:
        return 0.0
    with np.errstate(divide="ignore"):
        return copysign(np.float64(excess) / (error * sqrt(1 + effort)), value - published)
