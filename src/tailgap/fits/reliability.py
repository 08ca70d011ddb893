"""Which figures must not be relied on: those with too wide an interval, or under a doubt."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, isfinite
from typing import TypeVar

from tailgap.base.estimate import Doubt, Estimate, Notice, Total

_Figure = TypeVar("_Figure", bound=Estimate)

_FAR, _WIDE = 10, 100
"""An interval is too wide if it reaches this many times the figure, and its own low bound."""
_WIDE_SHARE = 0.5
_TOO_WIDE = "The interval is too wide to use."


def judged(found: _Figure, origin: float = 0.0) -> _Figure:
    """Mark a figure whose interval is too wide to use.

    A low bound near 0 is no fault by itself. An infinite mean has its own note.
    """
    value, low, high = (x - origin for x in (found.value, found.low, found.high))
    if found.note and not isfinite(value):
        return found
    if (value > 0 and high > max(_FAR * value, _WIDE * low)) or not isfinite(value):
        return marked(found, _TOO_WIDE)
    return found


def judged_beside(other: Estimate, best: Estimate, origin: float) -> Estimate:
    """Beside a figure that is too wide, one that reaches nearly as far must not look sound."""
    if (
        other.reliable
        and too_wide(best)
        and 0 < _FAR * (other.value - origin) < other.high - origin
    ):
        return marked(other, _TOO_WIDE)
    return other


def too_wide(found: Estimate | None) -> bool:
    """Whether it was marked for its width, and not for a reason that its note gives."""
    return found is not None and found.note.startswith(_TOO_WIDE)


def doubts(warnings: Sequence[Notice]) -> list[Doubt]:
    return [warning for warning in warnings if isinstance(warning, Doubt)]


def doubted(found: _Figure, warnings: Sequence[Notice], reach: float = inf) -> _Figure:
    """Mark a figure that rests on values up to `reach`, if a warning voids those."""
    for doubt in doubts(warnings):
        if reach > doubt.above:
            if isinstance(found, Total):
                found = replace(found, share=marked(found.share, doubt.reason))
            return marked(found, doubt.reason)
    return found


def judged_total(total: Total) -> Total:
    """Judge it by the true sum, which is the recorded sum over 1 − share."""
    share = total.share
    if 1 - share.high > min((1 - share.value) / _FAR, (1 - share.low) / _WIDE):
        return total
    reason = "The true total has no useful upper bound."
    return replace(marked(total, reason), share=marked(share, reason))


def judged_share(found: Estimate) -> Estimate:
    """Mark a share whose interval spans over half of the whole."""
    return marked(found, _TOO_WIDE) if found.high - found.low > _WIDE_SHARE else found


def marked(found: _Figure, reason: str) -> _Figure:
    return replace(found, reliable=False, note=f"{reason} {found.note}".strip())
