"""Values in time: how long they were observed, and the peaks of their events."""

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import TailgapError
from tailgap.samples.rows import Flags, Rows, Times

_WEEK = 7 * 86_400
_YEAR = 365.2425 * 86_400
_REGULAR_ABOVE = 0.6  # the part of the intervals that are one step, in a regular series
_STEP_VARIES = 0.12  # as months do
_MOST_REPEATS = 0.05


def observed_years(time: Times, recorded: Flags, *, panel: bool = False) -> float:
    """For a regular series, the time steps that have a value. For a list of events, the span.

    A `panel` may have many rows at each step, and still be regular.
    """
    seconds = (time - time.min()) / np.timedelta64(1, "s")
    moments = np.unique(seconds)
    if len(moments) < 2:
        raise TailgapError(
            "Every row has the same date, so the time observed is unknown. Check time= (--time), "
            "or leave it out and give per_year= (--per-year)."
        )
    intervals = np.diff(moments)
    single = np.abs(intervals / np.quantile(intervals, 0.5, method="lower") - 1) < _STEP_VARIES
    repeats = not panel and len(moments) < (1 - _MOST_REPEATS) * len(seconds)
    if repeats or single.mean() < _REGULAR_ABOVE:
        return float(moments[-1] + intervals.mean()) / _YEAR
    step = float(intervals[single].mean())
    steps = len(moments if recorded.all() else np.unique(seconds[recorded]))
    return steps * step / _open_share(moments, step) / _YEAR


def _open_share(moments: Floats, step: float) -> float:
    """The part of the week in which values occur at all. A market's weekends are no gaps."""
    slots = round(_WEEK / step)
    if slots < 7 or moments[-1] < 4 * _WEEK:
        return 1.0
    used = np.unique(np.rint(moments / step).astype(np.int64) % slots, return_counts=True)[1]
    return float((used > 0.1 * used.max()).sum() / slots)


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
