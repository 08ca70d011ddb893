"""Results that hold long arrays: in full as strict JSON, and in part as a table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.document import Table
from tailgap.base.estimate import Notice
from tailgap.base.formatting import count, json_number
from tailgap.fits.record import SCHEMA

Columns: TypeAlias = Mapping[str, tuple[Floats | Ints, Callable[[float], str]]]
"""By heading, the numbers and how to write them."""

_SHOWN = 9


def record(warnings: Iterable[Notice], **figures: Any) -> dict[str, Any]:
    written = {name: plain(value) for name, value in figures.items()}
    return {"schema": SCHEMA, **written, "warnings": [notice.to_dict() for notice in warnings]}


def plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return json_number(value)
    return value.to_dict() if hasattr(value, "to_dict") else value


def excerpt(columns: Columns, label: str, *, power: int = 1) -> Table:
    """A few rows from the first to the last. With a higher `power`, more of them come early."""
    size = len(next(iter(columns.values()))[0])
    spread = np.linspace(0, 1, _SHOWN) ** power * (size - 1)
    places = np.arange(size) if size <= _SHOWN else np.unique(np.rint(spread).astype(np.int64))
    rows = [[show(float(values[i])) for values, show in columns.values()] for i in places]
    return Table(list(columns), rows, label, left=0)


def whole(value: float) -> str:
    return f"{value:,.0f}"


def count_or_none(value: float) -> str:
    """A count. Noise can take an estimate below 0, which means that it found none missing."""
    return "none found" if value < 0 else count(value)
