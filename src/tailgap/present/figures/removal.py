"""Plots of what happens when the largest values are removed or trimmed on purpose."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from tailgap.base.formatting import percent
from tailgap.diagnostics.removal import RemovalCheck
from tailgap.diagnostics.removal_curves import RemovalCurves
from tailgap.diagnostics.trimming import TrimmingPath
from tailgap.present.figures import style
from tailgap.present.figures.style import BLUE, GREY, VERMILLION
from tailgap.present.figures.thinning import thinned

_REMOVED = "Top values removed on purpose"


def removal_check(
    check: RemovalCheck, ax: Axes | None = None, *, quantity: str = "missing"
) -> Axes:
    """The count after each removal, or γ with `quantity="gamma"`, beside what it should be.

    Example:
        >>> values = (np.arange(26, 1001) / 1000) ** -0.5
        >>> tg.plots.removal_check(tg.removal_check(values)).figure.savefig("check.png")
    """
    check = style.expect(check, RemovalCheck, "removal_check")
    name = style.quantity_name(quantity)
    estimates = [getattr(fit, quantity) for fit in check.fits]
    value, low, high = np.array([(e.value, e.low, e.high) for e in estimates]).T
    due = check.expected if quantity == "missing" else np.full(len(value), check.gamma[0])
    removed, good = check.removed, check.consistent
    ax = style.canvas(ax)
    style.whole_axis(ax.xaxis)

    # An interval may have no end, or one so far off that the estimates would lie flat.
    known = np.r_[value, due, 0.0][np.isfinite(np.r_[value, due, 0.0])]
    top = 1.05 * max(known.max(), min(high.max(), 4 * known.max())) or 1.0
    ax.set_ylim(min(known.min(), 0.0) - 0.03 * top, top)
    should = "Should rise by what was removed" if quantity == "missing" else "Should stay put"
    ax.plot(removed, due, "--", color=GREY, linewidth=1.3, label=should)
    ax.vlines(
        removed,
        low,
        np.minimum(high, 10 * top),
        label=f"{percent(check.fits[0].level)} interval",
        color=BLUE,
        alpha=0.28,
        linewidth=6,
    )
    cut = removed[high > top]
    arrow = {"clip_on": False, **style.dots(BLUE, 7, "^")}
    style.mark(ax, cut.astype(np.float64), np.full(len(cut), top), "Goes higher", **arrow)
    ax.plot(removed[good], value[good], label="Estimate", **style.dots(BLUE, 7))
    if not good.all():
        cross = style.dots(VERMILLION, 9, "X")
        ax.plot(removed[~good], value[~good], label="Fails the check", **cross)
    subject = "the count" if quantity == "missing" else "γ"
    outcome = "passed" if check.passed else "failed"
    title = f"Removal check {outcome if check.conclusive else 'inconclusive'}: {subject}"
    style.label(ax, title, _REMOVED, name)
    return ax


def removal_curves(curves: RemovalCurves, ax: Axes | None = None) -> Axes:
    """The count against the number removed, for each γ. The right γ runs parallel to the guide.

    Example:
        >>> values = (np.arange(26, 1001) / 1000) ** -0.5
        >>> curves = tg.removal_curves(values, remove=[0, 25, 50])
        >>> tg.plots.removal_curves(curves).figure.savefig("curves.png")
    """
    curves = style.expect(curves, RemovalCurves, "removal_curves")
    removed = curves.removed
    ax = style.canvas(ax)
    style.whole_axis(ax.xaxis)
    ax.margins(x=0)
    for position, (gamma, missing) in enumerate(zip(curves.gammas, curves.missing, strict=True)):
        look = style.series(position, marker="o" if len(removed) < 8 else "")
        ax.plot(removed, missing, label=f"γ = {gamma:g}", **look)
    ax.plot(removed, removed, color=GREY, alpha=0.45, linewidth=3.5, zorder=1.5, label="Slope 1")
    style.steady_limits(ax, [*curves.missing, removed.astype(np.float64)])
    style.label(ax, f"Removal curves at k = {curves.k:,}", _REMOVED, style.COUNT_LABEL)
    return ax


def trimming_path(path: TrimmingPath, ax: Axes | None = None, *, quantity: str = "gamma") -> Axes:
    """γ against the number trimmed, or the count with `quantity="missing"`.

    Both level off beyond the last gap in the data.

    Example:
        >>> values = (np.arange(26, 1001) / 1000) ** -0.5
        >>> tg.plots.trimming_path(tg.trimming_path(values)).figure.savefig("trimming.png")
    """
    path = style.expect(path, TrimmingPath, "trimming_path")
    name = style.quantity_name(quantity)
    trim, values = thinned(path.trim, getattr(path, quantity))
    ax = style.canvas(ax)
    style.whole_axis(ax.xaxis)
    ax.margins(x=0)
    ax.plot(trim, values, color=BLUE, linewidth=1.3, marker="o" if len(trim) < 25 else "", ms=3)
    style.steady_limits(ax, [values])
    ax.axhline(0, color=GREY, linewidth=0.8, zorder=1.5)
    style.label(ax, f"Trimming plot at k = {path.k:,}", "Top values trimmed", name)
    return ax
