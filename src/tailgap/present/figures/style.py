"""One style for every figure. It is set on each artist, never in matplotlib's global settings."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullLocator
from matplotlib.transforms import offset_copy

from tailgap.base.arrays import Floats
from tailgap.base.errors import OptionError, one_of
from tailgap.base.estimate import UNRELIABLE
from tailgap.base.formatting import datum
from tailgap.base.text import printable
from tailgap.samples.rows import Flags
from tailgap.samples.sample import Sample

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, VERMILLION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY = "#E69F00", "#56B4E9"
INK, GREY, FAINT, GRID = "#1F2933", "#737B85", "#B8BEC6", "#E9ECEF"

SIZE = (6.4, 4.6)
K_LABEL = "Number of top values used, k"
GAMMA_LABEL = "Heaviness of the tail, γ"
COUNT_LABEL = "Number missing"
FAR = 1e300
"""Where an endless band is cut, well outside any figure."""
QUANTITIES = {"gamma": "γ", "missing": "The count"}

_SERIES = (BLUE, VERMILLION, GREEN, PURPLE, ORANGE, SKY, INK)
_DASHES = ("-", "--", "-.", ":")
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Result = TypeVar("Result")


def expect(result: object, kind: type[Result], maker: str) -> Result:
    """The result itself, if it is of the kind that a plot draws."""
    if not isinstance(result, kind):
        raise OptionError(
            f"This plot takes the result of tailgap.{maker}(...), not {type(result).__name__}."
        )
    return result


def canvas(ax: Axes | None) -> Axes:
    """The given Axes, or one on a new pyplot figure, in the common style."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=SIZE, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise OptionError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    ax.set_facecolor("white")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(FAINT)
    ax.tick_params(color=FAINT, labelcolor=INK, labelsize=9, length=3)
    ax.grid(color=GRID, linewidth=0.8)
    ax.set_axisbelow(True)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(_Together(plain_ticks))
    return ax


def series(position: int, **more: Any) -> dict[str, Any]:
    """The look of one line among several. They differ in dashes too, for print in grey."""
    return {
        "color": _SERIES[position % len(_SERIES)],
        "linestyle": _DASHES[position % len(_DASHES)],
        "linewidth": 1.5,
        "markersize": 3.2,
        **more,
    }


def dots(colour: str, size: float = 3.2, marker: str = "o") -> dict[str, Any]:
    return {"linestyle": "", "marker": marker, "color": colour, "ms": size, "markeredgewidth": 0}


def shade(colour: str = BLUE, alpha: float = 0.15) -> dict[str, Any]:
    return {"color": colour, "alpha": alpha, "linewidth": 0}


def caution(ax: Axes, x: Floats, y: Floats, reliable: Flags) -> None:
    """Cross out the points of a line that must not be relied on."""
    if not reliable.all():
        name = UNRELIABLE.capitalize()
        named = name in ax.get_legend_handles_labels()[1]
        look = {**dots(VERMILLION, 5.5, "x"), "markeredgewidth": 1.3, "zorder": 5}
        ax.plot(x[~reliable], y[~reliable], label=f"_{name}" if named else name, **look)


def label(ax: Axes, title: str, x: str, y: str, caption: str = "") -> None:
    """Name the plot, its axes and its series. The text may be a user's, so none is read as TeX.

    The `caption` is not drawn. A page sets it below the figure.
    """
    if caption:
        ax.set_label(caption)
    pad = 9 + 12.5 * _legend(ax)
    ax.set_title(title, loc="left", size=11, weight="bold", color=INK, pad=pad, y=1, **LITERAL)
    ax.set_xlabel(x, size=9.5, color=INK, **LITERAL)
    ax.set_ylabel(y, size=9.5, color=INK, **LITERAL)


def _legend(ax: Axes) -> int:
    """Set the legend above the axes, where it hides no data, and return its number of rows."""
    handles, names = ax.get_legend_handles_labels()
    if not names:
        return 0
    room = 72 * ax.bbox.width / ax.figure.dpi * 1.1
    for columns in range(len(names), 0, -1):
        longest = [max(map(len, names[column::columns])) for column in range(columns)]
        if sum(4.6 * letters + 28 for letters in longest) <= room:
            break
    # matplotlib fills a legend column by column, but it is read row by row.
    order = sorted(range(len(names)), key=lambda position: position % columns)
    box = ax.legend(
        [handles[position] for position in order],
        [names[position] for position in order],
        loc="lower left",
        ncols=columns,
        fontsize=8.5,
        labelcolor=INK,
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        handlelength=1.7,
        handletextpad=0.5,
        labelspacing=0.35,
        columnspacing=1.1,
    )
    box.set_bbox_to_anchor((0, 1), offset_copy(ax.transAxes, ax.get_figure(True), 0, 5, "points"))
    for text in box.get_texts():
        text.set(**LITERAL)
    return math.ceil(len(names) / columns)


