"""The page: controls on one side, results on the other."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

from htmltools import Tag, TagChild, TagList, tags
from shiny import ui

from tailgap.app import controls, limits
from tailgap.app.controls import LABELS, Field
from tailgap.app.jobs import DOWNLOADS
from tailgap.app.sources import GIVEN, LIMIT_TEXT, Start
from tailgap.base.markup import style_sheet
from tailgap.base.text import printable
from tailgap.base.version import __version__
from tailgap.estimators.registry import DEFAULT_METHOD, METHODS, OPTIONS, SINGLE_K
from tailgap.io.examples import EXAMPLES
from tailgap.io.keywords import READING

_OWN_DATA = "input.source !== 'example'"


def page(start: Start, shared: bool) -> Tag:
    """`shared` says that the visitor may be on another computer."""
    privacy = (
        "Your data go to this server, and are deleted when you close the tab."
        if shared
        else "Your data stay on this computer."
    )
    head = ui.head_content(
        tags.link(rel="icon", href="data:,"),
        ui.HTML(style_sheet("base/document.css")),
        tags.link(rel="stylesheet", href="app.css"),
        tags.script(src="app.js", defer=True),
    )
    banner = tags.header(
        tags.a("Skip to the results", href="#main", class_="visually-hidden-focusable"),
        tags.h1("tailgap"),
        tags.p("Are the largest values missing?"),
        tags.small(f"Version {__version__}. {privacy}"),
    )
    glance = tags.a(
        href="#main", id="glance"
    )  # on a phone, the verdict while the results are out of view
    aside = tags.aside(_data(start), _ask(), _fit(), _experiment(), glance, aria_label="Controls")
    body = TagList(
        tags.div(id="notice", role="status"), tags.div(aside, _results(), class_="workspace")
    )
    return ui.page_bootstrap(
        head, ui.busy_indicators.use(spinners=False), banner, body, title="tailgap", lang="en"
    )


def _group(title: str, *children: TagChild) -> Tag:
    return tags.section(tags.h2(title), *children)


def _with(control: Tag, **attributes: str) -> Tag:
    control.attrs.update(attributes)
    return control


def _hint(*text: TagChild) -> Tag:
    return tags.p(*text, class_="hint")


def _when(source: str, *children: TagChild) -> Tag:
    return ui.panel_conditional(f"input.source === '{source}'", *children)


def _for_methods(names: Iterable[str], *children: TagChild) -> Tag:
    return ui.panel_conditional(f"{json.dumps(list(names))}.includes(input.method)", *children)


def _more(title: str, *children: TagChild) -> Tag:
    """Folded away. app.js writes beside the title how many of its controls are set."""
    return tags.details(tags.summary(title), *children)


def _field(field: Field, given: object = None) -> Tag:
    """`given` is from the command line. It is the value whenever the owner's file is chosen."""
    text = "; ".join(map(str, given)) if isinstance(given, list | tuple) else str(given or "")
    if field.choices:
        box = ui.input_select(field.name, field.label, dict(field.choices), selected=text)
    else:
        box = ui.input_text(
            field.name, field.label, text, placeholder=field.placeholder, spellcheck="false"
        )
    return _with(box, data_own=text, data_control=field.name).add_class("beside")


def _data(start: Start) -> Tag:
    sources = {"example": "Example", "upload": "Upload", "paste": "Paste"}
    examples = {name: name for name in EXAMPLES} | {"claims": "claims (simulated)"}
    file, given = None, start.document.reading if start.document else {}
    if start.document:
        sources = {GIVEN: "Given", **sources}
        file = _when(GIVEN, _hint(printable(PurePath(start.document.name).name)))
    tails = READING["tail"]
    tail = given.get("tail", tails.default)
    return _group(
        "Data",
        _switch("source", "Where the data come from", sources),
        file,
        _when(
            "example",
            ui.input_select("example", "Data set", examples, selected=start.example),
        ),
        _when(
            "upload",
            tags.div(ui.input_file("file", "File"), id="upload"),
            _hint(f"CSV, Excel, Parquet or any file that tailgap reads, up to {LIMIT_TEXT}."),
        ),
        _when(
            "paste",
            _text_area("pasted", "Numbers", 5),
            _hint("One a line, all on one line, or cells from a spreadsheet."),
        ),
        ui.output_ui("sheet_picker"),
        ui.output_ui("column_picker"),
        ui.panel_conditional(
            _OWN_DATA,
            _with(_menu("tail", tails.label, tails.choices, tail), data_own=tail),
        ),
        _roles(given),
        ui.output_ui("format_pickers"),
    )


def _menu(name: str, label: str, choices: Mapping[str, str], first: str) -> Tag:
    return _with(ui.input_select(name, label, dict(choices), selected=first), data_control=name)


def _text_area(name: str, label: str, rows: int) -> Tag:
    box = ui.input_text_area(name, label, rows=rows, spellcheck="false")
    return _with(box, data_most=str(limits.TEXT), data_control=name)


