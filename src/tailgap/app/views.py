"""What the app shows for a fit, as HTML. Nothing here depends on Shiny."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from matplotlib.axes import Axes

from tailgap.app.mentions import linked
from tailgap.app.messages import problem, waiting
from tailgap.app.sources import KNOWN, PASTED
from tailgap.base.document import Sentences
from tailgap.base.errors import TailgapError
from tailgap.base.markup import Content, Html, join, tag
from tailgap.diagnostics.removal import before_and_after
from tailgap.estimators.registry import METHODS
from tailgap.fits.groups import Groups
from tailgap.fits.questions import Questions
from tailgap.fits.result import Fit
from tailgap.fits.story import story
from tailgap.present.figures import against_k, tail
from tailgap.present.figures.captions import figure
from tailgap.present.figures.groups import groups as plot_groups
from tailgap.present.figures.render import Inline, inline
from tailgap.present.figures.totals import annual_totals
from tailgap.present.report.commands import call, python_code, shell_command

_MOST_GROUPS = 200


def _drawing(kind: str, questions: Questions) -> Callable[[Fit, Axes], object]:
    rate = questions.per_year
    drawings: dict[str, Callable[[Fit, Axes], object]] = {
        "survival": tail.survival,
        "hill": against_k.hill,
        "qq": tail.qq,
        "gamma-path": against_k.path_of_fit,
        "count-path": partial(against_k.path_of_fit, quantity="missing"),
        "count": tail.count,
        "return-levels": partial(tail.return_levels, per_year=rate, years=questions.years),
        "annual-totals": partial(annual_totals, per_year=rate, years=questions.annual_totals),
    }
    return drawings[kind]


@dataclass(frozen=True)
class Panel:
    """A fit and its figure, as the parts of a card."""

    parts: Html
    drawn: Inline | None = None


def panel(
    fit: Fit | TailgapError, kind: str, questions: Questions, like: Inline | None = None
) -> Panel:
    """The figure's axes take in those of `like`, so that the eye can compare the two."""
    if isinstance(fit, TailgapError):
        return Panel(problem(str(fit)))

    def draw(ax: Axes) -> None:
        _drawing(kind, questions)(fit, ax)
        if like is not None and kind != "count":
            xs, ys = (*ax.get_xlim(), *like.x_limits), (*ax.get_ylim(), *like.y_limits)
            if kind in ("hill", "gamma-path") and fit.gamma.value < like.y_limits[1]:
                ys = (*like.y_limits, *like.y_limits)  # not stretched by the noise at small k
            ax.set(xlim=(min(xs), max(xs)), ylim=(min(ys), max(ys)))

    told = story(fit, questions)
    try:
        drawn = inline(draw, f"{kind}{fit.sample.removed}")
        picture = figure(kind, drawn)
    except TailgapError as error:
        drawn, picture = None, tag("figure", waiting(str(error)))
    notes = Sentences(" ".join(fit.sample.source.notes), quiet=True)
    parts = join(
        tag("div", told.data.html(), class_="subject"),
        tag("div", linked(told.answer.html()), class_="answer"),
        tag("div", linked(told.warnings.html()), class_="cautions"),
        picture,
        tag("div", linked(told.figures.html()), class_="numbers"),
        tag("div", linked(join(told.notes.html(), notes.html())), class_="notes"),
    )
    return Panel(parts, drawn)


def results(
    before: Fit | TailgapError,
    after: Fit | TailgapError,
    removed: int,
    kind: str,
    questions: Questions,
) -> Html:
    if not removed:
        if isinstance(before, TailgapError):
            raise before
        return tag(
            "article", panel(before, kind, questions).parts, class_="panel alone", id="before"
        )
    first = panel(before, kind, questions)
    second = panel(after, kind, questions, first.drawn)
    test = None
    if isinstance(before, Fit) and isinstance(after, Fit):
        test = tag("div", linked(before_and_after(before, after)._answer().html()), class_="change")
    title = f"After removing the top {removed:,}"
    return join(
        test,
        tag(
            "div",
            tag("article", tag("h2", "Before"), first.parts, class_="panel", id="before"),
            tag("article", tag("h2", title), second.parts, class_="panel", id="after"),
            class_="both",
        ),
    )


def group_results(groups: Groups, questions: Questions) -> Html:
    def picture(quantity: str) -> Html | None:
        with contextlib.suppress(TailgapError):  # the table says why no group has this figure
            drawn = inline(partial(plot_groups, groups, quantity=quantity), quantity)
            return tag("div", Html(drawn.svg), role="img", aria_label=drawn.description)
        return None

    pictures = tag("figure", map(picture, ("gamma", "missing")))
    table = linked(groups._document(questions, most=_MOST_GROUPS).html())
    return tag("article", table, pictures, class_="panel", id="groups")


def commands(fit: Fit, questions: Questions) -> Html:
    notes = []
    if fit.sample.removed:
        notes.append(f"All of these are for the fit after removing the top {fit.sample.removed:,}.")
    if not METHODS[fit.method].single_k:
        notes.append(f"The paths are those of a single-k method, as {fit.method} has none.")
    notes.append("The completed data are five plausible data sets: pool your results over them.")
    python, shell = python_code(fit, questions=questions), shell_command(fit, questions=questions)
    return _codes(fit, python, shell, *notes)


def group_commands(one: Fit, by: str, questions: Questions) -> Html:
    """From the fit of any one group."""
    rows = call("rows = groups.to_rows", [], questions.keywords())
    whole = replace(one, sample=replace(one.sample, source=replace(one.sample.source, group=None)))
    shell = shell_command(whole, more=["--by", by], questions=questions)
    return _codes(one, python_code(one, f"{rows}\nprint(groups)"), shell)


def _codes(fit: Fit, python: str, shell: str | None, *notes: str) -> Html:
    source = fit.sample.source
    pasted = {PASTED: source.path, KNOWN: source.options.get("known_top")}
    saving = [
        f"To run a command, first save the {what} as {name}, one a line."
        for what, (name, path) in zip(("numbers", "known top"), pasted.items(), strict=True)
        if path == name
    ]
    codes = _code("Python", "python", python), _code("Shell", "shell", shell or "")
    return join(
        tag("p", " ".join([*notes, *saving]), class_="tg-quiet"),
        tag("div", codes, class_="codes"),
    )


def _code(title: str, name: str, text: str) -> Content:
    copy = tag(
        "button", "Copy", type="button", class_="link", data_copy=name, aria_label=f"Copy {title}"
    )
    pieces = re.split(r"(--[a-z-]+)", text)  # a browser would break a line between two dashes
    pieces[1::2] = [tag("span", flag, class_="flag") for flag in pieces[1::2]]
    return tag("div", tag("h3", title), copy, tag("pre", pieces, id=name))
