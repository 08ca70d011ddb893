"""The one way to what a fit holds beyond its public face. A test keeps all other modules out."""

from tailgap.base.estimate import Caveat, Estimate, Notice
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


def caveats(fit: Fitted, stated: float | None) -> list[Caveat]:
    """What bears on the figures in years, with these values a year or else the data's own."""
    return fit._caveats(stated)


def corrects(fit: Fitted) -> bool:
    """Whether `Fit.naive` is another fit. Asking this does not make it."""
    return fit._ignore_gap is not None


def as_settled(fit: Fitted) -> Fitted | None:
    """The fit that takes open rows as settled, if there are any."""
    return fit._settled


def recorded_per_year(fit: Fitted) -> float | None:
    """`Fit.per_year` without the missing values."""
    return fit._recorded_per_year


def can_be_cut(fit: Fitted) -> bool:
    """Whether its own draws give the figures of `truncated=True`."""
    return fit._can_be_cut
