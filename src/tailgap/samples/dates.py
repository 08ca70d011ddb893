"""Dates and lengths of time, as people write them."""

from __future__ import annotations

import re
import reprlib
import unicodedata
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import OptionError, TailgapError, one_of
from tailgap.samples.numbered_dates import from_numbers, in_one_century
from tailgap.samples.rows import Times
from tailgap.samples.spellings import Places, Spelling, number_at, spelling, width

Texts = NDArray[np.bytes_]

DATE_ORDERS = ("dmy", "mdy", "ymd", "y")
"""The last is for numbers that count years."""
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
_LONGEST_TEXT = 64
_CHUNK = 1 << 16
_SHAPES = bytes(range(256)).lower().translate(bytes.maketrans(b"123456789", b"0" * 9))
_COMPACT = re.compile(
    r"[12]\d{3}(?:0[1-9]|1[0-2])(?:(?:[0-2]\d|3[01])(?:(?:[01]\d|2[0-4])(?:[0-5]\d){0,2})?)?"
)
_CHECK = "Write it like 2024-03-31, or check time= (--time)."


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


def as_texts(cells: Sequence[str]) -> Texts:
    """Cells in a compact form. One that is too long to be a date is cut short."""
    texts = list(map(str.strip, cells))
    size = min(max(map(len, texts), default=0), _LONGEST_TEXT)
    try:
        return np.array(texts, f"S{max(size, 1)}")
    except UnicodeEncodeError:
        plain = (unicodedata.normalize("NFKC", text[:size]) for text in texts)
        return np.array([text.encode(errors="replace") for text in plain])


def parse_dates(
    texts: Sequence[str] | NDArray[Any],
    date_order: str | None = None,
    rows: Ints | None = None,
    *,
    name: str = "",
    of: str = "",
    note: Callable[[str], None] = lambda sentence: None,
) -> Times:
    """A whole column of dates, with NaT for an empty text.

    One reading must suit the whole column. If several do and they differ, it asks.

    Args:
        rows: The numbers of the rows, for errors; and `of`, what they are rows of.
        name: The column's name, which may tell what plain numbers count.
        note: Is told what was assumed.
    """
    if date_order is not None:
        one_of("date order", date_order, DATE_ORDERS)
    are_bytes = isinstance(texts, np.ndarray) and texts.dtype.kind == "S"
    cells: Texts = np.asarray(texts) if are_bytes else as_texts(list(texts))
    filled = np.flatnonzero(cells != b"")

    def where(index: int) -> str:
        place = filled[index]
        text = reprlib.repr(cells[place].decode(errors="replace"))
        return f"{text} in row {place + 1 if rows is None else rows[place]:,}{of and ' of '}{of}"

    moments = np.full(len(cells), "NaT", "M8[us]")
    if len(filled):
        column = _Column(cells[filled], date_order, where, note)
        if (numbers := column.numbers()) is not None:
            moments[filled] = column.numbered(numbers, name)
        else:
            moments[filled] = column._replace(
                order=None if date_order == "y" else date_order
            ).spelt()
    return moments


class _Reading(NamedTuple):
    """The dates if their parts are in one order. NaT for those that cannot be."""

    moments: Times
    years: Ints
    """As they are written."""
    vague: int
    """How many have 00 for a day or a month."""

    @property
    def run(self) -> int:
        """How many rows from the first can be read."""
        return int(np.argmax(np.r_[np.isnat(self.moments), True]))


