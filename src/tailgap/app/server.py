"""One visitor's session. All its state lives inside `server`, so no two visitors share any."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial
from typing import Any, TypeAlias, TypeVar

from htmltools import TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, reactive, render, ui

from tailgap.app import pickers, views
from tailgap.app.sources import FORMAT_OPTIONS, Document, Folder, Start, too_large
from tailgap.app.uploads import Uploads
from tailgap.base.errors import TailgapError
from tailgap.diagnostics.paths import path_of
from tailgap.estimators.registry import find_method
from tailgap.fits.prepared import FEWEST_VALUES
from tailgap.fits.record import to_json
from tailgap.fits.result import Fit
from tailgap.fits.run import fit
from tailgap.io.describe import Description
from tailgap.io.examples import example
from tailgap.present.report.page import Request, report_html
from tailgap.samples.sample import Sample

_T = TypeVar("_T")
_Sampler: TypeAlias = Callable[[], Awaitable[Sample]]


class _Waiting(TailgapError):
    """Nothing is wrong, but the visitor has yet to do something."""


async def _work(message: str, job: Callable[[], _T]) -> _T:
    """Run a job off the event loop. Its progress note shows only if the job takes a while."""
    with ui.Progress() as progress:
        progress.set(message=message)
        return await asyncio.to_thread(job)


def server(
    start: Start, visits: dict[str, Uploads], input: Inputs, output: Outputs, session: Session
) -> None:
    with reactive.isolate():
        query = input[".clientdata_url_search"]
        start = start.seen_with(query() if query.is_set() else "")
    _results(input, session, _data(input, output, session, start, visits))


def _data(
    input: Inputs, output: Outputs, session: Session, start: Start, visits: dict[str, Uploads]
) -> _Sampler:
    """Set up the pickers, and return the calculation of the sample."""
    folder = Folder()
    uploaded: reactive.Value[Document | str | None] = reactive.value(None)
    visits[session.id] = Uploads(session, folder, uploaded.set)

    @session.on_ended
    def _left() -> None:
        del visits[session.id]
        folder.close()

    @reactive.effect(priority=1)
    @reactive.event(input.too_large)
    def _refused() -> None:
        uploaded.set(too_large(str(input.too_large())))

    @reactive.calc
    def document() -> Document:
        if input.source() == "paste":
            if not str(input.pasted()).strip():
                raise _Waiting("Paste some numbers to begin.")
            return folder.paste(str(input.pasted()))
        found = {"given": lambda: start.document, "upload": uploaded.get}.get(str(input.source()))
        file = found() if found else None
        if isinstance(file, str):
            raise TailgapError(file)
        if file is None:
            raise _Waiting("Choose a file to begin.")
        return file

    @reactive.calc
    async def sheets() -> list[pickers.Picker]:
        file, found = document(), None
        given = {name: value for name, value in file.reading.items() if name in FORMAT_OPTIONS}
        with contextlib.suppress(TailgapError):  # `description` meets the same fault, and shows it
            found = await _work("Opening the file", partial(file.describe, given))
        return pickers.for_sheet(file, found)

    @reactive.calc
    async def format_options() -> dict[str, Any]:
        given = {"sheet": document().reading["sheet"]} if "sheet" in document().reading else {}
        return given | pickers.chosen([*await sheets(), *pickers.for_format(document())], input)

    @reactive.calc
    async def description() -> Description:
        return await _work("Opening the file", partial(document().describe, await format_options()))

    @reactive.calc
    async def sample() -> Sample:
        if input.source() == "example":
            return example(input.example())
        file, found = document(), await description()
        picked = pickers.chosen(pickers.for_column(file, found), input)
        options = pickers.column_options(file, picked) | await format_options()
        if len(found.numeric) > 1 and not options.keys() & {"column", "counts", "edges"}:
            raise _Waiting(pickers.question(file, found))
        options |= {name: file.reading[name] for name in ("keep", "cap") if name in file.reading}
        return await _work(
            "Reading the data", partial(file.read, {**options, "tail": input.tail()})
        )

    @output(suspend_when_hidden=False)
    @render.ui
    async def sheet_picker() -> TagChild:
        with contextlib.suppress(TailgapError):
            return TagList(*[picker.menu(input) for picker in await sheets()])
        return None

    @output(suspend_when_hidden=False)
    @render.ui
    async def column_picker() -> TagChild:
        with contextlib.suppress(TailgapError):
            return TagList(
                *(p.menu(input) for p in pickers.for_column(document(), await description()))
            )
        return None

    @output(suspend_when_hidden=False)
    @render.ui
    def format_pickers() -> TagChild:
        with contextlib.suppress(TailgapError):
            menus = [picker.menu(input) for picker in pickers.for_format(document())]
            return tags.details(tags.summary("Text format"), tags.div(*menus, class_="pair"))
        return None

    return sample


def _results(input: Inputs, session: Session, sample: _Sampler) -> None:
    async def fitted(remove: int) -> Fit:
        data, method = await sample(), input.method()
        known = input.missing() if "missing" in find_method(method).options else None
        if known is None and find_method(method).needs_missing:
            raise _Waiting(f"The method {method} needs the number missing. Enter it, or 0.")
        # Values that are removed on purpose are known to be missing too.
        missing = None if known is None else known + max(remove, 0)
        settings = {"k": input.k(), "missing": missing, "level": float(input.level())}
        return await _work("Fitting", partial(fit, data, method, remove=remove, **settings))

    @reactive.calc
    async def before() -> Fit:
        return await fitted(0)

    @reactive.calc
    async def latest() -> Fit:
        return await fitted(input.remove()) if input.remove() else await before()

    @reactive.calc
    async def before_panel() -> views.Panel:
        return await _work("Drawing", partial(views.panel, await before(), input.plot()))

    async def first_panel() -> views.Panel:
        """Removing the top may be just what makes a fit possible, so a failure stops no more."""
        try:
            return await before_panel()
        except _Waiting:
            raise
        except TailgapError as error:
            return views.Panel(views.problem(str(error)))

    @render.ui
    async def results() -> TagChild:
        try:
            await sample()
            if not input.remove():
                return ui.HTML(views.alone(await before_panel()))
            first = await first_panel()
        except TailgapError as error:
            show = views.waiting if isinstance(error, _Waiting) else views.problem
            return ui.HTML(show(str(error)))
        second, reading = None, ""
        try:
            after = await latest()
            second = await _work("Drawing", partial(views.panel, after, input.plot(), first.drawn))
            reading = views.change(await before(), after)
        except TailgapError as error:
            second = second or views.Panel(views.problem(str(error)))
        return ui.HTML(views.side_by_side(first, second, input.remove(), reading))

    @reactive.effect
    async def _ranges() -> None:
        """Tell the sliders how far they go, and which k is in use."""
        ranges: dict[str, object] = {"used": None}
        with contextlib.suppress(TailgapError):
            data, least = await sample(), find_method(input.method()).least_k
            room = min(data.exact - 1, (data.positive - FEWEST_VALUES) // 2)
            ranges |= {"k": [least, max(data.exact - 1, least)], "remove": [0, max(room, 1)]}
            ranges["used"] = (await before()).k
        await session.send_custom_message("ranges", ranges)

    @session.output(suspend_when_hidden=False)
    @render.ui
    async def commands() -> TagChild:
        with contextlib.suppress(TailgapError):
            return ui.HTML(views.commands(await latest()))
        return None

    @render.download_button(filename="report.html", media_type="text/html")
    async def report() -> AsyncIterator[str]:
        yield await _work("Writing the report", partial(report_html, Request(await latest())))

    @render.download_button(filename="result.json", media_type="application/json")
    async def json() -> AsyncIterator[str]:
        yield to_json((await latest()).to_dict()) + "\n"

    @render.download_button(filename="paths.csv", media_type="text/csv")
    async def paths() -> AsyncIterator[str]:
        found = await latest()
        yield await _work("Solving at every k", lambda: path_of(found).to_csv())
