"""The numbers behind the plot of a year's total."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from tailgap.base.arrays import Floats
from tailgap.diagnostics.drawable import Band
from tailgap.diagnostics.ranks import checked_fit
from tailgap.fits.result import Fit
from tailgap.samples.yearly import layer_costs

PERIODS = (2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0)


def annual_totals(
    fit: Fit,
    per_year: float | None = None,
    years: ArrayLike | None = None,
    layer: tuple[float, float] | None = None,
) -> Band:
    """The year's total that is exceeded once in each period, as `Fit.annual_total` gives it.

    Example:
        >>> fit = tg.fit((np.arange(1, 501) / 501) ** -0.5)
        >>> band = tg.curves.annual_totals(fit, per_year=50, years=[10, 200])
        >>> float(band.value[1]) == fit.annual_total(200, per_year=50).value
        True
    """
    periods = np.ravel(PERIODS if years is None else years).tolist()
    found = checked_fit(fit).annual_total(periods, per_year, layer=layer)
    return Band.of(np.array(periods, dtype=np.float64), found)


def recorded_totals(fit: Fit, layer: tuple[float, float] | None) -> Floats:
    """Those of the full calendar years, largest first. Empty unless the dated rows are held."""
    sample = fit.sample
    rows, spread = sample._rows, sample._spread
    if rows is None or rows.time is None or spread is None:
        return np.empty(0)
    if rows.size != sample.n or len(sample.known_top):  # the rows are not what was fitted
        return np.empty(0)
    cost = layer_costs(rows, layer)
    year, full = rows.time.astype("M8[Y]").astype(np.int64), np.array(spread.calendar)
    inside = np.isin(year, full)
    sums = np.bincount(np.searchsorted(full, year[inside]), cost[inside], len(full))
    return np.sort(sums.astype(np.float64))[::-1]
