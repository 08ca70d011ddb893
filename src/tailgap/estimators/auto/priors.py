"""What `auto` expects before it sees the data: of the gap, of the tail's depth, and of its slope.

The constants were set on the benchmarks, whose page in the docs says how.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.estimators.auto.blocks import Blocks
from tailgap.estimators.auto.shapes import Shapes

MOST_MISSING, MOST_SCATTERED = 5, 0.5  # times the number of rows
FEWEST_SCATTERED = 4
_NOTHING_MISSING = 2.0  # the extra weight of m = 0
_LIGHT_DECAY = 0.1  # a light tail with many missing is two surprises: its prior falls faster
_USUAL_DEPTH = 0.1  # tails that reach further into the sample than this grow less likely
_USUAL_SLOPE = 2.3
_SURVIVORS = (1, 2, 4, 7, 12, 19, 26, 37, 52, 74, 105)  # each is an edge of the blocks


class Form(NamedTuple):
    """A form of the gap, as in `Gap`, with its weight."""

    weight: float
    survivors: int = 0
    power: float = 0.0
    usual: float = np.inf
    """The count, as a part of the sample, beyond which it grows less likely."""
    early: bool = False
    """Whether values were lost by their true size, before the others were censored."""


def _partial(each: float, powers: dict[float, float], usual: float) -> list[Form]:
    return [
        *(Form(each / (1 + survivors / 20), survivors, 0.0, usual) for survivors in _SURVIVORS),
        *(Form(weight, 0, power, usual) for power, weight in powers.items()),
    ]


FORMS = {
    "any": [Form(1.0), *_partial(0.06, {0.08: 0.07, 0.17: 0.1, 0.3: 0.08}, 0.04)],
    "sharp": [Form(1.0)],
    "partial": [Form(0.3), *_partial(1 / 7, dict.fromkeys((0.08, 0.17, 0.3, 0.45), 0.25), 0.1)],
}


def forms_for(blocks: Blocks, gap: str) -> list[Form]:
    """The sharp form comes first. Where rows are censored, each form comes in both orders."""
    if not blocks.censoring.leaving.any():
        return FORMS[gap]
    return [f._replace(weight=f.weight / 2, early=e) for e in (False, True) for f in FORMS[gap]]


def of_count(steps: Floats, rows: int, weight: Floats, usual: Floats) -> Floats:
    """The log prior of a count with a form of this weight and usual size."""
    part = steps / rows
    prior: Floats = np.log(np.where(steps == 0, _NOTHING_MISSING, weight)) - np.log1p(steps)
    prior -= 3 * np.log1p(part) + 2 * np.log1p(part / usual)
    return prior


def of_reach(gap: Floats, depth: Floats) -> Floats:
    """The log prior of a tail of this depth below a gap of this width.

    A short run of crowded values is more often a bump in the data than the foot of a vast gap.
    """
    prior: Floats = -np.log1p(gap / depth / 2)
    return prior


def of_light(steps: Floats) -> Floats:
    """What is added to that under a light shape."""
    prior: Floats = -_LIGHT_DECAY * np.log1p(steps)
    return prior


def against_slope(slope: Floats) -> Floats:
    """1 over the prior of the slope at the population's largest value, in place.

    Without it, the count and γ run up their ridge together.
    """
    slope /= _USUAL_SLOPE
    slope *= slope
    slope *= slope
    return np.maximum(slope, 1, out=slope)


def of_depth(blocks: Blocks, shapes: Shapes) -> Floats:
    """The log prior of each of the blocks' `ends` (rows) with each shape (columns).

    A shape that steepens much into the body is less likely to reach deep, and the more so the
    larger the sample. Otherwise a light body that fits it would outvote a heavy tail.
    """
    depth = blocks.depth[blocks.offset + blocks.ends[:-1] - 1] / _USUAL_DEPTH

    def spread(fall_with_depth: float, fall_with_size: float) -> Floats:
        partial = 1 / (1 + depth**fall_with_depth)
        whole = min(0.3 * (500 / blocks.positive) ** fall_with_size, 1 / 3)  # the last one's odds
        return np.append(partial / partial.sum(), whole)

    steepening = spread(4, 2.5)
    other = 0.8 * steepening + 0.2 * spread(2.5, 1)
    by_depth = np.where(shapes.steepens, np.log(steepening)[:, None], np.log(other)[:, None])
    return by_depth + shapes.log_prior
