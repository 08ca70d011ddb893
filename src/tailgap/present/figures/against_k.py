"""Plots against k: the Hill plot, the paths of the methods, and the statistic that chose k."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from tailgap.base import formatting
from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import OptionError, whole_number
from tailgap.diagnostics import hill_curve
from tailgap.diagnostics.drawable import Band
from tailgap.diagnostics.paths import KChoice, Path, path_of
from tailgap.diagnostics.paths import path as solve_path
from tailgap.diagnostics.ranks import checked_fit, drawn_depth, lost, spread_ranks, trial_count
from tailgap.estimators.registry import METHODS
from tailgap.fits.inside import risk_of
from tailgap.fits.result import Fit
from tailgap.present.figures import captions, style
from tailgap.present.figures.readings import RECORDED, allowing, shows_gap
from tailgap.present.figures.style import BLUE, FAINT, GREY, INK, VERMILLION
from tailgap.present.figures.thinning import thinned
from tailgap.samples.rows import Flags
from tailgap.samples.sample import refuse_roles

_MOST_PATHS = 1000
_WILD = 3  # times the estimate at the fit's k
_BEYOND = 3  # times the frame, where a band is cut so that its edges still slope
_TALL = 1e12  # where an endless band is cut
_TRIAL_LOOKS = (1, 2, 3, 4, 5)  # the first look of a series is the corrected path's


def hill(
    fit: Fit, ax: Axes | None = None, *, missing: Sequence[float] | None = None, paths: int = 0
) -> Axes:
    """Hill's estimate against k, what the fit expects of it, and the estimate allowing for a gap.

    With weights, censored rows or a cap, the estimate has its own band in place of the expected.

    Args:
        missing: Trial counts. Each gets a mean curve of the fitted tail, in place of the fit's own.
        paths: Draw this many simulated paths around the first mean curve, in place of its band.

    Example:
        >>> values = (np.arange(26, 1001) / 1000) ** -0.5
        >>> tg.plots.hill(tg.fit(values), missing=[10, 25]).figure.savefig("hill.png")
    """
    sample = risk_of(checked_fit(fit)).sample
    refuse_roles(sample, "the Hill plot", METHODS["hill"].roles)
    trials = None if missing is None else [trial_count(x) for x in np.ravel(missing).tolist()]
    if whole_number("paths", paths) > _MOST_PATHS:
        raise OptionError(f"paths must be {_MOST_PATHS:,} or fewer, not {paths:,}.")
    ks = spread_ranks(sample.exact - 1)
    observed = solve_path(fit.sample, "hill", k=ks, level=fit.level)

    lines, banded = {RECORDED: observed.gamma}, observed
    plain = not sample.roles and fit.cap is None
    if shows_gap(fit) and plain:
        lines[allowing(fit)] = hill_curve.corrected(fit, ks)
    elif shows_gap(fit):
        banded = solve_path(fit.sample, "censored", k=ks, missing=lost(fit), level=fit.level)
        lines[allowing(fit)] = banded.gamma
    shown, top = _in_frame(fit, ks, list(lines.values()))

    ax = _k_canvas(ax)
    for (name, gammas), colour in zip(lines.items(), (INK, BLUE), strict=False):
        ax.plot(ks[shown], gammas[shown], color=colour, linewidth=1.1, zorder=3, label=name)
    if not plain and trials is None and not paths:
        _interval(ax, banded, "gamma", BLUE if shows_gap(fit) else GREY, named=True)
        highs = [one.gamma.high for k, one in banded._fits.items() if k in ks[shown]]
        top = min(max([top, *highs]), 2 * top)  # an interval may have no end
    else:
        top = max(top, _expected(ax, fit, trials, int(paths)))
    _mark_k(ax, fit.k)
    ax.set(xlim=(ks[shown][0], max(ks[shown][-1], ks[shown][0] + 1)), ylim=(0, 1.05 * top or 1))
    style.label(ax, "Hill plot", style.K_LABEL, style.GAMMA_LABEL, captions.hill(fit))
    return ax


def _in_frame(fit: Fit, ks: Ints, lines: Sequence[Floats]) -> tuple[Flags, float]:
    """The k to draw, and the height that holds the lines there.

    Hill's estimate can be anything far into the body, and just below a run of censored rows.
    """
    highest = np.nan_to_num(np.fmax.reduce(lines), posinf=0)
    fitted = ks <= max(drawn_depth(fit), ks[-1] // 10)
    start = 0
    if risk_of(fit).sample.censored:
        start = int(np.argmax((highest > 0) & (highest < _WILD * highest[fitted][-1])))
    top = max(highest[fitted][start:].max(initial=highest[start]), 1.5 * fit.gamma.value)
    later = ks >= ks[start]
    return later & (np.maximum.accumulate(highest * later) <= top), float(top)


def path(paths: Path | Sequence[Path], ax: Axes | None = None, *, quantity: str = "gamma") -> Axes:
    """γ against k, or the count with `quantity="missing"`, for one `tailgap.path` or several.

    Each has a band of its intervals, from whole fits at some of the k.

    Example:
        >>> values = (np.arange(26, 1001) / 1000) ** -0.5
        >>> tg.plots.path(tg.path(values, "hill")).figure.savefig("path.png")
    """
    several = paths if isinstance(paths, list | tuple) and paths else [paths]
    found = [style.expect(each, Path, "path") for each in several]
    style.quantity_name(quantity)
    return _draw_paths(_k_canvas(ax), found, quantity)


def _draw_paths(ax: Axes, found: Sequence[Path], quantity: str) -> Axes:
    name = style.quantity_name(quantity)
    drawn = [thinned(each.k, getattr(each, quantity)) for each in found]
    style.steady_limits(ax, [values for _, values in drawn])
    for position, (each, (ks, values)) in enumerate(zip(found, drawn, strict=True)):
        look = style.series(position, linewidth=1.2, marker="o" if len(ks) < 25 else "")
        trim = next((fit.options.get("trim") for fit in each._fits.values()), None)
        trimmed = f", top {trim:,} trimmed" if trim else ""
        ax.plot(ks, values, label=each.method + trimmed, **look)
        _interval(
            ax, each, quantity, look["color"], named=position == 0, most=_BEYOND * ax.get_ylim()[1]
        )
    style.label(ax, f"{style.QUANTITIES[quantity]} against k", style.K_LABEL, name)
    return ax


def path_of_fit(fit: Fit, ax: Axes | None = None, *, quantity: str = "gamma") -> Axes:
    """The path of the fit's method, or of the one that stands in for `auto`, with the fit's k."""
    if quantity == "missing":
        refuse_roles(risk_of(fit).sample, "the count against k")
    found = path_of(fit)
    ax = _k_canvas(ax)
    _mark_k(ax, fit.k, "" if found.method == fit.method else f"{fit.method}'s ")
    return _draw_paths(ax, [found], quantity)


def k_choice(choice: KChoice, ax: Axes | None = None) -> Axes:
    """The statistic of the rule that chose k.

    Example:
        >>> values = (np.arange(26, 1001) / 1000) ** -0.5
        >>> tg.plots.k_choice(tg.k_choice(values)).figure.savefig("k.png")
    """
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


def _mark_k(ax: Axes, k: int, whose: str = "") -> None:
    ax.axvline(k, color=GREY, linestyle=":", linewidth=1.2, label=f"{whose}k = {k:,}")


def _interval(
    ax: Axes, path: Path, quantity: str, colour: str, *, named: bool, most: float = _TALL
) -> None:
    """A classical method's count has no interval of its own, and a given count none at all."""
    fits = path._fits
    if not fits or (quantity == "missing" and METHODS[path.method].ignores_gap):
        return
    band = Band.of(np.array(list(fits)), [getattr(fit, quantity) for fit in fits.values()])
    if np.any(band.low < band.high):
        name = f"{formatting.percent(next(iter(fits.values())).level)} interval" if named else None
        low, high = np.clip([band.low, band.high], -_TALL, most)
        ax.fill_between(band.x, low, high, label=name, **style.shade(colour))


