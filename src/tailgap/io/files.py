"""Files of any format in; one Sample out."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain
from typing import IO, TYPE_CHECKING, Any

from tailgap.base.errors import OptionError, TailgapError
from tailgap.io.engines.degrees import Degrees, degree_sample
from tailgap.io.engines.duck import Session, pass_on_interrupt
from tailgap.io.engines.spool import Spool, Store, chunked_sample
from tailgap.io.findings import Findings, first_line
from tailgap.io.formats import text
from tailgap.io.formats.streams import ZIP, File, beginning, opened
from tailgap.io.progress import Progress
from tailgap.io.request import Request
from tailgap.io.tables.edges import EdgeReader
from tailgap.io.tables.table import Table
from tailgap.io.tables.values import ValueReader
from tailgap.samples.sample import Sample

if TYPE_CHECKING:
    from tailgap.io.formats.sheets import Book

_SIGNATURES = {
    rb"PAR1[\x00-\x1f]": "Parquet",
    rb"\x93NUMPY": "npy",
    rb"\xd0\xcf\x11\xe0|PK\x03\x04": "workbook",
    rb"RD[XAB][23]\n|X\n\x00\x00\x00|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n": "R",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00": "Stata",
    rb"\$FL[23]": "SPSS",
}
_FOREIGN = {
    rb"\x28\xb5\x2f\xfd": "is packed with zstd. Unpack it, or pipe it in: zstd -dc FILE | tailgap",
    rb"ARROW1": "is a Feather file. Save it as Parquet, or pass the frame to tailgap.read",
    rb"%PDF-": "is a PDF. Copy its table into a spreadsheet, and save that",
    rb"SQLite format 3": "is a database. Export the column as CSV",
    rb"(?s).{257}ustar": "is a tar archive. Unpack it, and give the file with the data",
}


@contextmanager
def start_session(progress: bool = False) -> Iterator[Session]:
    """Everything temporary is gone when this ends."""
    try:
        with ExitStack() as cleanup:
            bar = Progress(progress)
            cleanup.callback(bar.close)
            yield Session(cleanup, bar)
    except Exception as error:
        pass_on_interrupt(error)
        if not isinstance(error, OSError) and "duckdb" not in type(error).__module__:
            raise
        raise TailgapError(
            f"Cannot go on reading: {first_line(error)}. Large inputs need room in the temporary "
            "folder, which TMPDIR sets."
        ) from None


def prepare(source: str | IO[Any], session: Session) -> tuple[File, str]:
    """A file that can be read more than once, and its format, which its content tells."""
    if source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise OptionError("Nothing is piped to standard input. Pipe the data, or give a file.")
        file = _copy(getattr(sys.stdin, "buffer", sys.stdin), "standard input", session)
    elif not isinstance(source, str):
        file = _copy(source, "the stream", session)
    elif os.path.isfile(source):
        # A long absolute path is of no help in a message.
        name = os.path.basename(source) if os.path.isabs(source) else source
        file = File(source, name, session.progress)
    else:
        with opened(File(source, source)) as (stream, _):  # a pipe, as in <(command)
            file = _copy(stream, source, session)
    if _is_workbook(file):
        return file, "workbook"
    start = beginning(file)
    for signature, advice in _FOREIGN.items():
        if re.match(signature, start):
            raise TailgapError(f"{file.name} {advice}.")
    kind = next((kind for magic, kind in _SIGNATURES.items() if re.match(magic, start)), "text")
    with opened(file) as (stream, raw):
        if stream is not raw and kind not in ("text", "R"):  # these readers need to seek
            file = _copy(stream, file.name, session)
    return file, kind


def _is_workbook(file: File) -> bool:
    try:
        with open(file.path, "rb") as stream:
            if stream.read(len(ZIP)) != ZIP:
                return False
            import zipfile

            names = zipfile.ZipFile(stream).namelist()
    except Exception:  # the next step opens it again, and says what is wrong
        return False
    return any(name == "content.xml" or name.lower().startswith("xl/") for name in names)


def _copy(stream: IO[Any], name: str, session: Session) -> File:
    path = os.path.join(session.folder, f"input-{len(os.listdir(session.folder))}")
    is_text = isinstance(stream.read(0), str)
    with open(path, "w", encoding="utf-8", newline="") if is_text else open(path, "wb") as copy:
        try:
            shutil.copyfileobj(stream, copy)
        except UnicodeError as error:
            raise TailgapError(
                f"Cannot decode {name}: {first_line(error)}. Open it in binary mode."
            ) from None
    return File(path, name, session.progress)


def open_book(file: File, kind: str, request: Request, session: Session) -> Book | None:
    """None unless the format can hold several tables."""
    if kind == "workbook":
        from tailgap.io.formats import workbook

        return workbook.open_book(file, request, session.cleanup)
    if kind == "R":
        from tailgap.io.formats import statistical

        return statistical.open_book(file, request)
    return None


def open_table(
    file: File, kind: str, request: Request, session: Session, findings: Findings
) -> Table:
    if kind == "text":
        return text.open_table(file, request, findings)
    if book := open_book(file, kind, request, session):
        return book.choose(request, findings)
    from tailgap.io.formats import statistical

    if kind != "Parquet":
        return statistical.open_table(file, kind, request)
    from tailgap.io.formats import parquet

    return parquet.open_table(file, session)


def read(sources: Sequence[str | IO[Any]], request: Request, findings: Findings) -> Sample:
    with start_session(request.progress) as session:
        files, kinds = zip(*(prepare(source, session) for source in sources), strict=True)
        if len(files) > 1:
            findings.note(f"Read {len(files):,} files as one.")
        if set(kinds) == {"Parquet"}:
            from tailgap.io.formats import parquet

            if not parquet.holds_text(files, request, session):
                return parquet.read(files, request, session, findings)
        if "npy" in kinds:
            from tailgap.io.formats import npy

            if len(set(kinds)) > 1:
                raise TailgapError("A .npy file can only be read with others of its kind.")
            return npy.read(files, request, session, findings)
        tables = (
            open_table(file, kind, request, session, findings)
            for file, kind in zip(files, kinds, strict=True)
        )
        if request.edges:
            degrees = Degrees(request.edges, session)
            for table in tables:
                EdgeReader(table, request, findings).read(degrees, session)
            return degree_sample(*degrees.table(), request)
        store, spools, blanks = Store(session.cleanup), [], 0
        for table in tables:
            spools.append(Spool(store))
            reader = ValueReader(table, request, findings)
            reader.read(spools[-1], session)
            blanks += reader.blanks
        slots = sum(spool.slots for spool in spools)
        return chunked_sample(lambda: chain(*spools), slots, blanks, request)
