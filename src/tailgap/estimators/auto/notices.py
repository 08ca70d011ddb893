"""The warnings that come from `auto`'s posterior."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tailgap.base.estimate import Notice, interval_text
from tailgap.base.formatting import count, datum, number
from tailgap.estimators.auto.families import usual_field
from tailgap.estimators.auto.pooling import Pooled, find_pooled
from tailgap.estimators.gaps import Gap
from tailgap.samples.sample import Sample

_LIGHT_ABOVE = 0.75
_CONFLICT_BELOW, _UNLIKELY = 0.025, 0.1  # on each side
_FAR_ABOVE, _UNUSUAL = 10, 0.025  # times the next value, and the chance of as much
_NEXT_BLOCKS = 20


def partial_gap(gap: Gap, details: Mapping[str, float], asked: str) -> Notice | None:
    if not gap.partial[0]:
        return None
    survivors = round(details["survivors"])
    if gap.power[0]:
        form = "the chance that a value is lost rises with its size"
    elif survivors == 1:
        form = "the largest recorded value survived among the missing ones"
    else:
        form = f"about {survivors:,} of the largest recorded values survived among the missing ones"
    step = "If you expected this, use gap='partial' (--gap partial), which allows for wider gaps. "
    return Notice(
        "partial_gap",
        f"The gap is not a clean cut: {form}. The figures allow for that. "
        f"{'' if asked == 'partial' else step}If only the very largest can be missing, check the "
        "top values for errors, and use gap='sharp' (--gap sharp).",
    )


def light_tail(probability: float) -> Notice | None:
    if probability <= _LIGHT_ABOVE:
        return None
    return Notice(
        "light_tail",
        "The tail grows lighter towards the top, as a lognormal or an exponential one does. The "
        "risk figures allow for that, but γ alone would overstate far values. Go by the quantiles "
        "and return levels, not by γ.",
    )


def one_value(found: Pooled) -> Notice | None:
    """For a largest value so far above the next that it alone rules out a sharp gap."""
    blocks = found.parts[0].model.blocks
    if blocks.known or blocks.censoring.above[0] or blocks.falls[0] < np.log(_FAR_ABOVE):
        return None
    w = blocks.rows.expected(1 / blocks.rows.middle)[:_NEXT_BLOCKS]
    slope = np.average(blocks.falls[1 : len(w)] / w[1:], weights=1 / blocks.rows.noise[1 : len(w)])
    if blocks.falls[0] < -np.log(_UNUSUAL) * slope:
        return None
    return Notice(
        "outlier",
        f"The verdict rests on one value: the largest is {number(np.exp(blocks.falls[0]), 2)} "
        "times the next. That can happen in so heavy a tail, but a typo or a total would hide a "
        "gap in the same way. Check it, and compare with remove=1 (--remove 1).",
    )


def count_conflict(
    sample: Sample, missing: float, level: float, gap: str = "any", field: str | None = None
) -> Notice | None:
    """For a stated count that lies far out in the posterior of the count.

    One that is merely unlikely conflicts too if no sharp gap allows it, since that is what a
    stated count usually means.
    """
    field = field or usual_field(sample)
    found = find_pooled(sample, field, gap)
    how = "by themselves"
    if (chance := _as_extreme(found, missing)) >= _CONFLICT_BELOW:
        if gap != "any" or chance >= _UNLIKELY:
            return None
        found, how = find_pooled(sample, field, "sharp"), "for a clean cut"
        if _as_extreme(found, missing) >= _CONFLICT_BELOW / 5:
            return None
    free = found.count(level)
    return Notice(
        "count_conflict",
        f"The data contradict the stated count of {datum(missing)}: {how} they give "
        f"{count(free.value)} ({interval_text(free, count)}). γ and the "
        "risk figures rest on the stated count. Check it, or leave out missing= (--missing). If "
        "some larger values were kept, say so with gap='partial' (--gap partial).",
    )


def _as_extreme(found: Pooled, missing: float) -> float:
    """The probability of a count as large, or as small, whichever is less."""
    fewer, no_more = found.below(missing + found.step * np.array([-0.5, 0.5]))
    return float(min(no_more, 1 - fewer))