def _expected(ax: Axes, fit: Fit, trials: Sequence[float] | None, paths: int) -> float:
    """Draw what the fitted tail would give, up to the fit's k, and return how high that goes."""
    counts: Sequence[float | None] = [None] if trials is None else trials
    bands = [hill_curve.hill(fit, m) for m in counts]
    for position, (m, band) in enumerate(zip(counts, bands, strict=True)):
        look = style.series(_TRIAL_LOOKS[position % len(_TRIAL_LOOKS)])
        name = "Expected by the fit" if m is None else f"Expected for {formatting.count(m)}"
        ax.plot(band.x, band.value, label=name, zorder=4, **look)
    drawn = [band.value for band in bands]
    if bands and paths:
        simulated = hill_curve.hill_paths(fit, counts[0], paths)
        drawn.append(simulated)
        lines = ax.plot(bands[0].x, simulated.clip(0).T, color=FAINT, linewidth=0.6, zorder=1.5)
        lines[0].set_label("Simulated")
    elif bands:
        name = f"{formatting.percent(fit.level)} band"
        ax.fill_between(
            bands[0].x, bands[0].low, bands[0].high, label=name, **style.shade(VERMILLION)
        )
        drawn.append(bands[0].high)
    return max((float(each.max()) for each in drawn), default=0.0)
