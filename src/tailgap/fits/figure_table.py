"""The table of a fit: the answer, the figure if nothing is missing, and the sample's own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from tailgap.base.document import ABSENT, Cell, Document, Figure, Sentences, Table
from tailgap.base.estimate import Estimate, known
from tailgap.base.formatting import abbreviated, percent, share
from tailgap.fits import answers, wording
from tailgap.fits.answers import Readings
from tailgap.fits.fitted import Fitted
from tailgap.fits.reliability import too_wide
from tailgap.fits.verdict import Verdict, verdict_of

_WILD = 1e13
"""From here, a number that is not reliable is not worth printing."""
_LONG = 30
"""A label longer than this has its numbers shortened."""


def short_table(fit: Fitted, figures: Sequence[Readings], most: int) -> Document:
    """Beyond `most` rows, those that matter least are left out. The verdict gives the count."""
    verdict, (gamma, alpha, exponent) = verdict_of(fit), answers.indices(fit)
    totals = _totals(fit, verdict) if verdict.gap and verdict.kind != "void" else []
    totals = [one for one in totals if one.best and (one.best.reliable or one.best.low > 0)]
    quoted = answers.headlines(fit, figures)
    usual = [one for one in figures if one not in quoted and one.best and one.best.reliable]
    rows = [*figures, *totals, gamma, alpha, *_endpoint(fit)]
    if verdict.network:  # α and the exponent look alike, and differ by one
        rows = [exponent, *figures, *totals, gamma, *_endpoint(fit)]
    for spare in (*totals[1:], alpha, *usual, *totals[:1]):
        if len(rows) > most and spare in rows:
            rows.remove(spare)
    noted = [one for one in figures if one in rows and not _warned_of(verdict, one.best)]
    rows = [
        replace(row, label=abbreviated(row.label)) if len(row.label) > _LONG else row
        for row in rows
    ]
    return Document(_table(fit, verdict, rows), _notes(verdict, noted))


def _warned_of(verdict: Verdict, figure: Estimate | None) -> bool:
    """Whether it is marked, and a warning says why."""
    if figure is None or figure.reliable:
        return False
    return too_wide(figure) or bool(verdict.voided_by)


def full_table(fit: Fitted, figures: Sequence[Readings]) -> Document:
    verdict, rows = verdict_of(fit), []
    for one in sorted(figures, key=lambda one: not one.asked):
        rows.append(one)
        if one.limited and (one.asked or _endpoint(fit)):
            label = f"{one.label}, under a physical limit"
            rows.append(Readings(label, one.limited, None, show=one.show))
    if verdict.kind != "void":
        count = answers.read_both(fit, wording.count_label(fit), lambda one: one.missing)
        rows += [replace(count, show=verdict.show, kind="missing"), *_totals(fit, verdict)]
    gamma, alpha, exponent = answers.indices(fit)
    rows += [gamma, alpha, *_endpoint(fit)]
    if verdict.network:
        rows.insert(0, exponent)
    return Document(_table(fit, verdict, rows), _notes(verdict, rows))


def _totals(fit: Fitted, verdict: Verdict) -> list[Readings]:
    """The missing sum and its share. Flood peaks, and the like, do not add up to anything."""
    if fit.field == "environment" or verdict.things == "events":
        return []
    total, _ = answers.missing_total(fit)
    if total is None or total.high <= 0:
        return []
    # Even if nothing is missing, the data lack what lies beyond a censored value.
    censored = fit.naive.capped > 0
    naive = answers.missing_total(fit.naive)[0] if censored else None
    label = "Degrees of the missing nodes" if verdict.network else "Missing total"
    if censored:
        label += ", censored parts too"
    amount, part = total, replace(total.share, note="")
    if not total.reliable:
        amount, part = replace(amount, high=inf), replace(part, high=inf)
    naive_part = naive.share if naive else known(0)
    return [
        Readings(label, amount, naive or known(0), kind="missing"),
        Readings("Its share of the true total", part, naive_part, show=share, kind="missing"),
    ]


def _endpoint(fit: Fitted) -> list[Readings]:
    if "endpoint" not in fit.details:
        return []
    limit = Estimate(*(fit.details[f"endpoint{end}"] for end in ("", "_low", "_high")))
    return [Readings("Physical limit, if any", limit, None)]


def _table(fit: Fitted, verdict: Verdict, rows: Sequence[Readings]) -> Table:
    best, naive = wording.reading_names(fit)
    columns: dict[str, list[Cell]] = {
        f"With {percent(fit.level)} intervals": [row.label for row in rows],
        best: [_cell(fit, row, row.best, strong=True, bound=_bound(verdict, row)) for row in rows],
    }
    if verdict.corrects:
        columns[naive] = [_cell(fit, row, row.naive) for row in rows]
    if any(row.in_data is not None for row in rows):
        columns["In the data"] = [
            ABSENT if row.in_data is None else Figure(known(row.in_data), row.show) for row in rows
        ]
    cells = list(zip(*columns.values(), strict=True))
    return Table(list(columns), cells, "Estimates", left=len(columns), kind="tg-estimates")


def _bound(verdict: Verdict, row: Readings) -> bool:
    """With no clear sign of a gap, the count and the sum are shown only as upper bounds."""
    return row.kind == "missing" and verdict.kind == "none"


def _cell(
    fit: Fitted,
    row: Readings,
    figure: Estimate | None,
    *,
    strong: bool = False,
    bound: bool = False,
) -> Cell:
    if figure is None:
        return "none" if row.error else ABSENT
    return readable(fit, Figure(figure, row.show, strong and not bound, bound))


def readable(fit: Fitted, cell: Figure) -> Cell:
    """Without the huge numbers of a figure that is not reliable."""
    figure, wild = cell.estimate, max(_WILD, 1000 * fit.largest)
    if not figure.reliable and figure.value > wild:
        return "no useful figure"
    if not figure.reliable and figure.high > wild:
        return replace(cell, estimate=replace(figure, high=inf))
    return cell


def _notes(verdict: Verdict, rows: Sequence[Readings]) -> Sentences:
    """Why an answer is marked, infinite or absent. A note is about the central value."""
    labels: dict[str, list[str]] = {}
    for row in rows:
        note = row.best.note if row.best and not _bound(verdict, row) else ""
        for caveat in row.caveats:  # its warning says so
            note = note.replace(caveat.reason, "").strip()
        for text in filter(None, [note, row.error]):
            if row.within and text in labels:  # it was said of the figure that this is a part of
                continue
            labels.setdefault(text, []).append(row.label)
    return Sentences(*(f"{'; '.join(rows)}: {text}" for text, rows in labels.items()), quiet=True)
