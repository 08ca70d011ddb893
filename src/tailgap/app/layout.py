"""The page: controls on one side, results on the other."""

from __future__ import annotations

import json
from pathlib import PurePath

from htmltools import Tag, TagChild, TagList, tags
from shiny import ui

from tailgap.app.sources import LIMIT_TEXT, UPLOAD_LIMIT, Start
from tailgap.app.views import PLOTS
from tailgap.base.markup import style_sheet
from tailgap.base.text import printable
from tailgap.base.version import __version__
from tailgap.estimators.registry import METHODS
from tailgap.io.examples import EXAMPLES

_TAILS = {"upper": "Largest values", "lower": "Most negative", "both": "Absolute values"}
_LEVELS = {"0.8": "80%", "0.9": "90%", "0.95": "95%", "0.99": "99%"}


def page(start: Start) -> Tag:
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
        tags.small(f"Version {__version__}. Your data stay on this computer."),
    )
    glance = tags.a(
        href="#main", id="glance"
    )  # on a phone, the verdict while the results are out of view
    controls = tags.aside(_data(start), _fit(), _experiment(), glance, aria_label="Controls")
    body = tags.div(controls, _results(), class_="workspace")
    return ui.page_bootstrap(
        head, ui.busy_indicators.use(spinners=False), banner, body, title="tailgap", lang="en"
    )


def _group(title: str, *children: TagChild) -> Tag:
    return tags.section(tags.h2(title), *children)


def _hint(*text: TagChild) -> Tag:
    return tags.p(*text, class_="hint")


def _when(source: str, *children: TagChild) -> Tag:
    return ui.panel_conditional(f"input.source === '{source}'", *children)


def _data(start: Start) -> Tag:
    sources = {"example": "Example", "upload": "Upload", "paste": "Paste"}
    given, tail = None, "upper"
    if start.document:
        sources = {"given": "Given", **sources}
        given = _when("given", _hint(printable(PurePath(start.document.name).name)))
        tail = start.document.reading.get("tail", tail)
    return _group(
        "Data",
        _switch("source", "Where the data come from", sources),
        given,
        _when(
            "example",
            ui.input_select("example", "Data set", list(EXAMPLES), selected=start.example),
        ),
        _when(
            "upload",
            tags.div(ui.input_file("file", "File"), data_limit=str(UPLOAD_LIMIT)),
            _hint(f"CSV, Excel, Parquet or any file that tailgap reads, up to {LIMIT_TEXT}."),
        ),
        _when(
            "paste",
            ui.input_text_area("pasted", "Numbers", rows=5, spellcheck="false"),
            _hint("One a line, all on one line, or cells from a spreadsheet."),
        ),
        ui.output_ui("sheet_picker"),
        ui.output_ui("column_picker"),
        ui.panel_conditional(
            "input.source !== 'example'", ui.input_select("tail", "Tail", _TAILS, selected=tail)
        ),
        ui.output_ui("format_pickers"),
    )


def _fit() -> Tag:
    takers = json.dumps([name for name, method in METHODS.items() if "missing" in method.options])
    return _group(
        "Fit",
        tags.div(
            ui.input_select("method", "Method", list(METHODS)),
            ui.input_select("level", "Level", _LEVELS, selected="0.95"),
            class_="pair",
        ),
        _slider("k", "Top values used, k", None, "chosen"),
        _hint(
            "Or click on a plot against k. ",
            tags.button("Let the method choose", type="button", id="free_k", class_="link"),
        ),
        tags.p(id="k_note", role="status", class_="hint"),
        ui.panel_conditional(
            f"{takers}.includes(input.method)",
            tags.div(_number("missing", "Missing, if known", None, "unknown"), class_="line"),
        ),
    )


def _experiment() -> Tag:
    return _group(
        "Test it",
        _slider("remove", "Top values to remove", 0, "0"),
        _hint("Hide the largest values on purpose, and compare before with after."),
    )


def _switch(name: str, label: str, choices: dict[str, str]) -> Tag:
    hidden = tags.span(label, class_="visually-hidden")
    return tags.div(ui.input_radio_buttons(name, hidden, choices, inline=True), class_="switch")


def _number(name: str, label: str, value: int | None, placeholder: str) -> TagList:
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
    return TagList(tags.label(label, for_=name, id=f"{name}-label"), box)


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
    return tags.div(tags.div(_number(name, label, value, placeholder), class_="line"), slider)


def _results() -> Tag:
    downloads = tags.div(
        ui.download_button("report", "Report (HTML)", class_="btn-primary"),
        ui.download_button("json", "Result (JSON)", class_="btn-outline-primary"),
        ui.download_button("paths", "Paths (CSV)", class_="btn-outline-primary"),
        class_="downloads",
    )
    return tags.main(
        _switch("plot", "Plot", {kind: plot.name for kind, plot in PLOTS.items()}),
        ui.output_ui("results"),
        tags.section(tags.h2("Take it with you"), downloads, ui.output_ui("commands"), id="away"),
        tags.div(id="spoken", role="status", class_="visually-hidden"),
        id="main",
        tabindex="-1",
        class_="tailgap",
    )
