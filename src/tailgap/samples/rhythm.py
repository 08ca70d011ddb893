"""Which intervals between dates are too long for the rhythm of the rows around them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.samples.rows import Flags

DAY = 86_400.0
YEAR = 365.2425 * DAY
REGULAR_ABOVE = 0.6  # the part of the intervals that are one step, in a regular series
_STEP_VARIES = 0.12  # as months do
_SIDE = 8  # intervals. A slower rhythm must last for more than these.
_SLOWER = 3  # times the usual interval, from which a rhythm is judged by itself
_FEWEST_BURSTS = 5
_LONGEST_BURST = 32 * DAY
_BURST_TO_PAUSE = 10


class Breaks(NamedTuple):
    found: Flags
    """For each interval, whether it is too long."""
    allowed: float
    """How many dates in a row chance may keep away."""


def same_step(intervals: Floats, step: Floats | float) -> Flags:
    same: Flags = np.abs(intervals - step) < _STEP_VARIES * step
    return same


def find_breaks(intervals: Floats, fade: Callable[[Flags], bool]) -> Breaks:
    """Where rows come in bursts, as in storms or trading days, the pauses are judged instead.

    `fade` says whether the values beside these intervals are low, as where a flood ends.
    """
    found, allowed = _too_long(intervals)
    while _are_pauses(intervals, found, fade):
        pauses = np.flatnonzero(found)
        found[pauses], bursts = _too_long(intervals[pauses])
        allowed = bursts * len(intervals) / len(pauses)
    return Breaks(found, allowed)


def _too_long(intervals: Floats) -> Breaks:
    """Go up from the short intervals, to the first that those below it could not have given.

    Their scale is the mean wait for the next row, Σd²/2Σd. That is the mean interval for events
    at random, half a step for a series, and near the length of a dry spell for wet days. The
    longest of n random intervals is about log n times that.
    """
    usual = float(np.quantile(intervals, 0.5, method="lower"))
    relative = intervals / _rhythm(intervals, usual)
    ordered, size = np.sort(relative), len(relative)
    allowed = np.cumsum(ordered**2) / (2 * np.cumsum(ordered)) * (np.log(size) + 5 + 100 / size)
    beyond = ordered[1:] > np.maximum(allowed[:-1], _SLOWER)
    last = int(np.argmax(beyond)) if beyond.any() else size - 1
    return Breaks(relative > ordered[last], float(allowed[last] / ordered[: last + 1].mean()))


def _rhythm(intervals: Floats, usual: float) -> Floats:
    """The usual interval, or the median of those before, around or after each if that is long."""
    rhythm, long = np.full(len(intervals), usual), intervals > _SLOWER * usual
    width = 2 * _SIDE + 1
    padded = np.pad(intervals, width, constant_values=usual)
    windows = np.lib.stride_tricks.sliding_window_view(padded, width)
    passed = np.cumsum(np.r_[0, padded > _SLOWER * usual])
    places = np.flatnonzero(long)
    for shift in (0, _SIDE, 2 * _SIDE):
        starts = places + width - shift
        slow = passed[starts + width] - passed[starts] > _SIDE
        here = places[slow]
        rhythm[here] = np.maximum(rhythm[here], np.median(windows[starts[slow]], axis=1))
    return rhythm


def _are_pauses(intervals: Floats, found: Flags, fade: Callable[[Flags], bool]) -> bool:
    """Whether the breaks part many short or fading runs, which are not one season of each year."""
    breaks = intervals[found]
    if len(breaks) < _FEWEST_BURSTS or np.mean(breaks % YEAR > 0.85 * YEAR) > 0.75:
        return False
    run = np.cumsum(found)[~found]
    if np.bincount(run).max() > len(run) / 2:
        return False
    length = np.median(np.bincount(run, intervals[~found])[run])
    usual = float(np.median(breaks))
    if length < min(_LONGEST_BURST, _BURST_TO_PAUSE * usual):
        return True
    return same_step(breaks, usual).mean() < 0.5 and fade(found)
