"""The pickers of sheet, column and format, which depend on the file."""

from __future__ import annotations

import contextlib
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from htmltools import Tag
from shiny import Inputs, reactive, ui

from tailgap.app import controls
from tailgap.app.sources import DataFile
from tailgap.base.errors import one_of
from tailgap.base.text import printable
from tailgap.io.describe import Description
from tailgap.io.request import EDGES, NUMBER_OR_ROLE

_FOUND = {None: "Find it"}
ROLES = {
    "weights": "Weight",
    "cap": "Limit of each row",
    "deductible": "Deductible of each row",
    "censored": "Censored if",
    "unit": "Repeated unit",
    "by": "Group by",
    "time": "Date",
}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gbk")


@dataclass(frozen=True)
class Picker:
    """A menu for one option of `read`.

    Its id is made from the file and the choices, and its values are positions. So an answer that
    was meant for another file is never read, and a name comes back exactly as it was.
    """

    option: str
    label: str
    choices: Mapping[Any, str]
    first: Any
    key: str

    @property
    def id(self) -> str:
        return f"{self.option}_{self.key}_{zlib.crc32(ascii(list(self.choices)).encode())}"

    def menu(self, input: Inputs) -> Tag:
        with reactive.isolate():
            chosen = input[self.id]() if self.id in input else list(self.choices).index(self.first)
        names = {str(i): printable(name) for i, name in enumerate(self.choices.values())}
        menu = ui.input_select(self.id, self.label, names, selected=str(chosen))
        menu.attrs.update(data_flag=f"--{self.option}" if self.option in ROLES else None)
        return menu

    def value(self, input: Inputs) -> Any:
        """The choice. Shiny holds back whatever asks for it until the browser shows the menu."""
        places = {str(place): choice for place, choice in enumerate(self.choices)}
        return places[one_of("choice", input[self.id](), places)]


def chosen(pickers: Sequence[Picker], input: Inputs) -> dict[str, Any]:
    values = {picker.option: picker.value(input) for picker in pickers}
    found = {option: value for option, value in values.items() if value is not None}
    if "deductible" in found and controls.DEDUCTIBLE.value(input) is not None:
        raise controls.WaitingError("Give a deductible on all values or for each row, not both.")
    if "censored" in values and (word := controls.CENSORED_WORD.value(input)):
        if "censored" not in found:
            raise controls.WaitingError("Under “Censored if”, choose the column with that word.")
        found["censored"] += f"={word}"
    return found


def for_sheet(document: DataFile, found: Description | None) -> list[Picker]:
    if found is None or not (len(found.sheets) > 1 or "sheet" in document.reading):
        return []
    return [_picker(document, "sheet", "Sheet", _named(found.sheets), found.sheet)]


def for_column(document: DataFile, found: Description) -> list[Picker]:
    numeric = _named(found.numeric)
    others = {name: f"{name} (not numbers)" for name in found.columns if name not in numeric}
    empty = "Choose…" if len(numeric) > 1 else _FOUND[None]
    only = None if document.reading.keys() & {"counts", "edges"} else found.usual
    column = _picker(document, "column", "Column", {None: empty, **numeric, **others}, only)

    rows: dict[Any, str] = {None: "One value"}
    if len(numeric) > 1:
        rows |= {("counts", name): f"A value, counted by {name}" for name in numeric}
    if len(found.columns) > 1:
        rows |= {("edges", kind): f"An edge ({kind} degrees)" for kind in EDGES}
    given = next(
        (pair for pair in document.reading.items() if pair[0] in ("counts", "edges")), None
    )
    if given:
        rows.setdefault(given, f"{given[0].capitalize()}: {given[1]}")
    each = Picker("rows", "Each row is", rows, given, document.key)
    return [column, each] if len(rows) > 1 else [column]


def for_roles(document: DataFile, found: Description) -> list[Picker]:
    """Any column may be chosen: a few odd cells can hide that it holds numbers."""
    if len(found.columns) < 2:
        return []
    for role in NUMBER_OR_ROLE:
        if not isinstance(document.reading.get(role, ""), str):  # a number, which has its own box
            document = replace(document, reading={**document.reading, role: None})
    return [_picker(document, role, label, _columns(found, role)) for role, label in ROLES.items()]


def _columns(found: Description, role: str) -> dict[Any, str]:
    likely = found.dates if role == "time" else [found.suggested.get(role)]
    choices: dict[Any, str] = {None: "None"}
    if role == "time" and (parts := found.suggested.get(role)):
        choices[parts] = f"{parts} (likely)"
    for place, name in enumerate(found.columns, 1):
        key = name
        if role in NUMBER_OR_ROLE:
            with contextlib.suppress(ValueError):  # the command would take this name for a number
                float(name)
                key = f"column {place}"
        choices[key] = f"{name} (likely)" if name in likely else name
    return choices


def question(document: DataFile, found: Description) -> str:
    """What to ask when several columns could be meant."""
    ask = f"{document.name} has {len(found.numeric):,} columns of numbers. Choose one."
    if len(found.columns) > 2:
        return ask
    return (
        f"{ask} If the file is an edge list, or one column counts how often the other occurs, "
        "say so under “Each row is”."
    )


def for_format(document: DataFile) -> list[Picker]:
    separators = {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Space", "|": "Bar"}
    headers = {0: "None", **{row: f"Row {row}" for row in range(1, 21)}}
    return [
        _picker(document, "decimal", "Decimal mark", {**_FOUND, ".": "Point", ",": "Comma"}),
        _picker(document, "separator", "Separator", {**_FOUND, **separators}),
        _picker(document, "header", "Header", {**_FOUND, **headers}),
        _picker(document, "encoding", "Encoding", {**_FOUND, **_named(_ENCODINGS)}),
        _picker(
            document, "suffix", "The m of 3m", {**_FOUND, "scale": "Million", "ignore": "A unit"}
        ),
    ]


def column_options(document: DataFile, picked: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `read` for what the pickers of `for_column` say."""
    options = dict([picked["rows"]] if "rows" in picked else [])
    # An edge list is read from its first two columns, unless the command line named two others.
    if "column" in picked and ("edges" not in options or "edges" in document.reading):
        options = {"column": picked["column"], **options}
    return options


def _named(names: Sequence[str]) -> dict[Any, str]:
    return {name: name for name in names}


def _picker(
    document: DataFile, option: str, label: str, choices: Mapping[Any, str], usual: Any = None
) -> Picker:
    """What the command line gave comes first, and joins the choices if it is not among them."""
    first = document.reading.get(option, usual)
    extra = {} if first in choices else {first: _FOUND.get(first, str(first))}
    return Picker(option, label, {**choices, **extra}, first, document.key)
