"""The peaks of the events in a series."""

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.samples.rows import Rows, Times


def peaks(rows: Rows, time: Times, window: np.timedelta64) -> Ints:
    """The rows that are the largest within the window on either side, and the first of equals."""
    order = np.arange(len(rows))
    if not (time[1:] > time[:-1]).all():
        ties = [-x.astype(np.float64) for x in (rows.weight, rows.censored) if x is not None]
        order = np.lexsort((*ties, time))
    value, time, here = rows.value[order], time[order], np.arange(len(rows))
    before = _largest_within(value, np.searchsorted(time, time - window, "left"), here)
    after = _largest_within(value, here + 1, np.searchsorted(time, time + window, "right"))
    kept: Ints = order[(value > before) & (value >= after)]
    return kept


def _largest_within(value: Floats, start: Ints, stop: Ints) -> Floats:
    """max(value[start:stop]) for each pair, from two overlapping runs whose length doubles."""
    largest, length = np.full(len(start), -np.inf), stop - start
    width, longest = 1, length.max()
    while width <= longest:
        now = np.flatnonzero((length >= width) & (length < 2 * width))
        largest[now] = np.maximum(value[start[now]], value[stop[now] - width])
        value = np.maximum(value[:-width], value[width:])
        width *= 2
    return largest
