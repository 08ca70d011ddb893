"""The pile of values at the top that marks a cap: a policy limit, a time-out, top-coding."""

import numpy as np

from tailgap.samples.sample import NOISE, Sample, count_above, from_origin, runs_at
from tailgap.samples.ties import spread_logs

_SMALLEST_PILE = 3
_PILE_FACTOR = 2.5
_NEIGHBOURS = 30
_SMALLEST_CROWD = 15
_CROWD_FACTOR = 6


def capped_count(sample: Sample) -> int:
    """How many of the largest values are at or above the cap, stated or found. Mostly 0."""
    sample = from_origin(sample)
    if sample.cap is not None:
        return count_above(sample, sample.cap * (1 - NOISE))
    pile, crowd = _pile(sample), _crowd(sample)
    return crowd if crowd > 2 * pile else pile


def _pile(sample: Sample) -> int:
    """The run at the maximum, if it is far longer than those just below it.

    The runs compared are those that hold the next 30 values, and at least two of them.
    """
    pile = count_above(sample, sample.largest * (1 - NOISE))
    if pile < _SMALLEST_PILE or pile == sample.positive:
        return 0
    ranks = np.arange(pile + 1, min(pile + _NEIGHBOURS, sample.positive) + 1)
    lengths = runs_at(sample, ranks).length
    second_run = min(pile + int(lengths[0]) + 1, sample.positive)
    longest = max(lengths.max(), runs_at(sample, np.array([second_run])).length[0])
    return pile if pile >= _PILE_FACTOR * longest else 0


def _crowd(sample: Sample) -> int:
    """A blurred pile: a limit less deductibles, in several currencies, or with a few above it.

    It ends at a rank where the two thirds of the values above lie six times closer together than
    as many below. A tail spreads out upwards, and one with a gap is at worst evenly spaced.
    """
    deepest = sample.positive // 3
    if deepest < _SMALLEST_CROWD:
        return 0
    steps = int(np.log(deepest / _SMALLEST_CROWD) / np.log(1.05)) + 1
    ends = np.unique(np.geomspace(_SMALLEST_CROWD, deepest, steps).astype(np.int64))
    width = 2 * ends // 3
    above, at, below = spread_logs(sample, np.stack([ends - width, ends, ends + width]))
    tightness = (above - at) / np.maximum(at - below, 1e-300)
    crowded = np.flatnonzero(tightness < 1 / _CROWD_FACTOR)
    if not crowded.size:
        return 0
    # It reaches down to the last value that is about as close to its core as the core is wide.
    core = sample.at([ends[crowded[0]] - width[crowded[0]], ends[crowded[0]]])
    end, reach = ends[crowded[-1]], width[crowded[-1]]
    edge = sample.at(np.linspace(end - reach // 3, end, 100).astype(np.int64))
    lowest = edge[edge >= edge[0] * (core[1] / core[0]) * (1 - NOISE)][-1]
    return count_above(sample, float(lowest) * (1 - NOISE))
