"""The kinds of numbers behind a plot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.document import Described, Document, Heading
from tailgap.base.estimate import UNRELIABLE, Estimate
from tailgap.base.formatting import number, share
from tailgap.diagnostics.arrays import Columns, excerpt, plain, whole
from tailgap.samples.rows import Flags


@dataclass(frozen=True, eq=False, repr=False)
class _Drawable(Described):
    def to_dict(self) -> dict[str, Any]:
        """Every number, as strict JSON holds it."""
        return {field.name: plain(getattr(self, field.name)) for field in fields(self)}


@dataclass(frozen=True, eq=False, repr=False)
class Points(_Drawable):
    """Points of a plot. `rank` says which value each one is, where 1 is the largest."""

    rank: Ints
    x: Floats
    y: Floats

    def _document(self) -> Document:
        columns: Columns = {
            "rank": (self.rank, whole),
            "x": (self.x, number),
            "y": (self.y, number),
        }
        return Document(excerpt(columns, "Points", power=3))


@dataclass(frozen=True, eq=False, repr=False)
class Band(_Drawable):
    """An estimate with its interval, at each `x`."""

    x: Floats
    value: Floats
    low: Floats
    high: Floats
    reliable: Flags
    """False where the estimate must not be relied on."""

    @classmethod
    def of(cls, x: Floats, estimates: Sequence[Estimate]) -> Self:
        value, low, high = np.array([(e.value, e.low, e.high) for e in estimates]).reshape(-1, 3).T
        return cls(x, value, low, high, np.array([e.reliable for e in estimates], dtype=bool))

    def _document(self) -> Document:
        columns = {name: (getattr(self, name), number) for name in ("x", "value", "low", "high")}
        caution: Columns = {"": (self.reliable * 1, lambda sound: "" if sound else UNRELIABLE)}
        return Document(excerpt({**columns, **({} if self.reliable.all() else caution)}, "A band"))


@dataclass(frozen=True, eq=False, repr=False)
class Survival(_Drawable):
    """Values (x) against the share of the population that is at least as large (y).

    Shares are weighted where the rows are, and Kaplan–Meier's where some are censored.
    """

    recorded: Points
    """The data as recorded."""
    corrected: Points
    """The data, ranked below or among the values that are missing or capped."""
    missing: Points
    """Typical sizes of the missing values, ranked in the complete population."""
    fitted: Band
    """The fitted tail. Here `x` is the share, and `value` the quantile that it exceeds."""
    censored: Points
    """The rows whose true values lie further to the right, placed as in `corrected`."""
    known_top: Points

    def _document(self) -> Document:
        parts = {field.name: getattr(self, field.name) for field in fields(self)}
        return Document(
            *(Document(Heading(name), p._document()) for name, p in parts.items() if p.x.size)
        )


@dataclass(frozen=True, eq=False, repr=False)
class CountBins(_Drawable):
    """`probability[i]` is that of a count between `edges[i]` and `edges[i + 1]`."""

    edges: Floats
    probability: Floats

    def _document(self) -> Document:
        counts = bool(np.all(self.edges % 1 == 0.5))  # and not fractional weights
        columns: Columns = {
            "Count up to": (self.edges[1:] - 0.5, whole) if counts else (self.edges[1:], number),
            "Probability": (np.cumsum(self.probability), share),
        }
        return Document(excerpt(columns, "The distribution of the count"))
