"""The time observed: the span of the dates, less stray dates, holes and blanks."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.samples.rhythm import DAY, REGULAR_ABOVE, YEAR, find_breaks, same_step
from tailgap.samples.rows import Flags, Rows, Times
from tailgap.samples.seasons import find_seasons

_MOST_STRAYS = 2  # dates together
_STRAY_BEYOND = 5  # steps
_MOST_REPEATS = 0.03
_FEWEST_YEARS, _MANY_YEARS = 8, 30
_FULL_YEAR = 10  # rows
_LOW = 0.25  # a quantile


@dataclass(frozen=True, eq=False)
class Timeline:
    """Lengths of time are in seconds, unless they are named as years."""

    moments: Times
    """The distinct dates that have a value, in order, without the strays."""
    strays: Times
    total: float
    """From the first of `moments` to the last, and one more step or closed season."""
    open: Floats
    """For each interval between them, how long rows could come. In a break, one step."""
    lost: Floats
    """For each interval, the time that is not observed."""
    closed: Flags
    """For each interval, whether it holds a closed season."""
    blank: float = 0.0
    """The time of the steps of a series that have no value, outside its holes."""
    regular: bool = False
    """Whether it is a series, with one row at each step."""

    @property
    def years(self) -> float:
        return (self.total - float(self.lost.sum()) - self.blank) / YEAR

    def cover(self) -> Floats:
        """For each of `moments`, half of the open time to each of its neighbours."""
        step = self.open.mean()
        cover: Floats = (np.r_[step, self.open] + np.r_[self.open, step]) / 2
        return cover


class Dated(NamedTuple):
    moments: Times
    """Distinct, and in order."""
    rows: Ints
    """How many rows each has."""


def distinct(time: Times) -> Dated:
    if np.datetime_data(time.dtype)[0] in "YM":
        time = time.astype("M8[D]")
    ordered = np.sort(time.view(np.int64)).view(time.dtype)
    starts = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1]])
    return Dated(ordered[starts], np.diff(starts, append=len(ordered)))


def precision(moments: Times) -> str:
    """The coarsest of numpy's units of time that holds every date."""
    for unit in ("Y", "M", "D", "h", "m", "s", "ms"):
        if all((some.astype(f"M8[{unit}]") == some).all() for some in (moments[:50], moments)):
            return unit
    return "us"


def seconds_of(moments: Times) -> Floats:
    seconds: Floats = (moments - moments[0]) / np.timedelta64(1, "s")
    return seconds


def timeline(rows: Rows, valued: Dated, every: Dated) -> Timeline:
    """When two or more dates with a value were observed. `every` has the blank rows' dates too.

    A panel may have many rows at each step, and still be a series.
    """
    if annual := _by_the_year(valued, slice(0, len(valued.rows))):
        return annual
    seconds = seconds_of(valued.moments)
    found, allowed = find_breaks(np.diff(seconds), partial(_fade, rows, valued.moments))
    holes = found.copy()
    if seasons := find_seasons(seconds, found, allowed):
        holes[found] = seasons.lost > 0
    kept = _without_strays(holes, np.ones(len(seconds), dtype=np.int64), _MOST_STRAYS)
    if kept.stop - kept.start < len(seconds) and (annual := _by_the_year(valued, kept)):
        return annual
    found[kept.start : kept.stop - 1] |= _empty_years(valued.moments[kept])
    line = _counted(valued.moments, kept, seconds[kept], found[kept.start : kept.stop - 1], allowed)
    intervals = np.diff(seconds_of(every.moments))
    single = rows.unit is not None or len(every.rows) > (1 - _MOST_REPEATS) * every.rows.sum()
    if not single or same_step(intervals[1:], intervals[:-1]).sum() < 0.55 * len(intervals):
        return line
    blank = _blank_share(line, every.moments, intervals)
    return replace(line, blank=blank * line.years * YEAR, regular=True)


def _fade(rows: Rows, moments: Times, found: Flags) -> bool:
    """Whether most values beside the breaks are low, as in a list of the days above some level."""
    assert rows.time is not None
    beside = rows.value[np.isin(rows.time, np.r_[moments[:-1][found], moments[1:][found]])]
    return bool(np.mean(beside < np.nanquantile(rows.value, _LOW)) > 0.6)


def _by_the_year(valued: Dated, part: slice) -> Timeline | None:
    """For a part of the dates that can be counted in whole years. The others are strays."""
    rows = valued.rows[part]
    if (years := _whole_years(Dated(valued.moments[part], rows))) is None:
        return None
    apart = np.diff(years)
    step = apart[apart > 0].min()
    few = max(_MOST_STRAYS, float(np.median(rows)) / 2)
    inner = _without_strays(apart > _STRAY_BEYOND * step, rows, few)
    kept, years = slice(part.start + inner.start, part.start + inner.stop), years[inner]
    seconds = np.asarray(years * YEAR, dtype=np.float64)
    line = _counted(valued.moments, kept, seconds, np.diff(years) > step)
    dated = seconds_of(line.moments)
    return replace(line, total=min(line.total, float(dated[-1] + np.diff(dated).max())))


