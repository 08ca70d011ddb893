"""Plots against k: the Hill plot, the paths of the methods, and the statistic that chose k."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from tailgap.base import formatting
from tailgap.base.errors import OptionError, whole_number
from tailgap.diagnostics import curves
from tailgap.diagnostics.paths import KChoice, Path
from tailgap.diagnostics.paths import path as solve_path
from tailgap.fits.result import Fit
from tailgap.present.figures import style
from tailgap.present.figures.style import BLUE, FAINT, GREY, INK, VERMILLION
from tailgap.present.figures.thinning import thinned

_MOST_PATHS = 1000
_TRIAL_LOOKS = (1, 2, 3, 4, 5)  # the first look of a series is the corrected path's


def hill(
    fit: Fit, ax: Axes | None = None, *, missing: Sequence[float] | None = None, paths: int = 0
) -> Axes:
    """Hill's estimate against k, with the curve that the fit expects of it, and the corrected path.

    Args:
        missing: Trial counts. Each gets a mean curve of the fitted tail, in place of the fit's own.
        paths: Draw this many simulated paths around the first mean curve, in place of its band.
    """
    m, gamma = curves.rank_shift(curves.checked_fit(fit)), fit.gamma.value
    trials = [m] if missing is None else [curves.trial_count(x) for x in np.ravel(missing).tolist()]
    if whole_number("paths", paths) > _MOST_PATHS:
        raise OptionError(f"paths must be {_MOST_PATHS:,} or fewer, not {paths:,}.")
    ks = curves.spread_ranks(fit._risk.sample.exact - 1)
    observed = solve_path(fit.sample, "hill", k=ks)

    ax = _k_canvas(ax)
    ax.set_xlim(1, ks[-1])
    ax.plot(observed.k, observed.gamma, color=INK, linewidth=1.1, zorder=3, label="As recorded")
    # Limits go by the fitted range: far into the body, Hill's estimate can be anything.
    shown = [observed.gamma[ks <= fit.k], np.array([1.15 * gamma])]
    if round(m) > 0:
        fixed = solve_path(fit.sample, "censored", k=ks, missing=max(round(m) - fit.capped, 0))
        ax.plot(fixed.k, fixed.gamma, color=BLUE, lw=1.1, label=f"Corrected for {round(m):,}")
        shown.append(fixed.gamma[ks <= fit.k])
    _expected(ax, fit, trials, int(paths))
    ax.axvline(fit.k, color=GREY, linestyle=":", linewidth=1.2, label=f"k = {fit.k:,}")
    style.steady_limits(ax, shown)
    style.label(ax, "Hill plot", style.K_LABEL, style.GAMMA_LABEL)
    return ax


def path(paths: Path | Sequence[Path], ax: Axes | None = None, *, quantity: str = "gamma") -> Axes:
    """γ against k, or the count with `quantity="missing"`, for one `tailgap.path` or several."""
    several = paths if isinstance(paths, list | tuple) and paths else [paths]
    found = [style.expect(each, Path, "path") for each in several]
    name = style.quantity_name(quantity)
    drawn = [thinned(each.k, getattr(each, quantity)) for each in found]
    ax = _k_canvas(ax)
    for position, (each, (ks, values)) in enumerate(zip(found, drawn, strict=True)):
        look = style.series(position, linewidth=1.2, marker="o" if len(ks) < 25 else "")
        ax.plot(ks, values, label=each.method, **look)
    style.steady_limits(ax, [values for _, values in drawn])
    style.label(ax, f"{style.QUANTITIES[quantity]} against k", style.K_LABEL, name)
    return ax


def k_choice(choice: KChoice, ax: Axes | None = None) -> Axes:
    """The statistic of the rule that chose k."""
    choice = style.expect(choice, KChoice, "k_choice")
    ax = _k_canvas(ax)
    if choice.rule == "correlation":
        name = "Correlation of the QQ-plot"
    else:
        name = "Misfit (Anderson–Darling)"
        style.log_axis(ax.yaxis)
    ax.plot(*thinned(choice.k, choice.statistic), color=BLUE, linewidth=1.2)
    best = choice.statistic[choice.k == choice.chosen]
    chosen = f"Chosen: k = {choice.chosen:,}"
    ax.plot([choice.chosen], best, label=chosen, **style.dots(VERMILLION, 7))
    style.label(ax, "How k was chosen", style.K_LABEL, name)
    return ax


def _k_canvas(ax: Axes | None) -> Axes:
    ax = style.canvas(ax)
    style.log_axis(ax.xaxis)
    ax.margins(x=0)
    return ax


def _expected(ax: Axes, fit: Fit, trials: Sequence[float], paths: int) -> None:
    """What the fitted tail would give, over the range of k that was fitted."""
    bands = [curves.hill(fit, m) for m in trials]
    for position, (m, band) in enumerate(zip(trials, bands, strict=True)):
        look = style.series(_TRIAL_LOOKS[position % len(_TRIAL_LOOKS)])
        name = f"Expected for {formatting.count(m)}"
        ax.plot(band.x, band.value, label=name, zorder=4, **look)
    if bands and paths:
        simulated = curves.hill_paths(fit, trials[0], paths)
        lines = ax.plot(bands[0].x, simulated.T, color=FAINT, linewidth=0.6, zorder=1.5)
        lines[0].set_label("Simulated")
    elif bands:
        name = f"{formatting.percent(fit.level)} band"
        ax.fill_between(
            bands[0].x, bands[0].low, bands[0].high, label=name, **style.shade(VERMILLION)
        )
