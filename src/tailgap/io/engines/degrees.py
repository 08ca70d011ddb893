"""The degrees of a graph whose edges arrive in batches."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from tailgap.base.arrays import Ints
from tailgap.base.errors import TailgapError
from tailgap.base.formatting import counted
from tailgap.io.engines.duck import Session, arrays
from tailgap.io.findings import Findings, tolerated
from tailgap.io.roles import mapped, require_exact
from tailgap.io.tables.cells import as_text

DENSE = 1 << 28
"""Nodes numbered below this are tallied in an array, far faster than in a hash table."""
_WEIGHTS = {"in": (0, 1), "out": (1, 0), "total": (1, 1)}
"""What an edge adds to the degree of its source, and of its target."""
MOST_NAMES = 2_000_000
_SLICE = 1 << 22


class _Nodes:
    """A tally in three parts: an array for numbers, a dict for a few names, DuckDB for many."""

    def __init__(self, session: Session, table: str) -> None:
        self._session, self._table = session, table
        self._names: Counter[str] = Counter()
        self._degrees, self._seen = np.zeros(0, np.int64), np.zeros(0, np.bool_)
        self._stored = False

    def add(self, nodes: Any, weight: int) -> None:
        """`nodes` are integers or names. A few large numbers are not worth an array."""
        if nodes.dtype.kind == "O":
            self._names.update(nodes.tolist() if weight else dict.fromkeys(nodes.tolist(), 0))
        elif nodes.min(initial=0) >= 0 and nodes.max(initial=0) < min(DENSE, 512 * len(nodes)):
            self._add_numbers(nodes, weight)
        else:
            nodes, times = (part.tolist() for part in np.unique(nodes, return_counts=True))
            self._names.update({str(n): t * weight for n, t in zip(nodes, times, strict=True)})
        if len(self._names) > MOST_NAMES:
            self._flush()

    def _add_numbers(self, numbers: Any, weight: Any) -> None:
        if not len(numbers):
            return
        if (size := int(numbers.max()) + 1) > len(self._seen):
            size = min(max(size, len(self._seen) * 5 // 4), DENSE)
            self._degrees.resize(size, refcheck=False)
            self._seen.resize(size, refcheck=False)
        if np.ndim(weight) or not weight:
            self._seen[numbers] = True
        if np.ndim(weight) or weight:
            np.add.at(self._degrees, numbers, weight)

    def add_query(self, select: str, parameters: Any = None) -> None:
        """Add the names and weights that a query gives."""
        connection = self._session.connection
        if not self._stored:
            connection.execute(f"CREATE TABLE {self._table} (node VARCHAR, weight BIGINT)")
            self._stored = True
        connection.execute(f"INSERT INTO {self._table} {select}", parameters)

    def _flush(self) -> None:
        numbers = {int(name): n for name, n in self._names.items() if _is_dense(name)}
        self._add_numbers(np.array(list(numbers)), np.array(list(numbers.values())))
        names = {name: n for name, n in self._names.items() if not _is_dense(name)}
        if names:
            # Two long strings bind far faster than two long lists.
            self.add_query(
                "SELECT unnest(string_split(?, chr(31))), unnest(string_split(?, ','))::BIGINT",
                [
                    "\x1f".join(name.replace("\x1f", "\u241f") for name in names),
                    ",".join(map(str, names.values())),
                ],
            )
        self._names.clear()

    def tables(self) -> list[tuple[Ints, Ints]]:
        """Degrees, and how many nodes have each."""
        if not self._stored and not len(self._seen):
            named = Counter(self._names.values())
            return [(np.array(list(named), np.int64), np.array(list(named.values()), np.int64))]
        self._flush()
        found: list[tuple[Ints, Ints]] = []
        for start in range(0, len(self._seen), _SLICE):
            degrees, seen = (part[start : start + _SLICE] for part in (self._degrees, self._seen))
            found.append(np.unique(degrees[seen | (degrees > 0)], return_counts=True))
        if self._stored:
            ends = self._session.connection.table(self._table)
            nodes = ends.aggregate("sum(weight)::BIGINT AS degree", "node")
            with self._session.watching("Counting degrees"):
                degrees, counts = arrays(nodes.aggregate("degree, count(*)", "degree"))
            found.append((degrees, counts))
        return found


def _is_dense(name: str) -> bool:
    short = name.isascii() and name.isdigit() and len(name) < 10
    return short and str(int(name)) == name and int(name) < DENSE


class Degrees:
    def __init__(self, kind: str, session: Session) -> None:
        self.weights = _WEIGHTS[kind]
        self._sides = (_Nodes(session, "first_side"), _Nodes(session, "second_side"))
        self.bipartite = False

    def ends(self) -> list[tuple[int, _Nodes, int]]:
        """For each end of an edge that matters: which it is, its tally, and its weight."""
        return [
            (end, self._sides[end * self.bipartite], weight)
            for end, weight in enumerate(self.weights)
            if weight or not self.bipartite
        ]

    def add(self, sources: Any, targets: Any) -> tuple[int, int]:
        """Tally the edges in two arrays. Returns how many are whole, and how many lack an end."""
        pair = [_nodes(sources), _nodes(targets)]
        broken = np.ma.getmaskarray(pair[0]) | np.ma.getmaskarray(pair[1])
        lost = int(np.count_nonzero(broken))
        for end, nodes, weight in self.ends():
            nodes.add(np.ma.getdata(pair[end])[~broken if lost else ...], weight)
        return len(broken) - lost, lost

    def table(self) -> tuple[Ints, Ints]:
        degrees, counts = zip(*self._sides[0].tables(), *self._sides[1].tables(), strict=True)
        return np.concatenate(degrees), np.concatenate(counts)


def _nodes(cells: Any) -> Any:
    """Integers or names, masked where there is none."""
    if cells.dtype.kind == "f":
        require_exact(cells := np.ma.masked_invalid(cells))
        if not (cells.filled(0) % 1).any():
            return np.ma.array(cells.filled(0).astype(np.int64), mask=cells.mask)
    return (
        cells if cells.dtype.kind in "iu" else np.ma.masked_equal(mapped(cells, as_text, "O"), "")
    )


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
