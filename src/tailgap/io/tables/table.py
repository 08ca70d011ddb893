"""A table as every format, frame and array presents it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from tailgap.io import limits
from tailgap.io.tables.traits import Column

Row: TypeAlias = tuple[int, Sequence[Any]]
"""The number that an editor or a spreadsheet shows beside a row, and its cells."""
Slices: TypeAlias = Callable[[Sequence[int], int], Iterator[list[Any]]]
"""Gives an array for each of these columns, about so many rows at a time."""


class Block(NamedTuple):
    """Whole lines of text, each ending in a newline, and the number of the first."""

    first: int
    text: str
    lines: int
    last: bool = False
    """True if the file is known to end here."""

    def ending(self, lines: int) -> "Block":
        """So many of its last lines."""
        start = len(self.text) - 1
        for _ in range(lines := min(lines, self.lines)):
            start = self.text.rfind("\n", 0, start)
        return Block(self.first + self.lines - lines, self.text[start + 1 :], lines)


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


class Table(NamedTuple):
    name: str
    """For messages."""
    layout: Layout
    parts: Callable[[], Iterator[list[Row] | Block]]
    """The data from their start, afresh on each call. Only text files have blocks."""
    split: Callable[[Block], list[Row]] = lambda block: []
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
            yield from self.split(part) if isinstance(part, Block) else part
