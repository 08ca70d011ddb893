"""How to read each figure, and the figure with its caption as HTML."""

from __future__ import annotations

from tailgap.base.markup import Html, tag
from tailgap.present.figures.render import Inline

CAPTIONS = {
    "survival": (
        "A complete heavy tail runs straight. The grey dots droop at the right end, for want of "
        "very large values, and any rings show where those would lie."
    ),
    "survival, partial": (
        "A complete heavy tail runs straight. The grey dots dip where large values are missing "
        "from among the recorded ones, and the rings show where those would lie."
    ),
    "survival, recorded": (
        "A complete heavy tail runs straight, and a gap would make the dots droop at the right "
        "end. The fitted tail takes the data as recorded."
    ),
    "return-levels": (
        "Pick how rare an event is along the bottom, and read its size from the solid line. The "
        "dashed one shows how far the data as recorded would mislead."
    ),
    "return-levels, recorded": (
        "Pick how rare an event is along the bottom, and read its size from the solid line, which "
        "takes the data as recorded. A dashed one allows for a gap that went unnoticed."
    ),
    "count": "The taller a bar, the better its counts agree with the data.",
    "count, recorded": (
        "The data show no clear sign of a gap. The bars above 0 show how many could be missing "
        "unnoticed."
    ),
    "hill": (
        "With complete data the black line wanders about a level. Missing values hold it down at "
        "small k, and allowing for them takes that away."
    ),
    "hill, recorded": (
        "With complete data the black line wanders about a level, or drifts where the tail bends. "
        "A long climb from near zero would mark a gap."
    ),
    "qq": (
        "A Pareto tail is a straight line of slope γ. A gap bends the top of it down, and allowing "
        "for the gap straightens it."
    ),
    "qq, recorded": (
        "A Pareto tail is a straight line of slope γ. A gap would bend the top of it down, by more "
        "than the scatter of the last few dots."
    ),
    "gamma-path": (
        "Trust a stretch where the line is level. Small k is noisy, as the band shows, and large k "
        "reaches into the body of the data."
    ),
    "count-path": (
        "A real gap gives about the same count over a wide range of k. A count that keeps growing "
        "with k points to a tail that bends."
    ),
    "k-choice": "The rule takes the k at which the top values look most like a Pareto tail.",
    "removal-count": "Each value removed should add one to the count (or its weight), as the "
    "dashed line does.",
    "removal-gamma": "Removing values should leave γ on the dashed line.",
}


def figure(kind: str, drawn: Inline) -> Html:
    """A figure with the caption of its kind, in the version that suits the verdict."""
    caption = CAPTIONS.get(f"{kind}, {drawn.story}", CAPTIONS[kind])
    picture = tag(
        "div",
        Html(drawn.svg),
        role="img",
        aria_label=drawn.description,
        data_span=" ".join(f"{x:.5f}" for x in drawn.span),
        data_limits=" ".join(f"{x:.6g}" for x in drawn.x_limits),
    )
    return tag("figure", picture, tag("figcaption", caption), data_kind=kind)
