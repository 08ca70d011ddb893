"""From the batches of any table to valid rows: blanks, flags, labels, dates and faults."""

from typing import Any

import numpy as np

from tailgap.base.arrays import Ints
from tailgap.base.errors import TailgapError
from tailgap.base.formatting import counted, datum
from tailgap.io import limits
from tailgap.io.findings import SHOWN, Cited, Findings, quoted
from tailgap.io.request import Request
from tailgap.io.roles import ROLES, Batch, flag, label, mapped
from tailgap.io.tables.cells import kind
from tailgap.samples.sample import NOISE

_MOST_FAULTS = 10_000


class Intake:
    """What the tables of one read share. Faults wait, since they may be in rows of totals."""

    def __init__(self, request: Request, findings: Findings) -> None:
        self.request, self.findings = request, findings
        self.labels: dict[str, dict[str, int]] = {"unit": {"": 0}, "group": {}}
        self._faults: dict[int, tuple[str, str]] = {}
        self._over, self._rows = Cited(), 0.0

    def codes(self, role: str, cells: Any) -> Ints:
        known = self.labels[role]
        codes: Ints = mapped(cells, lambda c: known.setdefault(label(c), len(known)), np.int64)
        if len(self.labels["group"]) > limits.GROUPS:
            raise TailgapError(
                f"There are over {limits.GROUPS:,} groups, which is the limit. Check that by= "
                "(--by) names a column of categories."
            )
        return codes

    def take(self, batch: Batch, where: str) -> Batch:
        parts = {role: self._converted(role, cells) for role, cells in batch.parts.items()}
        if len(parts) == 1:
            return Batch(batch.rows, parts)
        blank = np.isnan(parts["value"])
        for role, part in parts.items():
            if role == "time" and part.dtype.kind == "M":
                self._note(batch, role, np.isnat(part) & ~blank, where)
            elif role == "time":
                self._note(batch, role, (part == "") & ~blank, where)
                part[blank] = [text if kind(text) != "text" else "" for text in part[blank]]
            elif valid := ROLES[role].valid:
                with np.errstate(invalid="ignore"):
                    bad = ~(valid(part) | (ROLES[role].optional and np.isnan(part)))
                if bad.any():
                    self._note(batch, role, bad & ~blank, where)
                    parts[role] = np.where(bad, 1, part)
        if "count" in parts:
            self.add_rows(parts["count"].sum())
            parts["count"] = parts["count"].astype(np.int64)
            if "weight" in parts:
                parts["weight"] = parts["weight"] * parts["count"]
        if "censored" in parts:
            parts["censored"] = parts["censored"] == 1
        if "cap" in parts:
            value, cap = self.request.signed(parts["value"]), parts.pop("cap")
            parts["censored"] = (value >= cap * (1 - NOISE)) | parts.get("censored", False)
            over = np.flatnonzero((value > cap * (1 + NOISE)) & (batch.parts["cap"] > 0))
            for i in over[:SHOWN]:
                self._over.add(batch.rows[i], None, f"{datum(value[i])} > {datum(cap[i])}")
            self._over.count += len(over[SHOWN:])
        return Batch(batch.rows, parts)

    def _converted(self, role: str, cells: Any) -> Any:
        if role in ("value", "cap") and self.request.codes:
            return np.where(np.isin(cells, self.request.codes), np.nan, cells)
        if role in self.labels:
            return self.codes(role, cells)
        if role == "censored" and cells.dtype.kind in "biuf":
            return np.ma.filled(cells.astype(np.float64), np.nan)
        if role == "censored":
            return mapped(cells, flag, np.float64)
        if role == "time" and cells.dtype.kind == "M":
            return np.ma.filled(cells.astype("M8[us]"), np.datetime64("NaT"))
        if role == "time":
            return mapped(cells, lambda cell: "" if kind(cell) == "missing" else label(cell), "O")
        return cells

    def _note(self, batch: Batch, role: str, bad: Any, where: str) -> None:
        places = np.flatnonzero(bad)[: _MOST_FAULTS + 1]
        cells = batch.parts[role][places].tolist()
        for row, cell in zip(batch.rows[places].tolist(), cells, strict=True):
            self._faults.setdefault(row, (role, batch.texts.get((row, role)) or label(cell)))
        if len(self._faults) > _MOST_FAULTS:
            self.finish(where)

    def add_rows(self, count: float) -> None:
        self._rows += count
        if self._rows >= 2**62:
            raise TailgapError(f"The counts add up to {self._rows:.3g}, too many. Check counts=.")

    def finish(self, where: str, totals: Any = ()) -> None:
        """Raise for the first fault of a table that is not in one of these rows."""
        if rows := self._faults.keys() - set(totals):
            role, cell = self._faults[min(rows)]
            raise fault(role, f"row {min(rows)} of {where}", cell)
        self.warn_of_excess(self._over.count, where, f": {self._over}")
        self._faults, self._over = {}, Cited()

    def warn_of_excess(self, count: int, where: str, examples: str = "") -> None:
        if count:
            self.findings.warn(
                "above_limit",
                f"Found {counted(count, 'value')} above the row's own limit in {where}{examples}. "
                "They were taken as censored at the value recorded. If the limit did not apply to "
                "them, empty it; and check that cap= (--cap) is in the units of the values.",
            )


def fault(role: str, place: str, cell: str | None = None) -> TailgapError:
    option = ROLES[role].option
    found = "another" if cell is None else quoted(cell) if cell else "a blank"
    advice = {
        "count": " Fractions of a row are weights: give them as weights= (--weights).",
        "cap": " If a code stands for no limit, give it as blank= (--blank).",
    }.get(role, "")
    return TailgapError(
        f"{ROLES[role].rule}, but {place} has {found}. Correct it, or check {option}= "
        f"(--{option}).{advice}"
    )
