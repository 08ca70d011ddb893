"""Receiving a visitor's file.

The browser can give any input any value, so the path that Shiny's file input reports cannot be
believed. These handlers take over Shiny's three steps (announce, send, confirm), and the server
alone decides where the bytes go.
"""

from __future__ import annotations

import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from shiny import Session
from shiny.types import SafeException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response

from tailgap.app.controls import WaitingError
from tailgap.app.sources import UPLOAD_LIMIT, DataFile, Folder, too_large
from tailgap.base.errors import TailgapError


@dataclass
class _Announced:
    job: str
    document: DataFile
    size: int
    begun: bool = False
    whole: bool = False


class Uploads:
    """One visitor's uploads, one at a time. `arrived` gets the document, or what went wrong."""

    def __init__(
        self,
        session: Session,
        folder: Folder,
        arrived: Callable[[DataFile | TailgapError], object],
    ) -> None:
        self._session, self._folder, self._arrived = session, folder, arrived
        self._latest: _Announced | None = None
        session.set_message_handler("uploadInit", self._announce)
        session.set_message_handler("uploadEnd", self._confirm)

    async def _announce(self, files: Any) -> dict[str, Any]:
        match files:
            case [{"name": str(name), "size": int(size)}] if size >= 0:
                self._latest = None
            case _:
                raise SafeException("Upload one file at a time.")
        if size > UPLOAD_LIMIT:
            self._arrived(TailgapError(too_large(name)))
            raise SafeException("Too large")
        self._arrived(WaitingError(f"Uploading {name}…"))
        job = secrets.token_hex(12)
        self._latest = _Announced(job, self._folder.upload(name), size)
        return {"jobId": job, "uploadUrl": f"session/{self._session.id}/upload/{job}"}

    async def receive(self, job: str, request: Request) -> Response:
        upload = self._latest
        if upload is None or upload.begun or upload.job != job:
            return PlainTextResponse("No such upload was announced.", 404)
        if request.headers.get("content-length") != str(upload.size):
            return PlainTextResponse("The file is not of the size that was announced.", 400)
        upload.begun = True
        try:
            with open(upload.document.path, "xb") as file:
                async for chunk in request.stream():
                    if self._latest is not upload:
                        return PlainTextResponse("A later upload took its place.", 409)
                    file.write(chunk)
        except ClientDisconnect:
            return Response(status_code=400)
        except OSError as error:
            return PlainTextResponse(f"Cannot keep the upload: {error.strerror}.", 507)
        upload.whole = True
        return PlainTextResponse("OK")

    async def _confirm(self, job: object, _input: object) -> None:
        if self._latest is None or self._latest.job != job or not self._latest.whole:
            raise SafeException("The upload did not arrive. Choose the file again.")
        self._arrived(self._latest.document)
