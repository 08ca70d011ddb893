"""What every request passes on its way to the app."""

from __future__ import annotations

import asyncio
import contextlib

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tailgap.app import limits
from tailgap.app.address import Site
from tailgap.app.sources import too_large

_HEADERS = {
    # The browser itself refuses any outside request. Shiny needs inline scripts and eval.
    "Content-Security-Policy": (
        "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Turns away other web sites, and uploads and visitors over their limits."""

    def __init__(self, app: ASGIApp, site: Site) -> None:
        self._app, self._site = app, site
        self._visitors = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        # Some proxies take the prefix off, and some leave it on.
        prefix = self._site.prefix
        if prefix and scope["path"].startswith(f"{prefix}/"):
            scope = {**scope, "path": scope["path"].removeprefix(prefix)}
        answer = self._own_answer(scope)
        if scope["type"] == "websocket":
            if answer:
                return await send({"type": "websocket.close", "code": 1008})
            return await self._visit(scope, receive, send)

        async def with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        return await (answer or self._app)(scope, receive, with_policy)

    def _own_answer(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        if not self._site.admits(headers):
            return PlainTextResponse(
                "This app answers only its own page. To offer it through a proxy, start it with "
                "--url and the address that visitors open.",
                403,
            )
        if scope["path"] == self._site.prefix:  # the page's links are relative to a final slash
            query = scope["query_string"].decode("latin-1")
            return RedirectResponse(f"{self._site.prefix}/{'?' * bool(query)}{query}")
        arriving = scope["type"] == "websocket" or scope["path"] == "/"
        if arriving and self._visitors >= limits.VISITORS:
            full = f"The app is full: it serves {limits.VISITORS} tabs at once. Try again later."
            return PlainTextResponse(full, 503)
        if scope.get("method") == "POST":
            size = headers.get("content-length", "")
            if not size.isdecimal() or "transfer-encoding" in headers:
                return PlainTextResponse("An upload must state its size.", 411)
            if int(size) > limits.UPLOAD:
                return PlainTextResponse(too_large("This file"), 413)
        return None

    async def _visit(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Shiny sends under its one lock, so a line that stalls would hold up every visitor."""
        outbox: asyncio.Queue[Message | None] = asyncio.Queue()

        async def deliver() -> None:
            while message := await outbox.get():
                with contextlib.suppress(OSError, RuntimeError):  # the visitor has gone
                    await send(message)

        self._visitors += 1
        delivery = asyncio.create_task(deliver())
        try:
            await self._app(scope, receive, outbox.put)
        finally:
            self._visitors -= 1
            outbox.put_nowait(None)
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(delivery, 1)
