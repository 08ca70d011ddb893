"""A top with only a handful of distinct values, as in a table of size bands."""

import numpy as np

from tailgap.base.arrays import Ints
from tailgap.base.estimate import Doubt, Notice
from tailgap.base.formatting import counted, datum
from tailgap.samples.caps import capped_count
from tailgap.samples.sample import Sample, count_above, independent

_HANDFUL = 8
_TOP = 100
_LEAST_RUN = 4
_COARSE_STEP = 1.1


def coarse_top(sample: Sample) -> Notice | None:
    """The top 100 values below any cap take a handful of levels, a tenth or more apart.

    Finer steps are only rounding, unless all the data take a handful of levels.
    """
    part = independent(sample)
    first = capped_count(part) + 1
    top = min(_TOP, (part.positive - first + 1) // 2)
    if len(np.unique(part.at(np.arange(first, first + top)))) > _HANDFUL:
        return None
    levels, lengths = _levels(part, first)
    if len(levels) < 2:
        return None
    if top < _LEAST_RUN * (np.searchsorted(np.cumsum(lengths), top) + 1):
        return None
    sizes = np.array(levels) - part.origin
    if len(levels) > _HANDFUL and np.median(sizes[:-1] / sizes[1:]) < _COARSE_STEP:
        return None
    levels, held = levels[:_HANDFUL], int(lengths[:_HANDFUL].sum())
    return Doubt(
        "coarse_top",
        f"The top {held:,} values{' below the cap' if first > 1 else ''} take only "
        f"{counted(len(levels), 'level')}, from {datum(levels[-1])} to {datum(levels[0])}, as "
        "size bands do. They are fitted as if they were exact, so the intervals are too narrow. "
        "Lower edges, or an open top band, make the figures too low; midpoints make those within "
        "a band too high. Use the values before banding, or go by the bands' own totals.",
        headline="The top has too few distinct values to extrapolate from. Use unbanded values.",
        reason="The top has too few distinct values, so the interval is too narrow.",
        above=max(levels[-1], float(part.at(part.positive // 10 + 1))),
    )


def _levels(sample: Sample, rank: int) -> tuple[list[float], Ints]:
    """A handful of distinct values and one more, from `rank` down, and how often each occurs."""
    levels: list[float] = []
    ends = [rank - 1]
    while len(levels) <= _HANDFUL and ends[-1] < sample.positive:
        levels.append(float(sample.at(ends[-1] + 1)))
        ends.append(count_above(sample, np.nextafter(levels[-1], -np.inf)))
    return levels, np.diff(ends)
