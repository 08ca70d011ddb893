"""The small frozen values that every result is made of."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

from tailgap.base.formatting import digits_for, json_number, number

UNRELIABLE = "do not rely on this"
_SPEC = re.compile(r"(?:(.)?([<>^]))?([-+ ]?z?#?)(\d*)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Notice:
    """A warning. Programs should match on `code`, which is stable; `message` is for people."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, str]:
        """The warning as the JSON holds it.

        Example:
            >>> tg.Notice("outlier", "Check the largest value.").to_dict()
            {'code': 'outlier', 'message': 'Check the largest value.'}
        """
        return {"code": self.code, "message": self.message}


@dataclass(frozen=True)
class Doubt(Notice):
    """A warning that voids what is said of the top. It leads the answer, and marks the figures."""

    headline: str = field(repr=False)
    """What is wrong and what to do, to stand in place of the verdict."""
    reason: str = field(repr=False)
    """The note of a figure that it marks."""
    above: float = field(repr=False)
    """Figures that rest only on values up to this one still hold."""


@dataclass(frozen=True)
class Caveat(Notice):
    """A warning that bears on the figures in years. It leads an answer that has one."""

    headline: str = field(repr=False)
    """What to say before that answer, if anything."""
    reason: str = field(repr=False)
    """The note of such a figure."""
    marks: bool = field(default=False, repr=False)
    """Whether those that count events must not be relied on."""


@dataclass(frozen=True, repr=False)
class Estimate:
    """A number with its interval.

    A bound that does not exist is infinite. `note` is empty unless the figure needs a word of
    explanation, as an infinite mean does. `reliable` is False for a figure that the data cannot
    support, and `note` then says why.
    """

    value: float
    low: float
    high: float
    note: str = field(default="", kw_only=True, repr=False)
    reliable: bool = field(default=True, kw_only=True, repr=False)
    _unit: str = field(default="", kw_only=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name in ("value", "low", "high"):
            object.__setattr__(self, name, float(getattr(self, name)))

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        shown = [f.name for f in fields(self) if f.repr]
        if not self.reliable:
            shown.append("reliable")
        return f"{type(self).__name__}({', '.join(f'{n}={getattr(self, n)!r}' for n in shown)})"

    def __str__(self) -> str:
        text = f"{self._brief()} {self._unit}".rstrip()
        return f"{text}. {self.note}" if self.note else text

    def __format__(self, spec: str) -> str:
        """A number's format applies to the value and to each bound. A width pads the whole."""
        if not spec:
            return str(self)
        fill, align, sign, width, digits = _SPEC.fullmatch(spec).groups("")  # type: ignore[union-attr]

        def show(x: float) -> str:
            return format(x, sign + digits) if sign + digits and math.isfinite(x) else number(x)

        return format(self._brief(show), f"{fill}{align or '>'}{width}")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """IPython's hook, which also serves inside a tuple, a list or a dict."""
        printer.text(self._brief() if len(printer.stack) > 1 else str(self))

    def _brief(self, show: Callable[[float], str] | None = None) -> str:
        show = show or resolving(self)
        caution = "" if self.reliable else f" [{UNRELIABLE}]"
        return f"{show(self.value)} ({interval_text(self, show)}){caution}"

    def to_dict(self) -> dict[str, Any]:
        """The figure as strict JSON holds it, with None for what is infinite.

        Example:
            >>> tg.Estimate(5, 3, float("inf")).to_dict()
            {'value': 5.0, 'low': 3.0, 'high': None}
        """
        figures = {name: json_number(getattr(self, name)) for name in ("value", "low", "high")}
        if not self.reliable:
            note = f"{UNRELIABLE.capitalize()}. {self.note}".strip()
            return {**figures, "reliable": False, "note": note}
        return {**figures, "note": self.note} if self.note else figures


@dataclass(frozen=True, repr=False)
class Total(Estimate):
    """The sum of the missing values. `share` is its part of the true total, from 0 to 1."""

    share: Estimate

    def to_dict(self) -> dict[str, Any]:
        """As for an `Estimate`, with the figure `share`.

        Example:
            >>> tg.Total(50, 30, 90, tg.Estimate(0.2, 0.1, 0.3)).to_dict()["share"]
            {'value': 0.2, 'low': 0.1, 'high': 0.3}
        """
        return {**super().to_dict(), "share": self.share.to_dict()}


def resolving(*estimates: Estimate) -> Callable[[float], str]:
    """`number`, with more digits where three would hide these intervals, as far from zero."""
    digits = min((digits_for(e.value, e.high - e.low) for e in estimates), default=3)
    return partial(number, digits=digits)


def interval_text(estimate: Estimate, show: Callable[[float], str] = number) -> str:
    """'3 to 9', or '3 or more' when there is no upper bound."""
    if math.isinf(estimate.low):
        return show(estimate.low)
    if math.isinf(estimate.high):
        return f"{show(estimate.low)} or more"
    return f"{show(estimate.low)} to {show(estimate.high)}"


def with_interval(estimate: Estimate, show: Callable[[float], str] | None = None) -> str:
    """'5 (3 to 9)', and the caution if it needs one."""
    return estimate._brief(show)


def noted(found: Estimate, note: str, *, marks: bool = False) -> Estimate:
    """With a further note. If it `marks`, the figure must not be relied on."""
    reliable = found.reliable and not marks
    return replace(found, reliable=reliable, note=f"{found.note} {note}".strip())


def scaled(found: Estimate, factor: float) -> Estimate:
    """For a factor above 0."""
    return replace(
        found, value=found.value * factor, low=found.low * factor, high=found.high * factor
    )


def reciprocal(found: Estimate) -> Estimate:
    """One over the figure. It is infinite where that is 0 or less."""
    value, low, high = (1 / x if x > 0 else math.inf for x in (found.value, found.high, found.low))
    return replace(found, value=value, low=low, high=high)


def known(value: float) -> Estimate:
    """A figure that was given, not estimated."""
    return Estimate(value, value, value)
