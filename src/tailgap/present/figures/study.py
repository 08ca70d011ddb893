"""The curves, box plots and histograms of a simulation study."""

from __future__ import annotations

import math
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailgap.base.errors import OptionError, TailgapError, whole_number
from tailgap.present.figures import style
from tailgap.present.figures.style import BLUE, GREY, INK, VERMILLION
from tailgap.studies.results import Boxes, Curves, Histogram
from tailgap.studies.summary import Study

_CELL = (4.9, 3.9)
_BARS = 40


def study(result: Study, ax: Axes | None = None, *, panel: int = 0) -> Axes:
    """One of a study's figures: `result.panels[panel]`.

    Example:
        >>> result = tg.study("beirlant-pareto", repetitions=2)
        >>> tg.plots.study(result).figure.savefig("study.png")
    """
    panels = _panels(result)
    if whole_number("panel", panel) >= len(panels):
        raise OptionError(
            f"The study {result.name} has panels 0 to {len(panels) - 1}, so there is no panel "
            f"{panel}. Choose one of those."
        )
    chosen = panels[int(panel)]
    ax = style.canvas(ax)
    if isinstance(chosen, Curves):
        _curves(ax, chosen)
    elif isinstance(chosen, Boxes):
        _boxes(ax, chosen)
    else:
        _histogram(ax, chosen)
    x, y = (_sentence(text) for text in (chosen.x_label, chosen.y_label))
    style.label(ax, textwrap.fill(chosen.title, 42), x, textwrap.fill(y, 42))
    return ax


def fill_sheet(result: Study, figure: Figure) -> None:
    """Every panel of a study on one figure, which is resized to hold them."""
    size = len(_panels(result))
    columns = 2 if size == 4 else min(size, 3)
    rows = math.ceil(size / columns)
    figure.set_size_inches(_CELL[0] * columns, _CELL[1] * rows)
    for panel in range(size):
        study(result, figure.add_subplot(rows, columns, panel + 1), panel=panel)


def _panels(result: Study) -> tuple[Curves | Boxes | Histogram, ...]:
    if not style.expect(result, Study, "study").panels:
        raise TailgapError(f"The study {result.name} has only a table. Print it instead.")
    return result.panels


def _sentence(text: str) -> str:
    """Begin with a capital, unless that would turn a symbol such as γ or k into another."""
    word = text.split(" ")[0].rstrip(",")
    return text[0].upper() + text[1:] if len(word) > 2 and word.isascii() else text


def _curves(ax: Axes, panel: Curves) -> None:
    marker = "o" if len(panel.x) <= 12 else ""
    for position, (name, y) in enumerate(panel.series.items()):
        ax.plot(panel.x, y, label=name, **style.series(position, marker=marker))
    if panel.truth is not None:
        ax.axhline(panel.truth, color=GREY, linewidth=1, zorder=1.5, label="Ideal")
    # One wild mean at a small k must not flatten every curve.
    low, high = ax.get_ylim()
    truth = [] if panel.truth is None else [np.array([panel.truth])]
    steady = style.steady_range([*panel.series.values(), *truth])
    if steady and high - low > 3 * (steady[1] - steady[0]):
        ax.set_ylim(max(low, steady[0]), min(high, steady[1]))


def _boxes(ax: Axes, panel: Boxes) -> None:
    keys = ("whislo", "q1", "med", "q3", "whishi")
    line = {"color": BLUE, "linewidth": 1.2}
    ax.bxp(
        [dict(zip(keys, row, strict=True)) for row in panel.quantiles],
        widths=0.5,
        showfliers=False,
        patch_artist=True,
        manage_ticks=False,
        boxprops={"facecolor": "#D9EAF4", "edgecolor": BLUE, "linewidth": 1.2},
        medianprops={"color": INK, "linewidth": 1.6},
        whiskerprops=line,
        capprops=line,
    )
    places = np.arange(1, len(panel.names) + 1)
    ax.plot([], [], label="Whiskers: 1% to 99%", linestyle="-", color=BLUE, linewidth=1.2)
    ax.hlines(panel.truth, places - 0.4, places + 0.4, VERMILLION, "--", label="True value", lw=1.4)
    width = max(48 // len(places), 6)
    ax.set_xticks(places, [textwrap.fill(n, width, break_long_words=False) for n in panel.names])
    ax.set_xlim(0.5, len(places) + 0.5)
    ax.grid(False, axis="x")
    ends = np.r_[panel.quantiles.ravel(), panel.truth]
    ends = ends[np.isfinite(ends)]
    if ends.size and ends.min() > 0 and ends.max() > 50 * ends.min():
        style.log_axis(ax.yaxis)


def _histogram(ax: Axes, panel: Histogram) -> None:
    finite = panel.sample[np.isfinite(panel.sample)]
    if not finite.size:
        style.note(ax, "No repetition had a solution.")
        return
    # Far outliers would leave one bar. They stay in the total, so the heights remain densities.
    first, third = np.quantile(finite, [0.25, 0.75])
    reach = 5 * (third - first) or np.inf
    span = (max(finite.min(), first - reach), min(finite.max(), third + reach))
    counts, edges = np.histogram(finite, min(_BARS, 2 * math.isqrt(len(finite)) + 1), span)
    outside = len(finite) - int(counts.sum())
    ax.bar(
        edges[:-1],
        counts / len(finite) / np.diff(edges),
        np.diff(edges),
        align="edge",
        color="#8CBFDC",
        edgecolor="white",
        linewidth=0.5,
        label=f"Estimates ({outside:,} out of view)" if outside else "Estimates",
    )
    if panel.density is not None:
        ax.plot(*panel.density, color=INK, linewidth=1.4, label=panel.density_label or "Theory")
    if panel.truth is not None:
        ax.axvline(panel.truth, color=VERMILLION, linestyle="--", lw=1.4, label="True value")
    ax.grid(False, axis="x")
