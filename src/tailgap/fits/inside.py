"""What checks and plots may take from a fit beyond its public face, and beside its `Verdict`."""

from tailgap.base.estimate import Estimate, Notice
from tailgap.fits.fitted import Fitted
from tailgap.fits.risk import Risk


def risk_of(fit: Fitted) -> Risk:
    """The draws of the tail, the rows that were fitted, the typical gap and plotting positions."""
    return fit._risk


def size_at(fit: Fitted, p: float) -> Estimate:
    """`Fit.quantile` of 1 − p, for a p so small that the subtraction would lose it."""
    return fit._size("quantile", p)


def own_warnings(fit: Fitted) -> tuple[Notice, ...]:
    """Those of the data and the fit. Unlike `Fit.warnings`, they cost no risk figure."""
    return fit._warnings
