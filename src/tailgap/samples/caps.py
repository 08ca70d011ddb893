"""The pile of values at the top that marks a cap: a policy limit, a time-out, top-coding."""

from dataclasses import replace

import numpy as np

from tailgap.base.estimate import Notice
from tailgap.base.formatting import datum
from tailgap.samples.sample import NOISE, Sample, count_above, entries, from_origin, independent
from tailgap.samples.ties import runs_at, spread_logs

_SMALLEST_PILE = 3
_PILE_FACTOR = 2.5
_NEIGHBOURS = 30
_SMALLEST_CROWD = 15
_CROWD_FACTOR = 6
_MOST_PILES, _TIED_SHARE = 3, 0.6


def capped_count(sample: Sample) -> int:
    """How many of the largest values are at or above the cap, stated or found. Mostly 0.

    Where units repeat it counts units. A pile of rows that are censored already is no cap.
    """
    if sample.cap is not None:
        limit = sample.cap - abs(sample.cap) * NOISE
        return max(count_above(part, limit) for part in sample.slices or (sample,))
    sample = from_origin(independent(sample))
    pile = _pile(sample)
    rows = entries(sample)
    if rows.censored is not None:
        exact = np.flatnonzero(~rows.censored[: pile + 1])
        unflagged = pile - int(rows.counts()[: exact[0]].sum()) if len(exact) else 0
        return pile if unflagged >= _SMALLEST_PILE else 0
    crowd = _crowd(sample)
    return crowd if crowd > 2 * pile and _mostly_ties(sample, crowd) else pile


def possible_cap(sample: Sample) -> Notice | None:
    """Suggest a cap where the top values crowd without being equal. Most such crowds are none."""
    part = independent(sample)
    if sample.cap is not None or part.censored:
        return None
    if not (crowd := _crowd(from_origin(part))) or crowd <= 2 * capped_count(part):
        return None
    lowest = float(part.at(crowd))
    return Notice(
        "possible_cap",
        f"Of the top {crowd:,} values, most crowd at or just above {datum(lowest)}. A limit less "
        "deductibles would do that, but so would a natural bound or repeated units, so no cap was "
        f"applied there. If it is a limit, give cap={lowest:.10g} (--cap), or the column that "
        "holds each row's limit.",
    )


def _mostly_ties(sample: Sample, crowd: int) -> bool:
    """Whether a few piles hold most of the crowd, each far longer than the runs below it."""
    runs = runs_at(sample, np.unique(np.linspace(1, crowd, 200).astype(np.int64)))
    lengths = np.sort(runs.length[np.unique(runs.above, return_index=True)[1]])[-_MOST_PILES:]
    return sum(n for n in lengths.tolist() if is_pile(sample, n, crowd)) > _TIED_SHARE * crowd


def _pile(sample: Sample) -> int:
    """The run at the maximum, if it is far longer than those just below it."""
    pile = count_above(sample, sample.largest * (1 - NOISE))
    return pile if pile < sample.positive and is_pile(sample, pile, pile) else 0


def is_pile(sample: Sample, length: int, rank: int) -> bool:
    """Whether a run of this length stands out from the runs that hold the 30 values below `rank`.

    At least two runs are compared.
    """
    if length < _SMALLEST_PILE:
        return False
    ranks = np.arange(rank + 1, min(rank + _NEIGHBOURS, sample.positive) + 1)
    lengths = runs_at(sample, ranks).length
    second_run = min(rank + int(lengths[0]) + 1, sample.positive)
    longest = max(lengths.max(), runs_at(sample, np.array([second_run])).length[0])
    return bool(length >= _PILE_FACTOR * longest)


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


def censored_from(sample: Sample, cap: float) -> Sample:
    """The sample with every value from `cap` upwards as a censored row at the cap."""
    sample = replace(sample, slices=tuple(censored_from(part, cap) for part in sample.slices))
    rows = entries(sample)
    if not (reached := int((rows.value >= cap - abs(cap) * NOISE).sum())):
        return sample
    starts = np.r_[0, reached : len(rows.value)]
    flags = np.zeros(len(rows.value), dtype=bool) if rows.censored is None else rows.censored
    return replace(
        sample,
        _values=np.r_[cap, rows.value[reached:]],
        _counts=np.add.reduceat(rows.counts(), starts),
        _weights=np.add.reduceat(rows.weights(), starts) if sample.weighted else None,
        _squares=np.add.reduceat(rows.squares(), starts) if sample.weighted else None,
        _censored=np.r_[True, flags[reached:]],
    )
