"""The rows of a table, with a column for each role."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import TailgapError

Flags = NDArray[np.bool_]
Times = NDArray[np.datetime64]
NO_ROW = -1
"""The position of what is no row of the source."""


@dataclass(frozen=True, eq=False)
class Rows:
    """Arrays of one length. An entry is a row, several equal rows, or a bin of a histogram."""

    value: Floats
    """As in the data, before `tail` and `origin`. NaN for a blank."""
    count: Ints | None = None
    weight: Floats | None = None
    """Summed over the rows that the entry stands for."""
    square: Floats | None = None
    """The summed squares of those weights. Without it they are taken to be equal."""
    censored: Flags | None = None
    unit: Ints | None = None
    time: Times | None = None
    row: Ints | None = None
    """Its position among the source's data rows, from 0, where the sample is to keep its rows."""

    def __post_init__(self) -> None:
        for name, column in self._columns().items():
            if len(column) != len(self.value):
                raise TailgapError(
                    f"There are {len(self.value):,} values, but {len(column):,} entries for "
                    f"{name}. Give one for each value."
                )

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, which: Flags | Ints | slice) -> Rows:
        return Rows(**{name: column[which] for name, column in self._columns().items()})

    def _columns(self) -> dict[str, NDArray]:  # type: ignore[type-arg]
        named = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: column for name, column in named.items() if column is not None}

    @property
    def size(self) -> int:
        """How many rows the entries stand for."""
        return len(self) if self.count is None else int(self.count.sum())

    @property
    def masses(self) -> Floats | Ints | None:
        """Each entry's weight, or else its count. None if each is one plain row."""
        return self.count if self.weight is None else self.weight

    @property
    def mass(self) -> float:
        """Their weight, which is their number if they have none."""
        return float(self.size if self.weight is None else self.weight.sum())
