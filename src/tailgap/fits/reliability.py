"""Which figures lie too far from the data to be relied on."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, isfinite
from typing import TypeVar

from tailgap.base.estimate import Doubt, Estimate, Notice, Total
from tailgap.base.formatting import listed

_Figure = TypeVar("_Figure", bound=Estimate)

FAR = 10
"""The most that a correction may multiply a figure by, and an upper bound too."""
_WIDE = 100


def judged(found: _Figure, recorded: float | None = None, origin: float = 0.0) -> _Figure:
    """Mark a figure that is far above the `recorded` one, or whose interval is too wide to use.

    A low bound near 0 is no fault by itself. An infinite mean has its own note.
    """
    value, low, high = (x - origin for x in (found.value, found.low, found.high))
    if found.note and not isfinite(value):
        return found
    if recorded is not None and value > FAR * (recorded - origin) > 0:
        return _marked(found, "The figure is over ten times the one as recorded.")
    if (value > 0 and high > max(FAR * value, _WIDE * low)) or not isfinite(value):
        return _marked(found, "The interval is too wide to use.")
    return found


def doubts(warnings: Sequence[Notice]) -> list[Doubt]:
    return [warning for warning in warnings if isinstance(warning, Doubt)]


def doubted(found: _Figure, warnings: Sequence[Notice], reach: float = inf) -> _Figure:
    """Mark a figure that rests on values up to `reach`, if a warning voids those."""
    for doubt in doubts(warnings):
        if reach > doubt.above:
            if isinstance(found, Total):
                found = replace(found, share=_marked(found.share, doubt.reason))
            return _marked(found, doubt.reason)
    return found


def judged_total(total: Total) -> Total:
    """Judge it by the true sum, of which the recorded sum is the part 1 − share."""
    share = total.share
    if reason := _outweighs(share) or _loose(share):
        return replace(_marked(total, reason), share=_marked(share, reason))
    return total


def judged_share(found: Estimate, total: Total) -> Estimate:
    """A share of the true sum is no better than that sum."""
    return _marked(found, reason) if (reason := _outweighs(total.share)) else found


def _outweighs(share: Estimate) -> str:
    far = FAR * (1 - share.value) < 1
    return "The true total would be over ten times the recorded one." * far


def _loose(share: Estimate) -> str:
    wide = 1 - share.high < min((1 - share.value) / FAR, (1 - share.low) / _WIDE)
    return "The true total has no useful upper bound." * wide


def _marked(found: _Figure, reason: str) -> _Figure:
    return replace(found, reliable=False, note=f"{reason} {found.note}".strip())


def far_extrapolation(
    names: Sequence[str],
    others: Sequence[str],
    *,
    gap_leads: bool,
    count_estimated: bool,
    can_truncate: bool,
) -> Notice:
    """`others` hold in the reading to use, and fail only in the other one."""
    reading = "as recorded" if gap_leads else "that allows for a gap"
    what = [listed(names, "or"), others and f"{listed(others, 'or')} {reading}"]
    steps = ["ask for a less extreme figure (--quantile, --years)"]
    if count_estimated:
        steps.append("give the number missing if you know it (--missing)")
    if can_truncate:
        steps.append("use --method truncated if the values have a physical limit")
    return Notice(
        "far_extrapolation",
        f"Do not rely on {', nor on '.join(map(str, filter(None, what)))}: the fit reaches too far "
        f"beyond the data there. You can {listed(steps, 'or')}.",
    )
