"""From the rows of an edge list to the degrees of its nodes."""

import re
from collections.abc import Sequence

import numpy as np

from tailgap.io.engines.degrees import Degrees
from tailgap.io.engines.duck import Session
from tailgap.io.findings import Findings
from tailgap.io.request import Request
from tailgap.io.tables import labels
from tailgap.io.tables.cells import as_text, is_missing, kind
from tailgap.io.tables.columns import choose_ends
from tailgap.io.tables.graphs import require_edge_list
from tailgap.io.tables.rows import RowReader
from tailgap.io.tables.table import Block, Row, Table


class EdgeReader(RowReader):
    """Reads one table into a tally of degrees."""

    def __init__(self, table: Table, request: Request, findings: Findings) -> None:
        require_edge_list(table, request)
        ends = choose_ends(table, request, findings)
        super().__init__(table, ends, findings)
        self.edges = 0
        self.numbered = all(self.columns[index].numeric for index in ends)
        self.preamble = "\n".join(table.layout.preamble).lower()
        # A DIMACS file gives its size first, as in 'p sp 3000 8450'.
        first, cells = next(table.rows(), (0, []))
        self.size_row = first if re.fullmatch(r"p [a-z]+ \d+ \d+", self.joined(cells)) else 0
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
            degrees.add(*np.array(edges, object).reshape(-1, 2).T)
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

        found = blocks.edges(session, self.table, block, self.used, self.numbered)
        if found is None:
            return self.table.split(block)
        self.edges += degrees.add(*found[0].parts.values())[0]
        self.last_data = int(found[0].rows.max(initial=self.last_data))
        return found[1]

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
