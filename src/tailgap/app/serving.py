"""Running the app on this computer alone."""

from __future__ import annotations

import os
import socket
from collections.abc import Callable
from functools import partial
from pathlib import Path

import uvicorn
from htmltools import Tag
from shiny import App
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Mount, Route, Router
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tailgap.app.layout import page
from tailgap.app.server import server
from tailgap.app.sources import UPLOAD_LIMIT, Start, too_large
from tailgap.app.uploads import Uploads
from tailgap.base.errors import TailgapError

HOST = "127.0.0.1"

# The browser itself refuses any outside request. Shiny needs inline scripts and eval.
_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; frame-ancestors 'none'; connect-src 'self' ws://{host}"
)


def create_app(start: Start) -> ASGIApp:
    www = Path(__file__).with_name("www")
    visits: dict[str, Uploads] = {}

    def first_page(request: Request) -> Tag:
        return page(start.seen_with(request.url.query))

    async def upload(request: Request) -> Response:
        if visit := visits.get(request.path_params["session"]):
            return await visit.receive(request)
        return PlainTextResponse("This visit has ended. Reload the page.", 404)

    shiny = App(first_page, partial(server, start, visits), static_assets=www)
    shiny.sanitize_errors = True  # the text of an unforeseen error may hold paths on the server
    route = Route("/session/{session}/upload/{job:path}", upload, methods=["POST"])
    return _Guard(Router([route, Mount("/", shiny)]))


def serve(start: Start, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` gets the address, once a browser can connect to it."""
    config = uvicorn.Config(
        create_app(start),
        log_level="warning",
        ws_max_size=UPLOAD_LIMIT,
        ws_ping_timeout=None,  # a browser's background tab, or long work, is no lost connection
        timeout_graceful_shutdown=3,
    )
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise TailgapError(
            f"Cannot listen on port {port}: {reason}. Choose another, or leave --port out."
        ) from None
    with listener:
        # Accepted connections inherit this. Without it each small message waits for the last.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        announce(f"http://{HOST}:{listener.getsockname()[1]}/{start.query}")
        uvicorn.Server(config).run([listener])


class _Guard:
    """Turns away other web sites open in the same browser, and uploads over the limit."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        if refusal := _refusal(scope, headers):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            return await refusal(scope, receive, send)

        async def with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                policy = _POLICY.format(host=headers["host"])
                sent = MutableHeaders(scope=message)
                sent.update({"Content-Security-Policy": policy, "Referrer-Policy": "same-origin"})
            await send(message)

        return await self._app(scope, receive, with_policy)


def _refusal(scope: Scope, headers: Headers) -> PlainTextResponse | None:
    host = headers.get("host", "")
    local = host.partition(":")[0] in (HOST, "localhost")
    if not local or headers.get("origin", f"http://{host}") != f"http://{host}":
        return PlainTextResponse(f"This app answers only its own page, at {HOST}.", 403)
    if scope.get("method") == "POST":
        size = headers.get("content-length", "")
        if not size.isdecimal() or "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its size.", 411)
        if int(size) > UPLOAD_LIMIT:
            return PlainTextResponse(too_large("This file"), 413)
    return None
