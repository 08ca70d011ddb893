"""From the rows of a table to batches: its values, with what each row holds in other roles."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tailgap.base.errors import TailgapError
from tailgap.base.formatting import counted, datum
from tailgap.io.engines.duck import Session
from tailgap.io.engines.spool import Spool
from tailgap.io.findings import Cited, Findings, quoted
from tailgap.io.request import Request
from tailgap.io.roles import ROLES, UNREADABLE, Batch, joined
from tailgap.io.tables import labels, traits
from tailgap.io.tables.cells import as_text, is_error, kind
from tailgap.io.tables.closing import Ending
from tailgap.io.tables.columns import Choice
from tailgap.io.tables.numbers import Numbers
from tailgap.io.tables.rows import RowReader, refuse_spill, unspilled_length
from tailgap.io.tables.table import Lines, RawTable, Row
from tailgap.io.tables.totals import Signs


class ValueReader(RowReader):
    """This class alone decides what an unusual row means.

    On a large file DuckDB takes the rows that are plainly data and leaves it the rest, so the
    size of a file never changes its reading.
    """

    def __init__(
        self, table: RawTable, choice: Choice, request: Request, findings: Findings
    ) -> None:
        roles = [role for role in choice if ROLES[role].numeric]
        super().__init__(table, [choice[role] for role in roles], findings)
        self.choice, self.request = choice, request
        self.numbers = {role: Numbers(table, choice[role], request, findings) for role in roles}
        self.values = self.numbers["value"]
        self.signs, self.errors = Signs({}, {}, Cited()), Cited()
        self.length = unspilled_length(table, self.used[0])
        self.left_out: list[tuple[int, str]] = []
        self.unread: list[int] = []
        """The rows that give no value, though another program would count them as rows."""
        self.readable = 0

    def batches(self, session: Session) -> Iterator[Batch]:
        ending = Ending(self.table)
        for part in self.table.parts():
            ending.see(part)
            batch = self._block(part, session) if isinstance(part, Lines) else self._batch(part)
            if len(filled := batch.rows[~np.isnan(batch.parts["value"])]):
                self.readable, self.last_data = self.readable + len(filled), int(filled[-1])
            yield batch
        self.report(self.readable)
        if self.errors.count and not self.readable:
            raise TailgapError(f"There is no value in {self.subject()}. {traits.RECALCULATE}")
        if self.errors.count:
            self.findings.warn(
                "formula_errors",
                f"Left out {counted(self.errors.count, 'cell')} of {self.subject()} whose formula "
                f"failed or has no saved value: {self.errors}. A large value that is left out can "
                "look like a gap, so recalculate the sheet, correct any errors and save it again.",
            )
        for numbers in self.numbers.values():
            numbers.report(numbers is self.values)
        self.signs.set_off.update(ending.set_off(self.used))

    def refuse_gap(self, spool: Spool) -> None:
        """Raise if a cell that was left out looks larger than all that were kept."""
        signed = self.request.signed
        kept = (signed(values).max() for _, values in (spool.filled() if self.left_out else ()))
        largest = float(max(kept, default=np.inf))
        for row, text in self.left_out:
            if any(signed(size) > largest for size in self.values.apparent(text)):
                raise TailgapError(
                    f"Row {row} of {self.subject()} cannot be read ({quoted(text)}), and looks "
                    f"larger than the largest value that can, {datum(largest)}. Leaving it out "
                    f"would create a gap. {traits.remedy(text) or 'Correct it, or empty it.'}"
                )

    def _block(self, block: Lines, session: Session) -> Batch:
        from tailgap.io.engines import blocks

        spills = self.length < self.width
        found = blocks.values(session, self.table, block, self.choice, self.numbers, spills)
        if found is None:
            return self._batch(self.table.split(block))
        plain, others = found[0], self._batch(found[1])
        if not len(others.rows):
            return plain
        rows = np.r_[plain.rows, others.rows]
        both = Batch(rows, joined([plain.parts, others.parts]), others.texts)
        return both.only(np.argsort(rows, kind="stable"))

    def _batch(self, rows: Sequence[Row]) -> Batch:
        found = []
        for row, cells in self.mended(rows):
            comments = self.comments
            if data := self._row(row, cells):
                found.append(data)
            elif self.comments == comments and not self._is_empty_line(cells):
                self.unread.append(row)
        numbers = np.array([row for row, _, _ in found], np.int64)
        parts, texts = {"value": np.array([value for _, value, _ in found], np.float64)}, {}
        for role, index in list(self.choice.items())[1:]:
            cells = [cells[index] for _, _, cells in found]
            if role not in self.numbers:
                parts[role] = np.fromiter(cells, object, len(cells))
                continue
            parts[role] = np.empty(len(cells))
            for place, (row, cell) in enumerate(zip(numbers.tolist(), cells, strict=True)):
                if (number := self.numbers[role].read(row, cell)) is None or is_error(cell):
                    number, texts[row, role] = UNREADABLE, as_text(cell)
                parts[role][place] = number
        return Batch(numbers, parts, texts)

    def _is_empty_line(self, cells: Sequence[Any]) -> bool:
        is_text = self.table.separator is not None or self.table.keys is not None
        return is_text and len(cells) <= 1 and not any(map(as_text, cells))

    def _row(self, row: int, cells: Sequence[Any]) -> tuple[int, float, Sequence[Any]] | None:
        """None unless the row is data."""
        if not cells:
            self.last_gap = row
        if not cells or (self.width + len(cells) > 2 and self.is_aside(row, cells)):
            return None
        if len(cells) > self.length:
            refuse_spill(self.table, self.used[0], row, cells)
        aligned = cells if len(cells) == self.width else self.aligned(cells)
        value = self.values.read(row, aligned[self.used[0]]) if aligned else None
        if aligned and value is not None and value == value:
            if self.width > 1 and (label := labels.label(aligned)):
                self.signs.labelled[row] = label
            return row, value, aligned
        if self.width + len(cells) == 2 and self.is_aside(row, cells):
            return None
        return self._without_value(row, cells, aligned, value)

    def _without_value(
        self, row: int, cells: Sequence[Any], aligned: Sequence[Any] | None, value: float | None
    ) -> tuple[int, float, Sequence[Any]] | None:
        index, label = self.used[0], labels.label(cells)
        cell = aligned[index] if aligned else None
        first_word = as_text(cell if aligned else cells[0]).split(":")[0].split(" ")[0]
        if self.is_decoration(row, cells) and not labels.is_bare_total(first_word):
            return None
        if label and (labels.is_bare_total(first_word) or labels.is_bare_total(label)):
            self.signs.found.add(row, self.joined(cells))
        elif aligned is None or (len(cells) <= index and self._is_cut(cells)):
            # The value is in its place as counted from the right, or spans the surplus cells.
            end = max(len(cells) - self.width + index, 0)
            self.left_out.append((row, self.joined(cells[min(index, end) : end + 1])))
            self.reject_ragged(row, cells)
        elif value is None:
            if 0 < self.last_gap >= row - 2 and not re.search(r"\d", self.joined(cells)):
                self.second_header = self.second_header or row
            self.left_out.append((row, as_text(cell)))
            self.reject(row, cell)
        else:
            if is_error(cell):
                self.errors.add(row, cell)
            return row, value, aligned
        return None

    def _is_cut(self, cells: Sequence[Any]) -> bool:
        """Whether a short row may hold its value in the wrong place, and not merely lack one."""
        last = len(cells) - 1
        misplaced = kind(cells[last]) == "number" and not self.columns[last].numeric
        return misplaced or (last == 0 and kind(cells[0]) != "number")
