"""The answer to each question, read both ways: as recorded, and allowing for a gap."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from operator import attrgetter, methodcaller

from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.estimate import Estimate, Notice, Total, resolving
from tailgap.base.formatting import datum, number, percent, share
from tailgap.fits.fitted import Fitted, ShortPeriodError
from tailgap.fits.questions import DEFAULT_QUANTILES, Questions
from tailgap.fits.reliability import doubts, far_extrapolation

DEFAULT_YEARS = (10.0, 50.0, 100.0, 200.0)
HEADLINE_YEARS = 100.0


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


def answer(fit: Fitted, questions: Questions) -> list[Readings]:
    """The quantiles, return levels, layers and top shares, in that order."""
    return list(_answers(fit, questions))


def _answers(fit: Fitted, questions: Questions) -> Iterator[Readings]:
    def one(kind: str, label: str, figure: Callable[[Fitted], Estimate], **key: float) -> Readings:
        return replace(read_both(fit, label, figure), kind=kind, key=key, asked=True)

    for q in questions.quantiles:
        found = one("quantiles", f"{percent(q)} quantile", methodcaller("quantile", q), q=q)
        yield replace(found, asked=questions.quantiles != DEFAULT_QUANTILES)
        yield from _under_limit(fit, found, q)

    given = questions.per_year
    rate = given or fit.per_year
    for years in questions.years or _usual_years(fit, given):
        level = methodcaller("return_level", years, given)
        found = one("years", f"{datum(years)}-year level", level, years=years)
        alone = questions.keywords().keys() == {"per_year"} and years == HEADLINE_YEARS
        yield replace(found, asked=bool(questions.years) or alone)
        # Under a limit nothing is lost, so a year brings only the recorded values.
        if (values := years * (given or fit.n / (fit.sample.years or inf))) > 1:
            yield from _under_limit(fit, found, 1 - 1 / values)

    for retention, limit in questions.layers:
        key = {"retention": retention, "limit": limit}
        layer = f"{datum(limit) if limit < inf else 'unlimited'} xs {datum(retention)}"
        cost = methodcaller("layer", retention, limit)
        each = one("layers", f"Layer {layer}, per value", cost, **key)
        yield replace(each, phrase=f"the cost per value of the layer {layer}", asked=not rate)
        if rate:
            yearly = one("layers", f"Layer {layer}, a year", partial(_yearly, cost, given), **key)
            yield replace(yearly, phrase=f"the cost a year of the layer {layer}", part="yearly")

    for p in questions.top_shares:
        label = f"Share of the top {percent(p)}"
        yield replace(one("top_shares", label, methodcaller("top_share", p), p=p), show=share)


def _usual_years(fit: Fitted, given: float | None) -> list[float]:
    """The periods that span more than one value, even if nothing is missing."""
    sample = fit.sample
    rate = given or sample.population / (sample.years or inf)
    return [years for years in DEFAULT_YEARS if years * rate > 1]


def _under_limit(fit: Fitted, found: Readings, q: float) -> Iterator[Readings]:
    """For `truncated`, the same figure if the shortfall is a physical limit."""
    if fit.method == "truncated" and found.gap and q < 1:
        under, label = fit.quantile(q, truncated=True), f"{found.label}, truncated"
        yield replace(found, label=label, gap=under, recorded=None, part="truncated", asked=False)


def _yearly(cost: Callable[[Fitted], Estimate], given: float | None, fit: Fitted) -> Estimate:
    each, rate = cost(fit), given or fit.per_year or 0
    return replace(each, value=each.value * rate, low=each.low * rate, high=each.high * rate)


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
