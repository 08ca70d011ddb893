"""Rows that are not data, are out of line or cannot be read: recognising and reporting them."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from tailgap.base.errors import TailgapError
from tailgap.base.formatting import counted
from tailgap.io.findings import MOST_UNREADABLE, Cited, Findings, quoted, tolerated
from tailgap.io.tables import labels, traits
from tailgap.io.tables.cells import as_text, kind, parse
from tailgap.io.tables.table import RawTable, Row

_PIECES = 20


class RowReader:
    """What the readers of values and of edges share."""

    def __init__(self, table: RawTable, used: Sequence[int], findings: Findings) -> None:
        self.table, self.used, self.findings = table, used, findings
        self.columns = table.columns
        self.width = len(self.columns)
        self.unreadable, self.remarks, self.commented = Cited(), Cited(), Cited()
        self.ragged = False
        self.remedies: list[str] = []
        self.comments = 0
        self.last_data = self.last_gap = self.second_header = 0
        for note in table.layout.notes:
            findings.note(note)
        for code, message in table.layout.doubts:
            findings.warn(code, message)

    def is_aside(self, row: int, cells: Sequence[Any]) -> bool:
        """Whether a row is a comment or a footnote, whatever its other cells hold."""
        if not isinstance(cells[0], str) or cells[0][:1].isdigit():
            return False
        if self.table.layout.comments and labels.is_comment(cells[0]):
            if len(cells) == self.width > 1 and labels.is_tagged(cells[0]) and self.fits(cells):
                self.commented.add(row, self.joined(cells))
            self.comments += 1
            return True
        if labels.is_footnote(cells[0]) and not self.table.tidy:
            self.remarks.add(row, self.joined(cells))
            return True
        return False

    def fits(self, cells: Sequence[Any]) -> bool:
        """Whether a full row holds what a row of data would."""
        return kind(cells[self.used[0]]) == "number"

    def _fitness(self, cells: Sequence[Any]) -> int:
        """How many of these cells hold what their columns usually do."""
        return sum(
            {"number": column.numeric, "date": column.dated, "text": column.text}.get(kind(cell), 0)
            for cell, column in zip(cells, self.columns[:50], strict=False)
        )

    def mended(self, rows: Sequence[Row]) -> Iterator[Row]:
        """Join the pieces of a row that an unquoted line break within a text has cut short."""
        resume, delimited = 0, self.table.separator not in (None, "", " ")
        for index, (row, cells) in enumerate(rows):
            if row < resume:
                continue
            if delimited and 0 < len(cells) < self.width and self.columns[len(cells) - 1].text:
                whole = [*cells]
                for step, (later, piece) in enumerate(rows[index + 1 : index + _PIECES], 1):
                    if later != row + step or len(whole) + len(piece) - 1 > self.width:
                        break
                    whole[-1:] = [" ".join([whole[-1], *piece[:1]]), *piece[1:]]
                    if len(whole) == self.width:
                        if self._fitness(whole) > self._fitness(cells) and not self.aligned(piece):
                            self.findings.note("Joined the rows that a line break had cut in two.")
                            cells, resume = whole, later + 1
                        break
            yield row, cells

    def aligned(self, cells: Sequence[Any]) -> Sequence[Any] | None:
        """One cell for each column, or None if there is no telling which belongs where."""
        surplus = len(cells) - self.width
        if surplus < 0:
            # Between spaces, an empty cell leaves no trace, so later ones may have moved.
            shifted = self.table.separator == " " and max(self.used) > 0
            padding = [""] * -surplus
            shifted |= self._fitness([*padding, *cells]) > self._fitness(cells)
            return None if shifted else [*cells, *padding]
        if not any(map(as_text, cells[self.width :])):
            return cells[: self.width]
        for index in (i for i, column in enumerate(self.columns) if column.text):
            pieces = cells[index : index + surplus + 1]  # of a text that holds the separator
            merged = [*cells[:index], " ".join(pieces), *cells[index + surplus + 1 :]]
            if all(kind(piece) != "number" for piece in pieces) and all(
                kind(merged[i]) == "number" for i in self.used if self.columns[i].numeric
            ):
                return merged
        return None

    def is_decoration(self, row: int, cells: Sequence[Any]) -> bool:
        """Whether a row without a number is empty, a ruler, the header again, or a caption."""
        if self.table.tidy:
            return False
        texts = [text for text in map(as_text, cells) if text]
        if labels.is_ruler(texts):
            self.last_gap = row
            return True
        if len(cells) == self.width and all(
            as_text(cells[i]) in (self.columns[i].name, *self.columns[i].aliases)
            and as_text(cells[i])
            for i in self.used
        ):
            self.findings.note("Skipped the header where it was repeated.")
            return True
        if re.search(r"[;\t|]\s*\d", texts[0]):
            return False
        kinds = [kind(cell) for cell in cells]
        spaced = self.table.separator == " "
        if len(texts) == 1 and len(cells) < self.width and "text" in kinds:
            is_caption = not any(map(str.isdigit, texts[0])) or labels.is_prose(texts[0])
        elif len(texts) == 1 or spaced or len(cells) != self.width:
            is_caption = labels.is_prose(" ".join(texts)) and (
                len(texts) == 1 or "number" not in kinds or (spaced and kinds[0] == "text")
            )
        else:
            is_caption = False
        if is_caption:
            self.remarks.add(row, self.joined(cells))
        return is_caption

    def reject(self, row: int, cell: object) -> None:
        self.unreadable.add(row, cell)
        if remedy := traits.remedy(as_text(cell)):
            self.remedies.append(remedy)
        self._stop_if_hopeless()

    def reject_ragged(self, row: int, cells: Sequence[Any]) -> None:
        self.ragged = True
        self.unreadable.add(row, self.joined(cells), f": {len(cells)} cells, not {self.width}")
        self._stop_if_hopeless()

    def joined(self, cells: Sequence[Any]) -> str:
        separator = self.table.separator or " "
        return separator.join(map(as_text, cells[:50])).strip(separator)

    def _stop_if_hopeless(self) -> None:
        if self.unreadable.count > MOST_UNREADABLE:
            raise self._refusal(f"Over {MOST_UNREADABLE} cells")

    def _refusal(self, amount: str) -> TailgapError:
        advice = (
            "Put quotes round cells that hold the separator, or name it with --separator."
            if self.ragged
            else "Correct or empty them, or check --column, --decimal and --encoding."
        )
        if 2 * len(self.remedies) > self.unreadable.count:
            advice = self.remedies[0]
        shown = ", ".join(self.unreadable.shown)
        return TailgapError(
            f"{amount} of {self.subject()} cannot be read, such as {shown}. {advice}"
        )

    def subject(self) -> str:
        name = self.columns[self.used[0]].name
        return f"column {quoted(name)} of {self.table.name}" if name else self.table.name

    def report(self, readable: int) -> None:
        """Say what was passed over, or raise if it is more than a few rows."""
        where, bad = self.table.name, self.unreadable
        if 0 < self.second_header < self.last_data:
            raise TailgapError(
                f"Row {self.second_header} of {where} seems to start a second table. Save the "
                "table that you want by itself; or if they are one, delete that row."
            )
        if not tolerated(bad.count, readable):
            raise self._refusal(counted(bad.count, "cell"))
        if bad.count:
            self.findings.warn(
                "unreadable_cells",
                f"Left out {counted(bad.count, 'unreadable cell')} of {self.subject()}: {bad}. "
                "A large value that is left out can look like a gap, so correct any that matter.",
            )
        if self.commented.count:
            self.findings.warn(
                "skipped_rows",
                f"Skipped as comments, though they look like data, in {where}: {self.commented}.",
            )
        if self.remarks.count and self.remarks.first < self.last_data:
            self.findings.warn("skipped_rows", f"Skipped text in {where}: {self.remarks}.")
        elif self.remarks.count:
            self.findings.note(f"Skipped {counted(self.remarks.count, 'footnote')}.")
        if self.comments:
            self.findings.note(f"Skipped {counted(self.comments, 'comment')} among the data.")


def refuse_spill(table: RawTable, index: int, row: int, cells: Sequence[Any]) -> None:
    """Raise if the number in a long row may run over into the next cell."""
    # A row with too many filled cells is reported as ragged.
    if not any(cells[len(table.columns) :]) and (number := _joined(cells, index)):
        raise TailgapError(
            f"Row {row} of {table.name} has more cells than other rows, and {quoted(number)} in "
            "it could be one number or two. If it is one, put quotes round such numbers, or save "
            "them without thousands separators. If two, give every row the same number of cells."
        )


def unspilled_length(table: RawTable, index: int) -> float:
    """How many cells a row has if its number holds no comma. Infinite if more is no sign of one."""
    if table.separator != ",":
        return math.inf
    rows = [cells for _, cells in table.head() if index < len(cells)]
    rows = [cells for cells in rows if kind(cells[index]) == "number"]
    if len(rows) < 2:
        return math.inf
    length = sorted(map(len, rows))[max(len(rows) // 20, 1)]
    longer = [cells for cells in rows if len(cells) > length]
    paired = [cells for cells in longer if kind(cells[index + 1]) == "number"]
    spilled = sum(bool(_joined(cells, index)) for cells in paired)
    return length if 2 * spilled >= len(paired) else math.inf


def _joined(cells: Sequence[str], index: int) -> str:
    """This cell and the next, if together they are a number with grouped thousands."""
    text = ",".join(cells[index : index + 2])
    number = parse(text) if re.fullmatch(r"[^\d,]*\d{1,3},\d{3}(?:\.\d+)?[^\d,]*", text) else None
    return text if number and number.point is not None else ""
