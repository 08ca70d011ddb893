"""Closed seasons: the part of a break in which the neighbouring years have no rows either."""

from typing import NamedTuple

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.samples.rhythm import DAY, YEAR
from tailgap.samples.rows import Flags

_NEIGHBOURS = np.arange(1, 5)  # years, on each side
_CLOSED_BELOW = 1 / 3  # of the rows that so long a part of the year would hold
_FEWEST_CLOSED = 4  # breaks, unless there are few in all
_FEWEST_ABSENT = 8  # dates, over all the neighbouring years
_SHORTEST = 7 * DAY
_SLACK = 1.5 * DAY  # for leap years


class Seasons(NamedTuple):
    lost: Floats
    """For each break, the time not observed. A whole season that is absent is a year."""
    closed: Flags
    """Whether a break holds a closed season."""
    closing: float
    """The time to add after the last row, so that n seasons are n years."""


class _Usual(NamedTuple):
    """What the neighbouring years hold, for each break. NaN if there are none."""

    share: Floats
    """The part of a year's rows that fall in the break, less its whole years."""
    rows: Floats
    closed: Flags


def find_seasons(seconds: Floats, found: Flags, allowed: float) -> Seasons | None:
    """None unless a break comes back each year. Chance may keep `allowed` rows in a row away."""
    if not found.any() or seconds[-1] - seconds[0] < YEAR:
        return None
    # The record closes with one more break, up to the time of year at which it began.
    last = seconds[-1]
    rest = (seconds[0] - last) % YEAR
    end = _usual(seconds, np.array([last]), np.array([last + rest]), last)
    start, stop = seconds[:-1][found], seconds[1:][found]
    inner = _usual(seconds, start, stop, last + rest if end.closed[0] else last)
    sparse = len(start) >= _FEWEST_CLOSED and _never_open(seconds, allowed)
    if not (sparse or _recur(stop - start, inner.closed)):
        return None

    def lost(usual: _Usual, length: Floats | float) -> Floats:
        years = length // YEAR + usual.share
        judged = np.where(years * usual.rows > allowed, years * YEAR, 0.0)
        return np.where(np.isnan(years), length, judged)

    missed = lost(inner, stop - start)
    return Seasons(missed, inner.closed | (missed == 0), float(rest - lost(end, rest)[0]))


def _recur(lengths: Floats, closed: Flags) -> bool:
    """Among many outages, some look closed by chance. Of the long ones, most must do so."""
    if closed.sum() < min(_FEWEST_CLOSED, len(closed) / 3):
        return False
    long = lengths > np.median(lengths[closed] % YEAR) / 2
    return bool(closed[long].mean() >= 0.5)


def _never_open(seconds: Floats, allowed: float) -> bool:
    """Whether half of the year has no row in any year. That shows a season with few events."""
    phases = np.sort(seconds % YEAR)
    longest = np.diff(phases, append=phases[0] + YEAR).max()
    return bool(longest > YEAR / 2 and len(seconds) > 2 * allowed)


def _usual(seconds: Floats, start: Floats, stop: Floats, end: float) -> _Usual:
    def between(low: Floats, high: Floats) -> Floats:
        rows = np.searchsorted(seconds, high) - np.searchsorted(seconds, low)
        return np.asarray(np.maximum(rows, 0), dtype=np.float64)

    part = ((stop - start) % YEAR)[:, None]
    before, after = start[:, None] - _NEIGHBOURS * YEAR, stop[:, None] + _NEIGHBOURS * YEAR
    year, window = np.hstack([before, after - YEAR]), np.hstack([before, after - part])
    rows, middle = between(year + _SLACK, year + YEAR + _SLACK), window + part / 2
    rows[(rows == 0) | (middle < seconds[0]) | (middle > end)] = np.nan
    share = _lower_median(between(window + _SLACK, window + part - _SLACK) / rows)
    length = part[:, 0] / YEAR
    telling = (length > _SHORTEST / YEAR) & (length * np.nansum(rows, axis=1) >= _FEWEST_ABSENT)
    closed = telling & (share < _CLOSED_BELOW * length)
    return _Usual(share, _lower_median(rows), closed)


def _lower_median(table: Floats) -> Floats:
    """Of each row, without its NaNs."""
    middle = np.maximum((~np.isnan(table)).sum(axis=1) - 1, 0) // 2
    median: Floats = np.sort(table, axis=1)[np.arange(len(table)), middle]
    return median
