"""DuckDB: a private connection, and the summary of a relation.

No name of a file or a column is ever written into SQL. Files are passed as parameters, and
columns are referred to by position.
"""

from __future__ import annotations

import glob
import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.io.engines.summary import Histogram, check_counts
from tailgap.io.progress import Progress
from tailgap.io.tables.columns import Column

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection, DuckDBPyRelation

_MEMORY_LIMIT = "4GB"
_SPLIT = 2**42 + 1
_MOST_UNGROUPED = 5_000_000
INTEGERS = frozenset(
    sign + size for sign in ("", "u") for size in ("tinyint", "smallint", "integer", "bigint")
)
_NUMBERS = INTEGERS | {"hugeint", "uhugeint", "float", "double", "decimal"}


class Session:
    """What one read may need: a scratch folder, and DuckDB. Each is made on first use."""

    def __init__(self, cleanup: ExitStack, progress: Progress) -> None:
        self.cleanup, self.progress = cleanup, progress

    @cached_property
    def folder(self) -> str:
        return self.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tailgap-"))

    @cached_property
    def connection(self) -> DuckDBPyConnection:
        import duckdb

        settings: dict[str, Any] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "temp_directory": os.path.join(self.folder, "spill"),
            "memory_limit": _MEMORY_LIMIT,
        }
        connection = self.cleanup.enter_context(duckdb.connect(config=settings))
        connection.execute("SET enable_progress_bar_print = false")
        connection.execute(f"SET enable_progress_bar = {self.progress.enabled}")
        return connection

    @contextmanager
    def watching(self, task: str) -> Iterator[None]:
        """Show the progress of the queries that run meanwhile."""
        connection, done = self.connection, threading.Event()

        def watch() -> None:
            while not done.wait(0.2):
                if (percent := connection.query_progress()) >= 0:
                    self.progress.show(task, percent / 100)

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()


def pass_on_interrupt(error: BaseException) -> None:
    """DuckDB turns Ctrl-C into an error of its own. Turn it back."""
    named = type(error).__name__ == "InterruptException"
    if named or (isinstance(error, RuntimeError) and str(error) == "Query interrupted"):
        raise KeyboardInterrupt from None


def literal_path(path: str) -> str:
    """A path that DuckDB can take neither for a glob nor for an address."""
    return glob.escape(os.path.abspath(path))


def columns_of(relation: DuckDBPyRelation) -> tuple[Column, ...]:
    return tuple(
        Column(name, kind.id in _NUMBERS, text=kind.id == "varchar")
        for name, kind in zip(relation.columns, relation.types, strict=True)
    )


def arrays(relation: DuckDBPyRelation) -> list[Any]:
    return list(relation.fetchnumpy().values())


class RelationEngine:
    """Summarises one column of a relation, where it is."""

    def __init__(self, relation: DuckDBPyRelation, values: int, counts: int | None) -> None:
        self._counted = counts is not None
        weight = "" if counts is None else f", #{counts + 1}::DOUBLE AS w"
        self._rows = relation.project(f"#{values + 1}::DOUBLE AS x{weight}")
        self._size = "coalesce(sum(w::BIGINT), 0)::BIGINT" if self._counted else "count(*)"

    def histogram(self) -> Histogram:
        if self._counted:
            bad = "count(*) FILTER (w IS NULL OR w < 0 OR w <> floor(w) OR NOT isfinite(w))"
            filled = self._rows.filter("x IS NOT NULL OR w IS NOT NULL")
            check_counts(*filled.aggregate(f"{bad}, coalesce(sum(w), 0)").fetchall()[0])
        # Veltkamp's splitting rounds to 11 bits, for less than a logarithm costs. DuckDB orders
        # NaN above infinity, so it takes the second branch.
        key = f"CASE WHEN abs(x) < 1e290 THEN x * {_SPLIT} - (x * {_SPLIT} - x) ELSE x END"
        keyed = self._rows.project(f"*, {key} AS bin")
        low, high, count = arrays(keyed.aggregate(f"min(x), max(x), {self._size}", "bin"))
        low, high = np.ma.filled(low, np.nan), np.ma.filled(high, np.nan)
        blank = np.isnan(low)
        return Histogram(low[~blank], high[~blank], count[~blank], int(count[blank].sum()))

    def beyond(self, low: float, high: float, expected: int) -> tuple[Floats, Ints]:
        sides = [f"x <= '{low!r}'::DOUBLE"] * (low > -np.inf)
        sides += [f"x >= '{high!r}'::DOUBLE"] * (high < np.inf)
        # Not x < 'inf': DuckDB drops that test on the word of Parquet statistics, which omit NaN.
        rows = self._rows.filter(f"({' OR '.join(sides)}) AND NOT isnan(x)")
        if self._counted or expected > _MOST_UNGROUPED:
            values, counts = arrays(rows.aggregate(f"x, {self._size}", "x"))
            return values, counts
        return np.unique(arrays(rows)[0], return_counts=True)

    def total(self) -> float:
        return float(self._rows.filter("isfinite(x)").aggregate("fsum(x)").fetchall()[0][0])


def degree_table(ends: DuckDBPyRelation) -> tuple[Ints, Ints]:
    """Each degree and how many nodes have it, from rows of a `node` and a `weight`."""
    nodes = ends.aggregate("sum(weight)::BIGINT AS degree", "node")
    degrees, counts = arrays(nodes.aggregate("degree, count(*)", "degree"))
    return degrees, counts


def relation_degrees(
    relation: DuckDBPyRelation, ends: tuple[int, int], weights: tuple[int, int]
) -> tuple[Ints, Ints, int, int]:
    """The table of degrees, the number of edges, and the number that lack an end."""
    kinds = {relation.types[index].id for index in ends}
    cast = "" if len(kinds) == 1 or kinds <= _NUMBERS else "::VARCHAR"
    pairs = relation.project(f"#{ends[0] + 1}{cast} AS a, #{ends[1] + 1}{cast} AS b")
    whole = " AND ".join(
        f"NOT isnan({end})" if relation.types[index].id in ("float", "double") and not cast
        else f"{end} IS NOT NULL"
        for end, index in zip("ab", ends, strict=True)
    )  # fmt: skip
    rows, edges = pairs.aggregate(f"count(*), count(*) FILTER ({whole})").fetchall()[0]
    source, target = (
        pairs.filter(whole).project(f"{end} AS node, {weight} AS weight")
        for end, weight in zip("ab", weights, strict=True)
    )
    return *degree_table(source.union(target)), edges, rows - edges
