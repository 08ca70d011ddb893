"""The small frozen values that every result is made of."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from tailgap.base.formatting import json_number, number


@dataclass(frozen=True)
class Notice:
    """A warning. Programs should match on `code`, which is stable; `message` is for people."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message}


@dataclass(frozen=True)
class Estimate:
    """A number with its interval.

    A bound that does not exist is infinite. `note` is empty unless the figure needs a word of
    explanation, as an infinite mean does.
    """

    value: float
    low: float
    high: float
    note: str = field(default="", kw_only=True, repr=False)

    def __post_init__(self) -> None:
        for name in ("value", "low", "high"):
            object.__setattr__(self, name, float(getattr(self, name)))

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        text = f"{number(self.value)} ({interval_text(self)})"
        return f"{text}. {self.note}" if self.note else text

    def to_dict(self) -> dict[str, Any]:
        """The figure as strict JSON holds it, with None for what is infinite."""
        figures = {name: json_number(getattr(self, name)) for name in ("value", "low", "high")}
        return {**figures, "note": self.note} if self.note else figures


@dataclass(frozen=True)
class Total(Estimate):
    """The sum of the missing values. `share` is its part of the true total, from 0 to 1."""

    share: Estimate

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "share": self.share.to_dict()}


def interval_text(estimate: Estimate, show: Callable[[float], str] = number) -> str:
    """'3 to 9', or '3 or more' when there is no upper bound."""
    if math.isinf(estimate.low):
        return show(estimate.low)
    if math.isinf(estimate.high):
        return f"{show(estimate.low)} or more"
    return f"{show(estimate.low)} to {show(estimate.high)}"


def known(value: float) -> Estimate:
    """A figure that was given, not estimated."""
    return Estimate(value, value, value)
