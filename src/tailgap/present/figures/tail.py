"""Plots of a fitted tail: survival curve, QQ-plot, return levels and the count."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator

from tailgap.base import formatting
from tailgap.base.arrays import Floats
from tailgap.base.estimate import interval_text
from tailgap.base.formatting import percent
from tailgap.diagnostics import curves
from tailgap.fits.result import Fit
from tailgap.present.figures import style
from tailgap.present.figures.style import BLUE, GREY, INK, VERMILLION

_FAR = 1e300
"""Where an endless band is cut, well outside any figure."""


def survival(fit: Fit, ax: Axes | None = None) -> Axes:
    """All the data on log-log axes, with the fitted tail and where the missing values would lie."""
    found = curves.survival(fit)
    recorded, lost, fitted = found.recorded, found.missing, found.fitted
    ax = style.canvas(ax)
    style.log_axis(ax.xaxis)
    style.log_axis(ax.yaxis, style.one_in_ticks)
    # The band of a loose fit would squeeze the data into a corner, so it does not set the limits.
    reach = np.r_[recorded.x[0], lost.x, fitted.value]
    _log_limits(ax, "x", recorded.x[-1], reach[np.isfinite(reach)].max())
    ax.set_ylim(fitted.x[-1], 1.3 * found.corrected.y[-1])

    ax.plot(recorded.x, recorded.y, label="As recorded", **style.dots(GREY))
    if lost.rank.size:
        ax.plot(found.corrected.x, found.corrected.y, label="Ranks corrected", **style.dots(BLUE))
        ax.plot(
            lost.x,
            lost.y,
            "o",
            ms=5,
            markerfacecolor="white",
            markeredgecolor=VERMILLION,
            markeredgewidth=1.2,
            zorder=3,
            label=_lost_label(fit, int(lost.rank[-1])),
        )
    ax.plot(fitted.value, fitted.x, color=INK, linewidth=1, label="Fitted tail")
    ax.fill_betweenx(
        fitted.x,
        fitted.low,
        np.minimum(fitted.high, _FAR),
        label=f"{percent(fit.level)} interval",
        **style.shade(),
    )
    name = style.value_name(fit.sample)
    style.label(ax, "How rare large values are", f"{name} (log scale)", "Share at least this large")
    return ax


def qq(fit: Fit, ax: Axes | None = None, *, missing: Sequence[float] | None = None) -> Axes:
    """The Pareto QQ-plot before and after correcting the ranks. The right count makes it straight.

    `missing` gives trial counts to draw in place of the fit's own.
    """
    before = curves.qq(fit, 0)
    if missing is None:
        trials = [m] if (m := curves.rank_shift(fit)) >= 0.05 else []
    else:
        trials = [curves.trial_count(m) for m in np.ravel(missing).tolist()]
    ax = style.canvas(ax)
    style.log_axis(ax.xaxis)
    style.log_axis(ax.yaxis)
    ax.plot(np.exp(before.x), np.exp(before.y), label="As recorded", **style.dots(GREY))
    for position, m in enumerate(trials):
        after = curves.qq(fit, m)
        look = style.dots(style.series(position)["color"], marker="o^sDv"[position % 5])
        name = f"Corrected for {formatting.count(m)}"
        ax.plot(np.exp(after.x), np.exp(after.y), label=name, **look)
    if missing is None:
        fitted = curves.survival(fit).fitted
        inside = fitted.x >= 0.7 * math.exp(-curves.qq(fit).x[0])
        ax.plot(1 / fitted.x[inside], fitted.value[inside], color=INK, lw=1, label="Fitted tail")
    style.label(
        ax,
        "Pareto QQ-plot",
        "Standard Pareto quantile (log scale)",
        f"{style.value_name(fit.sample)} (log scale)",
    )
    return ax


def return_levels(fit: Fit, ax: Axes | None = None, *, per_year: float | None = None) -> Axes:
    """The size that is exceeded once in each period, corrected and ignoring any gap.

    With `per_year`, the number of values in a year, periods are in years and not in values.
    """
    rate = 1.0 if per_year is None else per_year
    band = curves.return_levels(fit, rate)
    naive = curves.return_levels(fit.naive, rate, band.x)
    ax = style.canvas(ax)
    style.log_axis(ax.xaxis)
    style.log_axis(ax.yaxis)
    ax.set_xlim(band.x[0], band.x[-1])
    reach = np.r_[band.value, naive.value, fit.largest, np.minimum(band.high, 5 * band.value)]
    reach = reach[np.isfinite(reach) & (reach > 0)]
    _log_limits(ax, "y", reach.min(), reach.max())

    ax.plot(band.x, band.value, color=BLUE, linewidth=2, label="Estimate")
    ax.fill_between(
        band.x,
        band.low,
        np.minimum(band.high, _FAR),
        label=f"{percent(fit.level)} interval",
        **style.shade(),
    )
    ax.plot(naive.x, naive.value, "--", color=INK, linewidth=1.3, label="Ignoring any gap")
    ax.axhline(fit.largest, color=GREY, linestyle=":", linewidth=1.2, label="Largest recorded")
    style.label(
        ax,
        "Return levels",
        f"Exceeded once in this many {'values' if per_year is None else 'years'}",
        f"{style.value_name(fit.sample)} (log scale)",
    )
    return ax


def count(fit: Fit, ax: Axes | None = None) -> Axes:
    """How uncertain the number missing is."""
    found, missing = curves.count(fit), fit.missing
    edges, widths = found.edges, np.diff(found.edges)
    ax = style.canvas(ax)
    style.set_ticks(ax.yaxis, style.percent_ticks)
    style.whole_axis(ax.xaxis)
    ax.grid(False, axis="x")
    doubling = widths[-1] > widths[0]
    if doubling:
        ax.set_xscale("function", functions=(_doubling, _halving))
        stride = math.ceil(math.log10(edges[-1]) / 5)
        ax.xaxis.set_major_locator(FixedLocator([0, *10.0 ** np.arange(0, 20, stride)]))
        style.set_ticks(ax.xaxis, style.plain_ticks)
    ax.set_xlim(edges[0], edges[-1])
    ax.margins(y=0.08)
    ax.bar(
        edges[:-1], found.probability, widths, align="edge", color=BLUE, edgecolor="white", lw=0.6
    )
    if math.isfinite(missing.value):
        name = f"Estimate, {formatting.count(missing.value)}"
        ax.axvline(missing.value, color=VERMILLION, linewidth=1.6, label=name)
    ax.axvspan(
        min(missing.low - 0.5, edges[-1]),
        min(missing.high + 0.5, edges[-1]),
        zorder=0.6,
        label=f"{percent(fit.level)} interval, {interval_text(missing, formatting.count)}",
        **style.shade(alpha=0.12),
    )
    bars = " (each bar is twice as wide as the last)" if doubling else ""
    if not doubling and widths[0] > 1:
        bars = f" (in bars of {widths[0]:,.0f})"
    weight = "Probability" if fit.method == "auto" else "Confidence"
    style.label(ax, "How many are missing", style.COUNT_LABEL + bars, weight)
    return ax


def _doubling(x: Floats) -> Floats:
    """A scale on which the bins 0, 1, 2–3, 4–7, … are equally wide."""
    return np.where(x < 0.5, x + 0.5, 1 + np.log2(np.maximum(x, 0.5) + 0.5))


def _halving(position: Floats) -> Floats:
    return np.where(position < 1, position, 2.0 ** np.minimum(position - 1, 1000)) - 0.5


def _log_limits(ax: Axes, axis: str, low: float, high: float) -> None:
    margin = math.exp(0.04 * (math.log(high) - math.log(low)) or 0.01)
    (ax.set_xlim if axis == "x" else ax.set_ylim)(low / margin, min(high * margin, _FAR))


def _lost_label(fit: Fit, lost: int) -> str:
    if fit.capped and fit.missing.high == fit.capped:
        return f"The {lost:,} capped"
    return f"The {lost:,} missing" if fit.shortfall else f"{lost:,} maybe missing"
