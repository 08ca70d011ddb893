"""What a fit found, in its own words. It ends the conclusions of the checks, so that they agree."""

from __future__ import annotations

from tailgap.base.formatting import listed
from tailgap.fits import wording
from tailgap.fits.inside import own_warnings
from tailgap.fits.result import Fit
from tailgap.fits.verdict import verdict_of

_UNDERMINING = ("dependent", "open_rows", "outlier", "possible_code", "count_conflict")


def has(fit: Fit, code: str) -> bool:
    return any(notice.code == code for notice in own_warnings(fit))


def concluded(opening: str, fit: Fit) -> str:
    """A check's own clause, and then the fit's verdict. No check lifts a warning that voids it."""
    found = verdict_of(fit)
    codes = [doubt.code for doubt in found.voided_by]
    codes += [code for code in _UNDERMINING if has(fit, code)]
    if codes:
        warnings = "warnings" if len(codes) > 1 else "warning"
        opening += f", but first see to the {warnings} {listed(codes)}"
    if found.voided_by:
        return f"{opening}."
    return f"{opening}. {wording.verdict(fit)}"
