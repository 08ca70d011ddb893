"""Crowds at the top that a blurred cap leaves. Each finder gives how many values it holds, or 0.

The samples are measured from their origin.
"""

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.samples.sample import NOISE, Sample, count_above, entries
from tailgap.samples.ties import spread_logs

_SMALLEST_CROWD = 15
_CROWD_FACTOR, _LOOSE_FACTOR = 6, 2
_ERRORS = 4
"""Standard errors of the log of that factor."""
_DEEPEST = 100_000
_BELOW, _EMPTY_CHANCE, _SHORT_FACTOR = 30, 0.0003, 3
_LEAST_STEP = (_SMALLEST_CROWD / _EMPTY_CHANCE) ** (1 / _BELOW) - 1
"""As a part of the next steps together. No shorter one can be so unlikely."""
_PILE, _TIED_ABOVE, _TIED_BELOW = 3, 0.6, 0.1


def any_crowd(sample: Sample) -> int:
    loose = tight_crowd(sample, _LOOSE_FACTOR)
    if loose > sample.positive / 10:  # so deep, it is more often a second mode
        loose = tight_crowd(sample)
    values, through = _distinct(sample)
    return max(loose, _detached_crowd(sample, values, through), _piled_crowd(sample, through))


def tight_crowd(sample: Sample, least_factor: float = _CROWD_FACTOR) -> int:
    """A blurred pile: a limit less deductibles, in several currencies, or with a few above it.

    It ends at a rank where the two thirds of the values above lie six times closer together than
    as many below. A tail spreads out upwards, and one with a gap is at worst evenly spaced.
    In a large crowd, where chance cannot do it, a factor down to `least_factor` is enough.
    """
    deepest = sample.positive // 3
    if deepest < _SMALLEST_CROWD:
        return 0
    steps = int(np.log(deepest / _SMALLEST_CROWD) / np.log(1.05)) + 1
    ends = np.unique(np.geomspace(_SMALLEST_CROWD, deepest, steps).astype(np.int64))
    width = 2 * ends // 3
    above, at, below = spread_logs(sample, np.stack([ends - width, ends, ends + width]))
    tightness = (above - at) / np.maximum(at - below, 1e-300)
    factor = np.clip(np.exp(_ERRORS * np.sqrt(2 / width)), least_factor, _CROWD_FACTOR)
    crowded = np.flatnonzero(tightness < 1 / factor)
    if not crowded.size:
        return 0
    # It reaches down to the last value that is about as close to its core as the core is wide.
    core = sample.at([ends[crowded[0]] - width[crowded[0]], ends[crowded[0]]])
    end, reach = ends[crowded[-1]], width[crowded[-1]]
    edge = sample.at(np.linspace(end - reach // 3, end, 100).astype(np.int64))
    lowest = edge[edge >= edge[0] * (core[1] / core[0]) * (1 - NOISE)][-1]
    return count_above(sample, float(lowest) * (1 - NOISE))


def _detached_crowd(sample: Sample, values: Floats, through: Ints) -> int:
    """Top codes that differ by group, where each stands for the mean of the values it replaces.

    They leave an empty stretch, and above it the values span far less than the tail below implies.
    """
    values = values[: sample.positive // 3 + _BELOW + 1]
    if len(values) <= _BELOW + 1:
        return 0
    upper, lower, bottom = values[: -_BELOW - 1], values[1:-_BELOW], values[_BELOW + 1 :]
    long = np.flatnonzero(upper - lower > _LEAST_STEP * (lower - bottom))  # spares most logs
    next_steps = np.maximum(np.log(lower[long] / bottom[long]), NOISE)
    chance = (1 + np.log(upper[long] / lower[long]) / next_steps) ** -_BELOW
    ends = through[long]
    ends = ends[ends * chance < _EMPTY_CHANCE]  # any of so many steps could be the long one
    ends = ends[(ends >= _SMALLEST_CROWD) & (ends < sample.positive // 3)]
    # The largest two are left out, since a few values may escape a cap.
    third, floor, below, deep = np.log(sample.at([np.full_like(ends, 3), ends, ends + 1, 3 * ends]))
    implied = (below - deep) / np.log(3) * np.log(ends / 3)
    return int(ends[_SHORT_FACTOR * (third - floor) < implied].max(initial=0))


def _piled_crowd(sample: Sample, through: Ints) -> int:
    """Many limits, each with a small pile, above values that hardly repeat.

    Rounding does the opposite: its ties grow commoner downwards.
    """
    if through[-1] == len(through):
        return 0
    lengths = np.diff(through, prepend=0)
    piled = np.cumsum(lengths * (lengths >= _PILE))
    deepest = min(sample.positive // 3, through[-1] // 2)
    last = (lengths >= _PILE) & (through >= _SMALLEST_CROWD) & (through <= deepest)
    ends, above = through[last], piled[last]
    below = piled[np.searchsorted(through, 2 * ends)] - above
    found = (above > _TIED_ABOVE * ends) & (below < _TIED_BELOW * ends)
    return int(ends[found].max(initial=0))


def _distinct(sample: Sample) -> tuple[Floats, Ints]:
    """The distinct values near the top, and the last rank of each."""
    rows = entries(sample)
    values = rows.value[:_DEEPEST]
    last = np.flatnonzero(np.r_[values[1:] != values[:-1], True])
    through = last + 1 if rows.count is None else np.cumsum(rows.count[:_DEEPEST])[last]
    return values if len(last) == len(values) else values[last], through
