"""The answer to each question, with the figures that stand beside it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter, methodcaller

from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.estimate import Caveat, Estimate, Total, resolving
from tailgap.base.formatting import number
from tailgap.fits.calls import Call, Setting
from tailgap.fits.fitted import Fitted, ShortPeriodError
from tailgap.fits.inside import can_be_cut, caveats, corrects, recorded_per_year
from tailgap.fits.questions import HEADLINE_YEARS, QUESTIONS, Question, Questions
from tailgap.fits.reliability import judged_beside
from tailgap.fits.verdict import verdict_of

_SHORTEST = 0.9
_INDICES = {
    "gamma": "Tail heaviness γ",
    "alpha": "Tail index α = 1/γ",
    "exponent": "Degree exponent 1 + α",
}


@dataclass(frozen=True)
class Readings:
    """One figure. `best` or `naive` is None where it cannot be given, and `error` says why."""

    label: str
    best: Estimate | None
    """The fit's own, which is the answer."""
    naive: Estimate | None
    """If nothing is missing."""
    error: str = ""
    show: Callable[[float], str] = number
    kind: str = ""
    """The keyword that asks for it, or the attribute of the fit."""
    key: Mapping[str, float] = field(default_factory=dict)
    """What was asked, as the JSON names it."""
    part: str = ""
    """Set for a further figure that belongs to the one before it."""
    within: Mapping[str, float] = field(default_factory=dict)
    asked: bool = False
    phrase: str = ""
    unit: str = ""
    gloss: str = ""
    timed: bool = False
    """Whether it rests on the values a year that the data give."""
    caveats: Sequence[Caveat] = ()
    """For a figure in years, the warnings that bear on it."""
    in_data: float | None = None
    limited: Estimate | None = None
    """If the shortfall is a physical limit."""
    takes_limit: bool = False
    """Whether it is of a kind that `limited` is ever given for."""

    @property
    def name(self) -> str:
        """The figure within a sentence: its `phrase`, or else its label."""
        return self.phrase or f"the {self.label[0].lower()}{self.label[1:]}"


def read_both(fit: Fitted, label: str, figure: Callable[[Fitted], Estimate]) -> Readings:
    found: list[Estimate | None] = []
    errors = []
    for naive in (False, True) if corrects(fit) else (False,):
        try:
            found.append(figure(fit.naive if naive else fit))
        except TailgapError as error:
            if isinstance(error, OptionError) and not isinstance(error, ShortPeriodError):
                raise
            found.append(None)
            errors.append(str(error))
    show = resolving(*filter(None, found))
    best, other = found[0], found[-1]
    if best and other:
        other = judged_beside(other, best, fit.sample.origin)
    return Readings(label, best, other, errors[0] if errors else "", show)


def asked_calls(fit: Fitted, questions: Questions) -> list[Call]:
    """The calls of `Fit`'s methods that give what was asked, for code that a user can copy."""
    return [call for _, _, call, asked in _calls(fit, questions) if asked]


def _calls(
    fit: Fitted, questions: Questions
) -> Iterator[tuple[Question, dict[str, float], Call, bool]]:
    """Each figure's row, what it is for, its call, and whether it was asked for."""
    rate = questions.per_year or recorded_per_year(fit)
    setting = Setting(fit.sample, rate, questions.per_year, questions.layers)
    given = questions.keywords()
    for row in QUESTIONS.values():
        for parts, call in row.figures(questions, setting):
            key = dict(zip(row.parts, parts, strict=True))
            # Whoever states the values a year, and asks nothing, is after a return level.
            implied = given.keys() == {"per_year"} and key == {"years": HEADLINE_YEARS}
            yield row, key, call, (row.keyword in given or implied) and not call.minor


def answer(fit: Fitted, questions: Questions) -> list[Readings]:
    """Every figure, asked for or usual, in the order of `QUESTIONS`."""
    limit = "endpoint" in fit.details or (verdict_of(fit).could_be_limit and can_be_cut(fit))
    observed = not questions.per_year and fit.sample.years is not None
    rated = bool(questions.per_year or fit.sample.years)
    found = []
    for row, key, call, asked in _calls(fit, questions):
        one = read_both(
            fit, call.label, methodcaller(call.method, *call.arguments, **call.keywords)
        )
        limited = None
        if limit and call.under_limit and one.best and one.naive:
            limited = getattr(fit, call.method)(*call.arguments, **call.keywords, truncated=True)
        one = replace(
            one,
            show=call.show or one.show,
            kind=row.keyword,
            key=key,
            part=call.part,
            within=call.within,
            asked=asked,
            phrase=call.phrase,
            unit=call.unit,
            gloss=call.gloss,
            timed=call.in_years and observed,
            caveats=caveats(fit, questions.per_year) if call.in_years and rated else (),
            in_data=call.in_data() if call.in_data else None,
            limited=limited,
            takes_limit=call.under_limit,
        )
        found.append(one)
    return found


def suits_levels(fit: Fitted, questions: Questions) -> bool:
    """Unasked, return levels are for a record of a year or so, and not a survey or a network."""
    if questions.years or questions.per_year:
        return True
    if fit.sample.weighted or verdict_of(fit).network:
        return False
    return (fit.sample.years or 0) >= _SHORTEST


def suited(fit: Fitted, questions: Questions, found: Sequence[Readings]) -> list[Readings]:
    return [one for one in found if one.kind != "years" or suits_levels(fit, questions)]


def foremost(fit: Fitted, questions: Questions, found: Sequence[Readings]) -> list[Readings]:
    """The figures of a short answer: those asked for and a quantile, or else the usual ones."""
    levels = [one for one in suited(fit, questions, found) if one.kind == "years"]
    quantiles = [one for one in found if one.kind == "quantiles"]
    if not questions.keywords().keys() - {"per_year"}:
        return levels or quantiles
    asked = [one for one in found if one.asked]
    if not quantiles or quantiles[0].asked:
        return asked
    q = headline_quantile(fit, questions.quantiles)
    return asked + [one for one in quantiles if one.key["q"] == q]


def headline_quantile(fit: Fitted, quantiles: Sequence[float]) -> float:
    """The highest that a record of this length can be expected to reach, or else the lowest."""
    return max((q for q in quantiles if q <= 1 - 1 / fit.n), default=min(quantiles))


def headlines(fit: Fitted, shown: Sequence[Readings]) -> list[Readings]:
    """The figures to put into words: those asked for, or else the usual one."""
    if asked := [one for one in shown if one.asked]:
        return asked
    levels = [one for one in shown if one.key == {"years": HEADLINE_YEARS}]
    quantiles = {one.key["q"]: one for one in shown if one.kind == "quantiles"}
    if levels or not quantiles:
        return levels or list(shown[-1:])
    return [quantiles[headline_quantile(fit, list(quantiles))]]


def indices(fit: Fitted) -> list[Readings]:
    """γ, α and 1 + α. At face value, a pile at a cap gives ones that describe only the pile."""
    found = []
    for name, label in _INDICES.items():
        one = read_both(fit, label, attrgetter(name))
        found.append(replace(one, kind=name, naive=one.naive if fit.cap is None else None))
    return found


def missing_total(fit: Fitted) -> tuple[Total | None, str]:
    """The total, or why this fit does not give one."""
    try:
        return fit.missing_total(), ""
    except TailgapError as error:
        return None, str(error)
