"""From the batches of any table to valid rows: blanks, flags, labels, dates and faults."""

from typing import Any

import numpy as np

from tailgap.base.arrays import Ints
from tailgap.base.errors import TailgapError
from tailgap.base.formatting import counted, datum
from tailgap.base.keywords import flag_of
from tailgap.io import limits, policies, times
from tailgap.io.findings import SHOWN, Cited, Findings, listing, quoted
from tailgap.io.request import Request
from tailgap.io.roles import ROLES, TIMES, Batch, Parts, flag, label, mapped
from tailgap.io.tables.traits import Column
from tailgap.samples.rows import Flags

_MOST_FAULTS = 10_000
_NO_UNIT = frozenset(("na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n", ".", "-", "?"))
"""Fewer than the blanks among numbers, since ND, NV and MM are also places."""


class Intake:
    """What the tables of one read share. Faults wait, since they may be in rows of totals."""

    def __init__(self, request: Request, findings: Findings) -> None:
        self.request, self.findings = request, findings
        self.labels: dict[str, dict[str, int]] = {"unit": {"": 0}, "group": {}}
        self.columns: dict[str, Column] = {}
        """By role, those of the table that is being read."""
        self.flagged, self.deductible = 0, 0.0
        """How many rows have the word that means censored, and the largest deductible."""
        self._faults: dict[int, tuple[str, str]] = {}
        self._over, self._incomplete, self._rows = Cited(), Cited(), 0.0
        self._near: Any = 0
        self._words = dict[str, None]()

    def codes(self, role: str, cells: Any) -> Ints:
        known = self.labels[role]
        names = self.columns[role].labels if role == "group" else {}
        blank = self._no_unit(cells) if role == "unit" else ()

        def code(cell: object) -> int:
            text = names.get(text := label(cell), text)
            return known.setdefault("" if text.casefold() in blank else text, len(known))

        codes: Ints = mapped(cells, code, np.int64)
        if len(self.labels["group"]) > limits.GROUPS:
            raise TailgapError(
                f"There are over {limits.GROUPS:,} groups, which is the limit. Check that by= "
                "(--by) names a column of categories."
            )
        return codes

    def _no_unit(self, cells: Any) -> frozenset[str]:
        """Among codes of two capitals, NA is Namibia."""
        texts = {label(cell) for cell in cells[: limits.HEAD_ROWS].tolist()} - {"", "NA"}
        coded = texts and all(len(text) == 2 and text.isalpha() for text in texts)
        return (_NO_UNIT - {"na"} if coded else _NO_UNIT) | self.request.words

    def take(self, batch: Batch, where: str) -> Batch:
        parts = {role: self._converted(role, cells) for role, cells in batch.parts.items()}
        if self.request.deductible is not None:
            parts["deductible"] = np.full(len(batch.rows), self.request.deductible)
        if len(parts) == 1:
            return Batch(batch.rows, parts)
        blank = np.isnan(parts["value"])
        for role, part in parts.items():
            if role in TIMES:
                times.drop_words(part, blank)
                if "" not in self.request.words:
                    self._note(batch, role, times.is_blank(part) & ~blank, where)
            elif valid := ROLES[role].valid:
                with np.errstate(invalid="ignore"):
                    bad = ~(valid(part) | (ROLES[role].optional and np.isnan(part)))
                if bad.any():
                    if len(unknown := self._note(batch, role, bad & ~blank, where)):
                        parts["value"] = self.leave_out(batch.rows, parts["value"], unknown)
                        blank[unknown] = True
                    parts[role] = np.where(bad, 1, part)
        if "count" in parts:
            self.add_rows(parts["count"].sum())
            parts["count"] = parts["count"].astype(np.int64)
            if "weight" in parts:
                parts["weight"] = parts["weight"] * parts["count"]
        if "censored" in parts:
            parts["censored"] = parts["censored"] == 1
            self.flagged += int(parts["censored"].sum())
        if "deductible" in parts:
            parts["deductible"] = np.nan_to_num(parts["deductible"])
        if "cap" in parts:
            self._apply_limits(batch, parts)
        return Batch(batch.rows, parts)

    def _apply_limits(self, batch: Batch, parts: Parts) -> None:
        value, cap = self.request.signed(parts["value"]), parts.pop("cap")
        loss = policies.losses(parts)["value"] if "deductible" in parts else value
        with np.errstate(invalid="ignore", over="ignore"):
            share = np.where(batch.parts["cap"] > 0, loss / cap, np.nan)
        exact = ~parts.get("censored", np.False_)
        parts["censored"] = (share >= 1 - policies.PRECISION) | ~exact
        self._near += np.array([(rows & exact).sum() for rows in policies.just_below(share)])
        over = np.flatnonzero((share > 1) & (value > cap * (1 + policies.PRECISION)))
        for i in over[:SHOWN]:
            self._over.add(batch.rows[i], None, f"{datum(value[i])} > {datum(cap[i])}")
        self._over.count += len(over[SHOWN:])

    def _converted(self, role: str, cells: Any) -> Any:
        if role in ("value", "cap") and self.request.codes:
            return np.where(np.isin(cells, self.request.codes), np.nan, cells)
        if role in self.labels:
            return self.codes(role, cells)
        if role in TIMES:
            return times.stored(cells)
        if role != "censored":
            return cells
        if cells.dtype.kind in "biuf" and not (self.request.flags or self.columns[role].labels):
            return np.ma.filled(cells.astype(np.float64), np.nan)
        return mapped(cells, self._flag, np.float64)

    def _flag(self, cell: object) -> float:
        """A label such as "1. Yes" or "No, settled" says more than the code that it stands for."""
        column, code = self.columns["censored"], label(cell)
        text = column.labels.get(code, code)
        if self.request.flags:
            self._words[text] = None
            return float(not self.request.flags.isdisjoint([code.lower(), text.lower()]))
        if text == code:
            return flag(cell)
        words = [word for word in text.replace(",", " ").split() if word.isalpha()]
        found = flag(words[0]) if words else np.nan
        found = flag(cell) if np.isnan(found) else found
        if found == 1:
            self.findings.note(f"The rows labelled {quoted(text)} are censored.")
        return found

    def _note(self, batch: Batch, role: str, bad: Flags, where: str) -> Ints:
        """Keep these faults for later. Returns the places of those that `blank` excuses."""
        places, excused = np.flatnonzero(bad), []
        cells = batch.parts[role][places].tolist() if len(places) else []
        blank = {*self.request.words, *map(label, self.request.codes)}
        for place, row, cell in zip(places, batch.rows[places].tolist(), cells, strict=True):
            text = batch.texts.get((row, role)) or label(cell)
            if text.casefold() in blank:
                excused.append(place)
            else:
                self._faults.setdefault(row, (role, text))
            if len(self._faults) > _MOST_FAULTS:
                self.finish(where)
        return np.array(excused, np.int64)

    def leave_out(self, rows: Ints, values: Any, places: Ints) -> Any:
        """The values, with blanks in these places. The largest are cited."""
        for i in places[np.argsort(-self.request.signed(values[places]), kind="stable")[:SHOWN]]:
            self._incomplete.add(rows[i], None, datum(values[i]))
        self._incomplete.count += len(places[SHOWN:])
        values = values.copy()
        values[places] = np.nan
        return values

    def add_rows(self, count: float) -> None:
        self._rows += count
        if self._rows >= 2**62:
            raise TailgapError(f"The counts add up to {self._rows:.3g}, too many. Check counts=.")

    def finish(self, where: str, totals: Any = ()) -> None:
        """Raise for the first fault of a table that is not in one of these rows."""
        if rows := sorted(self._faults.keys() - set(totals)):
            role, cell = self._faults[rows[0]]
            alike = [self._faults[row][1] for row in rows if self._faults[row][0] == role]
            raise fault(role, f"row {rows[0]} of {where}", cell, alike)
        self.warn_of_excess(self._over.count, where, f": {self._over}")
        self.warn_of_incomplete(self._incomplete.count, where, f": {self._incomplete}")
        policies.warn_of_pile(self._near, where, self.findings)
        self._faults, self._over, self._incomplete, self._near = {}, Cited(), Cited(), 0

    def require_flagged(self) -> None:
        """A word that marks no row is more likely mistyped than true."""
        if self.request.flags and not self.flagged:
            seen = listing([quoted(word) for word in self._words if word])
            raise TailgapError(
                f"No row has {quoted(max(sorted(self.request.flags), key=len))} in column "
                f"{quoted(self.columns['censored'].name)}{seen and ', which holds '}{seen}. Check "
                "censored= (--censored), or leave it out if no row is censored."
            )

    def warn_of_excess(self, count: int, where: str, examples: str = "") -> None:
        if count:
            self.findings.warn(
                "above_limit",
                f"Found {counted(count, 'value')} above the row's own limit in {where}{examples}. "
                "They were taken as censored at the value recorded. If the limit did not apply to "
                "them, empty it; and check that cap= (--cap) is in the units of the values.",
            )

    def warn_of_incomplete(self, count: int, where: str, examples: str = "") -> None:
        if count:
            self.findings.warn(
                "incomplete_rows",
                f"Left out {counted(count, 'value')} of {where} whose date, weight or other role "
                f"is one of blank= (--blank){examples}. A large value that is left out can look "
                "like a gap, so correct any that matter.",
            )


def fault(role: str, place: str, cell: str | None = None, alike: Any = ()) -> TailgapError:
    """`alike` are all the cells of this role that break its rule."""
    option = ROLES[role].option
    found = "another" if cell is None else quoted(cell) if cell else "a blank"
    advice = ROLES[role].advice
    if role != "cap":
        cells = listing([quoted(each) for each in dict.fromkeys(alike)]) or "each such cell"
        rows = "that row" if len(alike) == 1 else "such rows"
        advice += f" To go on without {rows}, give {cells} as blank= (--blank)."
    return TailgapError(
        f"{ROLES[role].rule}, but {place} has {found}. Correct it, or check {option}= "
        f"({flag_of(option)}). {advice.strip()}"
    )
