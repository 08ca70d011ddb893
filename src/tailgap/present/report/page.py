"""The sections of the report, in the order in which a reader needs them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import methodcaller
from typing import Any

from tailgap.base.document import Sentences
from tailgap.base.errors import TailgapError
from tailgap.base.formatting import chance, datum, percent
from tailgap.base.markup import Content, Html, join, style_sheet, tag
from tailgap.base.version import __version__
from tailgap.diagnostics.comparison import compare
from tailgap.diagnostics.paths import k_choice
from tailgap.diagnostics.removal import RemovalCheck, removal_check
from tailgap.estimators.registry import METHODS
from tailgap.fits import in_data
from tailgap.fits.answers import Readings, headline_quantile, read_both, suits_levels
from tailgap.fits.questions import USUAL, Questions
from tailgap.fits.result import Fit
from tailgap.fits.story import Story, story
from tailgap.fits.verdict import verdict_of
from tailgap.present.figures import against_k, removal, tail
from tailgap.present.figures.captions import figure
from tailgap.present.figures.render import inline
from tailgap.present.figures.totals import annual_totals
from tailgap.present.report import basis, commands
from tailgap.samples.description import sample_name

_HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">"
    '<link rel="icon" href="data:,">'
)


def report_page(fit: Fit, questions: Questions = USUAL, own_title: str | None = None) -> str:
    told = story(fit, questions, _more_rows(fit, questions))
    title = own_title or _title(fit, questions)
    check = _removal_check(fit)
    body = tag(
        "main",
        tag("header", tag("h1", title), told.data.html()),
        told.answer.html(),
        _pointers(told, check),
        _section("The risk figures", (told.figures.html(), told.notes.html())),
        _section("The evidence", _evidence(fit, questions)),
        _section("The methods side by side", _methods(fit, questions)),
        _section("The removal check", _removal(fit, check)),
        _section("Warnings and assumptions", _warnings(fit, told)),
        _section("What was read", basis.reading(fit)),
        _section("To reproduce this report", _reproduction(fit, questions, own_title)),
        class_="tailgap",
    )
    name = ": ".join(filter(None, [sample_name(fit.sample), title]))
    head = tag(
        "head",
        _HEAD,
        tag("title", name),
        style_sheet("base/document.css", "present/report/page.css"),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', body), lang='en')}\n"


def _title(fit: Fit, questions: Questions) -> str:
    if questions != USUAL:
        return "The risk, and what may be missing"
    if verdict_of(fit).network:
        return "The degree exponent, and any missing hubs"
    return "Are the largest values missing?"


def _section(title: str, content: Content) -> Html:
    return tag("section", tag("h2", title), content)


def _pointers(told: Story, check: RemovalCheck | str) -> Content:
    """What lies further down, and must not be overlooked."""
    many, parts = len(told.warnings.notices), []
    if many:
        words = "a warning" if many == 1 else f"{many} warnings"
        parts.append(join("The fit comes with ", tag("a", words, href="#warnings"), ". "))
    if isinstance(check, RemovalCheck) and not check.passed:
        link = tag("a", "removal check", href="#removal")
        parts.append(join("The fit fails the ", link, ", so treat every figure with care."))
    return tag("p", parts) if parts else None


def _more_rows(fit: Fit, questions: Questions) -> list[Readings]:
    """The figures that only the report gives. Unasked, floods and degrees get no mean.

    Nor do data with a known top: the mean is that of the fitted law, not of that population.
    """
    rows = []
    suits = fit.field not in ("environment", "network") and not len(fit.sample.known_top)
    if suits or "quantiles" in questions.keywords():
        rows.append(_mean_above(fit, questions.quantiles[0]))
    largest = float(fit.sample.known_top.max(initial=fit.largest))
    if largest not in questions.exceedances:
        label = f"Chance that a value exceeds {datum(largest)}"
        beyond = read_both(fit, label, methodcaller("exceedance", largest))
        rows.append(replace(beyond, show=chance, in_data=0))
    return rows


def _mean_above(fit: Fit, q: float) -> Readings:
    label = f"Mean above the {percent(q)} quantile"
    mean = read_both(fit, label, methodcaller("expected_shortfall", q))
    if in_data.quantile(fit.sample, 1 - q) is None:
        return mean
    return replace(mean, in_data=in_data.mean_of_top(fit.sample, 1 - q))


def _evidence(fit: Fit, questions: Questions) -> Content:
    tested = verdict_of(fit).tested
    drawings: dict[str, Callable[..., object]] = {"survival": partial(tail.survival, fit)}
    if tested:
        drawings["count"] = partial(tail.count, fit)
    if suits_levels(fit, questions):
        drawings["return-levels"] = partial(
            tail.return_levels, fit, per_year=questions.per_year, years=questions.years
        )
    if years := questions.annual_totals:
        totals = partial(annual_totals, fit, per_year=questions.per_year, years=years)
        drawings["annual-totals"] = totals
        for i, layer in enumerate(questions.layers):
            drawings[f"annual-totals-{i}"] = partial(totals, layer=layer)
    drawings |= {"hill": partial(against_k.hill, fit), "qq": partial(tail.qq, fit)}
    if METHODS[fit.method].single_k and "k" not in fit.options:
        choice = k_choice(fit.sample, fit.method, **_settings(fit))
        drawings["k-choice"] = partial(against_k.k_choice, choice)
    if len(drawings) % 2 and tested and not fit.sample.roles:
        drawings["count-path"] = partial(against_k.path_of_fit, fit, quantity="missing")
    if len(drawings) % 2:
        drawings["gamma-path"] = partial(against_k.path_of_fit, fit, quantity="gamma")
    return _gallery(drawings)


def _gallery(drawings: dict[str, Callable[..., object]]) -> Content:
    """The figures, and the reason for any that cannot be drawn."""
    figures, reasons = [], []
    for kind, draw in drawings.items():
        try:
            figures.append(figure(kind, inline(draw, kind)))
        except TailgapError as error:
            reasons.append(str(error).partition(". ")[0].removesuffix(".") + ".")
    return tag("div", figures, class_="tg-gallery"), Sentences(" ".join(reasons), quiet=True).html()


def _settings(fit: Fit) -> dict[str, Any]:
    """The fit's options, for use on `fit.sample`, from which the top is already removed."""
    return {name: value for name, value in fit.options.items() if name != "remove"}


