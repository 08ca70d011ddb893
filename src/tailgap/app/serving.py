"""Putting the app together, and running it."""

from __future__ import annotations

import asyncio
import os
import socket
import tempfile
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from types import FrameType

import uvicorn
from htmltools import Tag
from shiny import App, Inputs, Outputs, Session
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Mount, Route, Router
from starlette.types import ASGIApp

from tailgap.app import limits
from tailgap.app.address import HOST
from tailgap.app.guard import Guard
from tailgap.app.jobs import DOWNLOADS
from tailgap.app.layout import page
from tailgap.app.server import Visit
from tailgap.app.sources import Folder, Start
from tailgap.app.workers import Workers
from tailgap.base.errors import TailgapError


def create_app(start: Start, root: str | None = None) -> ASGIApp:
    """Every temporary file goes under `root`."""
    visits: dict[str, Visit] = {}
    workers = Workers(root)

    def first_page(request: Request) -> Tag:
        shared = start.site.shared or any(
            name.startswith("x-forwarded") for name in request.headers
        )
        return page(start.seen_with(request.url.query), shared)

    def server(input: Inputs, output: Outputs, session: Session) -> None:
        visits[session.id] = Visit(session, start, Folder(root), workers)
        session.on_ended(lambda: visits.pop(session.id).close())

    async def transfer(request: Request) -> Response:
        visit, name = visits.get(request.path_params["visit"]), request.path_params["name"]
        if visit is None:
            return PlainTextResponse("This visit has ended. Reload the page.", 404)
        try:
            if request.method == "POST":
                return await visit.uploads.receive(name, request)
            return await visit.download(name) if name in DOWNLOADS else Response(status_code=404)
        except asyncio.CancelledError:  # the server is stopping, and would log it as a fault
            return PlainTextResponse("The app has stopped.", 503)

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        workers.keep_a_spare()
        try:
            yield
        finally:
            await workers.close()

    shiny = App(first_page, server, static_assets=Path(__file__).with_name("www"))
    shiny.sanitize_errors = True  # the text of an unforeseen error may hold paths on the server
    routes = [
        Route("/session/{visit}/upload/{name:path}", transfer, methods=["POST"]),
        Route("/session/{visit}/download/{name:path}", transfer),
        Mount("/", shiny),
    ]
    return Guard(Router(routes, lifespan=lifespan), start.site)


def serve(start: Start, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` gets the local address, once it can be connected to."""
    with _listen(start.site.host, port) as listener, _root() as root:
        config = uvicorn.Config(
            create_app(start, root),
            log_level="warning",
            ws_max_size=16 * limits.TEXT,  # room for a text that is to be refused in words
            ws_ping_timeout=120,
            timeout_graceful_shutdown=3,
        )
        host, port = listener.getsockname()[:2]
        host = {"0.0.0.0": HOST, "::": "::1"}.get(host, host)
        announce(f"http://{f'[{host}]' if ':' in host else host}:{port}/{start.query}")
        _Server(config).run([listener])


class _Server(uvicorn.Server):
    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """A second Ctrl+C must not skip the shutdown, which is short and stops the workers."""
        super().handle_exit(sig, frame)
        self.force_exit = False


def _root() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="tailgap-", ignore_cleanup_errors=True)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None) or 0
        reason = os.strerror(number) if number > 0 else "no such address"
        raise TailgapError(
            f"Cannot listen on port {port} of {host}: {reason}. Choose another --port or --host, "
            "or leave them out."
        ) from None
    # Accepted connections inherit this. Without it each small message waits for the last.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
