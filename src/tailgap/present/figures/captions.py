"""How to read each figure, and the figure with its caption as HTML."""

from __future__ import annotations

from tailgap.base.markup import Html, tag
from tailgap.fits.result import Fit
from tailgap.fits.verdict import verdict_of
from tailgap.fits.wording import reading_names
from tailgap.present.figures.readings import shows_gap, shows_limit
from tailgap.present.figures.render import Inline

CAPTIONS = {
    "gamma-path": (
        "Trust a stretch where the line is level. Small k is noisy, as the band shows, and large k "
        "reaches into the body of the data."
    ),
    "count-path": (
        "A real gap gives about the same count over a wide range of k. A count that keeps growing "
        "with k points to a tail that bends. Where the line or the band reaches the top, it goes "
        "on beyond the frame."
    ),
    "k-choice": "The rule takes the k at which the top values look most like a Pareto tail.",
    "removal-count": "Each value removed should add one to the count (or its weight), as the "
    "dashed line does.",
    "removal-gamma": "Removing values should leave γ on the dashed line.",
}
"""For the kinds that always read alike. The plots of a fit bring their own."""


def survival(fit: Fit) -> str:
    found = verdict_of(fit)
    text = "Each grey dot is a recorded value, and the black line is the fitted tail. "
    if not shows_gap(fit):
        return text + "The flatter it runs, the heavier the tail."
    if found.kind == "capped":
        return (
            text + "The dots stop at the cap, and the rings show where the capped values would lie."
        )
    if found.partial:
        return text + (
            "The dots dip where values are missing from among the recorded ones, and the rings "
            "show where those would lie."
        )
    return text + "The dots fall below it at the right, and the rings stand for the missing values."


def return_levels(fit: Fit) -> str:
    text = (
        "Pick how rare an event is along the bottom, and read its size from the solid line. The "
        "grey dots are the recorded values, at how often they were reached."
    )
    if verdict_of(fit).corrects:
        text += f" The dashed line holds {reading_names(fit)[1].lower()}."
    if shows_limit(fit):
        text += " The dotted one holds if the values have a physical limit."
    return text


def annual_totals(fit: Fit, *, recorded: bool, layered: bool) -> str:
    what = "the layer's cost in that year" if layered else "the sum of all its values"
    text = f"Pick how rare a year is along the bottom, and read {what} from the solid line."
    if recorded:
        text += " The grey dots are the years as recorded, at how often they were reached."
    if shows_gap(fit):
        text += f" The dashed line holds {reading_names(fit)[1].lower()}."
    return text


def count(fit: Fit) -> str:
    text = "The taller a bar, the better its counts agree with the data."
    if verdict_of(fit).kind == "none":
        return f"{text} The shaded counts could be missing without a clear sign."
    return text


def hill(fit: Fit) -> str:
    text = "The black line is Hill's estimate of γ from the top k values."
    if shows_gap(fit):
        return f"{text} A short top holds it down at small k, and the blue line allows for that."
    return f"{text} It is noisy at small k, and drifts where the tail bends."


def qq(fit: Fit) -> str:
    text = "A Pareto tail is a straight line of slope γ."
    if shows_gap(fit):
        return (
            f"{text} The grey dots flatten at the top, and the blue ones allow for what is lacking."
        )
    return f"{text} The last few dots always scatter about the fitted line."


def figure(kind: str, drawn: Inline) -> Html:
    """A figure with its own caption, or that of its kind."""
    caption = drawn.caption or CAPTIONS[kind]
    picture = tag(
        "div",
        Html(drawn.svg),
        role="img",
        aria_label=drawn.description,
        data_span=" ".join(f"{x:.5f}" for x in drawn.span),
        data_limits=" ".join(f"{x:.6g}" for x in drawn.x_limits),
    )
    return tag("figure", picture, tag("figcaption", caption), data_kind=kind)
