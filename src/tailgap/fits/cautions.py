"""The warnings of a fit that was asked some questions, and those that must be read first."""

from __future__ import annotations

from collections.abc import Sequence

from tailgap.base.estimate import Caveat, Doubt, Notice, with_interval
from tailgap.base.formatting import count, counted, listed
from tailgap.estimators.registry import METHODS
from tailgap.fits import answers
from tailgap.fits.answers import Readings
from tailgap.fits.fitted import Fitted
from tailgap.fits.inside import as_settled, own_warnings
from tailgap.fits.questions import QUESTIONS, Questions
from tailgap.fits.reliability import doubts, too_wide
from tailgap.fits.verdict import verdict_of
from tailgap.samples.open_rows import open_rows

_UPSETS = {
    "possible_counts": "The rows look like a table of counts: try --counts.",
    "several_series": "Several series seem to have been pooled as one: try --by.",
    "below_limit": "Values pile up below their limits, which hides the tail: try --deductible.",
    "open_rows": "If the open rows are mostly paid, the risk is overstated: see the warning.",
    "weighted_rate": "If the weights are only relative, the years are wrong: give --per-year.",
    "count_conflict": "The data contradict the stated number missing: see the warning.",
}
_MIMICS = {
    "dependent": "The large values are not independent, which can pass for a gap: see the warning.",
    "formula_errors": "Formulas that failed can pass for a gap: see the warning.",
}


def first_line(notice: Notice, shown: Sequence[Readings], *, gap: bool) -> str:
    """What to say before the figures, of a warning that may overturn them. Otherwise nothing."""
    if isinstance(notice, Doubt) or (isinstance(notice, Caveat) and notice in _caveats(shown)):
        return notice.headline
    if notice.code == "unused_column":
        return notice.message
    lines = _UPSETS | _MIMICS if gap else _UPSETS
    return lines.get(notice.code, "")


def _caveats(shown: Sequence[Readings]) -> list[Caveat]:
    return [caveat for one in shown for caveat in one.caveats]


def warnings(fit: Fitted, questions: Questions, found: Sequence[Readings]) -> tuple[Notice, ...]:
    """Every warning, the gravest first, given the answers `found`."""
    notices = of_figures(fit, answers.foremost(fit, questions, found))
    if (rate := _weighted_rate(fit, found)) and rate not in notices:  # JSON has the usual levels
        notices += (rate,)
    if (settled := as_settled(fit)) is None:
        return notices
    others = answers.foremost(settled, questions, answers.answer(settled, questions))
    gamma, *_ = answers.indices(settled)
    clauses = [
        f"{one.name} is {with_interval(one.best, one.show)}"
        for one in (*answers.headlines(settled, others), gamma)
        if one.best
    ]
    fuller = open_rows(fit.sample, listed(clauses))
    return tuple(fuller if fuller and one.code == fuller.code else one for one in notices)


def of_figures(fit: Fitted, shown: Sequence[Readings]) -> tuple[Notice, ...]:
    """Those of the fit, and those that depend on which figures are shown."""
    notices = [*own_warnings(fit), *filter(None, [_weighted_rate(fit, shown)])]
    notices += dict.fromkeys(one for one in _caveats(shown) if one not in notices)
    notices.sort(key=lambda one: not first_line(one, shown, gap=fit.shortfall))
    marked = [one for one in shown if too_wide(one.best)]
    if marked and not doubts(notices):  # a doubt explains its own marks
        notices.append(_far_extrapolation(fit, marked))
    return tuple(notices)


def _weighted_rate(fit: Fitted, shown: Sequence[Readings]) -> Notice | None:
    """Weights below 1 may be rates, as in a table of modelled events, or may be mere shares."""
    if verdict_of(fit).grain == 1 or not any(one.timed for one in shown):
        return None
    return Notice(
        "weighted_rate",
        f"The weights of {counted(fit.n, 'row')} add up to only {count(fit.sample.population)}, "
        "and were taken as numbers of values. If they are only relative, the yearly figures are "
        "far too low: give the values a year as per_year= (--per-year).",
    )


def _far_extrapolation(fit: Fitted, marked: Sequence[Readings]) -> Notice:
    names, rows = [one.name for one in marked], [QUESTIONS[one.kind] for one in marked]
    flags = ", ".join(dict.fromkeys(row.flag for row in rows if row.parts)) or "--quantile"
    steps = [f"ask for a less extreme figure ({flags})"]
    if fit.p_nothing_missing is not None and METHODS[fit.method].count_optional:
        steps.append("give the number missing if you know it (--missing)")
    return Notice(
        "far_extrapolation",
        f"Do not rely on {listed(names, 'or')}: the interval is too wide to use. "
        f"You can {listed(steps, 'or')}.",
    )
