"""Graph files whose first two columns are not the ends of their edges."""

import re
from collections import Counter

from tailgap.base.errors import TailgapError
from tailgap.io.findings import quoted
from tailgap.io.request import Request
from tailgap.io.tables import labels
from tailgap.io.tables.cells import as_text, kind
from tailgap.io.tables.columns import GRAPH
from tailgap.io.tables.table import Table

_FEWEST_ROWS = 10
_ODD_ROWS = 5


def require_edge_list(table: Table, request: Request) -> None:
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


def _doubt(table: Table, rows: list[list[str]]) -> str:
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