def _methods(fit: Fit, questions: Questions) -> Content:
    q = headline_quantile(fit, questions.quantiles)
    shared: dict[str, Any] = {
        name: fit.options.get(name) for name in ("k", "k_rule", "missing", "field")
    }
    shared["gap"] = fit.options.get("gap", "any")
    found = compare(fit.sample, level=fit.level, **shared)
    if list(found.fits) == [fit.method]:
        return tag("p", f"No method but {fit.method} gives a result for these data and roles.")
    notes = []
    if own := sorted(set(_settings(fit)) - set(shared)):
        notes.append(f"Here every method has its default {' and '.join(own)}.")
    if shared["missing"] is not None:
        notes.append("Only the counts marked as known were given; the others are estimated.")
    return (
        tag("p", "A finding is safer when methods that rest on different assumptions share it."),
        found._table(q).html(),
        tag("p", " ".join(notes), class_="tg-quiet") if notes else None,
        tag("p", found.verdict),
    )


def _removal_check(fit: Fit) -> RemovalCheck | str:
    """The check, or why it cannot be made."""
    try:
        return removal_check(fit.sample, None, fit.method, level=fit.level, **_settings(fit))
    except TailgapError as error:
        return str(error)


def _removal(fit: Fit, check: RemovalCheck | str) -> Content:
    idea = tag(
        "p",
        "The largest recorded values are hidden on purpose, and the fit is repeated. A method that "
        "suits these data notices how many were hidden, and keeps its view of the tail.",
        id="removal",
    )
    if isinstance(check, str):
        return idea, tag("p", tag("b", "The check could not be made."), f" {check}")
    first, _, rest = check.verdict.partition(". ")
    drawings: dict[str, Callable[..., object]] = {
        "removal-count": partial(removal.removal_check, check),
        "removal-gamma": partial(removal.removal_check, check, quantity="gamma"),
    }
    own = [notice.message for notice in check.warnings if notice not in fit.warnings]
    return (
        idea,
        tag("p", tag("b", first + "." * bool(rest)), " ", " ".join([rest, *own])),
        check._table().html(),
        _gallery(drawings),
    )


def _warnings(fit: Fit, told: Story) -> Content:
    found = told.warnings.html() or tag("p", "The fit gave no warnings.")
    return (
        tag("div", found, id="warnings"),
        tag("p", "The fit assumes the following."),
        tag("ul", (tag("li", text) for text in basis.assumptions(fit))),
    )


def _reproduction(fit: Fit, questions: Questions, title: str | None) -> Content:
    titled = {"title": title} if title else {}
    more = [*commands.flags(titled), "-o", "report.html"]
    shell = commands.shell_command(fit, "report", more, questions)
    given = questions.keywords() | titled
    last_line = commands.call("tg.report", ["fit", "'report.html'"], given)
    return (
        tag("p", f"Made with tailgap {__version__}, which gives the same figures on every run."),
        tag("pre", tag("code", shell), id="shell") if shell else None,
        tag("pre", tag("code", commands.python_code(fit, last_line)), id="python"),
    )
