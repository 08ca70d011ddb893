"""The pile of values at the top that marks a cap: a policy limit, a time-out, top-coding."""

from dataclasses import replace
from decimal import ROUND_CEILING, Context
from math import inf

import numpy as np

from tailgap.base.estimate import Doubt, Notice
from tailgap.base.formatting import datum
from tailgap.samples.crowds import any_crowd, tight_crowd
from tailgap.samples.sample import NOISE, Sample, count_above, entries, from_origin, independent
from tailgap.samples.ties import runs_at

_SMALLEST_PILE = 3
_PILE_FACTOR = 2.5
_NEIGHBOURS = 30
_FLOAT32 = 2.0**-23
_MOST_PILES, _TIED_SHARE = 3, 0.6


def capped_count(sample: Sample) -> int:
    """How many of the largest values are at or above the cap, stated or found. Mostly 0.

    Where units repeat it counts units. A pile of rows that are censored already is no cap.
    """
    if "capped" not in sample._counted:
        sample._counted["capped"] = _capped_count(sample)
    return sample._counted["capped"]


def _capped_count(sample: Sample) -> int:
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
    crowd = tight_crowd(sample)
    return crowd if crowd > 2 * pile and _mostly_ties(sample, crowd) else pile


def with_cap_checked(sample: Sample) -> Sample:
    """Lower a stated cap to what single precision made of it. Drop one that nothing reaches."""
    if (cap := sample.cap) is None or cap == inf:
        return sample
    stored = count_above(sample, cap * (1 - _FLOAT32))
    if stored > count_above(sample, cap * (1 - NOISE)):
        return replace(sample, cap=float(sample.at(stored)))
    if stored or sample.removed:
        return sample
    notice = Notice(
        "cap_not_reached",
        f"No value reaches the cap of {datum(cap)}: the largest is {datum(sample.largest)}. So the "
        "data were treated as if no cap had been stated. If values were cut off at a lower one, "
        "and none is reported here, γ and the risk figures are too low: correct cap= (--cap), "
        "in the units of the values.",
    )
    return replace(sample, cap=None, warnings=(*sample.warnings, notice))


def possible_cap(sample: Sample) -> Notice | None:
    """Suggest a cap where the top values crowd, and the cap in force does not account for them."""
    part = independent(sample)
    if sample.cap == inf or part.censored:
        return None
    if not (crowd := any_crowd(from_origin(part))) or crowd <= 2 * capped_count(part):
        return None
    lowest, below = part.at([crowd, crowd + 1]).tolist()
    limit = _just_above(below, lowest)
    return Doubt(
        "possible_cap",
        f"The top {crowd:,} values crowd together from {datum(lowest)} upwards, as with top codes "
        "or a limit less deductibles. Then γ and the risk figures are far too low. But a natural "
        "bound or repeated units can do the same, so no cap was applied there. If it is a limit, "
        f"give cap={limit} (--cap), or the column that holds each row's limit. If not, give inf.",
        headline=f"The top looks capped: try --cap {limit}; as it is, the risk may be far too low.",
        reason="The top looks capped, so it may be far off: give --cap.",
        above=below,
    )


def _just_above(value: float, most: float) -> str:
    """A short number to type. A cap in the middle of an empty stretch would stretch the tail."""
    for digits in range(3, 16):
        rounded = Context(digits, ROUND_CEILING).create_decimal(value + abs(value) * 1e-6)
        if float(rounded) <= most:
            return f"{rounded.normalize():f}"
    return repr(most)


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
