"""The validated values by rank, with their ties, and what was left out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import TailgapError, one_of, whole_number
from tailgap.base.estimate import Notice
from tailgap.base.formatting import counted, datum

TAILS = ("upper", "lower", "both")
KEEP = 1_000_000
"""How many top values of a summarised or counted sample the single-k methods can reach."""


@dataclass(frozen=True)
class Source:
    """Where a sample came from: enough to name it, and to write the call that reads it again."""

    path: str | None = None
    example: str | None = None
    column: str | None = None
    """The name of what was read, for titles and axes."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The keywords that were given to `read`."""
    notes: tuple[str, ...] = ()
    """How the input was understood, a sentence each."""


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """Data ready to fit. Get one from `tailgap.read` or `tailgap.example`.

    Only positive values enter the tail, so only they are held; zeros and negatives are counted.
    With `tail="lower"` the signs are reversed first, and with `tail="both"` they are dropped.
    """

    _values: Floats
    """Positive, largest first. Beyond rank `exact`, an entry may stand for a narrow bin."""
    _counts: Ints | None
    """How often each value occurs. None when `_values` repeats them instead."""
    exact: int
    """How many of the top values can be had one by one."""
    zeros: int = 0
    negatives: int = 0
    blanks: int = 0
    """NaN and empty cells. They are not part of `n`."""
    removed: int = 0
    """How many top values were dropped on purpose."""
    tail: str = "upper"
    cap: float | None = None
    """A limit that the user stated: values from it upwards are capped. None means look for one."""
    source: Source = field(default_factory=Source)
    warnings: tuple[Notice, ...] = ()

    @cached_property
    def _last_ranks(self) -> Ints | None:
        return None if self._counts is None else np.cumsum(self._counts)

    @cached_property
    def positive(self) -> int:
        """How many values are above zero."""
        return len(self._values) if self._counts is None else int(self._counts.sum())

    @property
    def n(self) -> int:
        """How many numbers there are, zeros and negatives included."""
        return self.positive + self.zeros + self.negatives

    @property
    def largest(self) -> float:
        return float(self._values[0])

    def top(self, count: int) -> Floats:
        """The `count` largest values, largest first, as a read-only array."""
        count = whole_number("count", count)
        if count > self.positive:
            raise TailgapError(
                f"That needs the top {count:,} values, but only {self.positive:,} are positive."
            )
        if count > self.exact:
            raise TailgapError(
                f"That needs the top {count:,} values, but only {self.exact:,} were kept one by "
                "one. Use a smaller k, or read the data with a larger keep (--keep)."
            )
        values = self._values[:count] if self._counts is None else self.at(np.arange(1, count + 1))
        values.flags.writeable = False
        return values

    def at(self, ranks: ArrayLike) -> Floats:
        """The values at these ranks, where 1 is the largest. Beyond `exact`, to within 0.1%."""
        wanted = np.asarray(ranks, dtype=np.int64)
        if wanted.size and (wanted.min() < 1 or wanted.max() > self.positive):
            raise TailgapError(f"Ranks must lie between 1 and {self.positive:,}.")
        return self._values[self._index(wanted)]

    def _index(self, ranks: Ints) -> Ints:
        return ranks - 1 if self._last_ranks is None else np.searchsorted(self._last_ranks, ranks)

    def __repr__(self) -> str:
        return f"Sample(n={self.n}, largest={self.largest!r}, tail={self.tail!r})"


class Runs(NamedTuple):
    """For each rank asked for, the run of equal values that holds it."""

    value: Floats
    above: Ints
    """How many values are larger."""
    length: Ints
    cell: Floats
    """The gap to the nearest other value, and at most the value itself."""


def runs_at(sample: Sample, ranks: Ints) -> Runs:
    """Describe the ties at these ranks."""
    values = sample._values
    first = sample._index(ranks)
    value = values[first]
    if sample._counts is None or sample._last_ranks is None:
        first = above = len(values) - np.searchsorted(values[::-1], value, "right")
        after = len(values) - np.searchsorted(values[::-1], value, "left")
        length = after - first
    else:
        length = sample._counts[first]
        above, after = sample._last_ranks[first] - length, first + 1
    up = np.where(first > 0, values[first - 1] - value, np.inf)
    down = np.where(after < len(values), value - values[after % len(values)], value)
    return Runs(value, above, length, np.minimum(up, down))


def count_above(sample: Sample, x: float) -> int:
    """How many of the positive values exceed x."""
    entries = len(sample._values) - int(np.searchsorted(sample._values[::-1], x, "right"))
    return entries if sample._counts is None else int(sample._counts[:entries].sum())


