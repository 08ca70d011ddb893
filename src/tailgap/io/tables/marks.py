"""Whether a column's decimal mark is a point or a comma."""

from __future__ import annotations

from collections import Counter
from itertools import islice
from typing import NamedTuple

from tailgap.base.errors import TailgapError
from tailgap.io.findings import Findings, quoted
from tailgap.io.tables.cells import kind, parse
from tailgap.io.tables.table import Table

_VOTES = 50
_UNCLEAR_CELLS = 50_000


class Mark(NamedTuple):
    decimal: str
    proven: bool
    """False if no cell ruled out the other mark."""


def settle(table: Table, index: int, findings: Findings) -> Mark:
    """Read down a column until its cells decide. `1.5` and `1,234,567` do; `1,234` does not."""
    votes: Counter[str] = Counter()
    unclear: Counter[str] = Counter()
    example = (0, "")
    wholes, largest_whole = 0, 0.0
    typed = money = False
    for row, cells in table.rows():
        cell = cells[index] if index < len(cells) else None
        typed = typed or (not isinstance(cell, str) and kind(cell) == "number")
        if not isinstance(cell, str) or (number := parse(cell)) is None:
            continue
        if number.point is None or number.comma is None:
            votes["," if number.point is None else "."] += 1
        elif number.point != number.comma:
            money = money or number.unit not in ("", "%")
            example = example if unclear else (row, cell.strip())
            unclear["." if abs(number.point) < abs(number.comma) else ","] += 1
        elif number.point:
            wholes, largest_whole = wholes + 1, max(largest_whole, abs(number.point))
        if votes.total() >= _VOTES or unclear.total() >= _UNCLEAR_CELLS:
            break
    if votes:
        mark, most = votes.most_common(1)[0]
        # One slip of the finger must not decide for a column full of the other mark.
        if most >= 3 or mark in unclear or most >= unclear.total() or len(unclear) != 1:
            return Mark(mark, True)
    elif not unclear:
        return Mark(".", False)
    seen = "".join(sorted(unclear))
    # Whole numbers that stop short of 1,000 suggest that the marks separate thousands.
    grouped = wholes > 0 and largest_whole < 1000
    neighbours = _from_neighbours(table, index)
    if (
        not votes
        and len(seen) == 1
        and neighbours
        and (neighbours != seen or not (grouped or typed))
    ):
        return Mark(neighbours, False)
    # Money seldom has three decimals, and a spreadsheet leaves as text what it could not read.
    if seen == "." and not (grouped or votes or money or typed) and table.separator != ";":
        if wholes:  # which keep their size either way, so the mark decides the order
            findings.warn(
                "assumed_decimals",
                f"The point in {quoted(example[1])} (row {example[0]} of {table.name}) was taken "
                "for a decimal point, though other values are whole. If it separates thousands, "
                "other values are the largest: say so with decimal=',' (--decimal comma).",
            )
        else:
            findings.note(
                f"The point in {quoted(example[1])} was read as a decimal point. If it separates "
                "thousands, give decimal=',' (--decimal comma)."
            )
        return Mark(".", False)
    if seen == "," and grouped and wholes >= 5 and table.separator != ";":
        findings.warn(
            "assumed_thousands",
            f"The comma in {quoted(example[1])} (row {example[0]} of {table.name}) was taken to "
            "separate thousands, since the other values are whole. If it is a decimal comma, say "
            "so with decimal=',' (--decimal comma).",
        )
        return Mark(".", False)
    raise ambiguous(table.name, *example)


def ambiguous(where: str, row: int, cell: str) -> TailgapError:
    return TailgapError(
        f"The numbers in {where} are ambiguous: the mark in {quoted(cell)} (row {row}) could "
        "separate thousands or decimals. Say which is the decimal mark with decimal='.' or ',' "
        "(--decimal point, or --decimal comma)."
    )


def _from_neighbours(table: Table, index: int) -> str | None:
    """The mark that the other columns of numbers agree on."""
    others = [i for i, column in enumerate(table.layout.columns) if column.numeric and i != index]
    marks = {
        "," if number.point is None else "."
        for _, cells in islice(table.rows(), 200)
        for cell in (cells[i] for i in others[:50] if i < len(cells))
        if isinstance(cell, str) and (number := parse(cell)) and None in number[:2]
    }
    return marks.pop() if len(marks) == 1 else None
