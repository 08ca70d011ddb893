"""An unquoted 6,490.55 whose second half lands in a cell that other rows leave out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tailgap.base.errors import TailgapError
from tailgap.io.findings import quoted
from tailgap.io.tables.cells import kind, parse
from tailgap.io.tables.table import Table


@dataclass(frozen=True)
class Spill:
    """A column whose numbers may run over into the next."""

    table: Table
    index: int
    length: int
    """How many cells a row has if its number holds no comma."""

    def check(self, row: int, cells: Sequence[Any]) -> None:
        if len(cells) <= self.length or any(cells[len(self.table.columns) :]):
            return  # a row with too many filled cells is reported as ragged
        if number := _joined(cells, self.index):
            raise TailgapError(
                f"Row {row} of {self.table.name} has more cells than other rows, and "
                f"{quoted(number)} in it could be one number or two. If it is one, put quotes "
                "round such numbers, or save them without thousands separators. If two, give "
                "every row the same number of cells."
            )


def find_spill(table: Table, index: int) -> Spill | None:
    """None if the first rows show that a longer row is no sign of a comma within a number."""
    if table.separator != ",":
        return None
    rows = [cells for _, cells in table.head() if index < len(cells)]
    rows = [cells for cells in rows if kind(cells[index]) == "number"]
    if len(rows) < 2:
        return None
    length = sorted(map(len, rows))[max(len(rows) // 20, 1)]
    longer = [cells for cells in rows if len(cells) > length]
    paired = [cells for cells in longer if kind(cells[index + 1]) == "number"]
    if 2 * sum(bool(_joined(cells, index)) for cells in paired) < len(paired):
        return None
    return Spill(table, index, length)


def _joined(cells: Sequence[str], index: int) -> str:
    """This cell and the next, if together they are a number with grouped thousands."""
    text = ",".join(cells[index : index + 2])
    number = parse(text) if re.fullmatch(r"[^\d,]*\d{1,3},\d{3}(?:\.\d+)?[^\d,]*", text) else None
    return text if number and number.point is not None else ""
