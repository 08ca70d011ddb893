"""From the rows of an edge list to the degrees of its nodes."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from tailgap.base.errors import TailgapError
from tailgap.io.engines.degrees import Degrees
from tailgap.io.engines.duck import Session
from tailgap.io.findings import Findings, quoted
from tailgap.io.request import Request
from tailgap.io.tables import labels
from tailgap.io.tables.cells import as_text, is_missing, kind
from tailgap.io.tables.columns import GRAPH, choose_ends
from tailgap.io.tables.rows import RowReader
from tailgap.io.tables.table import Lines, RawTable, Row

_FEWEST_ROWS = 10
_ODD_ROWS = 5


class EdgeReader(RowReader):
    """Reads one table into a tally of degrees."""

    def __init__(self, table: RawTable, request: Request, findings: Findings) -> None:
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
            rows = self._read_block(part, degrees, session) if isinstance(part, Lines) else part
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

    def _read_block(self, block: Lines, degrees: Degrees, session: Session) -> list[Row]:
        """Tally the plain rows, and return the others."""
        from tailgap.io.engines import blocks

        found = blocks.edges(session, self.table, block, self.used, self.numbered, degrees)
        if found is None:
            return self.table.split(block)
        self.edges += len(found[0].rows)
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


def require_edge_list(table: RawTable, request: Request) -> None:
    """Refuse a table that would give wrong degrees if its first two columns were taken."""
    rows = [[as_text(cell) for cell in cells] for _, cells in table.head()]
    rows = [row for row in rows if any(row)]
    opening = (*table.layout.preamble, *(row[0] for row in rows[:3]))
    if not request.header and any(re.match(r"(?i)\*vertices\b", line) for line in opening):
        raise TailgapError(
            f"{table.name} is a Pajek file, which lists its nodes before its edges. Save the "
            "lines below *Arcs or *Edges by themselves."
        )
    columns = table.columns
    if request.column is not None or GRAPH.match("".join(table.layout.preamble[:1])):
        return
    rows = [row for row in rows if not (table.layout.comments and labels.is_comment(row[0]))]
    lengths = Counter(max(i for i, cell in enumerate(row, 1) if cell) for row in rows)
    if any(column.name for column in columns) and max(lengths, default=0) <= len(columns):
        return
    if len(lengths) > 2 and len(rows) - max(lengths.values()) > min(_ODD_ROWS, len(rows) // 4):
        raise TailgapError(
            f"The rows of {table.name} have from {min(lengths)} to {max(lengths)} cells, as in an "
            "adjacency list. Save it with one edge to a row. If each row is one edge already, "
            "name its ends by position, as in --column from,to."
        )
    full = [row for row in rows if len(row) > 2]
    if len(columns) > 2 and full and not columns[0].name and (doubt := _doubt(table, full)):
        raise TailgapError(
            f"It is not clear which columns of {table.name} are the ends of an edge: in rows such "
            f"as {quoted(' '.join(full[len(full) // 2]))}, {doubt}. Give both positions with "
            "--column from,to, counting from 1."
        )


def _doubt(table: RawTable, rows: list[list[str]]) -> str:
    columns = table.columns
    for index in (0, 1) if len(rows) >= _FEWEST_ROWS else ():
        cell, times = Counter(row[index] for row in rows).most_common(1)[0]
        # Sorted edges can start with a long run of one node, so a number proves nothing.
        if times >= 0.9 * len(rows) and not columns[index].numeric and columns[2].numeric:
            others = (row[1 - index] for row in rows)
            if len(cell) <= 2 or any(kind(other) == "number" for other in others):
                return f"column {index + 1} is always {quoted(cell)}"
        if 2 * sum(kind(row[index]) == "date" for row in rows) > len(rows):
            return f"column {index + 1} holds dates"
    if columns[2].text and not (columns[0].numeric and columns[1].numeric):
        return "column 3 could name a node too"
    first, second, third = ({row[index] for row in rows} for index in range(3))
    if len(rows) >= _FEWEST_ROWS and len(second) == 1 < min(len(first), len(third)):
        return f"column 2 is always {quoted(rows[0][1])}"
    return ""
