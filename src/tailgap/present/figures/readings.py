"""What the plots of a fit draw and call things, by its verdict."""

from tailgap.diagnostics.ranks import checked_fit
from tailgap.fits.result import Fit
from tailgap.fits.verdict import verdict_of

RECORDED = "As recorded"


def shows_gap(fit: Fit) -> bool:
    """Whether to draw the data a second time, ranked among what is missing or capped."""
    found = verdict_of(checked_fit(fit))
    return found.gap and found.corrects


def shows_limit(fit: Fit) -> bool:
    """Whether to draw the levels under a physical limit, as a river or the weather may have."""
    plain = fit.cap is None and not fit.sample.roles
    return plain and fit.field == "environment" and verdict_of(fit).could_be_limit


def allowing(fit: Fit) -> str:
    """The name of that second drawing."""
    return f"Allowing for the {'cap' if verdict_of(fit).kind == 'capped' else 'gap'}"


def lost_label(fit: Fit) -> str:
    found, what = verdict_of(fit), "missing"
    if found.kind == "capped":
        what = "capped"
    elif found.at_limit:
        what = f"missing or {'censored' if fit.cap is None else 'capped'}"
    return f"The {found.show(found.count.value)} {what}"
