"""What a result says about itself, once, and how that looks as text and as HTML.

A document knows nothing of results. Every string in it is plain text, and is escaped on its way.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from tailgap.base import markup
from tailgap.base.estimate import UNRELIABLE, Estimate, Notice, interval_text
from tailgap.base.formatting import abbreviated, number
from tailgap.base.markup import Content, Html, join, style_sheet, tag
from tailgap.base.text import paragraph, printable, table

ABSENT = "–"
"""A cell for which there is no such figure."""


class Block(Protocol):
    """A part of a document. One with nothing to say renders as an empty string."""

    def text(self) -> str: ...

    def html(self) -> Html: ...


@dataclass(frozen=True)
class Heading:
    title: str

    def text(self) -> str:
        return paragraph(self.title)

    def html(self) -> Html:
        return tag("h3", self.title, class_="tg-heading")


class Sentences:
    """Paragraphs that belong together. Empty ones are left out, and quiet ones set smaller."""

    def __init__(self, *lines: str, quiet: bool = False) -> None:
        self.lines, self.quiet = tuple(filter(None, lines)), quiet

    def text(self) -> str:
        return "\n".join(map(paragraph, self.lines))

    def html(self) -> Html:
        kind = "tg-quiet" if self.quiet else None
        return join(tag("p", line, class_=kind) for line in self.lines)


class Answer(Sentences):
    """A conclusion, set off from the rest, and what supports it.

    The first `strong` lines are in bold, and `alarm` colours the whole.
    """

    def __init__(self, *lines: str, strong: int = 1, alarm: bool = False) -> None:
        super().__init__(*lines)
        self.strong, self.alarm = strong, alarm

    def html(self) -> Html:
        return tag(
            "div",
            (tag("p", line, class_="tg-verdict") for line in self.lines[: self.strong]),
            (tag("p", line) for line in self.lines[self.strong :]),
            class_="tg-answer tg-gap" if self.alarm else "tg-answer",
        )


@dataclass(frozen=True)
class Figure:
    """A cell that holds an estimate. One that must not be relied on says so, and is never bold."""

    estimate: Estimate
    show: Callable[[float], str] = number
    strong: bool = False
    bound: bool = False
    """Whether to give only its upper bound."""

    def parts(self) -> tuple[str, str, str]:
        """The value, the interval and the caution. The last two may be empty."""
        found, show = self.estimate, self.show
        caution = "" if found.reliable else UNRELIABLE
        if self.bound:
            most = show(found.high)
            if math.isinf(found.high) or most.startswith("over") or caution:
                return "no useful bound", "", ""
            return f"up to {most}" if found.high > 0 else most, "", ""
        plain = math.isnan(found.value) or show(found.low) == show(found.high)
        return show(found.value), "" if plain else f"({interval_text(found, show)})", caution

    def html(self) -> Html:
        value, interval, caution = self.parts()
        return join(
            tag("b", value) if self.strong and not caution else value,
            (" ", tag("span", interval, class_="tg-range")) if interval else None,
            (" ", tag("span", caution, class_="tg-caution")) if caution else None,
        )


Cell: TypeAlias = str | Figure


@dataclass(frozen=True)
class Table:
    """Rows whose first cells name them. A short row's last cell takes the room that is left."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    label: str
    """Its name for a screen reader."""
    left: int = 1
    """How many columns the text form aligns to the left."""
    kind: str = ""
    """A class for the style sheet."""
    widest: int = 100
    """The most characters in a line of the text form."""

    def text(self) -> str:
        """Where it would be too wide, numbers are shortened, and then intervals go under them."""
        rooms = (self.widest, *range(40, 0, -4))
        for room, short in ((self.widest, False), *((room, True) for room in rooms)):
            rows = (self.header, *self.rows)
            text = table([line for row in rows for line in _lines(row, room, short)], self.left)
            if max(map(len, text.splitlines())) <= self.widest:
                break
        if any(isinstance(cell, Figure) and cell.parts()[2] for row in self.rows for cell in row):
            text += f"\n† {UNRELIABLE}"
        return text

    def html(self) -> Html:
        rows = ([c if isinstance(c, str) else c.html() for c in row] for row in self.rows)
        return markup.table(self.header, rows, self.label, self.kind)


def _lines(row: Sequence[Cell], room: int, short: bool) -> list[Sequence[str]]:
    """The row as text: one line, or two if a figure with its interval exceeds the room."""
    pairs = [_pair(cell, short) for cell in row]
    if any(interval and len(value + interval) > room for value, interval in pairs):
        return list(zip(*pairs, strict=True))
    return [[f"{value} {interval}" if interval else value for value, interval in pairs]]


def _pair(cell: Cell, short: bool) -> tuple[str, str]:
    if isinstance(cell, str):
        return printable(cell), ""
    value, interval, caution = cell.parts()
    if short:
        value, interval = abbreviated(value), abbreviated(interval)
    return f"{value}†" if caution else value, interval


@dataclass(frozen=True)
class Warnings:
    notices: Sequence[Notice]

    def text(self) -> str:
        return "\n".join(paragraph(f"Warning ({w.code}): {w.message}") for w in self.notices)

    def html(self) -> Html:
        items: Content = [tag("li", w.message, " ", tag("code", w.code)) for w in self.notices]
        return tag("ul", items, class_="tg-warnings", aria_label="Warnings") if items else Html()


class Document:
    """Blocks in order. A document is a block too, and None stands for no block."""

    def __init__(self, *blocks: Block | None) -> None:
        self.blocks = tuple(block for block in blocks if block is not None)

    def text(self) -> str:
        parts = [(block.text(), isinstance(block, Heading)) for block in self.blocks]
        joined = "".join(text + ("\n" if tight else "\n\n") for text, tight in parts if text)
        return joined.rstrip("\n")

    def html(self) -> Html:
        """For a page that has `base/document.css`, inside an element of the class `tailgap`."""
        return join(block.html() for block in self.blocks)

    def for_notebook(self) -> Html:
        # The last two classes tell Jupyter's MathJax to leave any $ in a column's name alone.
        kind = "tailgap tg-notebook tex2jax_ignore mathjax_ignore"
        return tag("div", style_sheet("base/document.css"), self.html(), class_=kind)

    def notices(self) -> tuple[Notice, ...]:
        """Its warnings, at any depth."""
        found: list[Notice] = []
        for block in self.blocks:
            if isinstance(block, Document):
                found += block.notices()
            elif isinstance(block, Warnings):
                found += block.notices
        return tuple(found)

    def without_warnings(self) -> Document:
        """For a command, which prints them to standard error."""
        kept = (block for block in self.blocks if not isinstance(block, Warnings))
        return Document(*(b.without_warnings() if isinstance(b, Document) else b for b in kept))


class Described:
    """A result that prints, and shows in a notebook, as its `_document`.

    A dataclass needs `repr=False`.
    """

    def _document(self) -> Document:
        raise NotImplementedError

    def __str__(self) -> str:
        return self._document().text()

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._document().for_notebook()
