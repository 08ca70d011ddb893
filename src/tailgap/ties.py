"""Equal values: rounding that has to be undone, and the pile at the top that marks a cap."""

import numpy as np

from tailgap.arrays import Floats, Ints
from tailgap.sample import Sample, runs_at

_SMALLEST_PILE = 3
_PILE_FACTOR = 2.5
_NEIGHBOURS = 30


def spread_logs(sample: Sample, ranks: Ints) -> Floats:
    """The logs of the values at these ranks, with each run spread evenly over its rounding cell."""
    runs = runs_at(sample, ranks)
    position = (ranks - runs.above - 0.5) / runs.length
    return np.log(runs.value) + np.log1p(runs.cell / runs.value * (0.5 - position))


def jittered_logs(sample: Sample, count: int) -> Floats:
    """The logs of the top values, with ties broken at random within their rounding cells.

    Evenly spread ties have spacings far too regular to pass for exponential, so a test of fit
    needs this instead. The seed is fixed.
    """
    top = sample.top(count)
    logs = np.log(top)
    equal = top[1:] == top[:-1]
    if not equal.any():
        return logs
    ranks = np.flatnonzero(np.r_[equal, False] | np.r_[False, equal]) + 1
    runs = runs_at(sample, ranks)
    # A run that `count` cuts short fills only the upper part of its cell.
    filled = np.minimum(1.0, (count - runs.above) / runs.length)
    position = np.random.default_rng(0).random(len(ranks)) * filled
    logs[ranks - 1] += np.log1p(runs.cell / runs.value * (0.5 - position))
    return np.sort(logs)[::-1]


def capped_count(sample: Sample) -> int:
    """How many values sit at a cap: 0 unless the top run is far longer than those just below it.

    The runs compared are those that hold the next 30 values, and at least two of them.
    """
    pile = int(runs_at(sample, np.array([1])).length[0])
    if pile < _SMALLEST_PILE or pile == sample.positive:
        return 0
    ranks = np.arange(pile + 1, min(pile + _NEIGHBOURS, sample.positive) + 1)
    lengths = runs_at(sample, ranks).length
    second_run = min(pile + int(lengths[0]) + 1, sample.positive)
    longest = max(lengths.max(), runs_at(sample, np.array([second_run])).length[0])
    return pile if pile >= _PILE_FACTOR * longest else 0
