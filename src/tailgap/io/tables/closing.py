"""A few rows that an empty row sets off at the end of a table: a summary, or more data?"""

from collections.abc import Sequence
from typing import Any

from tailgap.io.tables.cells import as_text, kind
from tailgap.io.tables.table import Lines, RawTable, Row

FOOT = 8
"""The most rows that a summary below the data may have."""
_WINDOW = 40
_EMPTY_ROWS = 5000
_FEWEST_ABOVE = 5


class Ending:
    """The last rows of a table, whoever parses its blocks."""

    def __init__(self, table: RawTable) -> None:
        self._table = table
        self._rows: list[Row] = []

    def see(self, part: list[Row] | Lines) -> None:
        if self._table.tidy:
            return
        rows = self._table.split(part.ending(_EMPTY_ROWS)) if isinstance(part, Lines) else part
        end = next((i for i in range(len(rows), 0, -1) if _is_filled(rows[i - 1][1])), 0)
        rows, gap = rows[max(end - _WINDOW, 0) : end], end < len(rows)
        self._rows = (self._rows + rows)[-_WINDOW:]
        if gap and self._rows and self._rows[-1][1]:
            self._rows.append((0, []))

    def set_off(self, used: Sequence[int]) -> dict[int, bool]:
        """The rows of the closing block, and for each whether it is unlike the rows above."""
        runs: list[list[Row]] = [[]]
        for row, cells in self._rows:
            if _is_filled(cells):
                runs[-1].append((row, cells))
            elif runs[-1]:
                runs.append([])
        block: list[Row] = []
        while runs and len(runs[-1]) + len(block) <= FOOT and len(runs) > 1:
            block = runs.pop() + block
        above = runs[-1]
        if len(above) < max(_FEWEST_ABOVE, len(block) + 1):
            return {}
        steady = {}
        for index in range(len(self._table.columns)):
            kinds = [_kind_at(cells, index) for _, cells in above]
            usual = max(sorted(set(kinds)), key=kinds.count)
            if index not in used and usual != "empty" and kinds.count(usual) >= 0.9 * len(kinds):
                steady[index] = usual
        return {row: _is_unlike(cells, steady) for row, cells in block}


def _is_unlike(cells: Sequence[Any], steady: dict[int, str]) -> bool:
    """Whether a row has words where numbers or dates belong, or differs in half its cells."""
    other = [found for i, usual in steady.items() if (found := _kind_at(cells, i)) != usual]
    return "text" in other or 2 * len(other) >= len(steady) > 0


def _kind_at(cells: Sequence[Any], index: int) -> str:
    return kind(cells[index]) if index < len(cells) else "empty"


def _is_filled(cells: Sequence[Any]) -> bool:
    return any(map(as_text, cells))