def positive_total(sample: Sample) -> float:
    """The sum of the positive values."""
    with np.errstate(over="ignore"):
        weighted = sample._values if sample._counts is None else sample._values * sample._counts
        return float(weighted.sum())


def without_top(sample: Sample, count: int, *, set_aside: bool = False) -> Sample:
    """The sample as it would be had its `count` largest values never been recorded.

    With `set_aside` they are one run of equal values, which is not counted as `removed`.
    """
    if count == 0:
        return sample
    if count >= sample.positive:
        raise TailgapError(
            f"Cannot remove the top {count:,} values: only {sample.positive:,} are positive. "
            "Remove fewer."
        )
    if count >= sample.exact and not set_aside:
        raise TailgapError(
            f"Cannot remove the top {count:,} values: only {sample.exact:,} were kept one by one. "
            "Read the data with a larger keep (--keep)."
        )
    first = int(sample._index(np.array([count + 1]))[0])
    counts = None
    if sample._counts is not None and sample._last_ranks is not None:
        counts = sample._counts[first:].copy()
        counts[0] = sample._last_ranks[first] - count
    return replace(
        sample,
        _values=sample._values[first:],
        _counts=counts,
        exact=max(sample.exact - count, 0),
        removed=sample.removed + (0 if set_aside else count),
    )


def from_values(
    values: Floats, counts: Ints | None = None, *, tail: str = "upper", keep: int = KEEP
) -> Sample:
    """Build a sample from floats in any order, each with an optional count of 0 or more.

    `keep` bounds how far a table of counts is ever expanded. Plain values are all kept.
    """
    one_of("tail", tail, TAILS)
    # Each branch makes a copy, so the sort below never touches the caller's array.
    signed = values.copy() if tail == "upper" else -values if tail == "lower" else np.abs(values)
    if counts is None:
        signed.sort()
    else:
        signed, inverse = np.unique(signed[counts > 0], return_inverse=True)
        merged = np.zeros(len(signed), dtype=np.int64)
        np.add.at(merged, inverse, counts[counts > 0])
        counts = merged

    # NaN sorts last, so these cut the array into -inf, negative, zero, positive, inf and NaN.
    finite, start = np.searchsorted(signed, [-np.inf, 0.0], "right")
    zero, stop, nan = np.searchsorted(signed, [0.0, np.inf, np.nan], "left")

    def size(low: int, high: int) -> int:
        return int(high - low if counts is None else counts[low:high].sum())

    refuse_infinite(size(0, finite) + size(stop, nan))
    positive = size(start, stop)
    return _validated(
        Sample(
            signed[start:stop][::-1],
            None if counts is None else counts[start:stop][::-1],
            exact=positive if counts is None else min(positive, keep),
            zeros=size(zero, start),
            negatives=size(finite, zero),
            blanks=size(nan, len(signed)),
            tail=tail,
        )
    )


def from_summary(
    values: Floats, counts: Ints, *, exact: int, zeros: int, negatives: int, blanks: int, tail: str
) -> Sample:
    """Build a sample from an engine's summary, to which `tail` has already been applied.

    `values` are positive, in any order: the top `exact` as they are, the rest as one value for
    each bin of a logarithmic histogram.
    """
    if not counts.any():
        return _validated(Sample(values[:0], None, 0, zeros, negatives, blanks, tail=tail))
    sample = from_values(values, counts, keep=exact)
    return replace(sample, zeros=zeros, negatives=negatives, blanks=blanks, tail=tail)


def refuse_infinite(count: int) -> None:
    """Raise if any values are infinite."""
    if count:
        raise TailgapError(
            f"The data hold {counted(count, 'infinite value')}. Remove them; if they stand for "
            f"values too large to record, then also give their number as missing={count} "
            f"(--missing {count})."
        )


def _validated(sample: Sample) -> Sample:
    if sample.n == 0:
        raise TailgapError("The data hold no numbers. Check the file, or choose another column.")
    if sample.positive == 0:
        if sample.negatives == 0:
            raise TailgapError("Every value is zero, so there is no tail. Choose another column.")
        other = "upper" if sample.tail == "lower" else "lower"
        side = "below" if sample.tail == "lower" else "above"
        raise TailgapError(
            f"No value is {side} zero, so there is no {sample.tail} tail. "
            f"For the other side use tail='{other}' (--tail {other})."
        )
    return sample


def require_variation(sample: Sample) -> None:
    """Raise if the positive values are all the same."""
    if sample._values[0] == sample._values[-1]:
        raise TailgapError(
            f"All {sample.positive:,} positive values are equal ({datum(sample.largest)}), so "
            "there is no tail to fit. Check that this is the right column."
        )