class _Column(NamedTuple):
    """Cells that are not empty."""

    cells: Texts
    order: str | None
    where: Callable[[int], str]
    note: Callable[[str], None]

    def numbers(self) -> Floats | None:
        """None unless every cell is a plain number."""
        if self.cells.tobytes().translate(None, b"0123456789.,-\0"):
            return None
        try:
            float(self.cells[0].replace(b",", b"."))
            return np.strings.replace(self.cells, b",", b".").astype(np.float64)
        except ValueError:
            return None

    def numbered(self, numbers: Floats, name: str) -> Times:
        if self.order != "y" and (compact := self._compact(numbers)) is not None:
            return self._replace(cells=compact).spelt()
        moments = from_numbers(numbers, name, are_years=self.order == "y", note=self.note)
        if moments is None:
            raise TailgapError(
                f"The dates are plain numbers, such as {self.where(0)}, and it is not clear what "
                "they count. If years, give date_order='y' (--date-order y). If they are written "
                "like 240331, give 'ymd', 'dmy' or 'mdy'. Otherwise leave out time= (--time), and "
                "give observed_years= (--observed-years)."
            )
        for index in np.flatnonzero(np.isnat(moments))[:1]:
            raise TailgapError(f"Cannot read the date {self.where(index)}. {_CHECK}")
        return moments

    def _compact(self, numbers: Floats) -> Texts | None:
        """The cells, if most are dates without separators, such as 2024033123 or 310324."""
        if (numbers % 1).any() or not 1e4 < np.median(numbers) < 1e14:
            return None
        wholes = np.clip(numbers, -1, 1e15).astype(np.int64)
        digits = len(str(int(np.median(wholes))))
        if digits % 2 == 0:
            some = wholes[:: len(wholes) // 1000 + 1]
            found = np.array([bool(_COMPACT.fullmatch(str(number))) for number in some])
            # Six digits with a stated order are a day, unless every one is a month.
            if found.all() or (found.mean() > 0.5 and not (self.order and digits <= 8)):
                return wholes.astype(f"S{len(str(wholes.max())) + 1}")
        if self.order is None or digits > 8 or wholes.max() < 1e5:
            return None
        size = 6 if digits <= 6 else 8
        cut = size - 4 if self.order == "ymd" else 2
        padded = (f"{number:0{size}}" for number in wholes.tolist())
        return as_texts(
            [f"{text[:cut]}-{text[cut : cut + 2]}-{text[cut + 2 :]}" for text in padded]
        )

    def spelt(self) -> Times:
        groups = self._groups()
        orders = [self.order] if self.order else DATE_ORDERS[:3]
        readings: dict[str, _Reading] = {}
        seen = []
        for order in orders:
            # Nobody writes 24 Mar 31 for March 2024 without saying so.
            places = [
                each.places("dmy" if each.month and not self.order else order) for each, _ in groups
            ]
            if places not in seen:
                seen.append(places)
                readings[order] = self._read(groups, places)
        if "ymd" in readings and not self.order and _are_days(readings["ymd"], readings["dmy"]):
            del readings["ymd"]
        best = max(readings.values(), key=lambda reading: reading.run)
        if best.run < len(self.cells):
            raise self._unreadable(best.run)
        suited = {order: each for order, each in readings.items() if each.run == best.run}
        for other in suited.values():
            for index in np.flatnonzero(other.moments != best.moments)[:1]:
                raise TailgapError(
                    f"The parts of every date could be in more than one order, as in "
                    f"{self.where(index)}. Say which with date_order="
                    f"{' or '.join(map(repr, suited))} (--date-order)."
                )
        if best.vague:
            self.note(
                f"A day or month of 00 was taken for the first, in {best.vague:,} of the dates."
            )
        return best.moments

    def _unreadable(self, index: int) -> TailgapError:
        mixed = ""
        alone = self._replace(cells=self.cells[index : index + 1])
        if found := spelling(alone.cells[0].translate(_SHAPES).decode("latin-1")):
            groups = [(found, np.zeros(1, np.int64))]
            if any(alone._read(groups, [found.places(order)]).run for order in ("dmy", "mdy")):
                others = f"date_order={self.order!r}" if self.order else "the rows above"
                mixed = f"Its day and month are the other way round from those of {others}. "
        return TailgapError(
            f"Cannot read the date {self.where(index)}. {mixed}{_CHECK} If it stands for an "
            "unknown date, give it as blank= (--blank)."
        )

    def _groups(self) -> list[tuple[Spelling, Ints]]:
        """Each spelling, and the rows that have it."""
        known, spellings = dict[bytes, int](), list[Spelling]()
        codes = np.empty(len(self.cells), np.int32)
        for start in range(0, len(codes), _CHUNK):
            part = self.cells[start : start + _CHUNK]
            shapes = np.frombuffer(part.tobytes().translate(_SHAPES), part.dtype).tolist()
            for shape in (shape for shape in dict.fromkeys(shapes) if shape not in known):
                if (found := spelling(shape.decode("latin-1"))) is None:
                    raise self._unreadable(start + shapes.index(shape))
                known[shape] = len(spellings)
                spellings.append(found)
            codes[start : start + _CHUNK] = list(map(known.__getitem__, shapes))
        rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        return list(zip(spellings, rows, strict=True))

    def _read(self, groups: list[tuple[Spelling, Ints]], places: list[Places]) -> _Reading:
        size = len(self.cells)
        letters = self.cells.view(np.uint8).reshape(size, -1)
        years, short, vague = np.empty(size, np.int64), np.zeros(size, np.bool_), 0
        for (_, rows), place in zip(groups, places, strict=True):
            years[rows], short[rows] = number_at(letters[rows], place.year), width(place.year) == 2
        full = years.copy()
        if short.any():
            full[short] = in_one_century(years[short])
        moments = np.empty(size, "M8[us]")
        for (spelt, group), place in zip(groups, places, strict=True):
            for rows in np.split(group, range(_CHUNK, len(group), _CHUNK)):
                days, unknown = spelt.days(letters[rows], full[rows], place)
                moments[rows], vague = days + spelt.time_of_day(letters[rows]), vague + unknown
        return _Reading(moments, years, vague)


def _are_days(year_first: _Reading, day_first: _Reading) -> bool:
    """Whether the first of three short numbers runs through a month, as no run of years would."""
    firsts, lasts = np.unique(year_first.years), np.unique(day_first.years)
    firsts = firsts[firsts < 100]
    return len(firsts) > 0 and 28 <= firsts[-1] <= 31 and len(firsts) > len(lasts)
