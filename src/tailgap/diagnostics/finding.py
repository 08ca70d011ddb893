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
    if voiding := [doubt.code for doubt in verdict_of(fit).voided_by]:
        return f"No conclusion can be drawn until you have dealt with {_named(voiding)}."
    if codes := [code for code in _UNDERMINING if has(fit, code)]:
        opening += f", but first deal with {_named(codes)}"
    return f"{opening}. {wording.verdict(fit)}"


def _named(codes: list[str]) -> str:
    quoted = [f"'{code}'" for code in codes]
    return f"the {'warnings' if len(codes) > 1 else 'warning'} {listed(quoted)}"
