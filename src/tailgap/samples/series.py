"""Values in time: how long they were observed, and the peaks of their events."""

from typing import NamedTuple

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import TailgapError
from tailgap.base.estimate import Notice
from tailgap.samples.order import largest_rows
from tailgap.samples.rows import Flags, Rows, Times

_WEEK = 7 * 86_400
_YEAR = 365.2425 * 86_400
_REGULAR_ABOVE = 0.6  # the part of the intervals that are one step, in a regular series
_STEP_VARIES = 0.12  # as months do
_MOST_REPEATS = 0.05
_PERIODS = 20
_DRIFT_CHANCE = 0.01
_DRIFT_FACTOR = 1.5


class Timeline(NamedTuple):
    years: float
    """For a regular series, the time steps that have a value. For a list of events, the span."""
    moments: Times
    """The distinct times that have a value, in order."""
    regular: bool

    def elapsed(self, time: Times) -> Floats:
        """The part of the observed time that has passed at each of these moments."""
        steps = len(self.moments)
        if self.regular:
            return (np.searchsorted(self.moments, time) + 0.5) / steps
        part: Floats = (time - self.moments[0]) / (self.moments[-1] - self.moments[0])
        return (part * (steps - 1) + 0.5) / steps


def timeline(time: Times, recorded: Flags, *, panel: bool = False) -> Timeline:
    """When the data were observed. A `panel` may have many rows at each step and be regular."""
    moments = _distinct(time)
    valued = moments if recorded.all() else _distinct(time[recorded])
    if len(valued) < 2:
        raise TailgapError(
            "Every value has the same date, so the time observed is unknown. Check time= (--time), "
            "or leave it out and give per_year= (--per-year)."
        )
    seconds = (moments - moments[0]) / np.timedelta64(1, "s")
    intervals = np.diff(seconds)
    single = np.abs(intervals / np.quantile(intervals, 0.5, method="lower") - 1) < _STEP_VARIES
    repeats = not panel and len(moments) < (1 - _MOST_REPEATS) * len(time)
    if repeats or single.mean() < _REGULAR_ABOVE:
        return Timeline(float(seconds[-1] + intervals.mean()) / _YEAR, valued, regular=False)
    step = float(intervals[single].mean())
    return Timeline(len(valued) * step / _open_share(seconds, step) / _YEAR, valued, regular=True)


def _distinct(time: Times) -> Times:
    ordered = np.sort(time.view(np.int64)).view(time.dtype)
    distinct: Times = ordered[np.r_[True, ordered[1:] != ordered[:-1]]]
    return distinct


def _open_share(moments: Floats, step: float) -> float:
    """The part of the week in which values occur at all. A market's weekends are no gaps."""
    slots = round(_WEEK / step)
    if slots < 7 or moments[-1] < 4 * _WEEK:
        return 1.0
    used = np.unique(np.rint(moments / step).astype(np.int64) % slots, return_counts=True)[1]
    return float((used > 0.1 * used.max()).sum() / slots)


def drift(rows: Rows, time: Times, observed: Timeline) -> Notice | None:
    """Warn if the largest values come more often at one end of the time than at the other.

    Their number in each period is regressed on time. Its scatter about the line, where that is
    more than chance would give, allows for events that come in clusters or in bad years.
    """
    from scipy.special import stdtr

    large = largest_rows(rows)
    periods = min(_PERIODS, len(observed.moments), int(observed.years))
    if periods < 4 or not len(large):  # over a few years, seasons would pass for a drift
        return None
    period = (observed.elapsed(time[large]) * periods).astype(np.int64)
    mass = rows.count if rows.weight is None else rows.weight
    counts = np.bincount(period, None if mass is None else mass[large], periods).astype(np.float64)
    if observed.regular or len(observed.moments) < 2 * _PERIODS:  # whole steps share out unevenly
        steps = np.bincount((observed.elapsed(observed.moments) * periods).astype(np.int64))
        counts /= np.maximum(steps, 1)
    counts *= len(large) / counts.sum()
    x = np.arange(periods) - (periods - 1) / 2
    slope = counts @ x / (x @ x)
    scatter = ((counts - counts.mean() - slope * x) ** 2).sum() / (periods - 2)
    score = abs(slope) * np.sqrt(x @ x / max(scatter, counts.mean()))
    early, late = counts[x < 0].sum(), counts[x > 0].sum()
    more, fewer = max(early, late), min(early, late)
    if 2 * stdtr(periods - 2, -score) > _DRIFT_CHANCE or more < _DRIFT_FACTOR * fewer:
        return None
    return Notice(
        "drift",
        f"The large values drift with time: about {more / (more + fewer):.0%} of the top "
        f"{len(large):,} fall in the {'second' if late > early else 'first'} half of the time, as "
        "with inflation or a change in exposure. The figures mix the years, and suit neither end. "
        "Adjust the values to one date, fit a recent period, or compare years with fit_by (--by).",
    )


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
