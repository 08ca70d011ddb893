"""One visitor's session. All its state lives inside `Visit`, so no two visitors share any."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any

from htmltools import TagChild, TagList, tags
from shiny import Session, reactive, render, req, ui
from starlette.responses import PlainTextResponse, Response

from tailgap.app import controls, jobs, layout, messages, pickers
from tailgap.app.background import Background, Desk, Pending, outcome_of
from tailgap.app.controls import WaitingError
from tailgap.app.sources import FORMAT_OPTIONS, GIVEN, KNOWN, DataFile, Folder, Start
from tailgap.app.uploads import Uploads
from tailgap.app.workers import StoppedError, Workers
from tailgap.base.errors import TailgapError, one_of, whole_number
from tailgap.estimators.registry import find_method
from tailgap.io.examples import EXAMPLES
from tailgap.io.keywords import READING


class Visit:
    """From the controls to the results, by four jobs that each wait for the one before."""

    def __init__(self, session: Session, start: Start, folder: Folder, workers: Workers) -> None:
        self._session, self._input, self._folder = session, session.input, folder
        with reactive.isolate():
            self._start = start.seen_with(controls.sent(self._input, ".clientdata_url_search"))
        self._uploaded: reactive.Value[DataFile | TailgapError | None] = reactive.value(None)
        self.uploads = Uploads(session, folder, self._uploaded.set)
        self._desk = Desk(session, workers)
        self._document = reactive.calc(self._choose_document)
        self._known = reactive.calc(self._list_known_top)
        self._opened = Background(self._desk, self._opening)
        self._described = Background(self._desk, self._describing)
        self._read = Background(self._desk, self._reading)
        self._shown = Background(self._desk, self._showing)
        self._connect()

    def close(self) -> None:
        self._desk.close()
        self._folder.close()

    async def download(self, kind: str) -> Response:
        _, name, media_type, _ = jobs.DOWNLOADS[kind]
        outcome: str | TailgapError = TailgapError("There is no result to download yet.")
        analysis = None
        async with reactive.lock():
            with reactive.isolate(), contextlib.suppress(Exception):  # the results say why
                analysis = self._analysis()
        if analysis:
            outcome = await outcome_of(self._desk.start(jobs.Download(analysis, kind)))
        headers = {"Cache-Control": "no-store"}
        if isinstance(outcome, TailgapError):
            await self._session.send_custom_message("undelivered", {"why": str(outcome)})
            return PlainTextResponse(str(outcome), 409, headers)
        headers["Content-Disposition"] = f'attachment; filename="{name}"'
        return Response(outcome.encode(errors="replace"), 200, headers, media_type)

    def _choose_document(self) -> DataFile:
        source = self._input.source()
        if source == "paste":
            if not (text := controls.text_of(self._input, "pasted")).strip():
                raise WaitingError("Paste some numbers to begin.")
            return self._folder.paste(text)
        file = self._uploaded() if source == "upload" else None
        if source == GIVEN:
            file = self._start.document
        if isinstance(file, TailgapError):
            raise file
        if file is None:
            raise WaitingError("Choose a file to begin.")
        return file

    def _list_known_top(self) -> DataFile | None:
        """The library takes a text for a path, so it gets that of a file which we wrote."""
        text = controls.text_of(self._input, "known_top")
        return self._folder.paste(text, KNOWN) if text.strip() else None

    def _opening(self) -> jobs.Describe:
        file = self._document()
        given = {name: value for name, value in file.reading.items() if name in FORMAT_OPTIONS}
        return jobs.Describe(self._folder.results, file, given)

    def _sheets(self) -> list[pickers.Picker]:
        try:
            return pickers.for_sheet(self._document(), self._opened())
        except StoppedError:
            raise
        except TailgapError:  # the next job meets the same fault, unless a picker mends it
            return pickers.for_sheet(self._document(), None)

    def _describing(self) -> jobs.Describe:
        file = self._document()
        given = {"sheet": file.reading["sheet"]} if "sheet" in file.reading else {}
        picked = pickers.chosen([*self._sheets(), *pickers.for_format(file)], self._input)
        blank = controls.values(self._input, [controls.SETTINGS["blank"]])
        return jobs.Describe(self._folder.results, file, given | picked | blank)

    def _roles(self) -> dict[str, Any]:
        if self._input.source() == "example":
            return {}
        found = self._described()
        roles = pickers.chosen(pickers.for_roles(self._document(), found), self._input)
        if (date := pickers.only_date(found)) and controls.needs_dates(self._input):
            roles.setdefault("time", date)
        return roles

    def _reading(self) -> jobs.Read:
        input = self._input
        if input.source() == "example":
            name = one_of("example", input.example(), EXAMPLES)
            return jobs.Read(self._folder.results, name, controls.values(input, [controls.CAP]))
        file, found = self._document(), self._described()
        roles = {role: column for role, column in self._roles().items() if role != "by"}
        picked = pickers.chosen(pickers.for_column(file, found), input)
        options = pickers.column_options(file, picked)
        if len(found.numeric) > 1 and not options.keys() & {"column", "counts", "edges"}:
            raise WaitingError(pickers.question(file, found))
        options |= {**self._describing().reading, **roles}
        options |= controls.values(input, [*controls.FOR_ALL.values(), *controls.SETTINGS.values()])
        options |= {key: file.reading[key] for key in ("keep", "known_top") if key in file.reading}
        if known := self._known():
            options["known_top"] = known
        options["tail"] = one_of("tail", input.tail(), READING["tail"].choices)
        return jobs.Read(self._folder.results, file, options)

    def _analysis(self) -> jobs.Analysis:
        self._read()
        remove = whole_number("The number to remove", self._input.remove() or 0)
        settings, questions = controls.settings(self._input), controls.questions(self._input)
        by = self._roles().get("by")
        if by and remove:
            raise WaitingError("Removing the top tests one fit. Remove 0, or fit no groups.")
        return jobs.Analysis(self._reading(), settings, remove, questions, by)

    def _showing(self) -> jobs.Show:
        return jobs.Show(self._analysis(), one_of("plot", self._input.plot(), controls.PLOTS))

    def _results(self) -> str:
        try:
            if self._input.source() != "example":
                try:
                    self._described()
                except Pending:  # what is on show belongs to another file
                    return messages.waiting(f"Opening {self._document().name}…")
            return self._shown().results
        except StoppedError as error:
            return messages.stopped(str(error))
        except WaitingError as error:
            return messages.waiting(str(error))
        except TailgapError as error:
            return messages.problem(str(error))

    def _connect(self) -> None:
        input = self._input

        def menus(found: Callable[[], list[pickers.Picker]]) -> Callable[[], TagChild]:
            return lambda: TagList(*(picker.menu(input) for picker in found()))

        def format_pickers() -> TagChild:
            shown = menus(lambda: pickers.for_format(self._document()))()
            return tags.details(tags.summary("Text format"), tags.div(shown, class_="pair"))

        file, found = self._document, self._described
        self._output("results", lambda: ui.HTML(self._results()))
        self._output("commands", lambda: ui.HTML(self._shown().commands))
        self._output("downloads", lambda: layout.downloads(self._session.id, "by" in self._roles()))
        self._output("sheet_picker", menus(self._sheets))
        self._output("column_picker", menus(lambda: pickers.for_column(file(), found())))
        self._output("role_pickers", menus(lambda: pickers.for_roles(file(), found())))
        self._output("format_pickers", format_pickers)

        @reactive.effect
        @reactive.event(input.cancel)
        def _cancel() -> None:
            self._desk.cancel()

        @reactive.effect
        @reactive.event(input.again)
        def _again() -> None:
            for step in (self._opened, self._described, self._read, self._shown):
                step.retry()

        @reactive.effect
        async def _ranges() -> None:
            """Tell the sliders how far they go, and which k is in use."""
            ranges: dict[str, Any] = {"used": None}
            try:
                (most, room), least = self._read(), find_method(input.method()).least_k
                ranges |= {"k": [least, max(most, least)], "remove": [0, max(room, 1)]}
                ranges["used"] = self._shown().k
            except Pending:
                del ranges["used"]
            except TailgapError:
                pass
            await self._session.send_custom_message("ranges", ranges)

    def _output(self, name: str, content: Callable[[], TagChild]) -> None:
        """While its work is under way an output fades. After an error it is empty."""

        @self._session.output(id=name, suspend_when_hidden=False)
        @render.ui
        def _() -> TagChild:
            try:
                return content()
            except Pending:
                req(False, cancel_output="progress")
            except TailgapError:
                pass
            return None
