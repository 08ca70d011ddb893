"""The numbers behind the plots of a fit."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import OptionError, TailgapError, positive_number, real_number
from tailgap.base.estimate import Estimate
from tailgap.diagnostics import process
from tailgap.estimators.hewe.moments import Increments
from tailgap.estimators.inference import DRAWS
from tailgap.estimators.pareto.exact import ParetoTop
from tailgap.estimators.pareto.sums import sums
from tailgap.fits.result import Fit

_RANKS = 600
_BAND_POINTS = 32
_MEAN_POINTS = 60
_MISSING_POINTS = 60
_BINS = 40
_ENDLESS = 1e15
_SHOWN = 0.995
"""The part of the count's distribution that its bins must reach."""


@dataclass(frozen=True, eq=False)
class Points:
    """Points of a plot. `rank` says which value each one is, where 1 is the largest."""

    rank: Ints
    x: Floats
    y: Floats


@dataclass(frozen=True, eq=False)
class Band:
    """An estimate with its interval, at each `x`."""

    x: Floats
    value: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Survival:
    """Values (x) against the share of the population that is at least as large (y)."""

    recorded: Points
    """The data at face value."""
    corrected: Points
    """The data, ranked below the values that are missing or capped."""
    missing: Points
    """Typical sizes of the missing values, ranked in the complete population."""
    fitted: Band
    """The fitted tail. Here `x` is the share, and `value` the quantile that it exceeds."""


@dataclass(frozen=True, eq=False)
class Histogram:
    """`probability[i]` is that of a count between `edges[i]` and `edges[i + 1]`."""

    edges: Floats
    probability: Floats


def qq(fit: Fit, missing: float | None = None) -> Points:
    """The Pareto QQ-plot: log((n + m + 1)/(j + m)) against the log of the j-th largest value.

    The count m is the fit's own, or `missing`; 0 gives the plot before any correction. Values at
    a cap have no known size, so they are left out, and are part of the fit's count.
    """
    sample = checked_fit(fit)._risk.sample
    m = rank_shift(fit) if missing is None else trial_count(missing)
    rank = spread_ranks(sample.positive)
    return Points(rank, np.log((sample.n + m + 1) / (rank + m)), np.log(sample.at(rank)))


def survival(fit: Fit) -> Survival:
    """The survival curve over all the positive values, with the fit and the missing values."""
    risk, m = checked_fit(fit)._risk, rank_shift(fit)
    size = risk.sample.n + m + 1
    seen, kept = spread_ranks(fit.sample.positive), spread_ranks(risk.sample.positive)
    shares = np.geomspace((fit.k + m) / size, 0.5 / size, _BAND_POINTS)

    # As in the missing total, they follow the fitted tail upwards from the largest value seen.
    lost = spread_ranks(round(m), _MISSING_POINTS)
    tail = risk.model.point or risk.model.draws
    with np.errstate(over="ignore"):
        logs = tail.log_quantile(np.log(np.r_[lost, round(m) + 1] / size)[:, None])
        sizes = (fit.cap or fit.largest) * np.exp(np.median(logs[:-1] - logs[-1], axis=1))
    return Survival(
        recorded=Points(seen, fit.sample.at(seen), seen / (fit.n + 1)),
        corrected=Points(kept, risk.sample.at(kept), (kept + m) / size),
        missing=Points(lost, sizes, lost / size),
        fitted=_band(shares, [risk.quantile(p) for p in shares]),
    )


def hill(fit: Fit, missing: float | None = None) -> Band:
    """What the fitted tail expects of Hill's estimate at each k (`x`) up to the fit's own.

    The count is the fit's, or `missing`. For a Pareto tail this is `tailgap.hewe.mean` with its
    pointwise band. Where the fit lets the tail bend, each step of that process has its local γ.
    """
    m = rank_shift(checked_fit(fit)) if missing is None else trial_count(missing)
    ks, slopes = _local_gammas(fit, m)
    steps = Increments(np.r_[0.0, ks[:-1]], ks, m)
    mean = np.cumsum(slopes * steps.mean) / ks
    spread = ndtri((1 + fit.level) / 2) * np.sqrt(np.cumsum(slopes**2 * steps.variance)) / ks
    return Band(ks, mean, mean - spread, mean + spread)


def hill_paths(fit: Fit, missing: float, paths: int) -> Floats:
    """Simulated paths around `hill`, one in each row, from a fixed seed."""
    ks, slopes = _local_gammas(fit, missing)
    sums_at_one = ks * process.simulate(ks, gamma=1, missing=missing, paths=paths)
    return np.cumsum(slopes * np.diff(sums_at_one, prepend=0), axis=1) / ks


