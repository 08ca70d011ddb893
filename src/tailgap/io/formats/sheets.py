"""Choosing among the sheets of a workbook, or the objects of an R file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

from tailgap.base.errors import TailgapError
from tailgap.io.findings import Findings, names_listing, quoted
from tailgap.io.request import Request
from tailgap.io.tables.columns import matches
from tailgap.io.tables.table import RawTable
from tailgap.io.tables.traits import Column

_FEWEST_ROWS = 10


@dataclass(frozen=True)
class Sheets:
    name: str
    sheets: Sequence[str]
    open: Callable[[str], RawTable]
    noun: str = "sheet"
    hidden: frozenset[str] = frozenset()

    def candidates(self, request: Request) -> dict[str, RawTable]:
        """The sheet that was asked for, or else those that could hold the data."""
        if request.sheet is not None:
            found = matches([Column(sheet, False) for sheet in self.sheets], request.sheet)
            if not found:
                raise TailgapError(
                    f"{self.name} has no {self.noun} {quoted(request.sheet)}. Its {self.noun}s "
                    f"are: {names_listing(self.sheets)}."
                )
            return {self.sheets[found[0]]: self.open(self.sheets[found[0]])}
        tables, errors = {}, []
        for sheet in [name for name in self.sheets if name not in self.hidden] or self.sheets:
            try:
                tables[sheet] = self.open(sheet)
            except TailgapError as error:
                errors.append(error)
        if not tables:
            raise errors[0] if errors else TailgapError(f"{self.name} holds no table of data.")
        tests: list[Callable[[RawTable], object]] = [
            lambda table: (
                not isinstance(request.column, str | int) or matches(table.columns, request.column)
            ),
            lambda table: request.edges or any(column.numeric for column in table.columns),
            lambda table: any(
                islice((cells for _, cells in table.rows() if cells), _FEWEST_ROWS - 1, None)
            ),
        ]
        for test in tests:
            tables = {sheet: table for sheet, table in tables.items() if test(table)} or tables
        return tables

    def choose(self, request: Request, findings: Findings) -> RawTable:
        tables = self.candidates(request)
        if len(tables) > 1:
            raise TailgapError(
                f"{self.name} has {len(tables)} {self.noun}s that could hold the data: "
                f"{names_listing(tables)}. Choose one with sheet= (--sheet)."
            )
        ((sheet, table),) = tables.items()
        if len(self.sheets) > 1:
            findings.note(f"Read the {self.noun} {quoted(sheet)}.")
        return table
