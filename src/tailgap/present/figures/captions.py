"""How to read each figure, and the figure with its caption as HTML."""

from __future__ import annotations

from tailgap.base.markup import Html, tag
from tailgap.present.figures.render import Inline

CAPTIONS = {
    "survival": (
        "A complete heavy tail runs straight. Grey dots that droop at the right end mean too few "
        "very large values; any rings show where the missing ones would lie."
    ),
    "return-levels": (
        "Pick how rare an event is along the bottom, and read its size at the side. The distance "
        "between the two lines is what ignoring the gap would cost."
    ),
    "count": (
        "The taller a bar, the better its counts agree with the data. A tall bar at 0 means that "
        "nothing need be missing."
    ),
    "hill": (
        "With complete data the black line wanders about a level. A long climb from near zero is "
        "the mark of missing values, and the right count takes that climb away."
    ),
    "qq": (
        "A Pareto tail is a straight line of slope γ. A gap bends the top of it down, and the "
        "right count straightens it."
    ),
    "gamma-path": (
        "Trust a stretch where the line is level. Small k is noisy, and large k reaches into the "
        "body of the data."
    ),
    "count-path": (
        "A real gap gives about the same count over a wide range of k. A count that keeps growing "
        "with k points to a tail that bends."
    ),
    "k-choice": "The rule takes the k at which the top values look most like a Pareto tail.",
    "removal-count": "Each value removed should add one to the count, as the dashed line does.",
    "removal-gamma": "Removing values should leave γ on the dashed line.",
}


def figure(kind: str, drawn: Inline) -> Html:
    """A figure with the caption of its kind."""
    picture = tag(
        "div",
        Html(drawn.svg),
        role="img",
        aria_label=drawn.description,
        data_span=" ".join(f"{x:.5f}" for x in drawn.span),
        data_limits=" ".join(f"{x:.6g}" for x in drawn.x_limits),
    )
    return tag("figure", picture, tag("figcaption", CAPTIONS[kind]), data_kind=kind)