def return_levels(fit: Fit, per_year: float = 1.0, years: ArrayLike | None = None) -> Band:
    """`fit.return_level` at many periods, by default up to ten times the length of the record.

    With the default `per_year`, a period is a number of values.
    """
    checked_fit(fit)
    per_year = positive_number("per_year", per_year)
    if years is None:
        shortest = max(2.0, fit.n / max(fit.sample.positive // 5, 1))
        periods = np.geomspace(shortest, 10 * fit.n, _BAND_POINTS) / per_year
    else:
        periods = np.array([positive_number("years", y) for y in np.ravel(years).tolist()])
    return _band(periods, [fit.return_level(period, per_year) for period in periods])


def count(fit: Fit) -> Histogram:
    """The distribution behind the interval of the number missing, in bins of whole counts.

    The bins are equal, or double in width where the distribution is too skewed for that. They
    hold about 99.5% of it.
    """
    if checked_fit(fit).p_nothing_missing is None:
        raise TailgapError(
            "The number missing was given, or is the number at a cap, so it has no distribution. "
            "To estimate it, fit without missing= (--missing)."
        )
    draws = np.rint(np.minimum(_count_draws(fit), _ENDLESS))
    least, middle, most = np.quantile(draws, [0, 0.5, _SHOWN], method="higher")
    if least >= 0 and most > _BINS and (most > 12 * middle or math.isinf(fit.missing.high)):
        edges = np.r_[0, 2.0 ** np.arange(math.ceil(math.log2(most + 1)) + 1)]
    else:
        start = least if least < 0 or least > most / 2 else 0.0
        span = max(most - start + 1, 6)
        width = math.ceil(span / _BINS)
        edges = start + width * np.arange(math.ceil(span / width) + 1)
    # Draws that come from a grid of counts stand for the counts around them, as far as half-way.
    counts, times = np.unique(draws, return_counts=True)
    cells = np.r_[counts[:1] - 0.5, (counts[1:] + counts[:-1]) / 2, counts[-1:] + 0.5]
    if len(counts) > 1 and counts[0] == 0:
        cells[1] = 0.5
    below = np.interp(edges - 0.5, cells, np.r_[0, np.cumsum(times)] / len(draws))
    return Histogram(edges - 0.5, np.diff(below))


def checked_fit(fit: object) -> Fit:
    if not isinstance(fit, Fit):
        raise OptionError(f"This takes the result of tailgap.fit(data), not {type(fit).__name__}.")
    return fit


def trial_count(missing: object) -> float:
    m = real_number("missing", missing)
    if m < 0:
        raise OptionError(f"A trial count must be 0 or more, not {missing}.")
    return m


def rank_shift(fit: Fit) -> float:
    """How many values the fitted tail puts above the data: 0 for a method that ignores the gap.

    A trimmed fit can estimate a count below 0, which moves no rank.
    """
    point = fit._risk.model.point
    return max(fit.missing.value if point is None else float(point.missing[0]), 0.0)


def spread_ranks(last: int, most: int = _RANKS, first: int = 1) -> Ints:
    """Every rank from `first` to `last`, or at most `most`, evenly spread on a log scale."""
    if last - first < most:
        return np.arange(first, last + 1)
    return np.unique(np.rint(np.geomspace(first, last, most)).astype(np.int64))


def _local_gammas(fit: Fit, missing: float) -> tuple[Floats, Floats]:
    """Some k, and the slope of the fitted log quantiles over the ranks that lead up to each."""
    ks = spread_ranks(fit.k, _MEAN_POINTS).astype(np.float64)
    tail = fit._risk.model.point or fit._risk.model.draws
    log_p = np.log((np.r_[0.5, ks] + missing) / (fit._risk.sample.n + missing + 1))
    falls = -np.diff(tail.log_quantile(log_p[:, None]), axis=0)
    return ks, np.median(falls, axis=1) / np.diff(log_p)


def _band(x: Floats, estimates: list[Estimate]) -> Band:
    value, low, high = np.array([(e.value, e.low, e.high) for e in estimates]).reshape(-1, 3).T
    return Band(x, value, low, high)


def _count_draws(fit: Fit) -> Floats:
    model = fit._risk.model
    draws = model.draws.missing
    if fit.method == "auto" or draws.min() < draws.max() or fit.missing.low == fit.missing.high:
        return draws
    # The tail of a classical method ignores the gap. Its interval for the count is the exact one.
    exact = ParetoTop(*sums(fit._risk.sample.top(fit.k + 1)), fit.k)
    return exact.draw_counts((np.arange(DRAWS) + 0.5) / DRAWS)
