"""The pieces of plain text output."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

WIDTH = 88


def printable(text: str) -> str:
    """Show control characters as escapes, so that a user's text cannot steer the terminal."""
    return "".join(c if c.isprintable() or c in "\n\xa0" else ascii(c)[1:-1] for c in text)


def paragraph(text: str) -> str:
    return textwrap.fill(printable(text), WIDTH, break_long_words=False, break_on_hyphens=False)


def table(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Align rows of cells: the first `left` columns to the left, the others to the right.

    The last cell of a row that is shorter than the first runs on, and is wrapped.
    """
    size = len(rows[0])
    aligned = [row if len(row) == size else row[:-1] for row in rows]
    widths = [max(len(row[i]) for row in aligned if i < len(row)) for i in range(size)]
    lines = []
    for row, cells in zip(rows, aligned, strict=True):
        line = "".join(
            (cell.ljust(widths[i]) if i < left else cell.rjust(widths[i])) + "   "
            for i, cell in enumerate(cells)
        )
        if len(row) < size:
            rest = textwrap.wrap(row[-1], max(WIDTH - len(line), 40), break_long_words=False)
            line += ("\n" + " " * len(line)).join(rest)
        lines.append(line.rstrip())
    return "\n".join(lines)
