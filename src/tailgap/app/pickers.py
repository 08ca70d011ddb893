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
from tailgap.io.keywords import COLUMNS, FORMAT, READING

_FOUND = {None: "Find it"}
_ROLES = {name: role for name, role in COLUMNS.items() if name != "counts"}
"""Those with a menu of their own."""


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
        if self.option in _ROLES:
            menu.attrs.update(data_control=controls.menu_of(self.option))
            return menu.add_class("beside")
        menu.attrs.update(data_control=self.option)
        return menu

    def value(self, input: Inputs) -> Any:
        """The choice. Shiny holds back whatever asks for it until the browser shows the menu."""
        places = {str(place): choice for place, choice in enumerate(self.choices)}
        return places[one_of("choice", input[self.id](), places)]


def chosen(pickers: Sequence[Picker], input: Inputs) -> dict[str, Any]:
    values = {picker.option: picker.value(input) for picker in pickers}
    found = {option: value for option, value in values.items() if value is not None}
    for name, box in controls.FOR_ALL.items():
        if name in found and box.value(input) is not None:
            raise controls.WaitingError(f"Give “{box.label}” or “{_ROLES[name].label}”, not both.")
    if "censored" in values and (word := controls.CENSORED_WORD.value(input)):
        if "censored" not in found:
            raise controls.WaitingError("Under “Censored if”, choose the column with that word.")
        found["censored"] += f"={word}"
    return found


def for_sheet(document: DataFile, found: Description | None) -> list[Picker]:
    if found is None or not (len(found.sheets) > 1 or "sheet" in document.reading):
        return []
    return [_picker(document, "sheet", READING["sheet"].label, _named(found.sheets), found.sheet)]


def for_column(document: DataFile, found: Description) -> list[Picker]:
    numeric = _named(found.numeric)
    others = {name: f"{name} (not numbers)" for name in found.columns if name not in numeric}
    empty = "Choose…" if len(numeric) > 1 else _FOUND[None]
    only = None if document.reading.keys() & {"counts", "edges"} else found.usual
    column = _picker(
        document, "column", READING["column"].label, {None: empty, **numeric, **others}, only
    )

    rows: dict[Any, str] = {None: "One value"}
    if len(numeric) > 1:
        rows |= {("counts", name): f"A value, counted by {name}" for name in numeric}
    if len(found.columns) > 1:
        rows |= {("edges", kind): label for kind, label in READING["edges"].choices.items()}
    given = next(
        (pair for pair in document.reading.items() if pair[0] in ("counts", "edges")), None
    )
    if given:
        rows.setdefault(given, f"{given[0].capitalize()}: {given[1]}")
    each = Picker(controls.ROWS, READING["edges"].label, rows, given, document.key)
    return [column, each] if len(rows) > 1 else [column]


def for_roles(document: DataFile, found: Description) -> list[Picker]:
    """Any column may be chosen: a few odd cells can hide that it holds numbers."""
    if len(found.columns) < 2:
        return []
    for role in controls.FOR_ALL:
        if not isinstance(document.reading.get(role, ""), str):  # a number, which has its own box
            document = replace(document, reading={**document.reading, role: None})
    return [
        _picker(document, name, role.label, _columns(found, name)) for name, role in _ROLES.items()
    ]


def only_date(found: Description) -> str | None:
    """The column, or the columns of one date, if there is no other that could date the rows."""
    dates = _likely(found, "time")
    return dates[0] if len(dates) == 1 else None


def _likely(found: Description, role: str) -> list[str]:
    named = found.suggested.get(role)
    if role != "time":
        return [named] if named else []
    if not named:
        return list(found.dates)
    return [named, *(name for name in found.dates if name not in named.split(","))]


def _columns(found: Description, role: str) -> dict[Any, str]:
    likely = _likely(found, role)
    choices: dict[Any, str] = {None: "None"}
    if role == "time" and (date := only_date(found)):
        choices[None] = f"{date}, if needed"
    choices |= {name: f"{name} (likely)" for name in likely if name not in found.columns}
    for place, name in enumerate(found.columns, 1):
        key = name
        if role in controls.FOR_ALL:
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
    return [_picker(document, row.name, row.label, {**_FOUND, **row.choices}) for row in FORMAT]


def column_options(document: DataFile, picked: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `read` for what the pickers of `for_column` say."""
    options = dict([picked[controls.ROWS]] if controls.ROWS in picked else [])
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
