"""Each row's limit and deductible: what they make of a payment, and what to say of them.

The sums take arrays, or an engine's expressions.
"""

from typing import Any

import numpy as np

from tailgap.base.formatting import counted, datum
from tailgap.io.findings import Findings
from tailgap.io.roles import Parts

PRECISION = 2.0**-22
"""A value this close to its limit has reached it, since either may be stored in 32 bits."""
_WIDTHS = (0.0125, 0.025, 0.05, 0.1, 0.2, 0.4)


def losses(parts: Parts) -> Parts:
    """Payments become losses. One of nothing tells only that the loss was small, so it stays."""
    paid, others = parts["value"], {role: parts[role] for role in parts if role != "deductible"}
    return {**others, "value": np.where(paid > 0, paid + parts["deductible"], paid)}


def just_below(share: Any) -> list[Any]:
    """For each of some doubling widths, whether a share of the limit falls that little short."""
    return [(share >= 1 - width - PRECISION) & (share < 1 - PRECISION) for width in _WIDTHS]


def warn_of_pile(within: Any, where: str, findings: Findings) -> None:
    """`within` counts the rows of `just_below`. A tail thins out, so a band should hold fewer
    than the one below it."""
    if not np.any(within):
        return
    near, below = np.asarray(within[:-1]), np.diff(within)
    scores = np.where(near > 2 * below, (near - below) / np.sqrt(np.maximum(near + below, 1)), 0)
    if scores[place := scores.argmax()] >= 3:
        findings.warn(
            "below_limit",
            f"Values pile up just below their limits in {where}: {near[place]:,.0f} are within "
            f"{100 * _WIDTHS[place]:g}% of theirs, against {below[place]:,.0f} in the next "
            f"{100 * _WIDTHS[place]:g}%. They were taken as exact, so the tail may look far too "
            "light. If they are limits less a deductible, give deductible= (--deductible); or "
            "mark them with censored= (--censored).",
        )


def warn_of_deductible(parts: Parts, largest: float, findings: Findings) -> None:
    if largest <= 0:
        return
    below = (parts["value"] > 0) & (parts["value"] < largest)
    message = (
        "Each value is a payment plus its deductible. Losses below a deductible were never "
        f"reported, so the figures hold only above {datum(largest)}, the largest deductible, and "
        "quantiles, totals and shares are of the reported losses, from the ground up."
    )
    if count := int(parts["count"][below].sum() if "count" in parts else below.sum()):
        message += (
            f" Below it, where there are {counted(count, 'value')}, losses are too few, and a "
            "fit that reaches so low finds too heavy a tail."
        )
    findings.warn("deductible", message)