def note(ax: Axes, text: str) -> None:
    """Say why there is nothing to see."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", size=9.5, color=INK, **LITERAL)


def quantity_name(quantity: str) -> str:
    return GAMMA_LABEL if one_of("quantity", quantity, QUANTITIES) == "gamma" else COUNT_LABEL


def value_name(sample: Sample, *, from_origin: bool = False) -> str:
    """What the values are, short enough for an axis."""
    name = short(sample.source.column or "", 36)
    if not name or name.isdigit():
        name = "Value"
    if sample.deductible:
        name += " + deductible"
    name += {"upper": "", "lower": ", sign reversed", "both": ", absolute"}[sample.tail]
    if from_origin and sample.origin:
        name += f", above {datum(sample.origin)}".replace("-", "−")
    return name


def short(text: str, room: int) -> str:
    """A user's text on one line of about this many letters."""
    text = " ".join(printable(text).split())
    return textwrap.wrap(text, room)[0] + "…" if len(text) > room else text


def log_axis(axis: Axis, ticks: Callable[[Sequence[float]], list[str]] | None = None) -> None:
    """A log scale with a few round ticks, written as plain numbers."""
    (axis.axes.set_xscale if axis is axis.axes.xaxis else axis.axes.set_yscale)("log")
    axis.set_major_locator(_RoundLogs())
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(_Together(ticks or plain_ticks))


def log_limits(ax: Axes, axis: str, low: float, high: float) -> None:
    margin = math.exp(0.04 * (math.log(high) - math.log(low)) or 0.01)
    (ax.set_xlim if axis == "x" else ax.set_ylim)(low / margin, min(high * margin, FAR))


def mark(ax: Axes, x: Floats, y: Floats, name: str, **look: Any) -> None:
    """Draw points, if there are any."""
    if x.size:
        ax.plot(x, y, label=name, **look)


def whole_axis(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))


def set_ticks(axis: Axis, ticks: Callable[[Sequence[float]], list[str]]) -> None:
    axis.set_major_formatter(_Together(ticks))


def plain_ticks(values: Sequence[float]) -> list[str]:
    """0.01, 2,000 and so on; 10K and 1M from a million; powers of ten beyond those."""
    sizes = [abs(value) for value in values if abs(value) > 0] or [1.0]
    if max(sizes) >= 1e15 or min(sizes) < 1e-6:
        return [_power(value) for value in values]
    units = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "K")) if max(sizes) >= 1e6 else ()
    texts = []
    for value in values:
        unit, letter = next(((u, name) for u, name in units if abs(value) >= u), (1.0, ""))
        digits = f"{value / unit + 0.0:,.8f}".rstrip("0").rstrip(".")
        texts.append(digits.replace("-", "−") + letter)
    return texts


def one_in_ticks(shares: Sequence[float]) -> list[str]:
    texts = plain_ticks([float(f"{1 / share:.3g}") for share in shares])
    return [
        "all" if text == "1" else f"1 in {text}" if share <= 1 else ""
        for share, text in zip(shares, texts, strict=True)
    ]


def percent_ticks(shares: Sequence[float]) -> list[str]:
    return [f"{100 * share:.4g}%" for share in shares]


def steady_limits(ax: Axes, curves: Sequence[Floats]) -> None:
    if limits := steady_range(curves):
        ax.set_ylim(limits)
    else:
        note(ax, "The method has no solution anywhere in this range.")


def steady_range(curves: Sequence[Floats]) -> tuple[float, float] | None:
    """Limits, from 0 or below, that a few wild points do not stretch. None without any point."""
    finite = [curve[np.isfinite(curve)] for curve in curves]
    finite = [curve for curve in finite if curve.size]
    if not finite:
        return None
    low, high = min(c.min() for c in finite), max(c.max() for c in finite)
    usual = max(np.quantile(np.abs(c), 0.8) for c in finite)
    if usual > 0:
        low, high = max(low, -2.5 * usual), min(high, 2.5 * usual)
    low, high = min(low, 0.0), max(high, 0.0)
    margin = 0.05 * (high - low) or 1.0
    return float(low - margin if low < 0 else 0.0), float(high + margin)


def _power(value: float) -> str:
    if value == 0:
        return "0"
    digits, exponent = f"{value:.2e}".split("e")
    digits = digits.rstrip("0").rstrip(".").replace("-", "−")
    return f"{'' if digits == '1' else digits + '×'}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


class _Together(Formatter):
    """Writes all the ticks in view in one manner."""

    def __init__(self, ticks: Callable[[Sequence[float]], list[str]]) -> None:
        self._ticks = ticks

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        return self._ticks(values)


class _RoundLogs(Locator):
    """Powers of ten, thinned out over many decades and filled in over few."""

    def __call__(self) -> list[float]:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> list[float]:
        low, high = sorted((max(vmin, 1e-300), max(vmax, 1e-300)))
        decades = math.log10(high) - math.log10(low)
        if decades < 0.9:
            ticks = list(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high))
        else:
            stride = math.ceil(decades / 7.5)
            powers = range(math.floor(math.log10(low)), min(math.ceil(math.log10(high)), 307) + 1)
            digits = (1, 2, 5) if decades < 2.4 else (1,)
            ticks = [d * 10.0**power for power in powers if power % stride == 0 for d in digits]
        return [tick for tick in ticks if low <= tick <= high]
