"""The degrees of a graph whose edges arrive in batches."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tailgap.base.arrays import Ints
from tailgap.base.errors import TailgapError
from tailgap.base.formatting import counted
from tailgap.io.engines.duck import Session, arrays
from tailgap.io.findings import Findings, tolerated
from tailgap.io.limits import SLICE
from tailgap.io.roles import require_exact
from tailgap.io.tables.cells import as_text

DENSE = 1 << 28
"""Nodes numbered below this are tallied in an array, far faster than in a hash table."""
ENDS = ("source", "target")
_WEIGHTS = {"in": (0, 1), "out": (1, 0), "total": (1, 1)}
"""What an edge adds to the degree of its source, and of its target."""


class _Nodes:
    """A tally in two parts: an array for small numbers, and a table of DuckDB's for the rest."""

    def __init__(self, session: Session, table: str) -> None:
        self._session, self._table, self._stored = session, table, False
        self._degrees, self._seen = np.zeros(0, np.int64), np.zeros(0, np.bool_)

    def add(self, nodes: Any, weight: int) -> None:
        """`nodes` are integers or names. A few large numbers are not worth an array."""
        room = max(min(DENSE, 512 * len(nodes)), len(self._seen))
        if nodes.dtype.kind != "O" and len(nodes) and 0 <= nodes.min() <= nodes.max() < room:
            if (size := int(nodes.max()) + 1) > len(self._seen):
                size = min(max(size, len(self._seen) * 5 // 4), DENSE)
                self._degrees.resize(size, refcheck=False)
                self._seen.resize(size, refcheck=False)
            if weight:
                np.add.at(self._degrees, nodes, weight)
            else:
                self._seen[nodes] = True
        elif len(nodes):
            # One long string binds far faster than a long list.
            names = "\x1f".join(map(str, nodes.tolist()))
            if names.count("\x1f") >= len(nodes):
                names = "\x1f".join(node.replace("\x1f", "\u241f") for node in nodes)
            self.add_query("SELECT unnest(string_split(?, chr(31))) AS node", weight, names)

    def add_query(self, nodes: str, weight: int, *parameters: str) -> None:
        """`nodes` is the SQL for a column of names, called `node`."""
        into = f"INSERT INTO {self._table}" if self._stored else f"CREATE TABLE {self._table} AS"
        query = f"{into} SELECT node, count(*) * {weight} AS weight FROM ({nodes}) GROUP BY node"
        self._session.connection.execute(query, parameters)
        self._stored = True

    def tables(self) -> Iterator[Sequence[Any]]:
        """Degrees, and how many nodes have each."""
        if self._stored:
            ends = self._session.connection.table(self._table)
            number = "TRY_CAST(node AS UINTEGER)"
            small = f"coalesce({number} < {len(self._seen)} AND {number}::VARCHAR = node, false)"
            degree = "sum(weight)::BIGINT AS degree"
            nodes, weights = arrays(ends.filter(small).aggregate(f"node::BIGINT, {degree}", "node"))
            self._degrees[nodes], self._seen[nodes] = self._degrees[nodes] + weights, True
            others = ends.filter(f"NOT {small}").aggregate(degree, "node")
            yield arrays(others.aggregate("degree, count(*)", "degree"))
        for start in range(0, len(self._seen) + 1, SLICE):
            degrees, seen = (part[start : start + SLICE] for part in (self._degrees, self._seen))
            yield np.unique(degrees[seen | (degrees > 0)], return_counts=True)


class Degrees:
    def __init__(self, kind: str, session: Session) -> None:
        self.weights, self.bipartite = _WEIGHTS[kind], False
        self._sides = (_Nodes(session, "first_side"), _Nodes(session, "second_side"))

    def add(self, sources: Any, targets: Any) -> tuple[int, int]:
        """Tally the edges in two arrays. Returns how many are whole, and how many lack an end."""
        pair = [_nodes(sources), _nodes(targets)]
        broken = np.ma.getmaskarray(pair[0]) | np.ma.getmaskarray(pair[1])
        lost = int(np.count_nonzero(broken))
        for end, side, weight in self._ends():
            side.add(np.ma.getdata(pair[end])[~broken if lost else ...], weight)
        return len(broken) - lost, lost

    def add_table(self, table: str) -> None:
        """Tally the whole edges in a table of DuckDB's, whose columns are `ENDS`."""
        for end, side, weight in self._ends():
            whole = f"FROM {table} WHERE COLUMNS(*) IS NOT NULL"
            side.add_query(f"SELECT {ENDS[end]} AS node {whole}", weight)

    def _ends(self) -> Iterator[tuple[int, _Nodes, int]]:
        for end, weight in enumerate(self.weights):
            if weight or not self.bipartite:
                yield end, self._sides[end * self.bipartite], weight

    def table(self) -> tuple[Ints, Ints]:
        degrees, counts = zip(*self._sides[0].tables(), *self._sides[1].tables(), strict=True)
        return np.concatenate(degrees), np.concatenate(counts)


def _nodes(cells: Any) -> Any:
    """Integers or names, masked where there is none."""
    if cells.dtype.kind == "f":
        require_exact(cells := np.ma.masked_invalid(cells))
        if not (cells.filled(0) % 1).any():
            return np.ma.array(cells.filled(0).astype(np.int64), mask=cells.mask)
    if cells.dtype.kind not in "iu":
        names = np.array([c if type(c) is str else as_text(c) for c in cells.tolist()], object)
        return np.ma.array(names, mask=names == "")
    return cells


def report_broken(edges: int, broken: int, findings: Findings) -> None:
    """Warn of a few edges that lack an end, and refuse more."""
    if not tolerated(broken, edges):
        raise TailgapError(
            f"{broken:,} of {edges + broken:,} edges lack an end. Drop them, or check that column= "
            "names the two ends."
        )
    if broken:
        findings.warn(
            "unreadable_cells", f"Left out for lacking an end: {counted(broken, 'edge')}."
        )
