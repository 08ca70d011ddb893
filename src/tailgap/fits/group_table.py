"""The fits of many groups as one table, with what chance alone would flag."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import bdtr

from tailgap.base.document import ABSENT, Answer, Cell, Document, Figure, Sentences, Table, Warnings
from tailgap.base.estimate import Notice
from tailgap.base.formatting import counted, listed, percent
from tailgap.fits import answers, cautions, record
from tailgap.fits.questions import Questions
from tailgap.fits.result import Fit
from tailgap.fits.verdict import verdict_of
from tailgap.samples.description import sample_name

Outcomes: TypeAlias = Mapping[Any, Fit | str]
Shown: TypeAlias = Mapping[Any, list[answers.Readings]]
"""The risk figures in each group's row."""

FALSE_ALARMS = 0.05
"""The level of the single-k tests, and about the most that `auto` raises on complete data."""
_NAMED = 5
_WIDEST = 112
"""Wider than other tables, since a second line for each group would double its length."""
_GAP = {
    "none": "no",
    "possible": "maybe",
    "missing": "yes",
    "stated": "given",
    "capped": "capped",
    "void": "unknown",
}


class Flags(NamedTuple):
    found: int
    tested: int
    """A group whose count was given, or is that of a cap, is not tested."""

    @property
    def expected(self) -> float:
        return round(FALSE_ALARMS * self.tested, 2)

    @property
    def most(self) -> int:
        """Chance flags more than this in at most one table of twenty."""
        below = bdtr(np.arange(self.tested + 1), self.tested, FALSE_ALARMS)
        return int(np.argmax(below >= 0.95 - 1e-12))


def count_flags(fits: Mapping[Any, Fit]) -> Flags:
    verdicts = [fit.shortfall for fit in fits.values() if fit.p_nothing_missing is not None]
    return Flags(sum(verdicts), len(verdicts))


def borderline(fits: Iterable[Fit]) -> str:
    """For a table with a column of verdicts: why one can seem at odds with its interval."""
    tested = (fit for fit in fits if fit.p_nothing_missing is not None and not fit.capped)
    odd = {fit.shortfall for fit in tested if fit.shortfall != (fit.missing.low > 0)}
    notes = {
        True: 'A "yes" beside an interval from 0 is a sign, not strong evidence.',
        False: 'A "no" can stand beside an interval above 0, as the test asks for more evidence.',
    }
    return " ".join(note for verdict, note in notes.items() if verdict in odd)


def json_label(group: Any) -> Any:
    plain = group is None or isinstance(group, str | int)
    return group if plain or (isinstance(group, float) and np.isfinite(group)) else str(group)


def verdict(outcomes: Outcomes) -> str:
    return " ".join(_verdict(outcomes))


def _verdict(outcomes: Outcomes) -> list[str]:
    fits = _fits(outcomes)
    flags, failed = count_flags(fits), len(outcomes) - len(fits)
    if not fits:
        return ["No group could be fitted."]
    lines = _tested(flags) if flags.tested else []
    if untested := len(fits) - flags.tested:
        lines.append(f"In {counted(untested, 'group')} the count was given, or is that of a cap.")
    if failed:
        lines.append(f"{counted(failed, 'group')} could not be fitted.")
    return lines


def _tested(flags: Flags) -> list[str]:
    groups = counted(flags.tested, "group")
    if not flags.found:
        return [f"No clear sign that the largest values are missing, in {groups}."]
    chance = "Even with nothing missing, chance alone would seldom flag "
    chance += f"more than {flags.most:,}." if flags.most else "any."
    if flags.found > flags.most:
        return [
            f"The largest values appear to be missing in {flags.found:,} of {groups}.",
            f"{chance} So chance does not explain them all.",
        ]
    return [
        f"The largest values may be missing in {flags.found:,} of {groups}.",
        f"{chance} So this may be chance: look for other evidence before you act on a flag.",
    ]


def _first_lines(fits: Mapping[Any, Fit], figures: Shown) -> list[str]:
    """What may overturn the answer, once for each code."""
    givers: dict[str, dict[str, str]] = {}
    for group, fit in fits.items():
        for notice in cautions.of_figures(fit, figures[group]):
            if line := cautions.first_line(notice, figures[group], gap=fit.shortfall):
                givers.setdefault(notice.code, {}).setdefault(str(group), line)
    return [_in_groups(lines, len(fits)) for lines in givers.values()]


