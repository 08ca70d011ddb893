"""Where a fit puts the recorded values among all the values."""

from __future__ import annotations

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import OptionError, real_number
from tailgap.estimators.registry import METHODS
from tailgap.fits.inside import risk_of
from tailgap.fits.result import Fit
from tailgap.fits.verdict import verdict_of
from tailgap.samples.sample import Sample, entries, independent

_RANKS = 600


def checked_fit(fit: object) -> Fit:
    if not isinstance(fit, Fit):
        raise OptionError(f"This takes the result of tailgap.fit(data), not {type(fit).__name__}.")
    return fit


def trial_count(missing: object) -> float:
    m = real_number("missing", missing)
    if m < 0:
        raise OptionError(f"A trial count must be 0 or more, not {missing}.")
    return m


def lost(fit: Fit) -> float:
    """The fit's count without what is capped or censored, for a method that must be told it."""
    found = verdict_of(fit)
    rest = max(0.0, found.count.value - found.at_limit)
    return round(rest) if found.grain == 1 else rest


def population(fit: Fit) -> float:
    """The size of the complete population, in values: a row that weighs under 1 counts as one."""
    risk = risk_of(fit)
    size = weight(risk.sample) + len(risk.sample.known_top) + float(risk.typical_gap.missing[0])
    return size / verdict_of(fit).grain


def drawn_depth(fit: Fit) -> int:
    """The rank down to which to draw the fit. Unless it rests on one k, it holds below its own."""
    if METHODS[fit.method].single_k:
        return fit.k
    size = independent(risk_of(fit).sample).positive
    return max(fit.k, min(int(3 * np.sqrt(size)), size // 4))


def weight(sample: Sample) -> float:
    """How many units the rows stand for."""
    return float(np.mean([part.population for part in sample.slices or [sample]]))


def censored_on_top(sample: Sample) -> float:
    """The weight of the censored rows above every other, which a fit counts as missing."""
    parts = map(entries, sample.slices or [sample])
    return float(
        np.mean(
            [0 if e.censored is None else e.weights()[: e.censored.argmin()].sum() for e in parts]
        )
    )


def local_counts(fit: Fit, ranks: Floats) -> Floats:
    """The count that a sharp gap would need, to give the spacing that the fit expects at each rank.

    With t(j) the true rank, that is t/t′ − j: the count itself for a sharp gap, and less among the
    values that survive in a partial one.
    """
    return np.maximum(1 / risk_of(fit).typical_gap.log_slope(ranks) - ranks, 0.0)


def last_of_ties(sample: Sample, ranks: Ints) -> Ints:
    """One rank for each distinct value at these ranks: how many rows are at least as large."""
    rows = entries(sample)
    through = len(rows.value) - np.searchsorted(rows.value[::-1], sample.at(ranks))
    return np.unique(through if rows.count is None else np.cumsum(rows.count)[through - 1])


def spread_ranks(last: int, most: int = _RANKS, first: int = 1) -> Ints:
    """Every rank from `first` to `last`, or at most `most`, evenly spread on a log scale."""
    if last - first < most:
        return np.arange(first, last + 1)
    return np.unique(np.rint(np.geomspace(first, last, most)).astype(np.int64))
