"""Equal values, and the rounding behind them that has to be undone."""

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.samples.sample import Sample, runs_at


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
