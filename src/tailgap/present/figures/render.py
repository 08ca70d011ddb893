"""Figures as files, with no window and no trace of when or where they were made."""

from __future__ import annotations

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

PAGE_SIZE = (4.7, 3.8)
"""Small enough for two abreast on paper, and for the text to stay legible on a phone."""

_NO_DATES: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": dict.fromkeys(("CreationDate", "Creator", "Producer")),
}

# matplotlib is not thread-safe, and the settings that fix an SVG's ids exist only as globals.
_LOCK = threading.RLock()


@contextmanager
def blank_figure(
    size: tuple[float, float], salt: str = "tailgap", *, live_text: bool = False
) -> Iterator[Figure]:
    """A figure that pyplot never sees. Draw and save it inside the block."""
    settings = {"svg.hashsalt": salt, "svg.fonttype": "none" if live_text else "path"}
    with _LOCK, matplotlib.style.context(["default", {**settings, "pdf.fonttype": 42}]):
        yield Figure(figsize=size, layout="constrained")


def saved(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=dpi, metadata=_NO_DATES[kind])
    return buffer.getvalue()


@dataclass(frozen=True)
class Inline:
    """An SVG element for a web page, and where its axes lie."""

    svg: str
    description: str
    span: tuple[float, float]
    """The left and right ends of the axes, as parts of the width."""
    x_limits: tuple[float, float]
    y_limits: tuple[float, float]
    caption: str = ""


def inline(draw: Callable[[Axes], object], name: str) -> Inline:
    """Draw one plot with its text as text. `name` keeps its ids apart from other figures'."""
    with blank_figure(PAGE_SIZE, name, live_text=True) as figure, warnings.catch_warnings():
        # The browser sets the text, in fonts that have the letters which matplotlib's lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        # One pass of the simpler engine takes half as long, and is enough for a single Axes.
        figure.set_layout_engine(None)
        ax = figure.add_subplot()
        draw(ax)
        figure.tight_layout(pad=0.5)
        figure.set_layout_engine(None)
        text = saved(figure, "svg").decode()
        box = ax.get_position()
    view = re.search(r'viewBox="[^"]*"', text)
    assert view is not None
    body = text[text.index(">", view.end()) + 1 :]
    # A style sheet or a numbered id inside one figure would reach into the whole page.
    body = re.sub(r"<style.*?</style>", "", body, count=1, flags=re.DOTALL)
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r"\n\s*", " ", body)
    svg = f'<svg {view[0]} stroke-linejoin="round" aria-hidden="true">{body.strip()}'
    description = f"{ax.get_title('left')}. {ax.get_ylabel()}, against: {ax.get_xlabel()}."
    limits = ax.get_xlim(), ax.get_ylim()
    return Inline(svg, description, (box.x0, box.x1), *limits, str(ax.get_label()))
