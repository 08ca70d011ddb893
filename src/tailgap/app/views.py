"""What the app shows for a fit, as HTML. Nothing here depends on Shiny."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.axes import Axes

from tailgap.app.sources import PASTED
from tailgap.base.document import Sentences
from tailgap.base.errors import TailgapError
from tailgap.base.formatting import count, counted, number
from tailgap.base.markup import Content, Html, join, tag
from tailgap.diagnostics.paths import path_of
from tailgap.fits.result import Fit
from tailgap.fits.story import story
from tailgap.present.figures import against_k, tail
from tailgap.present.figures.captions import figure
from tailgap.present.figures.render import Inline, inline
from tailgap.present.figures.style import GREY
from tailgap.present.report.commands import python_code, shell_command


@dataclass(frozen=True)
class Plot:
    name: str
    draw: Callable[[Fit, Axes], object]


def _path(quantity: str) -> Callable[[Fit, Axes], object]:
    def draw(fit: Fit, ax: Axes) -> None:
        ax.axvline(fit.k, color=GREY, linestyle=":", linewidth=1.2, label=f"k = {fit.k:,}")
        against_k.path(path_of(fit), ax, quantity=quantity)

    return draw


PLOTS = {
    "survival": Plot("Tail", tail.survival),
    "hill": Plot("Hill plot", against_k.hill),
    "qq": Plot("QQ-plot", tail.qq),
    "gamma-path": Plot("γ against k", _path("gamma")),
    "count-path": Plot("Count against k", _path("missing")),
    "count": Plot("How many", tail.count),
    "return-levels": Plot("Return levels", tail.return_levels),
}


@dataclass(frozen=True)
class Panel:
    """A fit and its figure, as the parts of a card."""

    parts: Html
    drawn: Inline | None = None


def panel(fit: Fit, kind: str, like: Inline | None = None) -> Panel:
    """The figure's axes take in those of `like`, so that the eye can compare the two."""

    def draw(ax: Axes) -> None:
        PLOTS[kind].draw(fit, ax)
        if like is not None and kind != "count":
            xs, ys = (*ax.get_xlim(), *like.x_limits), (*ax.get_ylim(), *like.y_limits)
            if kind in ("hill", "gamma-path") and fit.gamma.value < like.y_limits[1]:
                ys = (*like.y_limits, *like.y_limits)  # not stretched by the noise at small k
            ax.set(xlim=(min(xs), max(xs)), ylim=(min(ys), max(ys)))

    told = story(fit)
    try:
        drawn = inline(draw, f"{kind}{fit.sample.removed}")
        picture = figure(kind, drawn)
    except TailgapError as error:
        drawn, picture = None, tag("figure", tag("p", str(error), class_="waiting"))
    notes = Sentences(" ".join(fit.sample.source.notes), quiet=True)
    parts = join(
        tag("div", told.data.html(), class_="subject"),
        tag("div", told.answer.html()),
        picture,
        tag("div", told.figures.html(), class_="numbers"),
        tag("div", told.warnings.html(), told.notes.html(), notes.html(), class_="notes"),
    )
    return Panel(parts, drawn)


def problem(message: str) -> Html:
    return tag("p", message, class_="problem", role="alert")


def waiting(message: str) -> Html:
    return tag("p", message, class_="waiting")


def alone(only: Panel) -> Html:
    return tag("article", only.parts, class_="panel alone", id="before")


def side_by_side(before: Panel, after: Panel, removed: int, reading: str) -> Html:
    return join(
        tag("p", reading, class_="change") if reading else None,
        tag(
            "div",
            tag("article", tag("h2", "Before"), before.parts, class_="panel", id="before"),
            tag(
                "article",
                tag("h2", f"After removing the top {removed:,}"),
                after.parts,
                class_="panel",
                id="after",
            ),
            class_="both",
        ),
    )


def change(before: Fit, after: Fit) -> str:
    """What the removal should have done, and what it did."""
    removed, first = after.sample.removed, before.missing.value
    gammas = f"γ went from {number(before.gamma.value)} to {number(after.gamma.value)}"
    if before.p_nothing_missing is None or after.p_nothing_missing is None or math.isnan(first):
        return f"Removing {counted(removed, 'value')} should leave γ where it was. Here {gammas}."
    return (
        f"Removing {counted(removed, 'value')} should raise the count from {count(first)} to about "
        f"{count(first + removed)}, and leave γ where it was. The count is now "
        f"{count(after.missing.value)}, and {gammas}."
    )


def commands(fit: Fit) -> Html:
    notes = [
        f"All of these are for the fit after removing the top {fit.sample.removed:,}."
        if fit.sample.removed
        else "",
        "The paths are those of spacings, since auto has none." if fit.method == "auto" else "",
        f"To run a command, first save the numbers as {PASTED}, one a line."
        if fit.sample.source.path == PASTED
        else "",
    ]
    return join(
        tag("p", " ".join(filter(None, notes)), class_="tg-quiet"),
        tag(
            "div",
            _code("Python", "python", python_code(fit)),
            _code("Shell", "shell", shell_command(fit) or ""),
            class_="codes",
        ),
    )


def _code(title: str, name: str, text: str) -> Content:
    copy = tag(
        "button", "Copy", type="button", class_="link", data_copy=name, aria_label=f"Copy {title}"
    )
    return tag("div", tag("h3", title), copy, tag("pre", text, id=name))
