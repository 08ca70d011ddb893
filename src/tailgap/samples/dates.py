"""Dates and lengths of time, as people write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Ints
from tailgap.base.errors import OptionError, TailgapError, one_of
from tailgap.samples.rows import Times

DATE_ORDERS = ("dmy", "mdy")
_SECONDS = {
    name: seconds
    for names, seconds in (
        ("s sec second", 1),
        ("min minute", 60),
        ("h hr hour", 3600),
        ("d day", 86_400),
        ("w wk week", 604_800),
        ("mo month", 2_629_746),
        ("y yr year", 31_556_952),
    )
    for name in names.split()
}
_LONGEST = 1000 * _SECONDS["year"]


def parse_window(decluster: object) -> np.timedelta64:
    """A length of time such as "7d", "36 hours" or a timedelta."""
    seconds = 0.0
    if isinstance(decluster, timedelta):
        seconds = decluster.total_seconds()
    elif isinstance(decluster, np.timedelta64):
        if np.datetime_data(decluster.dtype)[0] != "generic":
            seconds = float(decluster.astype("m8[us]") / np.timedelta64(1, "s"))
    elif match := re.fullmatch(r"(\d*\.?\d+) *([a-z]+?)s?", str(decluster).strip().lower()):
        seconds = float(match[1]) * _SECONDS.get(match[2], 0)
    if not 0 < seconds <= _LONGEST:
        raise OptionError(
            f"decluster must be a length of time with its unit, such as 7d, 36h, 30min or 2w, not "
            f"{decluster!r}."
        )
    return np.timedelta64(round(seconds * 1e6), "us")


def parse_dates(
    texts: Sequence[str] | NDArray[Any], date_order: str | None = None, rows: Ints | None = None
) -> Times:
    """A whole column of dates, with NaT for an empty text. `rows` numbers them for errors."""
    if date_order is not None:
        one_of("date order", date_order, DATE_ORDERS)
    try:
        return np.asarray(texts, dtype=str).astype("M8[us]")
    except ValueError as error:
        raise TailgapError(f"{error}. Write dates as 2024-03-31.") from None