def _in_groups(messages: Mapping[str, str], groups: int) -> str:
    """One message for all the groups that gave one of a kind."""
    names, (first, message) = list(messages), next(iter(messages.items()))
    if len(names) > _NAMED:
        names[_NAMED - 1 :] = [f"{len(names) - _NAMED + 1:,} more"]
    where = "every group" if len(messages) == groups > 1 else listed(names)
    if len(set(messages.values())) > 1:
        return f"In {where}. For {first}: {message}"
    return f"In {where}: {message}"


def warnings(fits: Mapping[Any, Fit], figures: Shown) -> tuple[Notice, ...]:
    """One for each code. Of the figures, they concern only those in the table."""
    givers: dict[str, dict[str, str]] = {}
    for group, fit in fits.items():
        for notice in cautions.of_figures(fit, figures[group]):
            givers.setdefault(notice.code, {}).setdefault(str(group), notice.message)
    return tuple(Notice(code, _in_groups(said, len(fits))) for code, said in givers.items())


def document(by: str, outcomes: Outcomes, found: Shown, most: int | None) -> Document:
    """`most` limits the rows."""
    fits, printed = _fits(outcomes), dict(list(outcomes.items())[:most])
    figures = {group: _figures(fit, found[group]) for group, fit in _fits(printed).items()}
    names = list(dict.fromkeys(name for cells in figures.values() for name in cells))
    rows: list[list[Cell]] = [
        [str(group), f"Not fitted. {fit}"]
        if isinstance(fit, str)
        else [str(group), *_facts(fit), *(figures[group].get(name, ABSENT) for name in names)]
        for group, fit in printed.items()
    ]
    first = next(iter(fits.values()), None)
    notes = []
    if first is not None:
        notes.append(
            f"In brackets: {percent(first.level)} intervals, by the method {first.method}."
        )
    if len(printed) < len(outcomes):
        notes.append(f"These are the first {len(printed):,} groups. to_rows() gives them all.")
    subject = sample_name(first.sample, group=False) if first else ""
    size = f"{counted(sum(f.n for f in fits.values()), 'value')} in {counted(len(fits), 'group')}"
    flags, first_lines = count_flags(fits), _first_lines(fits, found)
    headings = [label if own else "If none missing" for label, own in names]
    return Document(
        Sentences(f"{subject}: {size}" if subject else size, quiet=True) if fits else None,
        Answer(
            *first_lines,
            *_verdict(outcomes),
            strong=len(first_lines) + 1,
            alarm=flags.found > flags.most or bool(first_lines),
        ),
        Table(
            [by, "Values", "Gap?", "Missing", "γ", *headings], rows, "The groups", widest=_WIDEST
        ),
        Sentences(*_unanswered(_fits(printed), found)),
        Sentences(*notes, quiet=True),
        Warnings(warnings(fits, found)),
    )


def _unanswered(fits: Mapping[Any, Fit], found: Shown) -> list[str]:
    """Why a figure of the table is "none"."""
    lines = [
        f"For {group}: {one.error}"
        for group in fits
        for one in found[group]
        if one.best is None and one.error
    ]
    if len(lines) > _NAMED:
        lines[_NAMED - 1 :] = [f"{len(lines) - _NAMED + 1:,} more figures are none."]
    return lines


def _fits(outcomes: Outcomes) -> dict[Any, Fit]:
    return {group: found for group, found in outcomes.items() if isinstance(found, Fit)}


def _facts(fit: Fit) -> list[Cell]:
    found = verdict_of(fit)
    count = Figure(found.count, found.show, bound=found.tested and not found.gap)
    return [f"{fit.n:,}", _GAP[found.kind], count, Figure(fit.gamma)]


def shown(fit: Fit, questions: Questions) -> list[answers.Readings]:
    """What was asked for, or else the first usual figure."""
    found = answers.answer(fit, questions)
    return [one for one in found if one.asked] or found[:1]


def row(fit: Fit, questions: Questions) -> dict[str, Any]:
    """`Fit.to_row`, and an `error` if a figure that was asked for cannot be given."""
    cells, error = record.fit_row(fit, questions), None
    if any(isinstance(cell, float) and np.isnan(cell) for cell in cells.values()):
        absent = (one for one in shown(fit, questions) if one.asked and one.best is None)
        error = next((one.error for one in absent), None)
    return {**cells, "error": error}


def _figures(fit: Fit, found: list[answers.Readings]) -> dict[tuple[str, bool], Cell]:
    """By label, and by whether it is the fit's own figure or the one if nothing is missing."""
    cells: dict[tuple[str, bool], Cell] = {}
    for one in found:
        cells[one.label, True] = Figure(one.best, one.show) if one.best else "none"
        if one.naive and verdict_of(fit).corrects:
            value = replace(one.naive, low=one.naive.value, high=one.naive.value)
            cells[one.label, False] = Figure(value, one.show)
    return cells
