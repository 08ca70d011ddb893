"""The fits of many groups as one table, with what chance alone would flag."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import bdtr

from tailgap.base.document import Answer, Cell, Document, Figure, Sentences, Table, Warnings
from tailgap.base.estimate import Notice
from tailgap.base.formatting import count, counted, listed, percent
from tailgap.fits import answers, record
from tailgap.fits.questions import Questions
from tailgap.fits.result import Fit
from tailgap.fits.story import leading
from tailgap.samples.description import sample_name

Outcomes: TypeAlias = Mapping[Any, Fit | str]
Shown: TypeAlias = Mapping[Any, list[answers.Readings]]
"""The risk figures in each group's row."""

FALSE_ALARMS = 0.05
"""The level of the single-k tests, and about the most that `auto` raises on complete data."""
_NAMED = 5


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
    lines = []
    if flags.tested:
        lines = [
            f"The largest values appear to be missing in {flags.found:,} of "
            f"{counted(flags.tested, 'group')}."
            if flags.found
            else f"No clear sign that the largest values are missing, in "
            f"{counted(flags.tested, 'group')}.",
            f"Chance alone would flag up to about {count(flags.expected)} of them, and seldom "
            f"more than {flags.most:,}.",
        ]
    if flags.found:
        lines.append(
            "So chance does not explain them all."
            if flags.found > flags.most
            else "So this may be chance: look for other evidence before you act on a flag."
        )
    if untested := len(fits) - flags.tested:
        lines.append(f"In {counted(untested, 'group')} the count was given, or is that of a cap.")
    return lines + [f"{counted(failed, 'group')} could not be fitted."] * bool(failed)


def warnings(fits: Mapping[Any, Fit], figures: Shown) -> tuple[Notice, ...]:
    """One for each code. Of the figures, they concern only those in the table."""
    givers: dict[str, dict[str, str]] = {}
    for group, fit in fits.items():
        for notice in answers.warnings(fit, figures[group]):
            givers.setdefault(notice.code, {}).setdefault(str(group), notice.message)
    found = []
    for code, messages in givers.items():
        names, (first, message) = list(messages), next(iter(messages.items()))
        if len(names) > _NAMED:
            names[_NAMED - 1 :] = [f"{len(names) - _NAMED + 1:,} more"]
        where = "every group" if len(messages) == len(fits) > 1 else listed(names)
        example = f" For {first}:" if len(set(messages.values())) > 1 else ""
        found.append(Notice(code, f"In {where}{'.' if example else ':'}{example} {message}"))
    return tuple(found)


def document(by: str, outcomes: Outcomes, found: Shown, most: int | None) -> Document:
    """Each row has the reading that its own verdict picks. `most` limits the rows."""
    fits, printed = _fits(outcomes), dict(list(outcomes.items())[:most])
    figures = {group: _figures(fit, found[group]) for group, fit in _fits(printed).items()}
    names = list(dict.fromkeys(name for cells in figures.values() for name in cells))
    rows: list[list[Cell]] = [
        [str(group), f"Not fitted. {fit}"]
        if isinstance(fit, str)
        else [str(group), *_facts(fit), *(figures[group].get(name, "") for name in names)]
        for group, fit in printed.items()
    ]
    first = next(iter(fits.values()), None)
    notes = []
    if first is not None:
        notes.append(
            f"In brackets: {percent(first.level)} intervals, by the method {first.method}. A row "
            "that shows a gap allows for it, and the others are as recorded."
        )
    if len(printed) < len(outcomes):
        notes.append(f"These are the first {len(printed):,} groups. to_rows() gives them all.")
    subject = sample_name(first.sample, group=False) if first else ""
    size = f"{counted(sum(f.n for f in fits.values()), 'value')} in {counted(len(fits), 'group')}"
    flags = count_flags(fits)
    return Document(
        Sentences(f"{subject}: {size}" if subject else size, quiet=True) if fits else None,
        Answer(*_verdict(outcomes), alarm=flags.found > flags.most),
        Table([by, "Values", "Gap?", "Number missing", "γ", *names], rows, "The groups"),
        Sentences(*_unanswered(_fits(printed), found)),
        Sentences(*notes, borderline(fits.values()), quiet=True),
        Warnings(warnings(fits, found)),
    )


def _unanswered(fits: Mapping[Any, Fit], found: Shown) -> list[str]:
    """Why a figure of the table is "none"."""
    lines = [
        f"For {group}: {one.error}"
        for group in fits
        for one in found[group]
        if one.gap is None and one.error
    ]
    if len(lines) > _NAMED:
        lines[_NAMED - 1 :] = [f"{len(lines) - _NAMED + 1:,} more figures are none."]
    return lines


def _fits(outcomes: Outcomes) -> dict[Any, Fit]:
    return {group: found for group, found in outcomes.items() if isinstance(found, Fit)}


def _facts(fit: Fit) -> list[Cell]:
    tested = fit.p_nothing_missing is not None
    gap = (
        ("yes" if fit.shortfall else "no")
        if tested
        else "capped"
        if fit.cap is not None
        else "given"
    )
    return [
        f"{fit.n:,}",
        gap,
        Figure(fit.missing, count, bound=tested and not fit.shortfall),
        Figure((fit if fit._gap_leads else fit.naive).gamma),
    ]


def shown(fit: Fit, questions: Questions) -> list[answers.Readings]:
    """What was asked for, or else the first usual figure, in the verdict's reading alone."""
    found = answers.answer(fit, questions)
    return [
        replace(one, gap=leading(fit, one), recorded=leading(fit, one))
        for one in [one for one in found if one.asked] or found[:1]
    ]


def row(fit: Fit, questions: Questions) -> dict[str, Any]:
    """`Fit.to_row`, and an `error` if a figure that was asked for cannot be given."""
    cells, error = record.fit_row(fit, questions), None
    if any(isinstance(cell, float) and np.isnan(cell) for cell in cells.values()):
        absent = (one for one in shown(fit, questions) if one.asked and one.gap is None)
        error = next((one.error for one in absent), None)
    return {**cells, "error": error}


def _figures(fit: Fit, found: list[answers.Readings]) -> dict[str, Cell]:
    return {
        one.label: Figure(figure, one.show) if (figure := leading(fit, one)) else "none"
        for one in found
    }
