"""The data that a visitor works on: the file given at the start, an upload or pasted text."""

from __future__ import annotations

import re
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

from tailgap.app import limits
from tailgap.app.address import Site
from tailgap.base.errors import TailgapError
from tailgap.io import read
from tailgap.io.describe import Description, describe
from tailgap.io.keywords import FORMAT
from tailgap.samples.sample import Sample

UPLOAD_LIMIT = limits.UPLOAD
LIMIT_TEXT = f"{UPLOAD_LIMIT // 1_000_000} MB"
PASTED = "pasted.txt"
KNOWN = "known_top.txt"
GIVEN = "given"
FORMAT_OPTIONS = ("sheet", "blank", *(row.name for row in FORMAT))
"""The reading options that decide which columns a file has, and which hold numbers."""


@dataclass(frozen=True)
class DataFile:
    """A file on this computer, and the name by which the visitor knows it."""

    key: str
    """Part of the ids of its pickers, so that no choice made for one file reaches the next."""
    path: str
    name: str
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The reading options to begin with."""
    edition: int = 0
    """Tells apart the texts that were pasted under one key."""

    def describe(self, options: Mapping[str, Any]) -> Description:
        with by_name(self):
            return describe(self.path, **options, edges=self.reading.get("edges"))

    def read(self, options: Mapping[str, Any]) -> Sample:
        """An option may be a document too, and is then read from its file."""
        with by_name(self, *options.values()):
            sample = read(self.path, **as_paths(options), progress=True)
        return self.named(sample, options)

    def named(self, sample: Sample, options: Mapping[str, Any]) -> Sample:
        """The sample with the visitor's names in place of the paths on the server."""
        renamed = partial(_renamed, [self, *options.values()])
        names = {key: file.name for key, file in options.items() if isinstance(file, DataFile)}
        source = replace(
            sample.source,
            path=self.name,
            notes=tuple(map(renamed, sample.source.notes)),
            options={**sample.source.options, **names},
        )
        warnings = tuple(replace(w, message=renamed(w.message)) for w in sample.warnings)
        return replace(sample, source=source, warnings=warnings)


def as_paths(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: x.path if isinstance(x, DataFile) else x for key, x in options.items()}


def _renamed(things: Iterable[object], text: str) -> str:
    for file in things:
        if isinstance(file, DataFile):
            text = text.replace(file.path, file.name)
    return text


@contextmanager
def by_name(*things: object) -> Iterator[None]:
    """Errors call the documents among these by their names."""
    try:
        yield
    except TailgapError as error:
        raise TailgapError(_renamed(things, str(error))) from None


@dataclass(frozen=True)
class Start:
    """What a visitor sees first. The document is only for those who have the token."""

    document: DataFile | None = None
    example: str = "flares"
    site: Site = field(default_factory=Site)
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

    def __init__(self, parent: str | None = None) -> None:
        self._root = tempfile.TemporaryDirectory("", "visit-", parent, ignore_cleanup_errors=True)
        self._files = 0
        self.results = str(self._emptied("results"))
        """Where jobs keep what they found, out of the reach of any upload."""

    def close(self) -> None:
        self._root.cleanup()

    def upload(self, name: str) -> DataFile:
        """A place for an upload, under its own name: the reader goes by endings such as .csv.gz."""
        name = re.split(r"[/\\]", name)[-1].encode(errors="replace").decode()
        self._files += 1
        allowed = re.sub(r'[\x00-\x1f<>:"|?*[]', "_", name)[-60:].strip(". ")
        path = self._emptied("upload") / (allowed or "data")
        return DataFile(f"upload{self._files}", str(path), name or path.name)

    def paste(self, text: str, name: str = PASTED) -> DataFile:
        if len(text) > limits.TEXT:
            raise TailgapError(
                f"The pasted text is over the limit of {limits.TEXT:,} characters. Save it as a "
                "file, and upload that."
            )
        self._files += 1
        path = self._emptied(Path(name).stem) / name
        path.write_text(as_lines(text), encoding="utf-8", errors="replace")
        return DataFile("paste", str(path), name, edition=self._files)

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
