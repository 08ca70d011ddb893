"""What the dates of a table say: its years, and the warnings that go with them."""

import shlex
from typing import NamedTuple

import numpy as np

from tailgap.base.errors import TailgapError
from tailgap.base.estimate import Notice
from tailgap.base.formatting import counted, listed
from tailgap.samples.description import duration
from tailgap.samples.rhythm import DAY, REGULAR_ABOVE, YEAR, same_step
from tailgap.samples.rows import Rows, Times
from tailgap.samples.timeline import Dated, Timeline, distinct, precision, seconds_of, timeline

_WORTH_SAYING = 0.01  # of the time
_THIN = 0.05  # of the dates
_NAMED = 3
_FEWEST_DATES = 12
_SAME_COUNT = 0.8  # the part of the dates that have as many rows as the one before
_UNITS = {
    "Y": ("year", 365 * DAY),
    "M": ("month", 28 * DAY),
    "D": ("day", DAY),
    "h": ("hour", 3600),
    "m": ("minute", 60),
    "s": ("second", 1),
}


class Observed(NamedTuple):
    years: float | None
    dates: tuple[str, str] | None = None
    """The first and the last, without strays."""
    timeline: Timeline | None = None
    warnings: tuple[Notice | None, ...] = ()


def observe(
    rows: Rows, stated: float | None, window: np.timedelta64 | None, labels: str | None
) -> Observed:
    """`rows` include the blank ones. Years that are `stated` overrule the dates."""
    if rows.time is None:
        return Observed(stated)
    dated, recorded = ~np.isnat(rows.time), ~np.isnan(rows.value)
    if undated := rows[recorded & ~dated].size:
        raise TailgapError(
            f"The date is blank for {counted(undated, 'value')}. Fill it in, drop those rows, or "
            "leave out time= (--time)."
        )
    every = distinct(rows.time[dated])
    valued = every if recorded.all() else distinct(rows.time[recorded])
    if len(valued.moments) < 2:
        if stated is not None and window is None:
            return Observed(stated)
        raise TailgapError(
            "Every value has the same date, so the time observed is unknown. Check time= (--time), "
            "or leave it out and give observed_years= (--observed-years) or per_year= (--per-year)."
        )
    line = timeline(rows, valued, every)
    if window is not None:
        _refuse_short_window(window, line.moments)
    first, last = _written(line.moments[[0, -1]], line)
    plain = rows.unit is None and rows.weight is None and rows.count is None
    warnings = (
        _time_holes(line, valued) if stated is None else None,
        _several_series(every, labels, declustered=window is not None) if plain else None,
    )
    return Observed(stated or line.years, (first, last), line, warnings)


def _refuse_short_window(window: np.timedelta64, moments: Times) -> None:
    name, shortest = _UNITS.get(precision(moments), ("", 0))
    if (seconds := window / np.timedelta64(1, "s")) < shortest:
        raise TailgapError(
            f"The dates give only the {name}, so a window of {duration(seconds / YEAR)} cannot "
            f"tell the events of one {name} apart. Give finer dates, from several columns if need "
            "be (--time year,month,day), or lengthen decluster= (--decluster), or leave it out."
        )


def _written(moments: Times, line: Timeline) -> list[str]:
    """As precisely as the data have them, but to the day unless the record is short."""
    unit = precision(line.moments)
    if unit not in ("Y", "M", "D"):
        unit = "D" if line.total > 7 * DAY else "s"
    texts = (str(moment).replace("T", " ") for moment in moments.astype(f"M8[{unit}]"))
    return [str(int(text)) if unit == "Y" else text for text in texts]


def _time_holes(line: Timeline, valued: Dated) -> Notice | None:
    findings = [*filter(None, (_strays(line, valued), _holes(line), _seasons(line), _thin(line)))]
    if not findings:
        return None
    return Notice(
        "time_holes",
        f"The time observed is taken as {duration(line.years)}. {' '.join(findings)} To overrule "
        "this, give observed_years= (--observed-years).",
    )


def _strays(line: Timeline, valued: Dated) -> str:
    if not len(line.strays):
        return ""
    rows = int(valued.rows[np.searchsorted(valued.moments, line.strays)].sum())
    names = _written(line.strays[:_NAMED], line)
    if more := len(line.strays[_NAMED:]):
        names.append(counted(more, "more date"))
    return (
        f"No time is counted for {counted(rows, 'row')} dated {listed(names)}, far from the rest. "
        "Such values stay in the fit. If they were recorded only for being large, as historic "
        "floods are, the figures are too high: leave those rows out with blank= (--blank "
        f"{np.datetime_as_string(line.strays[0], 'D')})."
    )


def _holes(line: Timeline) -> str:
    lost, parts = float(line.lost.sum()), []
    if lost + line.blank < _WORTH_SAYING * line.total:
        return ""
    if lost:
        holes, longest = int(np.count_nonzero(line.lost)), int(np.argmax(line.lost))
        start, stop = _written(line.moments[longest : longest + 2], line)
        which = "one hole" if holes == 1 else f"{holes:,} holes, the longest"
        parts.append(f"{duration(lost / YEAR)} in {which} between {start} and {stop}")
    if line.blank:
        parts.append(f"{duration(line.blank / YEAR)} of blank steps")
    return (
        f"That leaves out {', and '.join(parts)}. If nothing happened then, rather than nothing "
        "was recorded, the return levels and yearly figures are too high."
    )


def _seasons(line: Timeline) -> str:
    places = np.flatnonzero(line.closed)
    lengths = np.diff(seconds_of(line.moments))[places] - line.lost[places]
    if lengths.sum() < _WORTH_SAYING * line.total:
        return ""
    typical = places[np.argsort(lengths, kind="stable")[len(places) // 2]]
    start, stop = _written(line.moments[typical : typical + 2], line)
    return (
        f"A break that comes back each year, as between {start} and {stop}, is a closed season "
        "and counts as observed. If large values come then too, the figures are too low for a "
        "whole year."
    )


def _thin(line: Timeline) -> str:
    """A few dates at one end that hold most of the time, and are too many to be strays."""
    size = len(line.moments)
    if (few := int(_THIN * size)) < _NAMED:
        return ""
    for first in (0, size - 1 - few):
        if line.open[first : first + few].sum() > line.open.sum() / 2:
            start, stop = _written(line.moments[[first, first + few]], line)
            return (
                f"Over half of it, from {start} to {stop}, holds only {_THIN:.0%} of the dates. If "
                "those are wrong, or less was recorded then, the return levels and yearly figures "
                "are too low: drop those rows."
            )
    return ""


def _several_series(every: Dated, labels: str | None, *, declustered: bool) -> Notice | None:
    """Events fall on a date in varying numbers. Series side by side give the same number."""
    rows, intervals = every.rows, np.diff(seconds_of(every.moments))
    shared = rows[1:] > 1
    if shared.sum() < max(_FEWEST_DATES, 0.1 * len(rows)):
        return None
    steady = np.mean(rows[1:][shared] == rows[:-1][shared]) > _SAME_COUNT
    if not steady or same_step(intervals, np.median(intervals)).mean() < REGULAR_ABOVE:
        return None
    pooled = "Only the largest of them makes a peak, so a" if declustered else "A"
    by = "--by" if labels is None else f"--by {shlex.quote(labels)}"
    return Notice(
        "several_series",
        f"Date after date has {int(np.median(rows[1:][shared])):,} rows, as if several series were "
        f"pooled. {pooled} return level is then that of all together, and too high for a typical "
        f"one. Fit each by itself with fit_by ({by}), or, if they are one series, give the dates "
        "in full.",
    )
