"""Dates that are plain numbers. One alone could mean several things, so the column decides."""

import re
from collections.abc import Callable

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.samples.rows import Times

_YEAR_NAME = re.compile(
    r"(?:.*year|(?:.*[ _.-])?(?:yr|yy|yyyy)|.*jahr|année|año)s?(?:.?(?:id|no))?"
)
_DATE_NAME = re.compile(r".*(?:date|datum|fecha).*")
_OTHER_STEP = re.compile(r"(?:.*[ _.(-])?(?:m?s|secs?|seconds?|mins?|minutes?|h|hours?|steps?)\)?")
_CALENDAR_YEARS = (1000, 2500)
_SERIALS = (10_000, 73_050)  # 1927 to 2099
_UNIX_SECONDS = (1e8, 4.2e9)  # 1973 to 2103
_UNIX_STEPS = {"seconds": 1.0, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_MOST_YEARS = 250_000  # numpy's microseconds reach little further
_LATEST_SHORT_YEAR = 35
_STRAYS = 0.02
DAY = 86_400_000_000
"""In microseconds."""


def from_numbers(
    numbers: Floats, name: str, *, are_years: bool, note: Callable[[str], None]
) -> Times | None:
    """Years, a spreadsheet's days or Unix times; None if it is not clear which.

    The bulk of the column decides, so that a stray cell is a stray date, or NaT if it is no date.
    """
    low, high = np.quantile(numbers, [_STRAYS, 1 - _STRAYS], method="nearest")
    name = name.casefold()

    def within(least: float, most: float, steps: float = 1) -> bool:
        return bool(least * steps <= low and high <= most * steps)

    are_years = are_years or bool(_YEAR_NAME.fullmatch(name))
    if are_years or within(*_CALENDAR_YEARS) or (within(54, 99) and not (numbers % 1).any()):
        return _years(numbers, note)
    dated = _DATE_NAME.fullmatch(name) and within(1, _SERIALS[1]) and high > _SERIALS[0]
    if dated or (within(*_SERIALS) and not _OTHER_STEP.fullmatch(name)):
        note("The dates are a spreadsheet's day numbers, in which 36526 is 2000-01-01.")
        return _after("1899-12-30", np.round(numbers * 86_400, 2) * 1e6)
    for step, steps in _UNIX_STEPS.items():
        if within(*_UNIX_SECONDS, steps):
            note(f"The dates are {step} since 1970.")
            return _after("1970-01-01", numbers * (1e6 / steps))
    return None


def _after(start: str, microseconds: Floats) -> Times:
    sane = np.abs(microseconds) < _MOST_YEARS * 365.0 * DAY
    offsets = np.where(sane, microseconds.round(), np.nan).astype("m8[us]")
    return np.asarray(np.datetime64(start) + offsets)


def _years(numbers: Floats, note: Callable[[str], None]) -> Times:
    """After the point comes a month in 1950.01 to 1950.12, a quarter, or a part of the year."""
    sane = np.abs(numbers) < _MOST_YEARS
    years = np.floor(np.where(sane, numbers, 0)).astype(np.int64)
    part = np.where(sane, numbers - years, np.nan)
    if years.min() >= 0 and years.max() < 100:
        years = in_one_century(years)
    months, hundredths = 12 * (years - 1970), np.round(100 * part, 1)
    if np.isin(hundredths, range(1, 13)).all():
        note("The dates are years, with the month after the point.")
        months, part = months + hundredths.astype(np.int64) - 1, 0 * part
    elif np.isin(hundredths, (10, 20, 30, 40)).all():
        note("The dates are years, with the quarter after the point.")
        months, part = months + 3 * (hundredths.astype(np.int64) // 10 - 1), 0 * part
    moments: Times = months.astype("M8[M]") + (365 * DAY * part).round().astype("m8[us]")
    return moments


def in_one_century(years: Ints) -> Ints:
    """Years of two digits in full, as close together as they can be, and not far in the future."""
    used = np.unique(years)
    start = used[np.argmax(np.diff(used, prepend=used[-1] - 100))]
    if start == used[0] and used[-1] <= _LATEST_SHORT_YEAR:
        return years + 2000
    return years + np.where(years >= start, 1900, 2000)
