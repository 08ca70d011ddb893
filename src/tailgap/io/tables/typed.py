"""Tables whose format names the columns, so that there is no header to find."""

from collections.abc import Iterator, Sequence
from typing import Any

from tailgap.base.errors import TailgapError
from tailgap.io import limits
from tailgap.io.tables.cells import as_text, kind
from tailgap.io.tables.table import Layout, Row, Slices, Table
from tailgap.io.tables.traits import Column, profile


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


def array_table(name: str, columns: Sequence[Column], slices: Slices, **traits: Any) -> Table:
    """A table that gives arrays. Its rows are made from those, for cells that need parsing."""
    check_width(len(columns), name)

    def parts() -> Iterator[list[Row]]:
        first, size = 1, max(limits.SLICE // 8 // len(columns), 100)
        for arrays in slices(range(len(columns)), size):
            cells = (part.astype("M8[us]") if part.dtype.kind == "M" else part for part in arrays)
            yield list(enumerate(zip(*(part.tolist() for part in cells), strict=True), first))
            first += len(arrays[0])

    return Table(name, Layout(tuple(columns)), parts, tidy=True, slices=slices, **traits)
