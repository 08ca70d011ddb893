"""The return-level plot."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator

from tailgap.base.arrays import Floats
from tailgap.base.estimate import Estimate, resolving
from tailgap.base.formatting import datum, percent
from tailgap.diagnostics import curves
from tailgap.diagnostics.drawable import Band, Points
from tailgap.diagnostics.ranks import checked_fit
from tailgap.fits.questions import HEADLINE_YEARS, Questions
from tailgap.fits.result import Fit
from tailgap.fits.verdict import verdict_of
from tailgap.fits.wording import reading_names
from tailgap.present.figures import captions, style
from tailgap.present.figures.readings import RECORDED, shows_limit
from tailgap.present.figures.style import BLUE, FAR, GREEN, GREY, INK, ORANGE, VERMILLION

_MOST_DECADES = 4.0  # that have room for ticks at 1, 2 and 5


def return_levels(
    fit: Fit,
    ax: Axes | None = None,
    *,
    per_year: float | None = None,
    years: float | Sequence[float] = (),
) -> Axes:
    """The size that is exceeded once in each period, beside the recorded values.

    Args:
        per_year: The number of values a year. Without it or dates, a period is a number of values.
        years: The periods whose levels to mark. By default 100 years.

    Example:
        >>> fit = tg.fit((np.arange(1, 501) / 501) ** -0.3, observed_years=50)
        >>> tg.plots.return_levels(fit, years=200).figure.savefig("levels.png")
    """
    questions = Questions.of(years=years, per_year=per_year)
    stated, asked = questions.per_year, list(questions.years)
    rate, origin = stated or checked_fit(fit).per_year, checked_fit(fit).sample.origin
    if not asked and rate and HEADLINE_YEARS * rate > 1:
        asked = [HEADLINE_YEARS]
    levels = fit.return_level(asked, stated) if asked else ()
    periods = curves.usual_periods(fit, rate, asked)
    readings = [fit, fit.naive] if verdict_of(fit).corrects else [fit]
    bands = [curves.return_levels(each, stated, periods) for each in readings]
    seen, recorded_rate = curves.survival(fit.naive), stated or fit.naive.per_year or 1.0
    recorded, censored, listed = (
        _in_periods(points, recorded_rate, periods)
        for points in (seen.recorded, seen.censored, seen.known_top)
    )
    ax = style.canvas(ax)
    period_axis(ax, periods, in_years=bool(rate))
    size_axis(ax, bands, np.r_[recorded[1], censored[1], listed[1]], origin)

    style.mark(ax, *recorded, RECORDED, zorder=3, **style.dots(GREY, 4))
    style.mark(ax, *censored, "Censored: truly larger", zorder=3, **style.dots(ORANGE, 6, "^"))
    style.mark(ax, *listed, "Known top", zorder=3, **style.dots(GREEN, 4, "D"))
    draw_readings(ax, fit, periods, bands)
    if shows_limit(fit):
        limited = [
            level.value
            for level in fit.return_level(periods, stated if rate else 1, truncated=True)
        ]
        ax.plot(periods, limited, ":", color=GREEN, linewidth=1.8, label="If there is a limit")
    for band in bands:
        style.caution(ax, periods, band.value, band.reliable)
    for period, level in zip(asked, levels, strict=True):
        mark_level(ax, period, level, f"{datum(period)}-year level: " if len(asked) == 1 else "")
    style.label(
        ax,
        "Return levels",
        f"Exceeded once in this many {'years' if rate else 'values'}",
        style.value_name(fit.sample) + ("" if origin else " (log scale)"),
        captions.return_levels(fit),
    )
    return ax


def draw_readings(ax: Axes, fit: Fit, periods: Floats, bands: Sequence[Band]) -> None:
    """The best estimate with its interval, and then any figure with nothing missing."""
    best, names = bands[0], reading_names(fit)
    ax.plot(periods, best.value, color=BLUE, linewidth=2, label=names[0])
    interval = f"{percent(fit.level)} interval"
    ax.fill_between(periods, best.low, np.minimum(best.high, FAR), label=interval, **style.shade())
    for other in bands[1:]:
        ax.plot(periods, other.value, "--", color=INK, linewidth=1.3, label=names[1])


def mark_level(ax: Axes, period: float, level: Estimate, name: str) -> None:
    ax.axvline(period, color=VERMILLION, linewidth=0.8, alpha=0.6)
    if not 0 < level.value < FAR:
        return
    ax.plot(period, level.value, zorder=6, clip_on=False, **style.dots(VERMILLION, 7, "s"))
    if not level.reliable:
        return
    low, high = np.log(ax.get_xlim())
    at_left = math.log(period) < (low + high) / 2
    ax.annotate(
        name + resolving(level)(level.value),
        (period, level.value),
        (5 if at_left else -5, 7),
        textcoords="offset points",
        ha="left" if at_left else "right",
        size=9,
        weight="bold",
        color=INK,
        zorder=7,
        bbox={"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.8},
    )


def _in_periods(points: Points, rate: float, periods: Floats) -> tuple[Floats, Floats]:
    """The period and the size of each point that falls in the frame."""
    x = 1 / (points.y * rate)
    inside = (x >= periods[0]) & (x <= periods[-1])
    return x[inside], points.x[inside]


def period_axis(ax: Axes, periods: Floats, *, in_years: bool) -> None:
    style.log_axis(ax.xaxis)
    ax.set_xlim(periods[0], periods[-1])
    low, high = np.log10(periods[[0, -1]])
    if in_years and high - low <= _MOST_DECADES:
        powers = 10.0 ** np.arange(math.floor(low), math.ceil(high) + 1)
        ticks = np.outer(powers, (1, 2, 5)).ravel()
        roomy = ((ticks >= 1) & (ticks <= 200)) | np.isin(ticks, [*powers, 500])
        inside = (ticks > 0.999 * periods[0]) & (ticks < 1.001 * periods[-1])
        ax.xaxis.set_major_locator(FixedLocator(ticks[roomy & inside].tolist()))


def size_axis(ax: Axes, bands: Sequence[Band], recorded: Floats, origin: float) -> None:
    """The band of a loose fit would flatten the lines, so it only partly sets the limits."""
    best = bands[0]
    high = np.minimum(best.high, origin + 5 * (best.value - origin))
    reach = np.r_[best.value, bands[-1].value, recorded, high]
    reach = reach[np.isfinite(reach) & (reach > origin)]
    if origin:  # a log scale would start from 0, which means nothing for such data
        ax.set_ylim(origin, min(origin + 1.04 * (reach.max() - origin), FAR))
    else:
        style.log_axis(ax.yaxis)
        style.log_limits(ax, "y", reach.min(), reach.max())
