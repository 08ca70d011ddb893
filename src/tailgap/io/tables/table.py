"""A table as every format presents it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from tailgap.io import limits
from tailgap.io.tables.columns import Column

Row: TypeAlias = tuple[int, Sequence[Any]]
"""The number that an editor or a spreadsheet shows beside a row, and its cells."""


class Block(NamedTuple):
    """Whole lines of text, each ending in a newline, and the number of the first."""

    first: int
    text: str
    lines: int
    last: bool = False
    """True if the file is known to end here."""
    after_gap: bool = False
    """True if empty lines were cut from the end of the block before."""


@dataclass(frozen=True)
class Layout:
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


@dataclass(frozen=True)
class Table:
    name: str
    """For messages."""
    layout: Layout
    parts: Callable[[], Iterator[list[Row] | Block]]
    """The data from their start, afresh on each call. Only text files have blocks."""
    split: Callable[[Block], list[Row]] = field(default=lambda block: [])
    separator: str | None = None
    """Of delimited text. A space stands for any run of white space, and "" for one column."""
    keys: tuple[tuple[str, ...], ...] | None = None
    """Of JSON Lines: the path to each column."""
    advice: str = ""
    """What to add when a column is not found."""

    def head(self) -> list[Row]:
        return list(islice(self.rows(), limits.HEAD_ROWS))

    def rows(self) -> Iterator[Row]:
        for part in self.parts():
            yield from self.split(part) if isinstance(part, Block) else part
