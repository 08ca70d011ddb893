"""What a fit found, as a clause. It ends the conclusions of the checks, so that they agree."""

from __future__ import annotations

from tailgap.base.estimate import interval_text
from tailgap.base.formatting import count, datum, listed, percent
from tailgap.fits.result import Fit

_DOUBTS = (
    "coarse_top",
    "dependent",
    "open_rows",
    "outlier",
    "possible_code",
    "possible_cap",
    "count_conflict",
    "far_from_zero",
)


def has(fit: Fit, code: str) -> bool:
    return any(notice.code == code for notice in fit._warnings)


def advice(fit: Fit) -> str:
    """Which reading to use and why, unless a warning casts doubt on that."""
    if not (doubts := [code for code in _DOUBTS if has(fit, code)]):
        return _reading(fit)
    warnings = "warnings" if len(doubts) > 1 else "warning"
    return f"{_reading(fit)}, but first see to the {warnings} {listed(doubts)}"


def _reading(fit: Fit) -> str:
    missing = fit.missing
    if not fit.shortfall:
        given = fit.p_nothing_missing is None
        return f"use the data as recorded{'' if given else ', as there is no clear sign of a gap'}"
    if fit.p_nothing_missing is None:
        if fit.cap is not None and not fit.options.get("missing"):
            return f"allow for the cap at {datum(fit.cap)}"
        return f"allow for the {count(missing.value)} known to be missing"
    if not missing.value >= 0.5:
        return "allow for a gap, whose size the default method can estimate"
    kind = "a partial gap" if has(fit, "partial_gap") else "a gap"
    return (
        f"allow for {kind} of about {count(round(missing.value))} "
        f"({percent(fit.level)} interval {interval_text(missing, count)}"
        f"{'' if missing.low > 0 else ', so a sign and not strong evidence'})"
    )
