"""The validated values by rank, with their ties, and what was left out."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tailgap.base.arrays import Floats, Ints
from tailgap.base.document import Document, Sentences, Warnings
from tailgap.base.errors import TailgapError, whole_number
from tailgap.base.estimate import Notice
from tailgap.base.formatting import datum, listed
from tailgap.samples.description import describe_sample
from tailgap.samples.rows import Flags, Rows
from tailgap.samples.yearly import Spread

TAILS = ("upper", "lower", "both")
KEEP = 1_000_000
"""How many top values of a summarised or counted sample the single-k methods can reach."""
NOISE = 1e-9
"""Sums of floats that should be equal differ by less than this part."""
_ROLES = {
    "weights": ("weights", "weights= (--weights)"),
    "censored": ("censored rows", "censored= (--censored) or the limit for each row"),
    "unit": ("repeated units", "unit= (--unit)"),
    "known_top": ("a known top", "known_top= (--known-top)"),
}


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
    group: tuple[Any, Any] | None = None
    """For one group of a table, what was given as `by`, and the group's label."""


class Rest(NamedTuple):
    """The rows outside the tail: their weights, and those of them that are censored."""

    zero_weight: float
    negative_weight: float
    censored: int
    censored_weight: float


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """Data ready to fit. Get one from `tailgap.read` or `tailgap.example`.

    Only positive values enter the tail, so only they are held; zeros and negatives are counted.
    With `tail="lower"` the signs are reversed first, and with `tail="both"` they are dropped.
    With an origin, "positive", "zeros" and "negatives" mean above, at and below it.
    `n` and the ranks count rows, whatever their weights, and censored ones too.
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
    origin: float = 0.0
    """Where the tail is measured from. Like the values, it is reversed for the lower tail."""
    rest_total: float = 0.0
    """The weighted sum of the values outside the tail."""
    known_top: Floats = field(default_factory=lambda: np.empty(0))
    """The population's very largest values, largest first. They lie above every row."""
    slices: tuple[Sample, ...] = ()
    """Where units repeat, samples with one row from each unit. It is these that are fitted."""
    years: float | None = None
    """For how long the data were observed."""
    dates: tuple[str, str] | None = None
    """The first and the last date, without stray ones, written like 2024-03-31."""
    deductible: float = 0.0
    """The largest one. Below it, some losses were never reported."""
    _replaced: int = 0
    """How many rows reached the known top, and were set aside for it."""
    _weights: Floats | None = None
    _squares: Floats | None = None
    _censored: Flags | None = None
    _rest: Rest | None = None
    _negative_spread: float = 0.0
    """The weighted sum of the distances between negative values, each pair once."""
    _spread: Spread | None = None
    """How the count varies by year, if the dates tell."""
    _rows: Rows | None = None
    """The rows as they were read, with their positions, unless they were too many to keep."""
    _unit_names: tuple[str, ...] = ()
    """What the units of `_rows` are called in the source."""

    @cached_property
    def _last_ranks(self) -> Ints | None:
        return None if self._counts is None else np.cumsum(self._counts)

    @cached_property
    def _counted(self) -> dict[str, int]:
        """Where other modules keep a count that costs a search, and that a fit needs often."""
        return {}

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

    @property
    def weighted(self) -> bool:
        return self._weights is not None

    @cached_property
    def censored(self) -> int:
        """How many rows are only known to be at least as large as recorded."""
        flags, counts = self._censored, self._counts
        inside = 0 if flags is None else (flags if counts is None else counts[flags]).sum()
        return int(inside) + (self._rest.censored if self._rest else 0)

    @property
    def zero_weight(self) -> float:
        return self._rest.zero_weight if self._rest else self.zeros

    @property
    def negative_weight(self) -> float:
        return self._rest.negative_weight if self._rest else self.negatives

    @property
    def rest_censored_weight(self) -> float:
        """The weight of the censored rows outside the tail, whose true values may lie in it."""
        return self._rest.censored_weight if self._rest else 0.0

    @cached_property
    def population(self) -> float:
        """The weight of all rows, without the known top. It is `n` if they have no weights."""
        if self._weights is None:
            return self.n
        return float(self._weights.sum()) + self.zero_weight + self.negative_weight

    @property
    def roles(self) -> tuple[str, ...]:
        """Which of "weights", "censored", "unit" and "known_top" are in force."""
        used = (self.weighted, self.censored, self.slices, len(self.known_top))
        return tuple(role for role, in_force in zip(_ROLES, used, strict=True) if in_force)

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
        values = np.ascontiguousarray(values)  # numpy's log of a reversed view rounds differently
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

    def _repr_html_(self) -> str:
        notes = Sentences(*self.source.notes, quiet=True)
        return Document(
            Sentences(describe_sample(self)), notes, Warnings(self.warnings)
        ).for_notebook()


