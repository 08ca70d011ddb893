"""The answer to each question, read both ways: as recorded, and allowing for a gap."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter, methodcaller

from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.estimate import Estimate, Notice, Total, resolving
from tailgap.base.formatting import number
from tailgap.fits.fitted import Fitted, ShortPeriodError
from tailgap.fits.questions import DEFAULT_YEARS as DEFAULT_YEARS
from tailgap.fits.questions import HEADLINE_YEARS as HEADLINE_YEARS
from tailgap.fits.questions import QUESTIONS, Call, Question, Questions, Setting
from tailgap.fits.reliability import doubts, far_extrapolation


@dataclass(frozen=True)
class Readings:
    """One figure. A reading is None where it cannot be given, and `error` then says why."""

    label: str
    gap: Estimate | None
    recorded: Estimate | None
    error: str = ""
    show: Callable[[float], str] = number
    kind: str = ""
    """The field of `Questions` that asks for it, or the attribute of the fit."""
    key: Mapping[str, float] = field(default_factory=dict)
    """What was asked, as the JSON names it."""
    part: str = ""
    """Set for a second figure that belongs to the one before it."""
    asked: bool = False
    phrase: str = ""

    @property
    def name(self) -> str:
        """The figure within a sentence: its `phrase`, or else its label."""
        return self.phrase or f"the {self.label[0].lower()}{self.label[1:]}"


def read_both(fit: Fitted, label: str, figure: Callable[[Fitted], Estimate]) -> Readings:
    found: list[Estimate | None] = []
    errors = []
    for recorded in (False,) if fit._one_reading else (False, True):
        try:
            found.append(figure(fit.naive if recorded else fit))
        except TailgapError as error:
            if isinstance(error, OptionError) and not isinstance(error, ShortPeriodError):
                raise
            found.append(None)
            errors.append(str(error))
    show = resolving(*filter(None, found))
    return Readings(label, found[0], found[-1], errors[0] if errors else "", show)


def asked_calls(fit: Fitted, questions: Questions) -> list[Call]:
    """The calls of `Fit`'s methods that give what was asked, for code that a user can copy."""
    return [call for _, _, call, asked in _calls(fit, questions) if asked]


def _calls(
    fit: Fitted, questions: Questions
) -> Iterator[tuple[Question, dict[str, float], Call, bool]]:
    """Each figure's row, what it is for, its call, and whether it was asked for."""
    setting = Setting(questions, fit.sample, questions.per_year or fit._recorded_per_year)
    given = questions.keywords()
    for row in QUESTIONS.values():
        for parts, call in row.calls(setting):
            key = dict(zip(row.parts, parts, strict=True))
            # Whoever states the values a year, and asks nothing, is after a return level.
            implied = given.keys() == {"per_year"} and key == {"years": HEADLINE_YEARS}
            yield row, key, call, (row.keyword in given or implied) and not call.minor


def answer(fit: Fitted, questions: Questions) -> list[Readings]:
    """Every figure, asked for or usual, in the order of `QUESTIONS`."""
    found = []
    for row, key, call, asked in _calls(fit, questions):
        figure = methodcaller(call.method, *call.arguments, **call.keywords)
        one = read_both(fit, call.label, figure)
        one = replace(one, kind=row.keyword, key=key, part=call.part, phrase=call.phrase)
        found.append(one := replace(one, asked=asked, show=call.show or one.show))
        if fit.method == "truncated" and call.under_limit and one.gap:
            under = getattr(fit, call.method)(*call.arguments, **call.keywords, truncated=True)
            label = f"{one.label}, truncated"
            found.append(
                replace(one, label=label, gap=under, recorded=None, part="truncated", asked=False)
            )
    return found


def indices(fit: Fitted) -> Iterator[Readings]:
    """γ and α. Taken at face value, a pile at a cap gives ones that describe only the pile."""
    labels = {"gamma": "Extreme value index γ (gamma)", "alpha": "Tail index α = 1/γ (alpha)"}
    for name, label in labels.items():
        found = read_both(fit, label, attrgetter(name))
        yield replace(found, kind=name, recorded=found.recorded if fit.cap is None else None)


def missing_total(fit: Fitted) -> tuple[Total | None, str]:
    """The total, or why this fit does not give one."""
    try:
        return fit.missing_total(), ""
    except TailgapError as error:
        return None, str(error)


def warnings(fit: Fitted, answers: Sequence[Readings]) -> tuple[Notice, ...]:
    """Those of the fit, and one that names the answers which must not be relied on."""

    def far(figure: Estimate | None) -> bool:
        return figure is not None and not figure.reliable

    marked = [found for found in answers if far(found.gap) or far(found.recorded)]
    if not marked or doubts(fit._warnings):  # a doubt explains its own marks
        return fit._warnings
    names = [found.name for found in marked if far(found.gap if fit.shortfall else found.recorded)]
    notice = far_extrapolation(
        names,
        [found.name for found in marked if found.name not in names],
        gap_leads=fit.shortfall,
        count_estimated=fit.p_nothing_missing is not None and fit.method in ("auto", "spacings"),
        can_truncate=not fit.sample.roles and fit.method != "truncated",
    )
    return (*fit._warnings, notice)
