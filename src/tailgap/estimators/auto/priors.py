"""Every constant of `auto` that is set by hand, with its reason. The families are learned."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tailgap.base.arrays import Floats

GROUP_WEIGHTS = {
    "general": {"column": 0.3, "network": 0.14, "environment": 0.07, "light": 0.1, "heavy": 0.39},
    "environment": {"column": 0.37, "environment": 0.53, "light": 0.01, "heavy": 0.09},
    "network": {"column": 0.21, "network": 0.5, "light": 0.04, "heavy": 0.25},
}
"""Textbook laws cost a little on real data, and keep the coverage on simulations. Each field keeps
some weight on the others' tails, so that a wrong choice of field is no disaster."""
LONG_RECORD = 300
"""With fewer values, a field borrows less from other real tails, in proportion. A short record
cannot show that the field is wrong, and a long declustered one is often not weather at all."""
TEXTBOOK_HOLDS = 0.6
"""The part of their posterior mass that the heavy textbook laws keep. Many real columns follow one
closely, and still leave it at the very top, where the data cannot show that."""

GROWTH, DEEPEST = 1.35, 0.85
"""Of the blocks, and the part of the sample that they reach. Finer ones only cost time."""
COARSE_CELL, FEWEST_FINE = 0.24, 100
"""Blocks end above values rounded to this part of their size, as 1 to 4 are, if so many remain."""
ANCHOR = 1.5
"""Times √n: the rank below which the data give a quantile better than any curve does."""
TEMPER = 0.75
"""The power of the likelihood. Real blocks are not quite independent, nor the curves Gaussian."""
LEVELS = (0.08, 2.5)
"""The slopes that the families have seen. Data beyond are fitted as a power of such data."""
USUAL_SLOPE, STEEPEST = 2.3, 5.0
"""A top slope above the first is held back, or the count and the slope run up their ridge
together. No draw exceeds the second, since exp of a Gaussian has no bound."""
HORIZON = 2.0
"""How far in t beyond the largest value a real tail is followed. No record shows more."""
HEAVY_FROM = 0.07
"""With this much mass, the heavy textbook laws give half the draws of γ. They need a vote far above
their mass, because a slope that falls slowly to its limit looks like any real column."""
SHORTFALL_BELOW = 0.23
"""Of P(nothing missing). It is set by the rate of false alarms on textbook laws."""
NEAR, FALLING = 1.25, 0.75
"""Ratios of slopes that define k, and a light tail. Neither moves any other figure."""

NOTHING_MISSING = 3.5
"""The extra weight of m = 0. More narrows the answer on complete data, and hides small gaps."""
USUAL_GAP = (0.05, 150.0)
"""Counts beyond a·n + b grow unlikely. A crowded top is more often a bump than a vast gap."""
MOST_MISSING, MOST_SCATTERED = 5, 0.5
"""Times n. Beyond them the data say nothing of the count."""
FEWEST_SCATTERED = 4
"""Fewer lost values cannot be told from a sharp gap."""
_SURVIVORS = (1, 2, 4, 8, 13, 22, 39, 70)  # each is an edge of the blocks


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
    "any": [Form(1.0), *_partial(0.13, {0.1: 0.18, 0.25: 0.27}, 0.04)],
    "sharp": [Form(1.0)],
    "partial": [Form(0.25), *_partial(0.4, dict.fromkeys((0.08, 0.17, 0.3, 0.45), 0.7), 0.1)],
}
"""A partial form can mimic a bend, so each has the least weight that still covers such gaps."""


def of_count(steps: Floats, rows: int, weight: Floats, usual: Floats) -> Floats:
    """The log prior of a count with a form of this weight and usual size."""
    prior: Floats = np.log(np.where(steps == 0, NOTHING_MISSING, weight)) - np.log1p(steps)
    prior -= 3 * np.log1p(steps / (USUAL_GAP[0] * rows + min(USUAL_GAP[1], rows)))
    prior -= 2 * np.log1p(steps / rows / usual)
    return prior


def of_slope(log_slope: Floats) -> Floats:
    """The log prior of the slope at the population's largest value."""
    prior: Floats = -4 * np.maximum(log_slope - np.log(USUAL_SLOPE), 0)
    return prior
