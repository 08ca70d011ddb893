"""What the app shows for a fit, as HTML. Nothing here depends on Shiny."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from matplotlib.axes import Axes

from tailgap.app.messages import problem, waiting
from tailgap.app.sources import KNOWN, PASTED
from tailgap.base.document import Sentences
from tailgap.base.errors import TailgapError
from tailgap.base.markup import Content, Html, join, tag
from tailgap.diagnostics.removal import before_and_after
from tailgap.fits.questions import Questions
from tailgap.fits.result import Fit
from tailgap.fits.story import story
from tailgap.present.figures import against_k, tail
from tailgap.present.figures.captions import figure
from tailgap.present.figures.render import Inline, inline
from tailgap.present.report.commands import python_code, shell_command


def _drawing(kind: str, questions: Questions) -> Callable[[Fit, Axes], object]:
    drawings: dict[str, Callable[[Fit, Axes], object]] = {
        "survival": tail.survival,
        "hill": against_k.hill,
        "qq": tail.qq,
        "gamma-path": against_k.path_of_fit,
        "count-path": partial(against_k.path_of_fit, quantity="missing"),
        "count": tail.count,
        "return-levels": partial(tail.return_levels, per_year=questions.per_year),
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
        tag("div", told.answer.html(), class_="answer"),
        picture,
        tag("div", told.figures.html(), class_="numbers"),
        tag("div", told.warnings.html(), told.notes.html(), notes.html(), class_="notes"),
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
        test = tag("div", before_and_after(before, after)._answer().html(), class_="change")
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


def commands(fit: Fit, questions: Questions) -> Html:
    notes = [
        f"All of these are for the fit after removing the top {fit.sample.removed:,}."
        if fit.sample.removed
        else "",
        "The paths are those of spacings, since auto has none." if fit.method == "auto" else "",
        f"To run a command, first save the numbers as {PASTED}, one a line."
        if fit.sample.source.path == PASTED
        else "",
        f"To run a command, first save the known top as {KNOWN}, one value a line."
        if fit.sample.source.options.get("known_top") == KNOWN
        else "",
    ]
    return join(
        tag("p", " ".join(filter(None, notes)), class_="tg-quiet"),
        tag(
            "div",
            _code("Python", "python", python_code(fit, questions=questions)),
            _code("Shell", "shell", shell_command(fit, questions=questions) or ""),
            class_="codes",
        ),
    )


def _code(title: str, name: str, text: str) -> Content:
    copy = tag(
        "button", "Copy", type="button", class_="link", data_copy=name, aria_label=f"Copy {title}"
    )
    return tag("div", tag("h3", title), copy, tag("pre", text, id=name))
