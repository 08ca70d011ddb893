"""Where each part of a date stands in its text.

Dates that differ only in their digits have one shape, such as `00 mar 0000 00:00`. Each shape is
worked out once, and the digits of all its rows are then read together.
"""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Ints
from tailgap.samples.rows import Times

Letters = NDArray[np.uint8]
"""Texts of one shape, a row for each."""

_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:cut]: i for i, name in enumerate(_NAMES.split(), 1) for cut in (3, 4, 9)}
_FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?|(?<=0)(?:st|nd|rd|th)\b(?: of\b)?"
)
_FRACTION = r"(?:[.,](?P<fraction>0{1,6})0*)?"
_ZONE = r" ?(?:z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<zone_hour>00):?(?P<zone_minute>00)?)?$"
_CLOCKS = [
    re.compile(clock + _ZONE)
    for clock in (
        r"(?:t|,? +(?:at )?|_|(?<=0000):)(?P<hour>00?)"
        rf"(?::(?P<minute>00?)(?::(?P<second>00?){_FRACTION})?|(?= ?[ap]))"
        r" ?(?:(?P<half>[ap])\.?m\.?)?",
        r"(?:(?<=0)t|(?<=^0{8})[ _]?|(?<=^0000-00-00) )(?P<hour>00?)"
        rf"(?::?(?P<minute>00)(?:(?P<second>00){_FRACTION})?)?",
    )
]
_PERIODS = [
    re.compile(r"(?P<year>0000)[ -]?(?P<step>[qmwd])(?P<count>0{1,3})"),
    re.compile(r"(?P<step>q)(?P<count>0)[ /-]?(?P<year>0000)"),
]
_STEPS = {"q": (4, 3, 0), "m": (12, 1, 0), "w": (53, 0, 7), "d": (366, 0, 1)}
"""How many there are in a year at most, and the months and the days in each."""


class Places(NamedTuple):
    """Where a date's numbers are. None for one that it lacks."""

    year: slice
    month: slice | None = None
    day: slice | None = None


class Spelling(NamedTuple):
    numbers: list[slice]
    """Those of the date, without the time of day."""
    clock: dict[str, slice]
    month: int = 0
    """The month, if it is given by name."""
    step: str = "m"
    """What the number after the year counts: quarters, months, weeks or days."""
    half: str = ""
    """The a of am, or the p of pm."""
    ahead: bool = True
    """Whether the time zone is ahead of UTC."""

    def places(self, order: str) -> Places:
        """The order settles only what a year of four digits and a month's name leave open."""
        numbers = self.numbers
        if width(numbers[0]) == 4 or (order == "ymd" and width(numbers[-1]) != 4):
            year, *rest = numbers
        elif order == "mdy":
            *rest, year = numbers
        else:
            year, *rest = reversed(numbers)
        return Places(year, None, *rest) if self.month else Places(year, *rest)

    def days(self, letters: Letters, years: Ints, places: Places) -> tuple[Times, int]:
        """The days, with NaT for any that does not exist, and how many have 00 for "unknown"."""
        count = number_at(letters, places.month, self.month or 1)
        day = number_at(letters, places.day, 1)
        vague = (day == 0) & (width(self.numbers[0]) == 4)
        count, day = np.where(vague & (count == 0), 1, count), np.where(vague, 1, day)
        most, months, days = _STEPS[self.step]
        month = (12 * (years - 1970) + months * (count - 1)).astype("M8[M]")
        found = month + (day - 1).astype("m8[D]")
        valid = (years > 0) & (count >= 1) & (count <= most) & (found.astype("M8[M]") == month)
        if width(places.year) != 4:
            valid &= width(places.year) == 2
            if places.day is None:  # then a small number could as well be a day, a month or a week
                valid &= years % 100 > 53
        found += (days * (count - 1)).astype("m8[D]")
        return np.where(valid, found, np.datetime64("NaT", "D")), int(vague.sum())

    def time_of_day(self, letters: Letters) -> NDArray[np.timedelta64]:
        """In UTC. NaT for one that does not exist."""
        hour, minute, second, fraction, zone_hour, zone_minute = (
            number_at(letters, self.clock.get(name))
            for name in ("hour", "minute", "second", "fraction", "zone_hour", "zone_minute")
        )
        valid = (hour <= (12 if self.half else 24)) & (minute < 60) & (second <= 60)
        if self.half:
            hour = hour % 12 + (12 if self.half == "p" else 0)
        zone = (60 * zone_hour + zone_minute) * (1 if self.ahead else -1)
        fraction *= 10 ** (6 - width(self.clock.get("fraction", slice(0, 6))))
        found = 1_000_000 * (60 * (60 * hour + minute - zone) + second) + fraction
        return np.where(valid, found.astype("m8[us]"), np.timedelta64("NaT", "us"))


def number_at(letters: Letters, place: slice | None, otherwise: int = 0) -> Ints:
    if place is None:
        return np.full(len(letters), otherwise)
    found = np.zeros(len(letters), np.int64)
    for digits in letters[:, place].T:
        found = 10 * found + (digits - ord("0"))
    return found


def width(place: slice) -> int:
    return int(place.stop - place.start)


def spelling(shape: str) -> Spelling | None:
    """None unless this, in lower case and with 0 for each digit, is the shape of a date."""
    shape = _FILLER.sub(lambda filler: " " * len(filler[0]), shape)
    found = Spelling([], {})
    if clock := _CLOCKS[0].search(shape) or _CLOCKS[1].search(shape):
        parts = clock.groupdict("")
        digits = {name: slice(*clock.span(name)) for name in parts if parts[name].isdigit()}
        found = Spelling([], digits, half=parts.get("half", ""), ahead=parts["sign"] != "-")
        shape = shape[: clock.start()]
    if period := _PERIODS[0].fullmatch(shape) or _PERIODS[1].fullmatch(shape):
        numbers = [slice(*period.span("year")), slice(*period.span("count"))]
        return found._replace(numbers=numbers, step=period["step"])
    if re.fullmatch(r"0{6}|0{8}", shape):
        return found._replace(
            numbers=[slice(0, 4), slice(4, 6), slice(6, 8)][: len(shape) // 2 - 1]
        )
    numbers = [slice(*number.span()) for number in re.finditer("0+", shape)]
    words = re.findall("[a-z]+", shape)
    if not re.fullmatch(r" *[0a-z][0a-z ,./'-]*", shape) or not set(words) <= _MONTHS.keys():
        return None
    if len(words) > 1 or not 1 <= len(numbers) <= 3 - len(words) or max(map(width, numbers)) > 4:
        return None
    return found._replace(numbers=numbers, month=_MONTHS[words[0]] if words else 0)
