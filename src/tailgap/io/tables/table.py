"""A table as every format, frame and array presents it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from tailgap.base.errors import TailgapError
from tailgap.io import limits
from tailgap.io.tables.cells import as_text, kind
from tailgap.io.tables.traits import Column, profile

Row: TypeAlias = tuple[int, Sequence[Any]]
"""The number that an editor or a spreadsheet shows beside a row, and its cells."""
Slices: TypeAlias = Callable[[Sequence[int], int], Iterator[list[Any]]]
"""Gives an array for each of these columns, about so many rows at a time."""


class Lines(NamedTuple):
    """Whole lines of text, each ending in a newline, and the number of the first."""

    first: int
    text: str
    lines: int
    last: bool = False
    """True if the file is known to end here."""

    def ending(self, lines: int) -> "Lines":
        """So many of its last lines."""
        start = len(self.text) - 1
        for _ in range(lines := min(lines, self.lines)):
            start = self.text.rfind("\n", 0, start)
        return Lines(self.first + self.lines - lines, self.text[start + 1 :], lines)


class Layout(NamedTuple):
    """What the first rows tell about a table."""

    columns: tuple[Column, ...]
    start: int = 0
    """The number of the first row of data."""
    comments: bool = False
    """Whether a row that starts with #, % or // is a comment."""
    preamble: tuple[str, ...] = ()
    """The rows above the data, as text."""
    notes: tuple[str, ...] = ()
    doubts: tuple[tuple[str, str], ...] = ()
    """Warnings, as codes and messages."""


class RawTable(NamedTuple):
    name: str
    """For messages."""
    layout: Layout
    parts: Callable[[], Iterator[list[Row] | Lines]]
    """The data from their start, afresh on each call. Only text files have blocks."""
    split: Callable[[Lines], list[Row]] = lambda block: []
    separator: str | None = None
    """Of delimited text. A space stands for any run of white space, and "" for one column."""
    keys: tuple[tuple[str, ...], ...] | None = None
    """Of JSON Lines: the path to each column."""
    advice: str = ""
    """What to add when a column is not found."""
    tidy: bool = False
    """Whether every row is a record, so that none is a title, a ruler or a footnote."""
    totals: bool = True
    """Whether it could have a row of totals."""
    slices: Slices | None = None
    lazy: Any = None
    """A narwhals frame of the same rows, whose columns are named c0, c1 and so on."""
    streams: bool = False
    """Whether a lazy table also comes in slices of a bounded size."""
    alone: bool = True
    """Whether a lazy table is all of the data."""
    held: bool = False
    """Whether it is the caller's own, in memory, and so never summarised."""
    given: Mapping[str, int] = {}
    """The last columns, which hold the roles that came as arrays."""

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.layout.columns

    def head(self) -> list[Row]:
        return list(islice(self.rows(), limits.HEAD_ROWS))

    def rows(self) -> Iterator[Row]:
        for part in self.parts():
            yield from self.split(part) if isinstance(part, Lines) else part


def check_width(width: int, where: str) -> None:
    if width > limits.COLUMNS:
        raise TailgapError(
            f"{where} has {width:,} columns, and the limit is {limits.COLUMNS:,}. Save the column "
            "that you need by itself, with one value to a line."
        )


def previewed(name: str, cells: Any) -> Column:
    """A column by the start of an array or a list. It is `text` if its cells need parsing."""
    cells = cells[: limits.HEAD_ROWS]
    if not isinstance(cells, list):
        if cells.dtype.kind not in "OUT" or cells.ndim > 1:
            flat = cells.dtype.kind if cells.ndim == 1 else "V"
            empty = flat == "f" and len(cells) < limits.HEAD_ROWS and not (cells == cells).any()
            return Column(name, flat in "fiu" and not empty, dated=flat == "M")
        cells = cells.tolist()
    column = profile(name, [*map(as_text, cells)], [*map(kind, cells)])
    return column._replace(text=column.unseen or any(isinstance(cell, str) for cell in cells))


def array_table(name: str, columns: Sequence[Column], slices: Slices, **traits: Any) -> RawTable:
    """A table that gives arrays. Its rows are made from those, for cells that need parsing."""
    check_width(len(columns), name)

    def parts() -> Iterator[list[Row]]:
        first, size = 1, max(limits.SLICE // 8 // len(columns), 100)
        for arrays in slices(range(len(columns)), size):
            cells = (part.astype("M8[us]") if part.dtype.kind == "M" else part for part in arrays)
            yield list(enumerate(zip(*(part.tolist() for part in cells), strict=True), first))
            first += len(arrays[0])

    return RawTable(name, Layout(tuple(columns)), parts, tidy=True, slices=slices, **traits)
