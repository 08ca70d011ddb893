"""A finished study, and how it reads."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from math import isfinite
from operator import attrgetter
from statistics import median

from tailgap.base.document import Described, Document, Heading, Sentences, Table
from tailgap.base.formatting import number
from tailgap.io.output import csv_text
from tailgap.studies.results import AGREEMENT, Panel, Row

_KEYS: Mapping[str, Callable[[Row], str]] = {
    "distribution": lambda row: row.distribution,
    "n": lambda row: f"{row.n:,}",
    "missing": lambda row: f"{row.missing:,}" + (f" of the top {row.among:,}" if row.among else ""),
    "k": lambda row: "chosen" if row.k is None else f"{row.k:,}",
    "trim": lambda row: f"{row.trim:,}",
    "method": lambda row: row.method,
}


@dataclass(frozen=True, eq=False, repr=False)
class Study(Described):
    """A paper's simulation study, rerun. Get one from `tailgap.study`."""

    name: str
    title: str
    seed: int
    repetitions: int
    table: tuple[Row, ...]
    panels: tuple[Panel, ...]
    """The figures as numbers. The `kind` of each is "curves", "boxes" or "histogram"."""
    notes: tuple[str, ...]
    """What was done where the paper is silent, and what the paper says without a table."""
    _printed: tuple[Row, ...]

    def to_csv(self) -> str:
        """The whole table as CSV text, a figure a line. One that does not exist is empty."""
        names = [field.name for field in fields(Row)]
        return csv_text(names, map(attrgetter(*names), self.table))

    def _document(self) -> Document:
        runs = f"{self.repetitions:,} repetitions, seed {self.seed}."
        quantities = dict.fromkeys(row.quantity for row in self._printed)
        return Document(
            Heading(self.title),
            Sentences(f"{runs} Each ± is a Monte Carlo standard error.", quiet=True),
            *(_section([r for r in self._printed if r.quantity == q]) for q in quantities),
            *map(Sentences, [*_verdict(self), *self.notes]),
        )


def _verdict(study: Study) -> list[str]:
    lines = []
    if verdicts := [row.agrees for row in study.table if row.agrees is not None]:
        lines.append(
            f"{sum(verdicts):,} of {len(verdicts):,} figures agree with the paper. A * marks one "
            f"that is more than {AGREEMENT:g} standard errors away, counting the paper's own "
            "Monte Carlo error and its rounding. Chance alone does that to about 1 in 370."
        )
    if any(row.unsolved for row in study._printed):
        lines.append("A repetition with no solution is counted, and left out of the figures.")
    if len(study._printed) < len(study.table):
        lines.append(
            f"These are {len(study._printed):,} of the {len(study.table):,} figures. The CSV has "
            "them all."
        )
    return lines


def _section(rows: Sequence[Row]) -> Document:
    """One quantity: a line for each design and method, and a column for each statistic."""
    varying = [name for name, key in _KEYS.items() if len(set(map(key, rows))) > 1]
    fixed = [f"{name} {key(rows[0])}" for name, key in _KEYS.items() if name not in varying]
    title = "; ".join(part.removeprefix("distribution ") for part in fixed if part != "trim 0")
    statistics = list(dict.fromkeys(row.statistic for row in rows))
    published = {row.statistic for row in rows if row.published is not None}
    unsolved = any(row.unsolved for row in rows)
    decimals = 3 if published else _decimals(rows)

    lines: dict[tuple[str, ...], dict[str, Row]] = {}
    for row in rows:
        lines.setdefault(tuple(_KEYS[name](row) for name in varying), {})[row.statistic] = row
    header = [cell for s in statistics for cell in ([s, "paper "] if s in published else [s])]
    body = [[*varying, *header, *["no solution"] * unsolved]]
    above: tuple[str, ...] = ()
    for keys, figures in lines.items():
        # A key is shown only where it, or one to its left, changes.
        cells = ["" if keys[: i + 1] == above[: i + 1] else key for i, key in enumerate(keys)]
        for statistic in statistics:
            cells.append(_ours(figures.get(statistic), decimals))
            if statistic in published:
                cells.append(_theirs(figures.get(statistic)))
        if unsolved:
            cells.append(f"{max(row.unsolved for row in figures.values()):,}")
        body.append(cells)
        above = keys
    quantity = rows[0].quantity
    heading = quantity[0].upper() + quantity[1:] + (f" ({title})" if title else "")
    return Document(Heading(heading), Table(body[0], body[1:], heading, left=len(varying)))


def _decimals(rows: Sequence[Row]) -> int:
    """Enough for two digits of a typical error, and no more than the papers print."""
    typical = median([row.error for row in rows if isfinite(row.error)] or [0])
    return 3 if typical < 0.1 else 2 if typical < 1 else 1


def _ours(row: Row | None, decimals: int) -> str:
    if row is None:
        return ""
    size = max(abs(row.value), row.error)
    if not isfinite(row.value + row.error):
        return number(row.value)
    if size >= 1e5:
        return f"{row.value:.1e} ± {row.error:.1e}"
    error = f" ± {row.error:.{decimals}f}"
    return f"{row.value:z.{decimals}f}{error if row.error else ' ' * len(error)}"


def _theirs(row: Row | None) -> str:
    if row is None or row.published is None:
        return ""
    return f"{row.published:.3f}{'*' if row.agrees is False else ' '}"
