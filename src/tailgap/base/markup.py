"""HTML in which every string is escaped unless it was made here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from typing import TypeAlias

from tailgap.base.text import printable


class Html(str):
    """Markup that is safe as it stands."""


Content: TypeAlias = "str | Iterable[Content] | None"


def join(*parts: Content) -> Html:
    """The parts in order, with plain strings escaped and None left out."""
    pieces = []
    for part in parts:
        if isinstance(part, Html):
            pieces.append(str(part))
        elif isinstance(part, str):
            pieces.append(escape(printable(part), quote=False))
        elif part is not None:
            pieces.append(join(*part))
    return Html("".join(pieces))


def tag(name: str, /, *children: Content, **attributes: str | None) -> Html:
    """An element. Write `class_` for class, and `aria_label` for aria-label."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(printable(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{name}{written}>{join(*children)}</{name}>")


def table(
    header: Sequence[str], rows: Iterable[Sequence[Content]], label: str, kind: str = ""
) -> Html:
    """A table whose first cells name the rows. A short row's last cell takes the room left."""

    def line(cells: Sequence[Content]) -> Html:
        spare = len(header) - len(cells)
        last = {"colspan": str(spare + 1), "class_": "tg-wide"} if spare else {}
        rest = (tag("td", c, **last if i == len(cells) else {}) for i, c in enumerate(cells[1:], 2))
        return tag("tr", tag("th", cells[0], scope="row"), rest)

    head = tag("tr", (tag("th", cell, scope="col") if cell else tag("td") for cell in header))
    inner = tag("table", tag("thead", head), tag("tbody", map(line, rows)))
    return tag(
        "div",
        inner,
        class_=f"tg-table {kind}".strip(),
        role="region",
        aria_label=label,
        tabindex="0",
    )


def style_sheet(*names: str) -> Html:
    """The named files of the package, as a style element."""
    folder = files("tailgap")
    return tag("style", (Html(folder.joinpath(name).read_text("utf-8")) for name in names))
