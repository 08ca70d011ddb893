"""Plots of a fitted tail: survival curve, QQ-plot and the count."""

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
from tailgap.diagnostics.ranks import trial_count
from tailgap.estimators.registry import METHODS
from tailgap.fits.inside import risk_of
from tailgap.fits.result import Fit
from tailgap.fits.verdict import verdict_of
from tailgap.fits.wording import count_label, reading_names
from tailgap.present.figures import captions, style
from tailgap.present.figures.levels import return_levels as return_levels
from tailgap.present.figures.readings import RECORDED, allowing, lost_label, shows_gap
from tailgap.present.figures.style import BLUE, FAR, GREEN, GREY, INK, ORANGE, VERMILLION

_RINGS = {
    **style.dots("white", 5),
    "markeredgecolor": VERMILLION,
    "markeredgewidth": 1.2,
    "zorder": 3,
}


def survival(fit: Fit, ax: Axes | None = None) -> Axes:
    """All the data on log-log axes, with the fitted tail and where the missing values would lie.

    Equal values are one dot. With no clear sign of a gap, no missing value is drawn.

    Example:
        >>> fit = tg.fit((np.arange(26, 1001) / 1000) ** -0.5)
        >>> tg.plots.survival(fit).figure.savefig("survival.png")
    """
    found, origin = curves.survival(fit), fit.sample.origin
    recorded, lost, fitted = found.recorded, found.missing, found.fitted
    ax = style.canvas(ax)
    style.log_axis(ax.xaxis)
    style.log_axis(ax.yaxis, style.one_in_ticks)
    # The band of a loose fit would squeeze the data into a corner, so it does not set the limits.
    reach = np.r_[recorded.x[0], lost.x, fitted.value, fit.sample.known_top] - origin
    style.log_limits(ax, "x", recorded.x[-1] - origin, reach[np.isfinite(reach)].max())
    ax.set_ylim(fitted.x[-1], 1.3 * found.corrected.y[-1])

    def mark(points: Points, name: str, **look: Any) -> None:
        style.mark(ax, points.x - origin, points.y, name, **look)

    mark(recorded, RECORDED, **style.dots(GREY))
    if shows_gap(fit):
        mark(found.corrected, allowing(fit), **style.dots(BLUE))
        mark(lost, lost_label(fit), **_RINGS)
    mark(found.censored, "Censored: truly larger", zorder=3, **style.dots(ORANGE, 6, ">"))
    mark(found.known_top, "Known top", zorder=3, **style.dots(GREEN, 4, "D"))
    ax.plot(fitted.value - origin, fitted.x, color=INK, linewidth=1, label=reading_names(fit)[0])
    ax.fill_betweenx(
        fitted.x,
        fitted.low - origin,
        np.minimum(fitted.high - origin, FAR),
        label=f"{percent(fit.level)} interval",
        **style.shade(),
    )
    style.caution(ax, fitted.value - origin, fitted.x, fitted.reliable)
    sample = risk_of(fit).sample
    names = {"weights": "weighted", "censored": "Kaplan–Meier"}
    kinds = ", ".join(names[role] for role in sample.roles if role in names)
    style.label(
        ax,
        "How rare large values are",
        f"{style.value_name(fit.sample, from_origin=True)} (log scale)",
        "Share at least this large" + (f" ({kinds})" if kinds else ""),
        captions.survival(fit),
    )
    return ax


