"""A year's total against its return period."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from tailgap.base.arrays import Floats
from tailgap.base.estimate import Estimate
from tailgap.base.formatting import datum
from tailgap.diagnostics import totals
from tailgap.diagnostics.drawable import Band
from tailgap.diagnostics.ranks import checked_fit
from tailgap.fits.calls import layer_name
from tailgap.fits.questions import Questions
from tailgap.fits.result import Fit
from tailgap.present.figures import captions, style
from tailgap.present.figures.levels import draw_readings, mark_level, period_axis, size_axis
from tailgap.present.figures.readings import shows_gap
from tailgap.present.figures.style import FAR, GREY

_USUAL = 200.0


def annual_totals(
    fit: Fit,
    ax: Axes | None = None,
    *,
    per_year: float | None = None,
    years: float | Sequence[float] = (),
    layer: tuple[float, float] | None = None,
) -> Axes:
    """The sum of a year's values that is exceeded once in each period, beside the recorded years.

    Args:
        per_year: The number of values a year, if there are no dates.
        years: The periods whose totals to mark. By default 200 years.
        layer: A retention and a limit, to sum only each value's part in that layer.

    Example:
        >>> fit = tg.fit((np.arange(1, 501) / 501) ** -0.3, observed_years=50)
        >>> tg.plots.annual_totals(fit, layer=(2, 2)).figure.savefig("totals.png")
    """
    asked = Questions.of(annual_totals=years).annual_totals or (_USUAL,)
    periods = np.union1d(totals.PERIODS, asked)
    bands = [
        totals.annual_totals(each, per_year, periods, layer)
        for each in ([fit, fit.naive] if shows_gap(checked_fit(fit)) else [fit])
    ]
    seen = totals.recorded_totals(fit, layer) if per_year is None else np.empty(0)
    rarity = (len(seen) + 1) / np.arange(1, len(seen) + 1)
    seen, rarity = seen[rarity >= periods[0]], rarity[rarity >= periods[0]]

    ax = style.canvas(ax)
    period_axis(ax, periods, in_years=True)
    scale = _total_axis(ax, bands, seen, from_zero=layer is not None)
    look = {"zorder": 3, "clip_on": False, **style.dots(GREY, 5)}
    style.mark(ax, rarity, seen, "Years as recorded", **look)
    draw_readings(ax, fit, periods, bands)
    for band in bands:
        style.caution(ax, periods, band.value, band.reliable)
    best = bands[0]
    for period, place in zip(asked, np.searchsorted(periods, asked), strict=True):
        value, low, high = (each[place] for each in (best.value, best.low, best.high))
        total = Estimate(value, low, high, reliable=bool(best.reliable[place]))
        name = f"1 in {datum(period)}: " if len(asked) == 1 else ""
        mark_level(ax, period, total, name)
    style.label(
        ax,
        "A year's total" + ("" if layer is None else f" in the layer {layer_name(*layer)}"),
        "Exceeded once in this many years",
        f"{style.value_name(fit.sample)} a year{scale}",
        captions.annual_totals(fit, recorded=bool(len(seen)), layered=layer is not None),
    )
    return ax


def _total_axis(ax: Axes, bands: Sequence[Band], seen: Floats, *, from_zero: bool) -> str:
    """Set the scale, and return the words for it. A log scale has no room for an empty year."""
    best = bands[0]
    reach = np.r_[best.value, bands[-1].value, seen]
    if reach.min() > 0 and not from_zero:
        size_axis(ax, bands, np.r_[seen, np.maximum(best.low, best.value / 2)], 0.0)
        return " (log scale)"
    highest = np.minimum(best.high, 3 * reach.max() or math.inf).max()
    top = min(max(highest, reach.max()), FAR) or 1.0
    ax.set_ylim(-0.02 * top, 1.05 * top)
    return ""
