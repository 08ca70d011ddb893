"""The intervals of many groups, one under the other."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tailgap.base.formatting import percent
from tailgap.diagnostics.drawable import Band
from tailgap.fits.group_table import count_flags
from tailgap.fits.groups import Groups
from tailgap.fits.result import Fit
from tailgap.present.figures import style
from tailgap.present.figures.style import BLUE, GREY, VERMILLION

_LABELS = 25


def groups(result: Groups, ax: Axes | None = None, *, quantity: str = "gamma") -> Axes:
    """Each group's γ, or its count with `quantity="missing"`.

    Example:
        >>> values = np.random.default_rng(0).random(600) ** -0.5
        >>> result = tg.fit_by(values, ["a", "b"] * 300)
        >>> tg.plots.groups(result).figure.savefig("groups.png")
    """
    result = style.expect(result, Groups, "fit_by")
    name = style.quantity_name(quantity)
    outcomes = list(result._outcomes.values())
    fits = {row: found for row, found in enumerate(outcomes) if isinstance(found, Fit)}
    figures = [getattr(fit, quantity) for fit in fits.values()]
    band = Band.of(np.array(list(fits), dtype=np.float64), figures)
    gap = np.array([fit.shortfall for fit in fits.values()], dtype=bool)
    ax = style.canvas(ax)
    ax.grid(False, axis="y")
    ax.set_ylim(len(outcomes) - 0.4, -0.6)
    stride = math.ceil(len(outcomes) / _LABELS)
    names = [style.short(str(group), 22) for group in result._outcomes]
    ax.set_yticks(range(0, len(names), stride), names[::stride], **style.LITERAL)

    # An interval may have no end, or one so far off that the others would shrink to dots.
    values, lows, highs = (x[np.isfinite(x)] for x in (band.value, band.low, band.high))
    usual = max(values.max(initial=0), np.median(highs) if highs.size else 0)
    right = 1.05 * max(usual, min(highs.max(initial=0), 4 * usual)) or 1.0
    left = max(1.05 * lows.min(initial=0), min(1.05 * values.min(initial=0), -right))
    ax.set_xlim(left, right)
    size = min(max(150 / len(outcomes), 1.5), 6)
    for rows, colour, marker, text in (
        (~gap, BLUE, "o", "No clear sign of a gap"),
        (gap, VERMILLION, "D", "A sign of a gap"),
    ):
        if rows.any():
            bound_only = quantity == "missing" and rows is not gap
            high = np.minimum(band.high[rows], 2 * right)
            ax.hlines(
                band.x[rows],
                band.low[rows],
                high,
                colour,
                label=text if bound_only else "",
                alpha=0.45,
                lw=size / 2,
            )
            if not bound_only:
                ax.plot(
                    band.value[rows], band.x[rows], label=text, **style.dots(colour, size, marker)
                )
    if failed := [row for row in range(len(outcomes)) if row not in fits]:
        look: dict[str, Any] = {**style.dots(GREY, size + 1, "X"), "clip_on": False, "zorder": 3}
        ax.plot(np.full(len(failed), left), failed, label="Not fitted", **look)

    flags = count_flags(result)
    title = f"Gaps in {flags.found:,} of {flags.tested:,} groups (by chance, up to {flags.most:,})"
    level = f", with {percent(next(iter(fits.values())).level)} intervals" if fits else ""
    style.label(
        ax, title if flags.tested else "The groups", name + level, style.short(result.by, 36)
    )
    return ax
