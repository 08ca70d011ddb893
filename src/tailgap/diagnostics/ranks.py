"""Where a fit puts the recorded values among all the values."""

from __future__ import annotations

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import OptionError, real_number
from tailgap.fits.result import Fit
from tailgap.samples.sample import Sample, entries

_RANKS = 600


def checked_fit(fit: object) -> Fit:
    if not isinstance(fit, Fit):
        raise OptionError(f"This takes the result of tailgap.fit(data), not {type(fit).__name__}.")
    return fit


def leading(fit: Fit) -> Fit:
    """The reading that the verdict says to use."""
    return fit if checked_fit(fit)._gap_leads else fit.naive


def trial_count(missing: object) -> float:
    m = real_number("missing", missing)
    if m < 0:
        raise OptionError(f"A trial count must be 0 or more, not {missing}.")
    return m


def lost(fit: Fit) -> float:
    """How many values the fitted tail adds to its rows: 0 for a method that ignores the gap."""
    return float(fit._risk.typical_gap.missing[0])


def population(fit: Fit) -> float:
    """The size of the complete population."""
    sample = fit._risk.sample
    return weight(sample) + len(sample.known_top) + lost(fit)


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
    return np.maximum(1 / fit._risk.typical_gap.log_slope(ranks) - ranks, 0.0)


def spread_ranks(last: int, most: int = _RANKS, first: int = 1) -> Ints:
    """Every rank from `first` to `last`, or at most `most`, evenly spread on a log scale."""
    if last - first < most:
        return np.arange(first, last + 1)
    return np.unique(np.rint(np.geomspace(first, last, most)).astype(np.int64))
