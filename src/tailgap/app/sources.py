"""The data that a visitor works on: the file given at the start, an upload or pasted text."""

from __future__ import annotations

import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

from tailgap.base.errors import TailgapError
from tailgap.io import read
from tailgap.io.describe import Description, describe
from tailgap.samples.sample import Sample

UPLOAD_LIMIT = 200_000_000
LIMIT_TEXT = f"{UPLOAD_LIMIT // 1_000_000} MB"
PASTED = "pasted.txt"
FORMAT_OPTIONS = ("sheet", "decimal", "separator", "header", "encoding")
"""The reading options that decide which columns a file has."""


@dataclass(frozen=True)
class Document:
    """A file on this computer, and the name by which the visitor knows it."""

    key: str
    """Part of the ids of its pickers, so that no choice made for one file reaches the next."""
    path: str
    name: str
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The reading options to begin with."""

    def describe(self, options: Mapping[str, Any]) -> Description:
        with self._by_name():
            return describe(self.path, **options, edges=self.reading.get("edges"))

    def read(self, options: Mapping[str, Any]) -> Sample:
        with self._by_name():
            sample = read(self.path, **options)
        notes = tuple(map(self._renamed, sample.source.notes))
        warnings = tuple(replace(w, message=self._renamed(w.message)) for w in sample.warnings)
        source = replace(sample.source, path=self.name, notes=notes)
        return replace(sample, source=source, warnings=warnings)

    def _renamed(self, text: str) -> str:
        return text.replace(self.path, self.name)

    @contextmanager
    def _by_name(self) -> Iterator[None]:
        try:
            yield
        except TailgapError as error:
            raise TailgapError(self._renamed(str(error))) from None


@dataclass(frozen=True)
class Start:
    """What a visitor sees first. The document is only for those who have the token."""

    document: Document | None = None
    example: str = "flares"
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24), repr=False)

    @property
    def query(self) -> str:
        """The end of the owner's address."""
        return f"?token={self.token}" if self.document else ""

    def seen_with(self, query: object) -> Start:
        """What a visitor may see whose address ends in this query."""
        offered = parse_qs(str(query).removeprefix("?")).get("token", [""])[0]
        owner = offered.isascii() and secrets.compare_digest(offered, self.token)
        return self if owner else replace(self, document=None)


class Folder:
    """One visitor's files. It holds only the latest of each kind, and goes when they leave."""

    def __init__(self) -> None:
        self._root = tempfile.TemporaryDirectory(prefix="tailgap-", ignore_cleanup_errors=True)
        self._uploads = 0

    def close(self) -> None:
        self._root.cleanup()

    def upload(self, name: str) -> Document:
        """A place for an upload, under its own name: the reader goes by endings such as .csv.gz."""
        name = re.split(r"[/\\]", name)[-1].encode(errors="replace").decode()
        self._uploads += 1
        allowed = re.sub(r'[\x00-\x1f<>:"|?*[]', "_", name)[-60:].strip(". ")
        path = self._emptied("upload") / (allowed or "data")
        return Document(f"upload{self._uploads}", str(path), name or path.name)

    def paste(self, text: str) -> Document:
        path = self._emptied("paste") / PASTED
        path.write_text(as_lines(text), encoding="utf-8", errors="replace")
        return Document("paste", str(path), PASTED)

    def _emptied(self, kind: str) -> Path:
        folder = Path(self._root.name, kind)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        return folder


def as_lines(text: str) -> str:
    """Several lines are a table as they stand. One line is a list, such as 1, 2, 3 or [1 2 3]."""
    line = text.strip()
    if "\n" in line:
        return text
    line = line.removeprefix("[").removesuffix("]").strip()
    # Where anything else parts the numbers, a comma inside one belongs to it.
    parting = r"[,;]?\s+|;" if re.search(r"[\s;]", line) else ","
    return "\n".join(re.split(parting, line)) + "\n"


def too_large(name: str) -> str:
    return (
        f"{name} is over the upload limit of {LIMIT_TEXT}. Start the app on it instead, which has "
        "no limit: tailgap app FILE."
    )
