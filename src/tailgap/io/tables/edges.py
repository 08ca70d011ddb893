"""From the rows of an edge list to the degrees of its nodes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tailgap.io.engines.degrees import Degrees
from tailgap.io.findings import Findings
from tailgap.io.request import Request
from tailgap.io.tables import labels
from tailgap.io.tables.cells import as_text, is_missing, kind
from tailgap.io.tables.columns import choose_ends
from tailgap.io.tables.graphs import require_edge_list
from tailgap.io.tables.rows import RowReader
from tailgap.io.tables.table import Block, Row, Table

if TYPE_CHECKING:
    from tailgap.io.engines.duck import Session


class EdgeReader(RowReader):
    """Reads one table into a tally of degrees."""

    def __init__(self, table: Table, request: Request, findings: Findings) -> None:
        require_edge_list(table, request)
        ends = choose_ends(table.layout.columns, request, table.name, findings)
        super().__init__(table, ends, findings)
        self.edges = 0
        self.numbered = all(self.columns[index].numeric for index in ends)
        self.preamble = "\n".join(table.layout.preamble).lower()
        # A Matrix Market file gives its size in the first row after the comments.
        self.size_row = table.layout.start if self.preamble.startswith("%%matrixmarket") else 0
        for row, cells in table.head()[:1]:  # and so does a DIMACS file, as in 'p sp 3000 8450'
            if re.fullmatch(r"p [a-z]+ \d+ \d+", self.joined(cells)):
                self.size_row = row
        undirected = r"^% ?sym\b|^#.*\bundirected\b|^%%matrixmarket.*\bsymmetric"
        if request.edges != "total" and re.search(undirected, self.preamble, re.MULTILINE):
            findings.warn(
                "undirected_graph",
                f"{table.name} says that its graph is undirected. If it lists each edge once, "
                "the degrees that you want are edges='total' (--edges total).",
            )

    def read(self, degrees: Degrees, session: Session) -> None:
        if re.match(r"% ?bip\b", self.preamble):
            degrees.bipartite = True
            self.findings.note("The graph is bipartite, so its two columns name different nodes.")
        for part in self.table.parts():
            rows = self._read_block(part, degrees, session) if isinstance(part, Block) else part
            edges = [ends for row, cells in rows if (ends := self._ends(row, cells))]
            self.edges += len(edges)
            degrees.add_named(edges)
        self.report(self.edges)

    def fits(self, cells: Sequence[object]) -> bool:
        return not self.numbered or kind(cells[max(self.used)]) == "number"

    def is_aside(self, row: int, cells: Sequence[object]) -> bool:
        """Where nodes are named like #news, a mark that stands apart still starts a comment."""
        apart = labels.is_comment(cells[0]) and not labels.is_tagged(as_text(cells[0]))
        if apart and self.table.separator is not None:
            self.comments += 1
            return True
        return super().is_aside(row, cells)

    def _read_block(self, block: Block, degrees: Degrees, session: Session) -> list[Row]:
        """Tally the plain rows, and return the others."""
        from tailgap.io.engines import blocks

        plain = blocks.edges(session, self.table, block, self.used, degrees, self.numbered)
        if plain is None:
            return self.table.split(block)
        if len(plain) < block.lines:
            self.edges += block.lines - len(plain)
            others = {row for row, _ in plain}
            rows = range(block.first + block.lines - 1, 0, -1)
            self.last_data = next(row for row in rows if row not in others)
        return plain

    def _ends(self, row: int, cells: Sequence[object]) -> tuple[str, str] | None:
        if not cells or row == self.size_row:
            return None
        if len(cells) > max(self.used):
            source, target = (as_text(cells[index]) for index in self.used)
            # Weights and times after the two ends are optional.
            if (
                source.isdigit()
                and target.isdigit()
                and (self.numbered or len(cells) == self.width)
            ):
                if min(self.used) == 0 or not self.is_aside(row, cells):
                    self.last_data = max(self.last_data, row)
                    return source, target
                return None
        if self.is_aside(row, cells) or self.is_decoration(row, cells):
            return None
        if len(cells) <= max(self.used) or any(map(as_text, cells[self.width :])):
            self.reject_ragged(row, cells)
        elif not (source and target) or (self.numbered and any(map(is_missing, (source, target)))):
            self.reject(row, self.joined(cells))
        else:
            self.last_data = max(self.last_data, row)
            if self.numbered:  # 7.0 and 7e0, as numpy saves it, are node 7
                return _whole(source), _whole(target)
            return source, target
        return None


def _whole(name: str) -> str:
    is_float = re.fullmatch(r"\d{1,15}\.0*|\d\.\d+e\+(?:0\d|1[0-4])", name)
    return as_text(float(name)) if is_float else name
