"""Dates and lengths of time, as people write them."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Ints
from tailgap.base.errors import OptionError, TailgapError, one_of
from tailgap.samples.rows import Flags, Times

DATE_ORDERS = ("dmy", "mdy")
_SECONDS = {
    name: seconds
    for names, seconds in (
        ("s sec second", 1),
        ("min minute", 60),
        ("h hr hour", 3600),
        ("d day", 86_400),
        ("w wk week", 604_800),
        ("mo month", 2_629_746),
        ("y yr year", 31_556_952),
    )
    for name in names.split()
}
_LONGEST = 1000 * _SECONDS["year"]
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:cut]: i for i, name in enumerate(_NAMES.split(), 1) for cut in (3, 4, 9)}
_PLAIN_ISO = re.compile(r"(?:(?:\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?)?\n)*+")
_CLOCK = re.compile(
    r"(?:t|,? +(?:at )?|_)(\d\d?)(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]))"
    r" ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)? ?(?:([+-])(\d\d):?(\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? *")
_QUARTER = re.compile(r"(\d{4})[ -]?q([1-4])|q([1-4])[ /-]?(\d{4})")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b(?: of\b)?")
_EPOCH, _MICROSECOND = datetime(1970, 1, 1), timedelta(microseconds=1)
_NAT = int(np.datetime64("NaT").astype(np.int64))


def parse_window(decluster: object) -> np.timedelta64:
    """A length of time such as "7d", "36 hours" or a timedelta."""
    seconds = 0.0
    if isinstance(decluster, timedelta):
        seconds = decluster.total_seconds()
    elif isinstance(decluster, np.timedelta64):
        if np.datetime_data(decluster.dtype)[0] != "generic":
            seconds = float(decluster.astype("m8[us]") / np.timedelta64(1, "s"))
    elif match := re.fullmatch(r"(\d*\.?\d+) *([a-z]+?)s?", str(decluster).strip().lower()):
        seconds = float(match[1]) * _SECONDS.get(match[2], 0)
    if not 0 < seconds <= _LONGEST:
        raise OptionError(
            f"decluster must be a length of time with its unit, such as 7d, 36h, 30min or 2w, not "
            f"{decluster!r}."
        )
    return np.timedelta64(round(seconds * 1e6), "us")


def parse_dates(
    texts: Sequence[str] | NDArray[Any], date_order: str | None = None, rows: Ints | None = None
) -> Times:
    """A whole column of dates, with NaT for an empty text. `rows` numbers them for errors.

    One order of day and month must suit the whole column. If both do and they differ, it asks.
    """
    orders = DATE_ORDERS if date_order is None else (one_of("date order", date_order, DATE_ORDERS),)
    cells = [text.strip() for text in (texts.tolist() if isinstance(texts, np.ndarray) else texts)]
    if _PLAIN_ISO.fullmatch("\n".join(cells) + "\n"):
        with suppress(ValueError):
            return np.array(cells, dtype="M8[us]")

    def where(text: str) -> str:
        index = cells.index(text)
        return f"{reprlib.repr(text)} in row {index + 1 if rows is None else rows[index]:,}"

    parts = {text: _split(text) for text in dict.fromkeys(cells) if text}
    readings: dict[str, dict[str, int]] = {order: {} for order in orders}
    for order, reading in readings.items():
        with suppress(ValueError, OverflowError):
            for text, (fields, clock) in parts.items():
                reading[text] = (_day(fields, order) + clock - _EPOCH) // _MICROSECOND
    first, *others = sorted(readings.values(), key=len, reverse=True)
    if len(first) < len(parts):
        text = list(parts)[len(first)]
        mixed = (
            ""
            if not _readable(parts[text][0])
            else (
                "Its day and month are the other way round from those of "
                f"{'the rows above' if date_order is None else f'date_order={date_order!r}'}. "
            )
        )
        raise TailgapError(
            f"Cannot read the date {where(text)}. {mixed}Write it like 2024-03-31, or check "
            "time= (--time)."
        )
    for other in others:
        if len(other) == len(first) and other != first:
            text = next(text for text in first if first[text] != other[text])
            raise TailgapError(
                f"The day and the month could be swapped in every date, as in {where(text)}. Say "
                "which comes first with date_order='dmy' or 'mdy' (--date-order)."
            )
    moments = np.array([first.get(text, _NAT) for text in cells], dtype=np.int64).view("M8[us]")
    return _in_one_century(moments, np.array([_short_year(parts.get(text)) for text in cells]))


def _split(text: str) -> tuple[list[str], timedelta]:
    """The words and numbers of the date, and the time of day in UTC. No words if it is wrong."""
    text, clock = _ORDINAL.sub("", _WEEKDAY.sub("", text.lower())), timedelta()
    if match := _CLOCK.search(text):
        hour, minute, second, half, sign, *zone = match.groups("")
        hours, seconds = int(hour), float(second.replace(",", ".") or 0)
        if hours > (12 if half else 24) or int(minute or 0) > 59 or seconds >= 61:
            return [], clock
        if half:
            hours = hours % 12 + 12 * (half == "p")
        shift = int(f"{sign}1") * (60 * int(zone[0] or 0) + int(zone[1] or 0))
        clock = timedelta(hours=hours, minutes=int(minute or 0) - shift, seconds=seconds)
        text = text[: match.start()]
    if match := _QUARTER.fullmatch(text):
        return [match[1] or match[4], str(3 * int(match[2] or match[3]) - 2)], clock
    if match := re.fullmatch(r"([12]\d{3})(\d\d)(\d\d)?(?:\.0)?", text):
        return [field for field in match.groups() if field], clock
    if re.fullmatch(r"\d{4}\.\d+", text):  # a year with its fraction
        return [text[:4]], timedelta(days=365 * float(text[4:]))
    if not re.fullmatch(r"[0-9a-z][0-9a-z ,./'-]*", text):
        return [], clock
    return re.findall(r"\d+|[a-z]+", text), clock


def _day(fields: list[str], order: str) -> datetime:
    """Raises ValueError unless the fields are a date, a month or a year."""
    named = [_MONTHS[field] for field in fields if field in _MONTHS]
    numbers = [field for field in fields if field not in _MONTHS]
    if not numbers or len(named) > 1 or len(fields) > 3:
        raise ValueError(fields)
    year_first = len(numbers[0]) == 4
    year = numbers.pop(0 if year_first else -1)
    rest = [int(number) for number in numbers]
    month, day, *_ = *named, *(rest if year_first or order == "mdy" else rest[::-1]), 1, 1
    # Without a day, a small number could as well be a day, a month or a week.
    if len(year) != 4 and (len(year) != 2 or (len(fields) < 3 and int(year) <= 53)):
        raise ValueError(fields)
    return datetime(int(year) + (0 if len(year) == 4 else 2000), month, day)


def _readable(fields: list[str]) -> bool:
    for order in DATE_ORDERS:
        with suppress(ValueError, OverflowError):
            return bool(_day(fields, order))
    return False


def _short_year(parts: tuple[list[str], timedelta] | None) -> bool:
    return parts is not None and not any(len(field) == 4 and field.isdigit() for field in parts[0])


def _in_one_century(moments: Times, short: Flags) -> Times:
    """Years of two digits were read as 20xx. Move those after their longest break to 19xx."""
    if not short.any():
        return moments
    months = moments.astype("M8[M]")
    years = months.astype("M8[Y]").astype(np.int64) - 30
    used = np.unique(years[short])
    start = used[np.argmax(np.diff(used, prepend=used[-1] - 100))]
    earlier = short & (years >= start) & (start > used[0] or start > 50)
    return np.where(earlier, months - np.timedelta64(1200, "M") + (moments - months), moments)
