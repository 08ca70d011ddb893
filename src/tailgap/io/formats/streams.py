"""Bytes and text from a file, whatever its compression and its encoding."""

import codecs
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from typing import IO

from tailgap.base.errors import TailgapError
from tailgap.io import limits
from tailgap.io.findings import explained, names_listing
from tailgap.io.progress import Progress
from tailgap.io.tables.table import Lines

_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY&SY": "bz2", rb"\xfd7zXZ\x00": "lzma"}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_ZIP = b"PK\x03\x04"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_NOT_DATA = re.compile(
    r"(?i)\.(?:pdf|md|html?|xml|docx?|rtf|png|jpg)$"
    r"|(?:^|/)(?:\.|[^/]*(?:meta.?data|read.?me|licen[sc]e|codebook)[^/]*$)"
)


@dataclass
class File:
    path: str
    name: str
    """As the user knows it."""
    progress: Progress = field(default_factory=Progress)
    legacy: bool = False
    """Set once some of its text has turned out not to be UTF-8."""
    member: str = ""
    """What is read of an archive that has other files too."""


@contextmanager
def opened(file: File) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """The unpacked bytes, and the file beneath them, whose position shows the progress."""
    advice = "It may be damaged or incomplete, so save or fetch it again."
    with explained(f"read {file.name}", advice, *_DAMAGE), ExitStack() as stack:
        try:
            raw = stack.enter_context(open(file.path, "rb"))
        except PermissionError:
            raise TailgapError(f"There is no permission to read {file.name}.") from None
        start = raw.peek(16)
        stream: IO[bytes] = _only_member(raw, file, stack) if start.startswith(_ZIP) else raw
        for magic, module in _COMPRESSIONS.items():
            if re.match(magic, start):
                stream = stack.enter_context(import_module(module).open(raw))
        yield stream, raw


def _only_member(raw: IO[bytes], file: File, stack: ExitStack) -> IO[bytes]:
    archive = stack.enter_context(zipfile.ZipFile(raw))
    names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/", name)]
    if len(names) > 1 and len(data := [name for name in names if not _NOT_DATA.search(name)]) == 1:
        names, file.member = data, data[0]
    if len(names) != 1:
        raise TailgapError(
            f"{file.name} is an archive of {len(names)} files ({names_listing(names)}). Unpack "
            "it, and give the file with the data."
        )
    with explained(f"open {file.name}", "Unpack it.", RuntimeError):  # a password, or rare packing
        return stack.enter_context(archive.open(names[0]))


def check_unpacked(size: int, file: File) -> None:
    packed = os.path.getsize(file.path)
    limit = min(limits.UNPACKED_BYTES, max(limits.SMALL_BYTES, limits.PACKING * packed))
    if size > limit:
        raise TailgapError(
            f"{file.name} unpacks to over {limit:,} bytes, which is the limit for a file of its "
            "size. Save it with no compression, or save the data that you need as CSV."
        )


def unpacked(stream: IO[bytes], file: File) -> Iterator[bytes]:
    size = 0
    while piece := stream.read(1 << 20):
        check_unpacked(size := size + len(piece), file)
        yield piece


def beginning(file: File) -> bytes:
    with opened(file) as (stream, _):
        return stream.read(4096)


def find_encoding(file: File, given: str | None) -> str:
    """A byte-order mark is believed first, then the user. The default is UTF-8."""
    start = beginning(file)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if given is not None:
        return given
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x02-\x08\x0e-\x19]", start)) > len(start) / 50 or even + odd > 3000:
        raise TailgapError(
            f"{file.name} is neither text nor a format that tailgap reads. Save the data as CSV, "
            "Parquet or a workbook. If it is text, give its encoding (--encoding)."
        )
    return "utf-8"


def blocks(file: File, encoding: str, given: bool) -> Generator[Lines]:
    """The text in blocks of whole lines, of which the first is the head.

    Unless an encoding was `given`, bytes that are not UTF-8 are read as cp1252. Digits and
    separators are the same in every Windows code page, so only names can come out wrong.
    """
    lenient = encoding == "utf-8" and not given
    first, size = 1, limits.HEAD
    with opened(file) as (stream, raw):
        reader = io.TextIOWrapper(stream, encoding, "surrogateescape" if lenient else "strict")
        length = max(os.path.getsize(file.path), 1)
        while text := _whole_lines(reader, size, file):
            last = len(text) < size
            if not text.isascii():
                text = text.replace("\ufeff", "")
                if lenient and re.search("[\udc80-\udcff]", text):
                    text, file.legacy = text.translate(_WINDOWS), True
            text = text if text.endswith("\n") else text + "\n"
            yield Lines(first, text, lines := text.count("\n"), last)
            first, size = first + lines, limits.BLOCK
            file.progress.show(f"Reading {os.path.basename(file.name)}", raw.tell() / length)


def _whole_lines(reader: IO[str], size: int, file: File) -> str:
    """About `size` characters, up to the end of a line."""
    try:
        parts = [reader.read(size), reader.readline(limits.LINE + 1)]
        check_line(len(parts[0]) - parts[0].rfind("\n") + len(parts[1]) - 2, file)
    except UnicodeError as error:
        raise TailgapError(
            f"{file.name} is not valid {getattr(error, 'encoding', 'Unicode')} text. Give its "
            "encoding with encoding= (--encoding), such as utf-8, utf-16 or cp1252."
        ) from None
    return "".join(parts)


def check_line(length: int, file: File) -> None:
    if length > limits.LINE:
        raise TailgapError(
            f"{file.name} has a line of over {limits.LINE:,} characters, which is the limit. "
            "Save it with one row to a line."
        )
