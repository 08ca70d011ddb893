"""Plots of a fitted tail: survival curve, QQ-plot, return levels and the count."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator

from tailgap.base import formatting
from tailgap.base.arrays import Floats
from tailgap.base.estimate import interval_text
from tailgap.base.formatting import percent
from tailgap.diagnostics import curves
from tailgap.diagnostics.drawable import Points
from tailgap.diagnostics.ranks import leading, trial_count
from tailgap.fits.result import Fit
from tailgap.fits.wording import count_label
from tailgap.present.figures import style
from tailgap.present.figures.readings import RECORDED, allowing, story
from tailgap.present.figures.style import BLUE, FAR, GREEN, GREY, INK, ORANGE, VERMILLION

_RINGS = {
    **style.dots("white", 5),
    "markeredgecolor": VERMILLION,
    "markeredgewidth": 1.2,
    "zorder": 3,
}


def survival(fit: Fit, ax: Axes | None = None) -> Axes:
    """All the data on log-log axes, with the fitted tail and where the missing values would lie.

    With no clear sign of a gap, the tail is the one as recorded, and no rank is moved.
    """
    lead, origin = leading(fit), fit.sample.origin
    found = curves.survival(lead)
    recorded, lost, fitted = found.recorded, found.missing, found.fitted
    ax = style.canvas(ax)
    style.log_axis(ax.xaxis)
    style.log_axis(ax.yaxis, style.one_in_ticks)
    # The band of a loose fit would squeeze the data into a corner, so it does not set the limits.
    reach = np.r_[recorded.x[0], lost.x, fitted.value, fit.sample.known_top] - origin
    _log_limits(ax, "x", recorded.x[-1] - origin, reach[np.isfinite(reach)].max())
    ax.set_ylim(fitted.x[-1], 1.3 * found.corrected.y[-1])

    def mark(points: Points, name: str, **look: Any) -> None:
        if points.x.size:
            ax.plot(points.x - origin, points.y, label=name, **look)

    mark(recorded, RECORDED, **style.dots(GREY))
    if fit._gap_leads:
        mark(found.corrected, allowing(fit), **style.dots(BLUE))
        mark(lost, _lost_label(fit), **_RINGS)
    mark(found.censored, "Censored: truly larger", zorder=3, **style.dots(ORANGE, 6, ">"))
    mark(found.known_top, "Known top", zorder=3, **style.dots(GREEN, 4, "D"))
    ax.plot(fitted.value - origin, fitted.x, color=INK, linewidth=1, label="Fitted tail")
    ax.fill_betweenx(
        fitted.x,
        fitted.low - origin,
        np.minimum(fitted.high - origin, FAR),
        label=f"{percent(fit.level)} interval",
        **style.shade(),
    )
    style.caution(ax, fitted.value - origin, fitted.x, fitted.reliable)
    sample = lead._risk.sample
    kinds = ", ".join(["weighted"] * sample.weighted + ["Kaplan–Meier"] * bool(sample.censored))
    style.label(
        ax,
        "How rare large values are",
        f"{style.value_name(fit.sample, from_origin=True)} (log scale)",
        "Share at least this large" + (f" ({kinds})" if kinds else ""),
        story(fit),
    )
    return ax


def qq(fit: Fit, ax: Axes | None = None, *, missing: Sequence[float] | None = None) -> Axes:
    """The Pareto QQ-plot as recorded, and allowing for the gap if the fit found one.

    `missing` gives trial counts to draw in place of the fit's own. The right one makes it straight.
    """
    lead, origin = leading(fit), fit.sample.origin
    before = curves.qq(fit, 0)
    if missing is None:
        after = {allowing(fit): curves.qq(fit)} if fit._gap_leads else {}
    else:
        trials = map(trial_count, np.ravel(missing).tolist())
        after = {f"Allowing for {formatting.count(m)}": curves.qq(fit, m) for m in trials}
    ax = style.canvas(ax)
    style.log_axis(ax.xaxis)
    style.log_axis(ax.yaxis)
    ax.plot(np.exp(before.x), np.exp(before.y), label=RECORDED, **style.dots(GREY))
    for position, (name, points) in enumerate(after.items()):
        look = style.dots(style.series(position)["color"], marker="o^sDv"[position % 5])
        ax.plot(np.exp(points.x), np.exp(points.y), label=name, **look)
    if missing is None:
        found = curves.survival(lead)
        fitted, listed = found.fitted, found.known_top
        if listed.x.size:
            ax.plot(1 / listed.y, listed.x - origin, label="Known top", **style.dots(GREEN, 4, "D"))
        inside = fitted.x >= 0.7 * min([found.corrected.y[0], *listed.y[:1]])
        x, y = 1 / fitted.x[inside], fitted.value[inside] - origin
        ax.plot(x, y, color=INK, lw=1, label="Fitted tail")
        style.caution(ax, x, y, fitted.reliable[inside])
    style.label(
        ax,
        "Pareto QQ-plot" + " of the uncensored" * bool(fit.sample.censored),
        "Standard Pareto quantile (log scale)",
        f"{style.value_name(fit.sample, from_origin=True)} (log scale)",
        story(fit),
    )
    return ax


def return_levels(fit: Fit, ax: Axes | None = None, *, per_year: float | None = None) -> Axes:
    """The size that is exceeded once in each period, in both readings. The verdict's is solid.

    Periods are in years if the data have dates, or given `per_year`, the number of values a year.
    """
    lead = leading(fit)
    band = curves.return_levels(lead, per_year)
    names = [allowing(fit), RECORDED][:: 1 if fit._gap_leads else -1]
    bands = [band]
    if not fit._one_reading:
        bands.append(curves.return_levels(fit.naive if lead is fit else fit, per_year, band.x))
    ax = style.canvas(ax)
    style.log_axis(ax.xaxis)
    ax.set_xlim(band.x[0], band.x[-1])
    origin, largest = fit.sample.origin, max([fit.largest, *fit.sample.known_top[:1]])
    high = np.minimum(band.high, origin + 5 * (band.value - origin))
    reach = np.r_[band.value, bands[-1].value, largest, high]
    reach = reach[np.isfinite(reach) & (reach > origin)]
    if origin:  # a log scale would start from 0, which means nothing for such data
        ax.set_ylim(origin, min(origin + 1.04 * (reach.max() - origin), FAR))
    else:
        style.log_axis(ax.yaxis)
        _log_limits(ax, "y", reach.min(), reach.max())

    ax.plot(band.x, band.value, color=BLUE, linewidth=2, label=names[0])
    interval = f"{percent(fit.level)} interval"
    ax.fill_between(band.x, band.low, np.minimum(band.high, FAR), label=interval, **style.shade())
    for other in bands[1:]:
        ax.plot(other.x, other.value, "--", color=INK, linewidth=1.3, label=names[1])
    ax.axhline(largest, color=GREY, linestyle=":", linewidth=1.2, label="Largest recorded")
    for each in bands:
        style.caution(ax, each.x, each.value, each.reliable)
    style.label(
        ax,
        "Return levels",
        f"Exceeded once in this many {'years' if per_year or fit.per_year else 'values'}",
        style.value_name(fit.sample) + ("" if origin else " (log scale)"),
        story(fit),
    )
    return ax


def count(fit: Fit, ax: Axes | None = None) -> Axes:
    """How uncertain the number missing is, or with no clear sign how many could be unnoticed."""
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
        ax.xaxis.set_major_locator(
            FixedLocator([0, *10.0 ** np.arange(0, math.log10(edges[-1]), stride)])
        )
        style.set_ticks(ax.xaxis, style.plain_ticks)
    ax.set_xlim(edges[0], edges[-1])
    ax.margins(y=0.08)
    ax.bar(
        edges[:-1], found.probability, widths, align="edge", color=BLUE, edgecolor="white", lw=0.6
    )
    if fit.shortfall and math.isfinite(missing.value):
        name = f"Estimate, {formatting.count(missing.value)}"
        ax.axvline(missing.value, color=VERMILLION, linewidth=1.6, label=name)
    ax.axvspan(
        min(missing.low - 0.5, edges[-1]),
        min(missing.high + 0.5, edges[-1]),
        zorder=0.6,
        label=f"{percent(fit.level)} interval, {interval_text(missing, formatting.count)}",
        **style.shade(alpha=0.12),
    )
    bars = " (bars double in width)" if doubling else ""
    if not doubling and widths[0] > 1:
        bars = f" (in bars of {widths[0]:,.0f})"
    weight = "Probability" if fit.method == "auto" else "Confidence"
    title = "How many are missing" if fit.shortfall else "How many could be missing unnoticed"
    no_sign = fit.missing.reliable and not fit.shortfall
    style.label(ax, title, count_label(fit) + bars, weight, "recorded" if no_sign else "gap")
    return ax


def _doubling(x: Floats) -> Floats:
    """A scale on which the bins 0, 1, 2–3, 4–7, … are equally wide."""
    return np.where(x < 0.5, x + 0.5, 1 + np.log2(np.maximum(x, 0.5) + 0.5))


def _halving(position: Floats) -> Floats:
    return np.where(position < 1, position, 2.0 ** np.minimum(position - 1, 1000)) - 0.5


def _log_limits(ax: Axes, axis: str, low: float, high: float) -> None:
    margin = math.exp(0.04 * (math.log(high) - math.log(low)) or 0.01)
    (ax.set_xlim if axis == "x" else ax.set_ylim)(low / margin, min(high * margin, FAR))


def _lost_label(fit: Fit) -> str:
    what = "capped" if fit.capped and fit.missing.high == fit.capped else "missing"
    return f"The {fit.missing.value:,.0f} {what}"