def qq(fit: Fit, ax: Axes | None = None, *, missing: Sequence[float] | None = None) -> Axes:
    """The Pareto QQ-plot as recorded, and allowing for the gap if the fit found one.

    `missing` gives trial counts to draw in place of the fit's own. The right one makes it straight.

    Example:
        >>> fit = tg.fit((np.arange(26, 1001) / 1000) ** -0.5)
        >>> tg.plots.qq(fit, missing=[10, 25]).figure.savefig("qq.png")
    """
    before, origin = curves.qq(fit, 0), fit.sample.origin
    if missing is None:
        after = {allowing(fit): curves.qq(fit)} if shows_gap(fit) else {}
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
        found = curves.survival(fit)
        fitted, listed = found.fitted, found.known_top
        if listed.x.size:
            ax.plot(1 / listed.y, listed.x - origin, label="Known top", **style.dots(GREEN, 4, "D"))
        followed = found.corrected if shows_gap(fit) else found.recorded
        inside = fitted.x >= 0.7 * min([followed.y[0], *listed.y[:1]])
        x, y = 1 / fitted.x[inside], fitted.value[inside] - origin
        ax.plot(x, y, color=INK, lw=1, label=reading_names(fit)[0])
        style.caution(ax, x, y, fitted.reliable[inside])
    style.label(
        ax,
        "Pareto QQ-plot of the uncensored" if fit.sample.censored else "Pareto QQ-plot",
        "Standard Pareto quantile (log scale)",
        f"{style.value_name(fit.sample, from_origin=True)} (log scale)",
        captions.qq(fit),
    )
    return ax


def count(fit: Fit, ax: Axes | None = None) -> Axes:
    """How uncertain the number missing is, or with no clear sign how many could be unnoticed.

    Example:
        >>> fit = tg.fit((np.arange(26, 1001) / 1000) ** -0.5)
        >>> tg.plots.count(fit).figure.savefig("count.png")
    """
    bins, found = curves.count(fit), verdict_of(fit)
    edges, widths, missing, grain = bins.edges, np.diff(bins.edges), found.count, found.grain
    ax = style.canvas(ax)
    style.set_ticks(ax.yaxis, style.percent_ticks)
    if grain == 1:
        style.whole_axis(ax.xaxis)
    ax.grid(False, axis="x")
    bars = ""
    if widths[-1] > 1.5 * widths[0]:
        bars = " (bars double in width)"
        _doubling_axis(ax, edges[-1], grain)
    elif widths[0] > 1.5 * grain:
        bars = f" (in bars of {found.show(widths[0])})"
    ax.set_xlim(edges[0], edges[-1])
    ax.margins(y=0.08)
    ax.bar(
        edges[:-1], bins.probability, widths, align="edge", color=BLUE, edgecolor="white", lw=0.6
    )
    if found.gap and math.isfinite(missing.value):
        name = f"Best estimate, {found.show(missing.value)}"
        ax.axvline(missing.value, color=VERMILLION, linewidth=1.6, label=name)
    ax.axvspan(
        min(missing.low - grain / 2, edges[-1]),
        min(missing.high + grain / 2, edges[-1]),
        zorder=0.6,
        label=f"{percent(fit.level)} interval, {interval_text(missing, found.show)}",
        **style.shade(alpha=0.12),
    )
    weight = "Probability" if METHODS[fit.method].bayesian else "Confidence"
    title = "How many are missing" if found.kind == "missing" else "How many could be missing"
    style.label(ax, title, count_label(fit) + bars, weight, captions.count(fit))
    return ax


def _doubling_axis(ax: Axes, end: float, grain: float) -> None:
    """A scale on which the bins 0, 1, 2–3, 4–7, … grains are equally wide."""

    def forward(count: Floats) -> Floats:
        x = count / grain
        return np.where(x < 0.5, x + 0.5, 1 + np.log2(np.maximum(x, 0.5) + 0.5))

    def back(place: Floats) -> Floats:
        return grain * (np.where(place < 1, place, 2.0 ** np.minimum(place - 1, 1000)) - 0.5)

    ax.set_xscale("function", functions=(forward, back))
    stride = math.ceil(math.log10(end / grain) / 5)
    powers = np.arange(math.ceil(math.log10(grain)), math.log10(end), stride)
    ax.xaxis.set_major_locator(FixedLocator([0, *10.0**powers]))
    style.set_ticks(ax.xaxis, style.plain_ticks)