class Entries(NamedTuple):
    """The tail, largest first, as views that must not be written to. None means trivial.

    With weights or flags, equal rows are one entry, and censored ones come before the others.
    """

    value: Floats
    count: Ints | None  # type: ignore[assignment]
    weight: Floats | None
    """Summed over the entry's rows. None means `count`."""
    square: Floats | None
    """The summed squares of their weights. None means weight², or without weights `count`."""
    censored: Flags | None

    def counts(self) -> Ints:
        """`count`, even where it is trivial."""
        return np.broadcast_to(np.int64(1), len(self.value)) if self.count is None else self.count

    def weights(self) -> Floats:
        """`weight`, even where it is trivial."""
        return self.counts().astype(np.float64) if self.weight is None else self.weight

    def squares(self) -> Floats:
        """`square`, even where it is trivial."""
        if self.square is not None:
            return self.square
        return self.weights() if self.weight is None else self.weight**2


def entries(sample: Sample) -> Entries:
    return Entries(
        sample._values, sample._counts, sample._weights, sample._squares, sample._censored
    )


def independent(sample: Sample) -> Sample:
    """Rows to judge the data's shape by: where units repeat, one from each."""
    return sample.slices[0] if sample.slices else sample


def from_origin(sample: Sample) -> Sample:
    """The same sample, measured from its origin."""
    if not (origin := sample.origin):
        return sample
    return replace(
        sample,
        _values=sample._values - origin,
        origin=0.0,
        cap=None if sample.cap is None else sample.cap - origin,
        rest_total=sample.rest_total - origin * (sample.zero_weight + sample.negative_weight),
        known_top=sample.known_top - origin,
        slices=tuple(map(from_origin, sample.slices)),
    )


def refuse_roles(sample: Sample, what: str, allowed: Collection[str] = ()) -> None:
    """Raise if the sample has a role that `what`, a method or a check, cannot use."""
    if refused := [_ROLES[role] for role in sample.roles if role not in allowed]:
        things, options = zip(*refused, strict=True)
        raise TailgapError(
            f"{what[0].upper()}{what[1:]} cannot use {listed(things, 'or')}. "
            "The figures of the default fit, auto, allow for that. For this, leave out "
            f"{listed(options)}."
        )


def count_above(sample: Sample, x: float) -> int:
    """How many of the positive values exceed x."""
    above = len(sample._values) - int(np.searchsorted(sample._values[::-1], x, "right"))
    return above if sample._counts is None else int(sample._counts[:above].sum())


def positive_total(sample: Sample) -> float:
    """The weighted sum of the positive values, without the known top."""
    mass = sample._counts if sample._weights is None else sample._weights
    with np.errstate(over="ignore"):
        return float((sample._values if mass is None else sample._values * mass).sum())


def without_top(sample: Sample, count: int, *, set_aside: bool = False) -> Sample:
    """The sample as it would be had its `count` largest values never been recorded.

    With `set_aside` they are one run of equal values, which is not counted as `removed`.
    Where units repeat, each slice loses that many. A known top stays.
    """
    if count == 0:
        return sample
    removed = sample.removed + (0 if set_aside else count)
    if sample.slices:
        slices = tuple(without_top(part, count, set_aside=set_aside) for part in sample.slices)
        rows = count_above(sample, max(part.largest for part in slices))
        whole = without_top(replace(sample, slices=()), max(rows, count), set_aside=True)
        return replace(whole, slices=slices, removed=removed)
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
    kept: list[Any] = [x if x is None else x[first:] for x in entries(sample)]
    values, counts, weights, squares, flags = kept
    if counts is not None and sample._last_ranks is not None:
        # The cut may fall within a run of equal values, whose rows then share their weight evenly.
        part = np.ones(len(counts))
        part[0] = (left := sample._last_ranks[first] - count) / counts[0]
        counts = np.r_[left, counts[1:]]
        weights, squares = (x if x is None else x * part for x in (weights, squares))
    return replace(
        sample,
        _values=values,
        _counts=counts,
        _weights=weights,
        _squares=squares,
        _censored=flags if flags is not None and flags.any() else None,
        exact=max(sample.exact - count, 0),
        removed=removed,
    )


def require_variation(sample: Sample) -> None:
    """Raise if the positive values are all the same."""
    if sample._values[0] == sample._values[-1]:
        raise TailgapError(
            f"All {sample.positive:,} positive values are equal ({datum(sample.largest)}), so "
            "there is no tail to fit. Check that this is the right column."
        )
