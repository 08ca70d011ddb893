"""How the plots of a fit name its two readings, so that they tell the story of its verdict."""

from tailgap.fits.result import Fit
from tailgap.fits.wording import reading_names

RECORDED = "As recorded"


def allowing(fit: Fit) -> str:
    return reading_names(fit)[0]


def story(fit: Fit) -> str:
    """Which caption suits the plot."""
    if not fit._gap_leads:
        return "recorded"
    return "partial" if fit._risk.typical_gap.partial[0] else "gap"
