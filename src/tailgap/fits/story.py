"""A fit as one story, which the text, the notebook, the report and the app all tell.

The verdict picks one of two readings. That one gives the headline, and leads in the table.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tailgap.base.document import Answer, Cell, Document, Figure, Sentences, Table, Warnings
from tailgap.base.estimate import UNRELIABLE, Estimate, Notice, interval_text, with_interval
from tailgap.base.formatting import count, listed, percent, share
from tailgap.fits import answers, reliability, wording
from tailgap.fits.answers import Readings
from tailgap.fits.fitted import Fitted
from tailgap.fits.questions import USUAL, Questions
from tailgap.samples.description import describe_sample
from tailgap.samples.open_rows import open_rows


@dataclass(frozen=True)
class Story:
    data: Sentences
    answer: Document
    """What was asked, the verdict, and the evidence for it."""
    figures: Document
    """The table of both readings, and the notes that some figures need."""
    notes: Sentences
    warnings: Warnings

    def document(self) -> Document:
        return Document(self.data, self.answer, self.figures, self.notes, self.warnings)


def story(fit: Fitted, questions: Questions = USUAL, more: Sequence[Readings] = ()) -> Story:
    """`more` are further rows for the table."""
    found = answers.answer(fit, questions)
    asked = [_headline(fit, one) for one in found if one.asked]
    doubts = [doubt.headline for doubt in reliability.doubts(fit._warnings)]
    verdict = [wording.verdict(fit), wording.advice(fit)]
    evidence = Sentences(" ".join(filter(None, wording.evidence(fit))), wording.caveat(fit))
    if doubts and fit.p_nothing_missing is not None:
        verdict, evidence = [], Sentences()
    leads = [*doubts, *(line for line, _ in asked)]
    usual = None if asked else _usual(fit, found)
    rate = wording.rate(fit, questions.per_year)
    return Story(
        Sentences(describe_sample(fit.sample), quiet=True),
        Document(
            Answer(
                *leads,
                *(aside for _, aside in asked),
                *([" ".join(verdict).strip()] if leads else verdict),
                _consequence(fit, usual) if usual else "",
                strong=len(leads) or 1,
                alarm=fit.shortfall or bool(doubts),
            ),
            evidence,
        ),
        _figures(fit, [*_missing(fit), *answers.indices(fit), *_limit(fit), *found, *more]),
        Sentences(rate, wording.tail(fit), wording.method(fit), wording.details(fit), quiet=True),
        Warnings(warnings(fit, questions, found)),
    )


def warnings(fit: Fitted, questions: Questions, found: Sequence[Readings]) -> tuple[Notice, ...]:
    """Every warning, given the answers `found`. That of open rows quotes them as settled."""
    notices = answers.warnings(fit, found)
    if (settled := fit._settled) is None:
        return notices
    others = answers.answer(settled, questions)
    quoted = [one for one in others if one.asked] or filter(None, [_usual(settled, others)])
    clauses = [
        f"{one.name} is {with_interval(figure, one.show)}"
        for one in (*quoted, next(answers.indices(settled)))
        if (figure := leading(settled, one))
    ]
    fuller = open_rows(fit.sample, listed(clauses))
    return tuple(fuller if fuller and one.code == fuller.code else one for one in notices)


def leading(fit: Fitted, found: Readings) -> Estimate | None:
    return found.gap if fit._gap_leads else found.recorded


def headline_quantile(fit: Fitted, quantiles: Sequence[float]) -> float:
    """The highest that a record of this length can be expected to reach, or else the lowest."""
    return max((q for q in quantiles if q <= 1 - 1 / fit.n), default=min(quantiles))


def _usual(fit: Fitted, found: Sequence[Readings]) -> Readings | None:
    """The figure to quote when none was asked for: the furthest of those that hold."""
    sound = [r for r in found if not r.part and (lead := leading(fit, r)) and lead.reliable]
    by_key = {item: one for one in sound for item in one.key.items()}
    quantiles = [q for name, q in by_key if name == "q"]
    quantile = by_key["q", headline_quantile(fit, quantiles)] if quantiles else None
    return by_key.get(("years", answers.HEADLINE_YEARS), quantile)


def _stated(fit: Fitted, found: Readings, figure: Estimate) -> str:
    value, span = found.show(figure.value), interval_text(figure, found.show)
    exact = found.show(figure.low) == found.show(figure.high)
    interval = "" if exact else f" ({percent(fit.level)} interval {span})"
    return f"{found.name} is {value}{interval}"


def _headline(fit: Fitted, found: Readings) -> tuple[str, str]:
    """A sentence for bold type, and one for a figure that must not stand in it."""
    figure = leading(fit, found)
    if figure is None:
        return f"These data do not give {found.name}.", found.error
    if figure.reliable:
        return _capital(f"{_stated(fit, found, figure)}."), ""
    aside = f"By the fit, {_stated(fit, found, figure)}, but {UNRELIABLE}."
    return f"These data cannot pin down {found.name}.", aside


def _consequence(fit: Fitted, found: Readings) -> str:
    figure, other = leading(fit, found), found.recorded
    assert figure is not None
    text = _capital(_stated(fit, found, figure))
    if figure is not other and other is not None and other.reliable:
        text += f", against {found.show(other.value)} as recorded"
    return f"{text}."


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _missing(fit: Fitted) -> Iterator[Readings]:
    """The count and the sum. With no clear sign of a gap they are shown only as upper bounds."""
    yield Readings(wording.count_label(fit), fit.missing, None, show=count, kind="missing")
    total, _ = answers.missing_total(fit)
    if total and total.high > 0:
        # Even as recorded, the data lack what lies beyond a censored value.
        recorded = answers.missing_total(fit.naive)[0] if fit.naive.capped else None
        label = "Missing total, censored parts too" if recorded else "Missing total"
        yield Readings(label, total, recorded, kind="missing")
        gap, cut = (found and replace(found.share, note="") for found in (total, recorded))
        yield Readings("Its share of the true total", gap, cut, show=share, kind="missing")


def _limit(fit: Fitted) -> Iterator[Readings]:
    if "endpoint_low" in fit.details:
        limit = Estimate(*(fit.details[f"endpoint{end}"] for end in ("", "_low", "_high")))
        yield Readings("Physical limit, if any", limit, None)


def _figures(fit: Fitted, rows: Sequence[Readings]) -> Document:
    gap, recorded = wording.reading_names(fit)
    header = [gap, recorded] if fit._gap_leads else [recorded, gap]
    if fit._one_reading:
        header = [recorded]
    elif not reliability.doubts(fit._warnings):
        header[0] += " (use this)"
    notes: dict[str, list[str]] = {}
    for row in rows:
        for note in dict.fromkeys(_notes(fit, row)):
            notes.setdefault(note, []).append(row.label)
    cells = [[row.label, *_cells(fit, row)] for row in rows]
    corner = f"With {percent(fit.level)} intervals"
    return Document(
        Table([corner, *header], cells, "Estimates", left=3, kind="tg-estimates"),
        Sentences(*(f"{listed(labels)}: {note}" for note, labels in notes.items()), quiet=True),
    )


def _bound_only(fit: Fitted, row: Readings) -> bool:
    return row.kind == "missing" and not fit.shortfall and fit.p_nothing_missing is not None


def _notes(fit: Fitted, row: Readings) -> list[str]:
    gap = None if _bound_only(fit, row) else row.gap  # a note is about the central value
    figures = [gap, row.recorded][:: 1 if fit._gap_leads else -1]
    notes = [figure.note for figure in figures if figure and figure.note]
    return notes[:1] + [row.error] * bool(row.error)


def _cells(fit: Fitted, row: Readings) -> list[Cell]:
    def cell(figure: Estimate | None, strong: bool, bound: bool = False) -> Cell:
        if figure is None:
            return "none" if row.error else ""
        return Figure(figure, row.show, strong, bound)

    gap = cell(row.gap, fit._gap_leads or fit._one_reading, _bound_only(fit, row))
    if fit._one_reading:
        return [gap]
    recorded = cell(row.recorded, not fit._gap_leads)
    return [gap, recorded] if fit._gap_leads else [recorded, gap]
