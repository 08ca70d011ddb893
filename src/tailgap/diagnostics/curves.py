"""The numbers behind the plots of a fitted tail."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import TailgapError, positive_number
from tailgap.diagnostics.drawable import Band, CountBins, Points, Survival
from tailgap.diagnostics.ranks import (
    censored_on_top,
    checked_fit,
    drawn_depth,
    last_of_ties,
    population,
    spread_ranks,
    trial_count,
)
from tailgap.estimators.inference import DRAWS
from tailgap.estimators.pareto.exact import ParetoTop
from tailgap.estimators.pareto.sums import sums
from tailgap.estimators.registry import METHODS
from tailgap.fits.calls import DEFAULT_YEARS
from tailgap.fits.inside import risk_of, size_at
from tailgap.fits.result import Fit
from tailgap.fits.verdict import verdict_of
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

    Example:
        >>> fit = tg.fit((np.arange(11, 501) / 501) ** -0.5)  # without the top 10
        >>> points = tg.curves.qq(fit, missing=10)
        >>> bool(np.allclose(points.y, 0.5 * points.x))
        True
    """
    risk = risk_of(checked_fit(fit))
    m = None if missing is None else trial_count(missing)
    if m == 0 and risk.sample.roles:
        risk, m = risk_of(fit.naive), None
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
    """The survival curve over all the positive values, with the fit and the missing values.

    Equal values are one point.

    Example:
        >>> degrees = np.floor((np.arange(1, 1001) / 1000) ** -0.5)
        >>> tg.curves.survival(tg.fit(degrees)).recorded.x[-3:]
        array([3., 2., 1.])
    """
    risk, size = risk_of(checked_fit(fit)), population(fit) + 1
    sample, listed = risk.sample, fit.sample.known_top
    # With units, k counts the rows of one slice.
    k = min(drawn_depth(fit) * sample.n // independent(sample).n, sample.positive)
    shares = np.geomspace(risk.positions(np.array([k]))[0], 0.5 / size, _BAND_POINTS)
    values, places = risk.typical_missing()
    top = spread_ranks(len(listed), _MARKED)
    return Survival(
        recorded=plotting_positions(fit.naive),
        corrected=plotting_positions(fit),
        missing=Points(np.rint(places * size).astype(np.int64), values, places),
        fitted=Band.of(shares, [size_at(fit, p) for p in shares]),
        censored=_placed(fit, _censored_ranks(sample)),
        known_top=Points(top, listed[top - 1], risk.known_positions()[top - 1]),
    )


def plotting_positions(fit: Fit) -> Points:
    """The distinct values, and the share of the fit's population that is at least as large."""
    sample = risk_of(fit).sample
    return _placed(fit, last_of_ties(sample, spread_ranks(sample.positive)))


def _placed(fit: Fit, ranks: Ints) -> Points:
    """Kaplan–Meier's curve takes no step at a censored row, so that lies level with the last."""
    risk, level = risk_of(fit), ranks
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

    Example:
        >>> fit = tg.fit((np.arange(1, 501) / 501) ** -0.5)
        >>> band = tg.curves.return_levels(fit, per_year=50, years=[10, 100])
        >>> float(band.value[1]) == fit.return_level(100, per_year=50).value
        True
    """
    given = None if per_year is None else positive_number("per_year", per_year)
    known = given or checked_fit(fit).per_year
    if years is None:
        periods = usual_periods(checked_fit(fit), known)
    else:
        periods = np.array([positive_number("years", y) for y in np.ravel(years).tolist()])
    return Band.of(periods, checked_fit(fit).return_level(periods, known or 1.0))


def usual_periods(fit: Fit, per_year: float | None, asked: Sequence[float] = ()) -> Floats:
    """From one year, or a tenth of a short record, to ten records. They span those `asked`."""
    sample, rate = fit.sample, per_year or 1.0
    tail = sample.population - sample.zero_weight - sample.negative_weight
    shortest, record = sample.population / tail / rate, population(fit.naive) / rate
    if per_year:
        ends = max(1.5 * shortest, min(1.0, record / 10)), max(10 * record, *DEFAULT_YEARS)
    else:
        ends = 5 * shortest, 10 * record
    return np.geomspace(min([*ends, *asked]), max([*ends, *asked]), _BAND_POINTS)


def count(fit: Fit) -> CountBins:
    """The distribution behind the interval of the number missing, in bins of whole counts.

    The bins are equal, or double in width where the distribution is too skewed for that. They
    hold about 99.5% of it. Where weights are fractions, a row's mean weight is the unit.

    Example:
        >>> fit = tg.fit((np.arange(26, 1001) / 1000) ** -0.5)
        >>> bool(tg.curves.count(fit).probability.sum() > 0.95)
        True
    """
    found = verdict_of(checked_fit(fit))
    if not found.tested:
        raise TailgapError(
            "The number missing was given, or is the number at a cap, so it has no distribution. "
            "To estimate it, fit without missing= (--missing)."
        )
    draws = np.rint(np.minimum(_count_draws(fit) / found.grain, _ENDLESS))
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
    grid = 2 * (np.arange(len(draws)) * slices // len(draws)) + risk_of(fit).model.draws.gap.partial
    below = sum(_number_below(edges - 0.5, draws[grid == each]) for each in np.unique(grid))
    return CountBins((edges - 0.5) * found.grain, np.diff(below) / len(draws))


def _number_below(edges: Floats, draws: Floats) -> Floats:
    """Draws that come from a grid of counts stand for the counts around them, to half-way."""
    counts, times = np.unique(draws, return_counts=True)
    cells = np.r_[counts[:1] - 0.5, (counts[1:] + counts[:-1]) / 2, counts[-1:] + 0.5]
    if len(counts) > 1 and counts[0] == 0:
        cells[1] = 0.5
    return np.interp(edges, cells, np.r_[0, np.cumsum(times)])


def _count_draws(fit: Fit) -> Floats:
    draws = risk_of(fit).model.draws.missing + censored_on_top(risk_of(fit).sample)
    varies = METHODS[fit.method].bayesian or draws.min() < draws.max()
    if varies or fit.missing.low == fit.missing.high:
        return draws
    # The tail of a classical method ignores the gap. Its interval for the count is the exact one.
    exact = ParetoTop(*sums(risk_of(fit).sample.top(fit.k + 1)), fit.k)
    return exact.draw_counts((np.arange(DRAWS) + 0.5) / DRAWS)
