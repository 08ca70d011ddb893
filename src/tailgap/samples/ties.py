"""Equal values, and the rounding behind them that has to be undone."""

from typing import NamedTuple

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.samples.sample import Sample


class Runs(NamedTuple):
    """For each rank asked for, the run of equal values that holds it."""

    value: Floats
    above: Ints
    """How many values are larger."""
    length: Ints
    cell: Floats
    """The gap to the nearest other value, and at most that to the origin."""


def runs_at(sample: Sample, ranks: Ints) -> Runs:
    """Describe the ties at these ranks."""
    values = sample._values
    value = values[sample._index(ranks)]
    first = above = len(values) - np.searchsorted(values[::-1], value, "right")
    after = through = len(values) - np.searchsorted(values[::-1], value, "left")
    if (last := sample._last_ranks) is not None:
        above, through = np.where(first > 0, last[first - 1], 0), last[after - 1]
    up = np.where(first > 0, values[first - 1] - value, np.inf)
    down = value - np.where(after < len(values), values[after % len(values)], sample.origin)
    return Runs(value, above, through - above, np.minimum(up, down))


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
