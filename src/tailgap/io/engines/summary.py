"""The summary that every engine computes: exact top values, and narrow bins below them."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import TailgapError
from tailgap.base.formatting import counted, datum
from tailgap.io.findings import Findings
from tailgap.io.request import Request
from tailgap.samples.build import from_summary, refuse_infinite
from tailgap.samples.sample import Sample


class Histogram(NamedTuple):
    """Groups of values of one sign, with their extremes, which differ by under 0.1%."""

    low: Floats
    high: Floats
    size: Ints
    blanks: int = 0


class Engine(Protocol):
    def histogram(self) -> Histogram: ...

    def beyond(self, low: float, high: float, expected: int) -> tuple[Floats, Ints]:
        """The values up to `low` and from `high`, with their counts. There are `expected`."""

    def total(self) -> float:
        """The sum of the values."""


def is_sum(value: float, others: float, terms: int, slack: float = 0.0) -> bool:
    """Whether a value is the sum of so many others that it can be no coincidence."""
    if terms < 5 or not 0 < abs(value) < np.inf or (abs(value) < 100 and value == int(value)):
        return False
    return abs(value - others) <= max(slack, 1e-9 * abs(value))


def check_counts(bad: int, total: float) -> None:
    if bad:
        raise TailgapError(
            f"Counts must be whole numbers, 0 or more, and {bad:,} of them "
            f"{'is' if bad == 1 else 'are'} not. Correct them, or check counts= (--counts)."
        )
    if total >= 2**62:
        raise TailgapError(f"The counts add up to {total:.3g}, which is too many. Check counts=.")


def summarise(engine: Engine, request: Request, findings: Findings | None = None) -> Sample:
    """Two passes: a histogram, then every value from the bin that holds rank `keep` upwards.

    With `findings`, a value that is the sum of all the others is left out as a total.
    """
    tail, histogram = request.tail, engine.histogram()
    used = histogram.size > 0
    low, high, count = histogram.low[used], histogram.high[used], histogram.size[used]
    refuse_infinite(int(count[np.isinf(low) | np.isinf(high)].sum()))
    total_row = None if findings is None else _total_row(engine, low, high, count, findings)
    flip = np.full(len(low), tail == "lower") if tail != "both" else low < 0
    low, high = np.where(flip, -high, low), np.where(flip, -low, high)
    zeros, negatives = int(count[low == 0].sum()), int(count[low < 0].sum())
    low, high, count = _merged(low[low > 0], high[low > 0], count[low > 0])

    # One more than `keep`, in case one is a total.
    cut = min(int(np.searchsorted(np.cumsum(count), request.keep + 1)) + 1, len(count))
    values, counts, exact = low[:0], count[:0], int(count[:cut].sum())
    if cut:
        floor = float(low[cut - 1])
        bounds = (-np.inf if tail == "upper" else -floor, np.inf if tail == "lower" else floor)
        values, counts = engine.beyond(*bounds, exact)
        if counts.sum() != exact:
            raise TailgapError(
                "The data changed between the two passes over them. If the frame is random or "
                "still being written, save or cache it first."
            )
    if total_row is not None:
        kept = values != total_row
        negatives -= bool(kept.all())
        values, counts = values[kept], counts[kept]
    return from_summary(
        np.r_[np.abs(values), low[cut:] + (high[cut:] - low[cut:]) / 2],
        np.r_[counts, count[cut:]],
        exact=int(counts.sum()),
        zeros=zeros,
        negatives=negatives,
        blanks=histogram.blanks,
        tail=tail,
    )


def _merged(low: Floats, high: Floats, count: Ints) -> tuple[Floats, Floats, Ints]:
    """Join the groups that overlap, as those of opposite signs do, and put the largest first."""
    if not len(low):
        return low, high, count
    order = np.argsort(low)
    low, high, count = low[order], np.maximum.accumulate(high[order]), count[order]
    starts = np.flatnonzero(np.r_[True, low[1:] > high[:-1]])
    ends = np.r_[starts[1:], len(low)] - 1
    return low[starts][::-1], high[ends][::-1], np.add.reduceat(count, starts)[::-1]


def _total_row(
    engine: Engine, low: Floats, high: Floats, count: Ints, findings: Findings
) -> float | None:
    """The most extreme value, if it is a total. The bins nearly always rule that out unaided."""
    if not len(low):
        return None
    value = float(max(high.max(), low.min(), key=abs))
    terms = int(count[low != 0].sum()) - 1
    with np.errstate(over="ignore", invalid="ignore"):
        least, most = float(low @ count), float(high @ count)
    alone = count[(low <= value) & (value <= high)].sum() == 1
    if not (alone and is_sum(value, (least + most) / 2 - value, terms, (most - least) / 2)):
        return None
    if not is_sum(value, engine.total() - value, terms):
        return None
    findings.warn(
        "total_row",
        f"Left out a total row: {datum(value)} is the sum of the {counted(terms, 'other')}.",
    )
    return value
