"""From the rows of a table to its values."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.errors import TailgapError
from tailgap.base.formatting import counted
from tailgap.io.engines.spool import Chunk, Spool
from tailgap.io.findings import Findings, listing, quoted
from tailgap.io.request import Request
from tailgap.io.tables import labels, marks, traits
from tailgap.io.tables.cells import as_text, is_error, is_missing, kind, parse
from tailgap.io.tables.closing import Ending
from tailgap.io.tables.columns import choose, named_counts
from tailgap.io.tables.rows import RowReader, Rows
from tailgap.io.tables.spills import find_spill
from tailgap.io.tables.table import Block, Row, Table
from tailgap.io.tables.totals import leave_out_totals

if TYPE_CHECKING:
    from tailgap.io.engines.duck import Session

_MOST_COUNT = 2**53
_MOST_COMPARED = 1_000_000
_BARE = "0123456789.eE+- "


class ValueReader(RowReader):
    """Reads one table into a spool.

    This class alone decides what an unusual row means. On a large file DuckDB takes the rows
    that are plainly data and leaves it the rest, so the size of a file never changes its reading.
    """

    def __init__(self, table: Table, request: Request, findings: Findings) -> None:
        choice = choose(table.layout.columns, request, table.name, findings, table.advice)
        super().__init__(table, choice.used, findings)
        given = None if request.decimal is None else marks.Mark(request.decimal, True)
        self.marks = dict.fromkeys(self.used, given)
        self.units: dict[str, None] = {}
        self.labelled: dict[int, str] = {}
        self.totals, self.errors = Rows(), Rows()
        self.spill = find_spill(table, self.used[0])
        self.blanks = self.readable = 0

    def read(self, spool: Spool, session: Session) -> None:
        ending = Ending(self.table)
        for part in self.table.parts():
            ending.see(part)
            if isinstance(part, Block) and part.after_gap:
                self.last_gap = part.first - 1
            if isinstance(part, Block):
                self._store(spool, part.first, self._read_block(part, session))
            elif part:
                first = part[0][0]
                slots = np.full((len(self.used), part[-1][0] + 1 - first), np.nan)
                self._store(spool, first, self._fill(slots, first, part))
        self.report(self.readable)
        self._report_errors()
        if len(self.units) > 1:
            self.findings.warn(
                "mixed_units",
                f"The values of {self.table.name} carry different signs or codes "
                f"({listing([quoted(unit) for unit in self.units])}), and were not converted.",
            )
        elif self.units:
            self.findings.note(f"The values are in {next(iter(self.units))}.")
        if any(mark and mark.decimal == "," for mark in self.marks.values()):
            self.findings.note("The decimal mark is a comma.")
        set_off = ending.set_off(self.used)
        leave_out_totals(spool, self.labelled, set_off, self.totals, self.table.name, self.findings)
        self._suggest_counts(spool)

    def _report_errors(self) -> None:
        if not self.errors.count:
            return
        if not self.readable:
            raise TailgapError(f"There is no value in {self.subject()}. {traits.RECALCULATE}")
        self.findings.warn(
            "formula_errors",
            f"Left out {counted(self.errors.count, 'cell')} of {self.subject()} whose formula "
            f"failed or has no saved value: {self.errors}. A large value that is left out can "
            "look like a gap, so recalculate the sheet, correct any errors and save it again.",
        )

    def _suggest_counts(self, spool: Spool) -> None:
        name = named_counts(self.columns, self.used[0])
        if name is None or len(self.used) > 1 or not 1 < self.readable <= _MOST_COMPARED:
            return
        values = np.concatenate([chunk.values[~np.isnan(chunk.values)] for chunk in spool])
        if len(np.unique(values)) == len(values):
            self.findings.warn(
                "possible_counts",
                f"Each row of {self.table.name} was read as one value, but no value occurs twice. "
                f"If column {quoted(name)} says how often each occurs, give it as counts= "
                "(--counts).",
            )

    def _store(self, spool: Spool, first: int, slots: Floats) -> None:
        filled = ~np.isnan(slots[0])
        if filled.any():
            self.readable += int(np.count_nonzero(filled))
            self.last_data = first + len(filled) - 1 - int(filled[::-1].argmax())
            counts = np.where(filled, slots[1], 0).astype(np.int64) if len(slots) > 1 else None
            spool.add(Chunk(first, slots[0], counts))

    def _read_block(self, block: Block, session: Session) -> Floats:
        from tailgap.io.engines import blocks

        decimals = [mark and mark.decimal for mark in self.marks.values()]
        units = list(self.units)
        spills = self.spill is not None and self.spill.length < self.width
        plain = blocks.values(session, self.table, block, self.used, decimals, units, spills)
        if plain is None:
            slots = np.full((len(self.used), block.lines), np.nan)
            return self._fill(slots, block.first, self.table.split(block))
        self.blanks += plain.blanks
        return self._fill(plain.slots, block.first, plain.others)

    def _fill(self, slots: Floats, first: int, rows: Sequence[Row]) -> Floats:
        """`slots` has a place for each row, which stays NaN unless the row is data."""
        read = [(row, numbers) for row, cells in rows if (numbers := self._row(row, cells))]
        if read:
            places, found = zip(*read, strict=True)
            slots[:, np.array(places) - first] = np.array(found).T
        return slots

    def _row(self, row: int, cells: Sequence[Any]) -> list[float] | None:
        if not cells:
            self.last_gap = row
        if not cells or (self.width + len(cells) > 2 and self.is_aside(row, cells)):
            return None
        if self.spill and len(cells) > self.spill.length:
            self.spill.check(row, cells)
        aligned = cells if len(cells) == self.width else self.aligned(cells)
        numbers = [self._number(row, aligned[i], i) for i in self.used] if aligned else [None]
        value = numbers[0]
        if aligned and value is not None and value == value:
            if self.width > 1 and (label := labels.label(aligned)):
                self.labelled[row] = label
            if len(numbers) == 1:
                return [value]
            return [value, self._count(row, numbers[1], aligned[self.used[1]])]
        if self.width + len(cells) == 2 and self.is_aside(row, cells):
            return None
        self._without_value(row, cells, aligned, numbers)
        return None

    def _without_value(
        self,
        row: int,
        cells: Sequence[Any],
        aligned: Sequence[Any] | None,
        numbers: Sequence[float | None],
    ) -> None:
        cell = aligned[self.used[0]] if aligned else None
        label = labels.label(cells)
        first_word = as_text(cell if aligned else cells[0]).split(":")[0].split(" ")[0]
        if self.is_decoration(row, cells) and not labels.is_bare_total(first_word):
            return
        if label and (labels.is_bare_total(first_word) or labels.is_bare_total(label)):
            self.totals.add(row, self.joined(cells))
        elif aligned is None or (len(cells) <= self.used[0] and self._is_cut(cells)):
            self.reject_ragged(row, cells)
        elif numbers[0] is None:
            if 0 < self.last_gap >= row - 2 and not re.search(r"\d", self.joined(cells)):
                self.second_header = self.second_header or row
            self.reject(row, cell)
        else:
            if is_error(cell):
                self.errors.add(row, cell)
            if len(numbers) > 1 and numbers[1] is not None and numbers[1] == numbers[1]:
                self.blanks += int(self._count(row, numbers[1], aligned[self.used[1]]))
            else:
                self.blanks += 1

    def _is_cut(self, cells: Sequence[Any]) -> bool:
        """Whether a short row may hold its value in the wrong place, and not merely lack one."""
        last = len(cells) - 1
        misplaced = kind(cells[last]) == "number" and not self.columns[last].numeric
        return misplaced or (last == 0 and kind(cells[0]) != "number")

    def _number(self, row: int, cell: Any, index: int) -> float | None:
        """NaN for a missing value, and None for a cell that cannot be read."""
        if not isinstance(cell, str):
            found = kind(cell)
            if found != "number":
                return math.nan if found in ("empty", "missing") else None
            try:
                return float(cell)
            except OverflowError:
                return math.inf
        mark = self.marks[index]
        if not cell.strip(_BARE) and ("." not in cell or (mark and mark.decimal == ".")):
            try:
                return float(cell)
            except ValueError:
                pass
        number = parse(cell)
        if number is None:
            return math.nan if kind(cell) == "empty" or is_missing(cell) else None
        value = number.point
        if number.point != number.comma:
            mark = self.marks[index] = mark or marks.settle(self.table, index, self.findings)
            value = number.point if mark.decimal == "." else number.comma
            if value is None and not mark.proven:
                raise marks.ambiguous(self.table.name, row, cell)
        if number.unit and value is not None and index == self.used[0]:
            self.units[number.unit] = None
        return value

    def _count(self, row: int, count: float | None, cell: object) -> float:
        if count is None or not (0 <= count <= _MOST_COUNT and count.is_integer()):
            raise TailgapError(
                f"A count must be a whole number, 0 or more, but row {row} of {self.table.name} "
                f"has {quoted(as_text(cell))}. Correct it, or check counts= (--counts)."
            )
        return count
