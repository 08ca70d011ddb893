"""The numbers of one column: its decimal mark, its currency, and the letters after its cells."""

import math
import re
from collections import Counter
from itertools import islice
from typing import Any

from tailgap.base.errors import TailgapError
from tailgap.base.formatting import counted
from tailgap.io.findings import Findings, listing, quoted
from tailgap.io.request import Request
from tailgap.io.tables.cells import PADDING, kind, parse
from tailgap.io.tables.table import RawTable

_VOTES = 50
_UNCLEAR_CELLS = 50_000
_BARE = "0123456789.eE+- "
_NO_VALUE = re.compile(r"-999([.,])000")
"""The usual code for a missing value, with decimals. It is not minus 999 thousand."""
_AMOUNT = re.compile(r"((?<!\w)-?\d(?:[\d.,'_ ]*\d)?(?:[eE]\+?\d+)?)( ?[^\W\d_]*)")


class Numbers:
    def __init__(self, table: RawTable, index: int, request: Request, findings: Findings) -> None:
        self._table, self._index, self._request, self._findings = table, index, request, findings
        self.decimal, self._proven = request.decimal, True
        self.units: dict[str, None] = {}
        self._scales, self._marks = Counter[str](), Counter[str]()

    def read(self, row: int, cell: Any) -> float | None:
        """NaN for a missing value, and None for a cell that cannot be read."""
        plain = not isinstance(cell, str) and kind(cell) == "number"
        if plain or (
            isinstance(cell, str)
            and not cell.strip(_BARE)
            and ("." not in cell or self.decimal == ".")
        ):
            try:
                return float(cell)
            except OverflowError:
                return math.inf
            except ValueError:
                pass
        if isinstance(cell, str) and cell.strip(PADDING).casefold() in self._request.words:
            return math.nan
        if not isinstance(cell, str) or (number := parse(cell, self._request.suffix)) is None:
            return math.nan if kind(cell) in ("empty", "missing") else None
        value = number.point
        if number.point != number.comma:
            self.decimal = self.decimal or self._settle()
            value = number.point if self.decimal == "." else number.comma
            if value is None and not self._proven:
                raise self._ambiguous(row, cell)
        if number.unit and value is not None:
            self.units[number.unit] = None
        if number.scale:
            self._scales[number.word] += 1
        if number.mark:
            self._marks[number.mark] += 1
        return value

    def apparent(self, text: str) -> list[float]:
        """The amounts that an unreadable cell seems to hold."""
        pieces = _AMOUNT.findall(text[:400]) if kind(text) != "date" else []
        found = (
            parse(digits + word, "scale") or parse(digits.replace("_", ""))
            for digits, word in pieces
        )
        pairs = (number[:2][:: -1 if self.decimal == "," else 1] for number in found if number)
        return [first or second or 0.0 for first, second in pairs]

    def report(self, are_values: bool) -> None:
        where, findings, scales = self._table.name, self._findings, self._scales
        letters = Counter({word.strip().upper(): n for word, n in scales.items()})
        # 273 K may be a temperature, 512B among 4.0K a size in bytes, and 3 b among 5 k no flag.
        lone = [word for word in scales if len(letters) == 1 and re.fullmatch(r" [A-Z]", word)]
        lone += ["B"] * (letters["B"] > letters["M"] and letters["K"] > 0)
        lone += ["b"] * (bool(scales) and "b" in self._marks)
        if lone and not self.units and self._request.suffix is None:
            raise TailgapError(
                f"The {lone[0].strip()!r} after the numbers in {where} could mean two things. If "
                "it is a scale, as in 3K for 3,000, give suffix='scale' (--suffix scale). If it "
                "is a unit or a flag, drop it with suffix='ignore' (--suffix ignore)."
            )
        for seen, sentence in (
            (scales, "Applied the scale after {} ({})."),
            (self._marks, "Ignored the flag or footnote mark after {} ({})."),
        ):
            if seen:
                shown = listing([quoted(word.strip()) for word in seen])
                findings.note(sentence.format(counted(seen.total(), "number"), shown))
        if len(self.units) > 1:
            findings.warn(
                "mixed_units",
                f"The numbers of {where} carry different signs or codes "
                f"({listing([quoted(unit) for unit in self.units])}), and were not converted.",
            )
        elif self.units and are_values:
            findings.note(f"The values are in {next(iter(self.units))}.")
        if self.decimal == ",":
            findings.note("The decimal mark is a comma.")

    def _settle(self) -> str:
        """Read down the column until it decides. `1.5` and `1,234,567` do; `1,234` does not."""
        table, index = self._table, self._index
        votes, unclear, example = Counter[str](), Counter[str](), (0, "")
        votes.update(_NO_VALUE.findall(" ".join(table.layout.preamble)))
        wholes, typed, largest, money, fractions = 0, 0, 0.0, False, False
        for row, cells in table.rows():
            cell: Any = cells[index] if index < len(cells) else None
            if not isinstance(cell, str):
                if kind(cell) == "number":
                    typed, fractions = typed + 1, fractions or bool(cell % 1)
                    largest = max(largest, abs(cell))
            elif (number := parse(cell, self._request.suffix)) is None:
                continue
            elif number.point is None or number.comma is None:
                votes["," if number.point is None else "."] += 1
            elif code := _NO_VALUE.fullmatch(cell.strip()):
                votes[code[1]] += 1
            elif number.point != number.comma:
                money = money or (number.unit not in ("", "%") and not number.word)
                example = example if unclear else (row, cell.strip())
                unclear["." if abs(number.point) < abs(number.comma) else ","] += 1
            elif number.point:
                wholes, largest = wholes + 1, max(largest, abs(number.point))
            if votes.total() >= _VOTES or unclear.total() >= _UNCLEAR_CELLS:
                break
        if votes:
            mark, most = votes.most_common(1)[0]
            # One slip of the finger must not decide for a column full of the other mark.
            if most >= 3 or mark in unclear or most >= unclear.total() or len(unclear) != 1:
                return mark
        self._proven, seen = False, "".join(sorted(unclear))
        if not seen:
            return "."
        # Whole numbers that stop short of 1,000 suggest that the marks separate thousands.
        grouped = wholes > 0 and largest < 1000
        neighbours = self._from_neighbours() if len(seen) == 1 else None
        if (
            neighbours
            and {*votes} <= {neighbours}
            and (neighbours != seen or not (grouped or typed))
        ):
            return neighbours
        place = f"{quoted(example[1])} (row {example[0]} of {table.name})"
        # Money seldom has three decimals, and a spreadsheet leaves as text what it could not read.
        if seen == "." and not (grouped or votes or money or typed) and table.separator != ";":
            advice = "If it separates thousands, give decimal=',' (--decimal comma)."
            sentence = f"The point in {place} was taken for a decimal point"
            if wholes:  # which keep their size either way, so the mark decides the order
                message = f"{sentence}, though other values are whole. {advice}"
                self._findings.warn("assumed_decimals", message)
            else:
                self._findings.note(f"{sentence}. {advice}")
            return "."
        among_wholes = typed >= _VOTES and largest >= 1000 and not (fractions or votes)
        if (among_wholes and len(seen) == 1) or (
            seen == "," and grouped and wholes >= 5 and table.separator != ";"
        ):
            name = "comma" if seen == "," else "point"
            self._findings.warn(
                "assumed_thousands",
                f"The {name} in {place} was taken to separate thousands, since the other values "
                f"are whole. If it is a decimal {name}, give decimal={seen!r} (--decimal {name}).",
            )
            return "." if seen == "," else ","
        raise self._ambiguous(*example)

    def _ambiguous(self, row: int, cell: str) -> TailgapError:
        return TailgapError(
            f"The numbers in {self._table.name} are ambiguous: the mark in {quoted(cell)} (row "
            f"{row}) could separate thousands or decimals. Say which is the decimal mark with "
            "decimal='.' or ',' (--decimal point, or --decimal comma)."
        )

    def _from_neighbours(self) -> str | None:
        """The mark that the other columns of numbers agree on."""
        others = [i for i, c in enumerate(self._table.columns) if c.numeric and i != self._index]
        marks = {
            "," if number.point is None else "."
            for _, cells in islice(self._table.rows(), 200)
            for cell in (cells[i] for i in others[:50] if i < len(cells))
            if isinstance(cell, str) and (number := parse(cell)) and None in number[:2]
        }
        return marks.pop() if len(marks) == 1 else None
