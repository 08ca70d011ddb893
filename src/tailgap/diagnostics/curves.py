"""The numbers behind the plots of a fitted tail."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import TailgapError, positive_number
from tailgap.diagnostics.drawable import Band, Histogram, Points, Survival
from tailgap.diagnostics.ranks import (
    censored_on_top,
    checked_fit,
    population,
    spread_ranks,
    trial_count,
)
from tailgap.estimators.inference import DRAWS
from tailgap.estimators.pareto.exact import ParetoTop
from tailgap.estimators.pareto.sums import sums
from tailgap.fits.answers import DEFAULT_YEARS
from tailgap.fits.result import Fit
from tailgap.samples.sample import Sample, entries, independent, refuse_roles

_BAND_POINTS = 32
_MARKED = 60
_BINS = 40
_ENDLESS = 1e15
_SHOWN = 0.995
"""The part of the count's distribution that its bins must reach."""


def qq(fit: Fit, missing: float | None = None) -> Points:
    """The Pareto QQ-plot: log((n + m + 1)/(j + m)) against the log of the j-th largest value.

    The ranks are the fit's own, or those of a sharp gap of `missing`; 0 gives the plot as recorded.
    Values are measured from the origin. Capped and censored ones have no known size, so they are
    left out, though they move the ranks.
    """
    risk = checked_fit(fit)._risk
    m = None if missing is None else trial_count(missing)
    if m == 0 and risk.sample.roles:
        risk, m = fit.naive._risk, None
    sample = risk.sample
    rank = spread_ranks(sample.positive)
    if (flags := entries(sample).censored) is not None:
        rank = rank[~flags[sample._index(rank)]]
    if m is None:
        shares = risk.positions(rank)
    else:
        refuse_roles(sample, "a trial count")
        shares = (rank + m) / (sample.n + m + 1)
    return Points(rank, -np.log(shares), np.log(sample.at(rank)))


def survival(fit: Fit) -> Survival:
    """The survival curve over all the positive values, with the fit and the missing values."""
    risk, size = checked_fit(fit)._risk, population(fit) + 1
    sample, listed = risk.sample, fit.sample.known_top
    # With units, k counts the rows of one slice.
    k = min(fit.k * sample.n // independent(sample).n, sample.positive)
    shares = np.geomspace(risk.positions(np.array([k]))[0], 0.5 / size, _BAND_POINTS)
    values, places = risk.typical_missing()
    top = spread_ranks(len(listed), _MARKED)
    return Survival(
        recorded=_placed(fit.naive, spread_ranks(fit.naive._risk.sample.positive)),
        corrected=_placed(fit, spread_ranks(sample.positive)),
        missing=Points(np.rint(places * size).astype(np.int64), values, places),
        fitted=Band.of(shares, [fit._size("quantile", p) for p in shares]),
        censored=_placed(fit, _censored_ranks(sample)),
        known_top=Points(top, listed[top - 1], risk.known_positions()[top - 1]),
    )


def _placed(fit: Fit, ranks: Ints) -> Points:
    """Kaplan–Meier's curve takes no step at a censored row, so that lies level with the last."""
    risk, level = fit._risk, ranks
    if (flags := entries(risk.sample).censored) is not None:
        index = risk.sample._index(ranks)
        last = _last_ranks(risk.sample)
        on_top = last[max(int(flags.argmin()) - 1, 0)]
        above = np.maximum.accumulate(np.where(flags, on_top, last))[index]
        level = np.where(flags[index], above, ranks)
    shares = risk.positions(level) if ranks.size else np.empty(0)
    return Points(ranks, risk.sample.at(ranks) + fit.sample.origin, shares)


def _last_ranks(sample: Sample) -> Ints:
    """The last rank of each entry."""
    return np.arange(1, sample.positive + 1) if sample._last_ranks is None else sample._last_ranks


def _censored_ranks(sample: Sample) -> Ints:
    """One for each run of equal censored rows, or for a spread of them."""
    if (flags := entries(sample).censored) is None:
        return np.empty(0, dtype=np.int64)
    return _last_ranks(sample)[flags][spread_ranks(int(flags.sum()), 4 * _MARKED) - 1]


def return_levels(fit: Fit, per_year: float | None = None, years: ArrayLike | None = None) -> Band:
    """`fit.return_level` at many periods, by default up to ten times the length of the record.

    `per_year` comes from the dates by default. Without either, a period is a number of values.
    """
    given = None if per_year is None else positive_number("per_year", per_year)
    known = given or checked_fit(fit).per_year
    sample, rate = checked_fit(fit).sample, known or 1.0
    if years is None:
        tail = sample.population - sample.zero_weight - sample.negative_weight
        shortest = max(2.0, sample.population / tail * min(5, sample.positive)) / rate
        longest = max(10 * population(fit.naive) / rate, max(DEFAULT_YEARS) if known else 0)
        periods = np.geomspace(shortest, longest, _BAND_POINTS)
    else:
        periods = np.array([positive_number("years", y) for y in np.ravel(years).tolist()])
    return Band.of(periods, fit.return_level(periods, rate))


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
    # Each slice of the units has its own grid of counts, and partial gaps have a coarser one.
    slices = len(fit.sample.slices) or 1
    grid = 2 * (np.arange(len(draws)) * slices // len(draws)) + fit._risk.model.draws.gap.partial
    below = sum(_number_below(edges - 0.5, draws[grid == each]) for each in np.unique(grid))
    return Histogram(edges - 0.5, np.diff(below) / len(draws))


def _number_below(edges: Floats, draws: Floats) -> Floats:
    """Draws that come from a grid of counts stand for the counts around them, to half-way."""
    counts, times = np.unique(draws, return_counts=True)
    cells = np.r_[counts[:1] - 0.5, (counts[1:] + counts[:-1]) / 2, counts[-1:] + 0.5]
    if len(counts) > 1 and counts[0] == 0:
        cells[1] = 0.5
    return np.interp(edges, cells, np.r_[0, np.cumsum(times)])


def _count_draws(fit: Fit) -> Floats:
    draws = fit._risk.model.draws.missing + censored_on_top(fit._risk.sample)
    if fit.method == "auto" or draws.min() < draws.max() or fit.missing.low == fit.missing.high:
        return draws
    # The tail of a classical method ignores the gap. Its interval for the count is the exact one.
    exact = ParetoTop(*sums(fit._risk.sample.top(fit.k + 1)), fit.k)
    return exact.draw_counts((np.arange(DRAWS) + 0.5) / DRAWS)