def _roles(given: Mapping[str, Any]) -> Tag:
    listed = given.get("known_top")
    given = {
        name: value
        for name, value in given.items()
        if not (name in controls.FOR_ALL and isinstance(value, str))  # a column has its own menu
    }
    numbers = (box for box in controls.FOR_ALL.values() if box is not controls.CAP)
    fields = (controls.CENSORED_WORD, *numbers, *controls.SETTINGS.values())
    return _more(
        "Caps, weights, dates and more",
        _field(controls.CAP, given.get("cap")),
        _hint("Values from it upwards are only known to be at least that large. Or type none."),
        ui.panel_conditional(
            _OWN_DATA,
            ui.output_ui("role_pickers"),
            [_field(one, given.get(one.name)) for one in fields],
            _with(_text_area("known_top", READING["known_top"].label, 2), data_own=""),
            _hint(
                "The very largest, from elsewhere, such as a rich list. Paste them, or ",
                tags.button("load a text file", type="button", id="load_known", class_="link"),
                ".",
            ),
            _when(GIVEN, _hint(f"Left empty, they come from {printable(str(listed))}."))
            if listed
            else None,
        ),
    )


def _ask() -> Tag:
    fields = {name: list(map(_field, row)) for name, row in controls.QUESTION_FIELDS.items()}
    hint = _hint("A layer pays the part of each value above its retention, up to its limit.")
    fields["layers"].append(hint)
    return _group(
        "Ask",
        fields.pop("years"),
        fields.pop("per_year"),
        _more("A quantile, layer, total, Gini…", *fields.values()),
    )


def _fit() -> Tag:
    missing = OPTIONS["missing"]
    options = {one.name: controls.takers(one.name) for one in controls.METHOD_FIELDS}
    boxes = {one.name: _field(one) for one in controls.METHOD_FIELDS}
    return _group(
        "Fit",
        tags.div(
            _menu("method", LABELS["method"], {name: name for name in METHODS}, DEFAULT_METHOD),
            _menu("level", LABELS["level"], controls.LEVELS, "0.95"),
            class_="pair",
        ),
        [_for_methods([name], _hint(controls.ABOUT_METHODS[name])) for name in METHODS],
        _for_methods(
            options["field"],
            boxes.pop("field"),
            _hint("Say so if these are floods or weather, or the degrees of a network."),
        ),
        _slider("k", LABELS["k"], None, "chosen"),
        _hint(
            "Or click on a plot against k. ",
            tags.button("Let the method choose", type="button", id="free_k", class_="link"),
        ),
        tags.p(id="k_note", role="status", class_="hint", data_single_k=" ".join(SINGLE_K)),
        _for_methods(
            controls.takers("missing"), _number("missing", missing.label, None, missing.unset)
        ),
        _more(
            "Options of the method",
            [_for_methods(options[name], box) for name, box in boxes.items()],
            _for_methods(
                options["gap"],
                _hint("A sharp cut takes only the very largest. A partial gap spares some."),
            ),
        ),
    )


def _experiment() -> Tag:
    return _group(
        "Test it",
        _slider("remove", LABELS["remove"], 0, "0"),
        _hint("Hide the largest values on purpose, and compare before with after."),
    )


def _switch(name: str, label: str, choices: dict[str, str]) -> Tag:
    hidden = tags.span(label, class_="visually-hidden")
    return tags.div(ui.input_radio_buttons(name, hidden, choices, inline=True), class_="switch")


def _number(name: str, label: str, value: int | None, placeholder: str) -> Tag:
    """Shiny binds this as a numeric input. Its own has no placeholder."""
    box = tags.input(
        id=name,
        type="number",
        min=0,
        step=1,
        value=value,
        placeholder=placeholder,
        class_="shiny-input-number form-control",
    )
    return tags.div(
        tags.label(label, for_=name, id=f"{name}-label"),
        box,
        class_="line",
        data_own="",
        data_control=name,
    )


def _slider(name: str, label: str, value: int | None, placeholder: str) -> Tag:
    """A number box, and a slider on a log scale that app.js keeps in step with it."""
    slider = tags.input(
        id=f"{name}_slider",
        type="range",
        min=0,
        max=100,
        value=0,
        aria_label=f"{label} (slider)",
        class_="form-range",
    )
    return tags.div(_number(name, label, value, placeholder), slider)


def downloads(visit: str, grouped: bool) -> TagList:
    kinds = ("table", "json") if grouped else ("report", "json", "paths", "completed")
    return TagList(
        *(
            tags.a(
                label, id=kind, href=f"session/{visit}/download/{kind}", download=name, class_="btn"
            )
            for kind, (label, name, _, _) in DOWNLOADS.items()
            if kind in kinds
        )
    )


def _results() -> Tag:
    return tags.main(
        _switch("plot", "Plot", controls.PLOTS),
        ui.output_ui("results"),
        tags.section(
            tags.h2("Take it with you"),
            ui.output_ui("downloads"),
            tags.p(id="undelivered", role="status"),
            ui.output_ui("commands"),
            id="away",
        ),
        tags.div(id="spoken", role="status", class_="visually-hidden"),
        id="main",
        tabindex="-1",
        class_="tailgap",
    )
