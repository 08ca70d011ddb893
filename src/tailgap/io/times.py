"""The dates of the rows: from the cells of one column or several, in one file or several."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from tailgap.base.arrays import Ints
from tailgap.base.errors import TailgapError
from tailgap.io.findings import Findings
from tailgap.io.request import Request
from tailgap.io.roles import label, mapped
from tailgap.io.tables.cells import kind
from tailgap.samples.dates import Texts, as_texts, parse_dates
from tailgap.samples.rows import Flags, Times

_NOT_A_TIME = np.datetime64("NaT", "us")
_PARTS = {
    "year": (r".*year|yr|yy|yyyy|jahr|année|año", b""),
    "quarter": (r"quarter|qtr|quartal|trimestre", b"q"),
    "week": (r".*week|wk|woche|semaine", b"w"),
    "day of the year": (r"doy|[jy]day|julian.*|day.?of.?(?:the.)?year", b"d"),
    "month": (r".*month|mon?|mth|monat|mois|mes", b"-"),
    "day": (r".*day|dy|dd|tag|jour|d[ií]a", b"-"),
    "hour": (r".*hour|hr|hh|hh.?mm.*|.*time|stunde|(?:uhr)?zeit|heure|hora", b"t"),
    "minute": (r"min(?:ute)?", b":"),
    "second": (r"sec(?:ond)?|ss", b":"),
}
"""How the column of each part of a date may be named, and what comes before it in a text."""
_DAY_OF_A_CLOCK = re.compile(rb"^\d{4}-\d\d-\d\d(?:[ T](.*))?")
_USUAL = ("year", "month", "day", "hour", "minute", "second")


class DateColumns(NamedTuple):
    """The columns that date the rows of one table, as `stored` left them."""

    columns: list[Any]
    names: list[str]
    rows: Ints
    where: str


def stored(cells: Any) -> Times | Texts:
    """Dates as they are, and anything else as text, since only the whole column tells its form."""
    if cells.dtype.kind == "M":
        return np.asarray(np.ma.filled(cells.astype("M8[us]"), _NOT_A_TIME))
    if cells.dtype.kind in "iuf":
        blank = np.ma.getmaskarray(cells) | ~np.isfinite(numbers := np.ma.getdata(cells))
        numbers = np.where(blank, 0, numbers)
        if not (numbers % 1).any() and (np.abs(numbers) < 2.0**63).all():
            numbers = numbers.astype(np.int64)
        return np.where(blank, b"", numbers.astype("S"))
    items = cells.tolist()
    if set(map(type, items)) != {str}:  # a period of pandas counts from its start
        items = mapped(cells, lambda cell: label(getattr(cell, "start_time", cell)), "O").tolist()
    texts = as_texts(items)
    letters = texts.view(np.uint8).reshape(len(texts), texts.itemsize)
    worded = ~((letters >= ord("0")) & (letters <= ord("9"))).any(axis=1)
    words = {text for text in texts[worded].tolist() if kind(_decoded(text)) == "missing"}
    texts[np.isin(texts, [*words, b"#DIV/0!"])] = b""
    return texts


def _decoded(text: bytes) -> str:
    return text.decode(errors="replace")


def is_blank(column: Any) -> Flags:
    blank: Flags = np.isnat(column) if column.dtype.kind == "M" else column == b""
    return blank


def drop_words(column: Any, rows: Flags) -> None:
    """In these rows, which have no value, what is plainly no date need not be one."""
    if column.dtype.kind == "S":
        column[rows] = [b"" if kind(_decoded(text)) == "text" else text for text in column[rows]]


def dates_of(tables: Sequence[DateColumns], request: Request, findings: Findings) -> list[Times]:
    """For each table. NaT where any part of a date is empty, or is one of `blank`."""
    columns = [_joined(table, request) for table in tables]
    texts = [place for place, column in enumerate(columns) if column.dtype.kind == "S"]

    def parsed(column: Texts, table: DateColumns, rows: Ints | None) -> Times:
        name, order = table.names[0], request.date_order
        if len(table.names) > 1 and "year" in map(_part_named, table.names):
            order = "ymd"  # as they were joined
        return parse_dates(column, order, rows, name=name, of=table.where, note=findings.note)

    if len(texts) > 1:  # as one column, so that the files share an order and a century
        with suppress(TailgapError):  # they may still be read one by one, or the fault be placed
            whole = parsed(np.concatenate([columns[i] for i in texts]), tables[texts[0]], None)
            ends = np.cumsum([len(columns[place]) for place in texts])
            for place, part in zip(texts, np.split(whole, ends[:-1]), strict=True):
                columns[place] = part
    found = [
        parsed(column, table, table.rows) if column.dtype.kind == "S" else column
        for column, table in zip(columns, tables, strict=True)
    ]
    for word in request.words:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", word):  # however the file spells that day
            with suppress(ValueError):
                day = np.datetime64(word)
                found = [np.where(each.astype("M8[D]") == day, _NOT_A_TIME, each) for each in found]
    return found


def _joined(table: DateColumns, request: Request) -> Any:
    """One column, of dates or of text."""
    first, *others = table.columns
    unknown = [*request.words, *map(label, request.codes)]
    if unknown and first.dtype.kind == "S":
        first = np.where(np.isin(np.strings.lower(first), as_texts(unknown)), b"", first)
    if not others:
        return first
    blank = reduce(np.logical_or, map(is_blank, (first, *others)))
    parts = dict(zip(_parts(table), (first, *others), strict=True))
    text = np.zeros(len(first), "S1")
    for part in (part for part in ("date", *_PARTS) if part in parts):
        piece = _piece(part, parts[part])
        text = np.strings.add(np.strings.add(text, _PARTS.get(part, ("", b""))[1]), piece)
    return np.where(blank, b"", text)


def _piece(part: str, column: Any) -> Texts:
    if column.dtype.kind == "M":
        column = column.astype("S26")
    if part == "date":
        column = np.strings.replace(column, b"T00:00:00.000000", b"")
    elif part == "hour":  # some formats keep a time of day on a day of their own
        column = mapped(column, lambda text: _DAY_OF_A_CLOCK.sub(rb"\1", text) or b"0", "O")
        column = column.astype("S")
    longest = int(np.strings.str_len(column).max())
    if part in ("year", "hour") and np.strings.isdigit(column[column != b""]).all():
        return np.strings.zfill(column, longest + longest % 2)  # a number has lost its zeros
    return np.asarray(column.astype(f"S{max(longest, 1)}"))


def _parts(table: DateColumns) -> list[str]:
    """What each column holds: by their names if all are known, and otherwise by their order."""
    named = [_part_named(name) for name in table.names]
    first = table.columns[0]
    lengthy = first.dtype.kind == "M" or np.median(np.strings.str_len(first)) > 5
    if lengthy and named[0] != "month":
        usual = ["date", *_USUAL[3:]]
    elif "year" in named and "" not in named and len(set(named)) == len(named):
        usual = named
    else:
        usual = [name or part for name, part in zip(named, _USUAL, strict=False)]
    found = usual[: len(named)]
    if len(set(found)) < len(named) or not {"date", "year"} & set(found) or _has_hole(found):
        raise TailgapError(
            f"Cannot make one date of the columns {', '.join(map(repr, table.names))}. Give time= "
            "(--time) a year, month, day and so on in that order, or a date and a time of day."
        )
    return found


def likely_parts(names: Sequence[str]) -> list[str]:
    """The columns that are named like the parts of one date, if there are such."""
    named = {_part_named(name): name for name in reversed(names)}
    parts = list(takewhile(named.__contains__, _USUAL))
    return [named[part] for part in parts] if len(parts) > 1 else []


def _has_hole(parts: list[str]) -> bool:
    """Whether a part comes without the larger one that it divides, as a day without its month."""
    needs = {"day": {"month"}, "hour": {"date", "day", "day of the year"}}
    needs |= {"minute": {"hour"}, "second": {"minute"}}
    return any(part in needs and not needs[part] & set(parts) for part in parts)


def _part_named(name: str) -> str:
    name = name.casefold()
    if re.fullmatch(_PARTS["day of the year"][0], name):
        return "day of the year"
    return next((part for part, (names, _) in _PARTS.items() if re.fullmatch(names, name)), "")
