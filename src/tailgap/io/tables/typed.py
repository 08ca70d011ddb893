"""Tables whose format names the columns, so that there is no header to find."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tailgap.io import limits
from tailgap.io.tables.cells import as_text, kind
from tailgap.io.tables.columns import Column, check_width
from tailgap.io.tables.table import Layout, Row, Table
from tailgap.io.tables.traits import are_codes, garbled_example

BATCH = 50_000


def typed_layout(names: Sequence[str], rows: Sequence[Row], where: str) -> Layout:
    check_width(len(names), where)
    columns = []
    for index, name in enumerate(names):
        seen = Counter(kind(cells[index]) for _, cells in rows[: limits.HEAD_ROWS])
        texts = [as_text(cells[index]) for _, cells in rows[: limits.HEAD_ROWS]]
        if seen["number"] > seen["text"] + seen["date"]:
            columns.append(Column(name, not are_codes(texts)))
        else:
            columns.append(Column(name, False, garbled=garbled_example(texts)))
    return Layout(tuple(columns))


def column_table(columns: Mapping[str, Sequence[Any]], where: str) -> Table:
    """A table from lists of equal length."""
    length = max(map(len, columns.values()), default=0)

    def parts() -> Iterator[list[Row]]:
        for start in range(0, length, BATCH):
            slices = (column[start : start + BATCH] for column in columns.values())
            yield list(enumerate(zip(*slices, strict=True), start + 1))

    return Table(where, typed_layout(list(columns), next(parts(), []), where), parts)