def _whole_years(valued: Dated) -> Ints | None:
    """The year of each date, if an absent year cannot be one in which nothing happened.

    That is so for annual maxima, in whichever month their year begins, and for rows that are
    dated by the year and come many to a year.
    """
    moments, size = valued.moments, int(valued.rows.sum())
    if len(moments) > seconds_of(moments[[0, -1]])[1] / YEAR * (1 + _MOST_REPEATS) + 2:
        return None
    months = moments.astype("M8[M]").astype(np.int64)
    if precision(moments) == "Y" and np.quantile(valued.rows, 0.25) >= _FULL_YEAR:
        return months // 12
    shifted = ((months + start) // 12 for start in range(12))
    years: Ints = max(shifted, key=lambda one: (_changes(one), one[0] - one[-1]))
    single = _changes(years) + 1 >= max((1 - _MOST_REPEATS) * size, _FEWEST_YEARS)
    # Among many full dates, it is no chance that no year has two, even if many years have none.
    least = REGULAR_ABOVE if size < _MANY_YEARS or precision(moments) == "Y" else 1 - REGULAR_ABOVE
    return years if single and np.mean(np.diff(years) == 1) >= least else None


def _changes(years: Ints) -> int:
    return int(np.count_nonzero(np.diff(years)))


def _empty_years(moments: Times) -> Flags:
    """The intervals that hold a whole calendar year, if far more do than chance would leave.

    Chance is judged by how many months have a row in one of the quieter years.
    """
    months = moments.astype("M8[M]").astype(np.int64)
    empty = np.maximum(np.diff(months // 12) - 1, 0)
    busy = np.unique(months[np.r_[True, np.diff(months) > 0]] // 12, return_counts=True)[1]
    chance = (1 - np.quantile(busy, 0.25, method="lower") / 12) ** 12
    beyond = empty.sum() > 3 + 3 * chance * (len(busy) + empty.sum())
    return np.asarray((empty > 0) & beyond)


def _without_strays(found: Flags, sizes: Ints, few: float) -> slice:
    """The dates from the first run of more than a few to the last, where breaks part the runs."""
    edges = np.r_[0, np.flatnonzero(found) + 1, len(found) + 1]
    runs = np.flatnonzero(np.add.reduceat(sizes, edges[:-1]) > few)
    if not len(runs) or edges[runs[-1] + 1] - edges[runs[0]] < 2:
        return slice(0, len(sizes))
    return slice(int(edges[runs[0]]), int(edges[runs[-1] + 1]))


def _counted(
    moments: Times, kept: slice, seconds: Floats, found: Flags, allowed: float | None = None
) -> Timeline:
    """`seconds` and `found` are of the dates kept. Without `allowed`, no season is looked for."""
    strays = np.r_[moments[: kept.start], moments[kept.stop :]]
    intervals = np.diff(seconds)
    if found.all():  # no rhythm is left to judge them by
        found = ~found
    usual = intervals[~found]
    step = float(usual.mean())
    # Beside a hole, a series was observed for one step more, and random events for two.
    beside = min(float(usual @ usual / usual.sum()), 2 * step)
    lost, closed = np.where(found, np.maximum(intervals - beside, 0), 0.0), np.zeros_like(found)
    closing = step
    if allowed is not None and (seasons := find_seasons(seconds, found, allowed)):
        lost[found], closed[found], closing = seasons
    total = float(seconds[-1] - seconds[0]) + closing
    return Timeline(moments[kept], strays, total, np.where(found, step, intervals), lost, closed)


def _blank_share(line: Timeline, every: Times, intervals: Floats) -> float:
    """The part of a series' open time that is blank. Weekends that always are so do not count."""
    if len(every) == len(line.moments) + len(line.strays):
        return 0.0
    steps = np.minimum(np.r_[intervals[0], intervals], np.r_[intervals, intervals[-1]])
    inside = (every >= line.moments[0]) & (every <= line.moments[-1])
    every, steps = every[inside], steps[inside]
    before = np.searchsorted(line.moments, every, "right") - 1
    valued = line.moments[before] == every
    counts = valued | np.r_[(line.lost == 0) & ~line.closed, True][before]
    if line.total > 28 * DAY and np.median(steps) <= DAY:
        weekday = every.astype("M8[D]").astype(np.int64) % 7
        used = np.bincount(weekday[valued], minlength=7)
        counts &= valued | (used > 0.1 * used.max())[weekday]
    return float(steps[counts & ~valued].sum() / steps[counts].sum())
