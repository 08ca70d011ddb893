"""A fit as one story, which the text, the notebook, the report and the app all tell.

The fit's own figure is the answer, whatever the verdict. The text and the notebook tell it short.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from tailgap.base.document import Answer, Document, Sentences, Warnings
from tailgap.base.formatting import abbreviated
from tailgap.base.text import WIDTH
from tailgap.estimators.registry import METHODS
from tailgap.fits import answers, degrees, wording
from tailgap.fits.answers import Readings
from tailgap.fits.cautions import first_line, of_figures, warnings
from tailgap.fits.figure_table import full_table, short_table
from tailgap.fits.fitted import Fitted
from tailgap.fits.questions import USUAL, Questions
from tailgap.fits.verdict import verdict_of
from tailgap.samples.description import describe_sample

_LINES = 20


@dataclass(frozen=True)
class Story:
    """The parts of the long form, for a page to lay out."""

    data: Sentences
    answer: Document
    """What was asked, the verdict, and the evidence for it."""
    figures: Document
    """The table, and the notes that some figures need."""
    notes: Sentences
    warnings: Warnings


def story(fit: Fitted, questions: Questions = USUAL, more: Sequence[Readings] = ()) -> Story:
    """`more` are further rows for the table."""
    found = answers.answer(fit, questions)
    rate = wording.rate(fit, questions.per_year)
    return Story(
        Sentences(describe_sample(fit.sample), quiet=True),
        Document(
            _answer(fit, answers.foremost(fit, questions, found)),
            Sentences(_joined(wording.chance(fit), wording.form(fit), wording.censored(fit))),
        ),
        full_table(fit, [*answers.suited(fit, questions, found), *more]),
        Sentences(_joined(rate, *_about_tail(fit)), wording.details(fit), quiet=True),
        Warnings(warnings(fit, questions, found)),
    )


def short_story(fit: Fitted, questions: Questions = USUAL) -> Document:
    """Within `_LINES` lines, unless more was asked for than they can hold."""
    found = answers.answer(fit, questions)
    shown = answers.foremost(fit, questions, found)
    data = Sentences(describe_sample(fit.sample), quiet=True)
    head = Document(data, _answer(fit, shown, short=True))
    about = _joined(wording.chance(fit), *_about_tail(fit))
    notes = Sentences(about, wording.details(fit), wording.if_complete(fit), quiet=True)
    # A single-k method's k is part of its result.
    brief = notes if METHODS[fit.method].single_k else None
    for rows, footer in ((6, notes), (5, notes), (4, notes), (4, brief)):
        told = Document(head, short_table(fit, shown, rows), footer)
        if len(told.text().splitlines()) <= _LINES:
            break
    return Document(told, Warnings(warnings(fit, questions, found)))


def _answer(fit: Fitted, shown: Sequence[Readings], *, short: bool = False) -> Answer:
    """What may overturn the answer, what was asked, and the verdict. Unasked, the verdict leads."""
    notices = of_figures(fit, shown)
    first = [line for one in notices if (line := first_line(one, shown, gap=fit.shortfall))]
    quoted = answers.headlines(fit, shown)
    figures = [wording.headline(one, fit.level) for one in quoted]
    if short:
        figures = [abbreviated(line) if len(line) > WIDTH else line for line in figures]
    lead, rest = [wording.verdict(fit)], figures
    if any(one.asked for one in quoted):
        lead, rest = rest, lead
        rest += degrees.sentences(fit)
    elif said := degrees.sentences(fit):
        lead, rest = [said[0], *lead], said[1:]
    strong = [*first, *filter(None, lead)]
    return Answer(
        *strong,
        *rest,
        *dict.fromkeys(one.gloss for one in quoted),
        wording.likely_gap(fit),
        wording.ignored_gap(fit),
        wording.physical_limit(fit, quoted),
        strong=len(strong),
        alarm=fit.shortfall or bool(first),
    )


def _about_tail(fit: Fitted) -> tuple[str, str]:
    meaning = degrees.MEANING if verdict_of(fit).network else wording.tail(fit)
    return meaning, wording.method(fit)


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
