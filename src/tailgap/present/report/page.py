"""The sections of the report, in the order in which a reader needs them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from operator import methodcaller
from typing import Any

from tailgap.base.document import Sentences
from tailgap.base.errors import TailgapError
from tailgap.base.formatting import datum, percent, share
from tailgap.base.markup import Content, Html, join, style_sheet, tag
from tailgap.base.version import __version__
from tailgap.diagnostics.comparison import compare
from tailgap.diagnostics.paths import k_choice
from tailgap.diagnostics.removal import RemovalCheck, removal_check
from tailgap.fits.answers import Readings, read_both
from tailgap.fits.questions import USUAL, Questions
from tailgap.fits.result import Fit
from tailgap.fits.story import Story, headline_quantile, story
from tailgap.present.figures import against_k, removal, tail
from tailgap.present.figures.captions import figure
from tailgap.present.figures.render import inline
from tailgap.present.report import basis, commands
from tailgap.samples.description import sample_name

_QUESTION = "Are the largest values missing?"
_WIDER = "The risk, and what may be missing"
_HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">"
    '<link rel="icon" href="data:,">'
)


@dataclass(frozen=True)
class Request:
    """A fit, and the checked options of `report`."""

    fit: Fit
    questions: Questions = USUAL
    title: str | None = None


def report_page(fit: Fit, questions: Questions = USUAL, title: str | None = None) -> str:
    return report_html(Request(fit, questions, title))


def report_html(request: Request) -> str:
    fit = request.fit
    told = story(fit, request.questions, _more_rows(request))
    title = request.title or (_QUESTION if request.questions == USUAL else _WIDER)
    check = _removal_check(fit)
    body = tag(
        "main",
        tag("header", tag("h1", title), told.data.html()),
        told.answer.html(),
        _pointers(told, check),
        _section("The risk figures", (told.figures.html(), told.notes.html())),
        _section("The evidence", _evidence(request)),
        _section("The methods side by side", _methods(request)),
        _section("The removal check", _removal(fit, check)),
        _section("Warnings and assumptions", _warnings(fit, told)),
        _section("What was read", basis.reading(fit)),
        _section("To reproduce this report", _reproduction(request)),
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


def _more_rows(request: Request) -> list[Readings]:
    """The figures that only the report gives."""
    fit, q = request.fit, request.questions.quantiles[0]
    mean = f"Mean above the {percent(q)} quantile"
    chance = f"Chance of exceeding {datum(fit.largest)}"
    return [
        read_both(fit, mean, methodcaller("expected_shortfall", q)),
        replace(read_both(fit, chance, methodcaller("exceedance", fit.largest)), show=share),
    ]


def _evidence(request: Request) -> Content:
    fit = request.fit
    drawings: dict[str, Callable[..., object]] = {
        "survival": partial(tail.survival, fit),
        "return-levels": partial(tail.return_levels, fit, per_year=request.questions.per_year),
        "hill": partial(against_k.hill, fit),
        "qq": partial(tail.qq, fit),
    }
    if fit.p_nothing_missing is not None:
        drawings = {"survival": drawings["survival"], "count": partial(tail.count, fit), **drawings}
    if fit.method != "auto" and "k" not in fit.options:
        choice = k_choice(fit.sample, fit.method, **_settings(fit))
        drawings["k-choice"] = partial(against_k.k_choice, choice)
    quantity = "gamma" if fit.p_nothing_missing is None or fit.sample.roles else "missing"
    kind = "gamma-path" if quantity == "gamma" else "count-path"
    if len(drawings) % 2:
        drawings[kind] = partial(against_k.path_of_fit, fit, quantity=quantity)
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


def _methods(request: Request) -> Content:
    fit, q = request.fit, headline_quantile(request.fit, request.questions.quantiles)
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


def _reproduction(request: Request) -> Content:
    titled = {"title": request.title} if request.title else {}
    more = [*commands.flags(titled), "-o", "report.html"]
    shell = commands.shell_command(request.fit, "report", more, request.questions)
    given = request.questions.keywords() | titled
    last_line = commands.call("tg.report", ["fit", "'report.html'"], given)
    return (
        tag("p", f"Made with tailgap {__version__}, which gives the same figures on every run."),
        tag("pre", tag("code", shell), id="shell") if shell else None,
        tag("pre", tag("code", commands.python_code(request.fit, last_line)), id="python"),
    )
