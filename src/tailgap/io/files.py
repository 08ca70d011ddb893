"""Files of any format, as tables."""

import os
import re
import sys
import zipfile
from collections.abc import Iterator, Sequence
from typing import IO, Any

from tailgap.base.errors import OptionError, TailgapError
from tailgap.io.engines.duck import Session
from tailgap.io.findings import Findings, explained, quoted
from tailgap.io.formats import npy, statistical, text
from tailgap.io.formats.sheets import Sheets
from tailgap.io.formats.streams import File, beginning, opened, unpacked
from tailgap.io.request import Request
from tailgap.io.tables.table import RawTable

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
        if stream is not raw and kind != "text":  # the other readers need to seek
            with open(path := session.new_path(), "wb") as copy:
                copy.writelines(unpacked(stream, file))
            file = File(path, file.name, session.progress, member=file.member)
    return file, kind


def _is_workbook(file: File) -> bool:
    try:
        with zipfile.ZipFile(file.path) as archive:
            return any(re.match(r"(?i)content\.xml$|xl/", name) for name in archive.namelist())
    except Exception:  # the next step opens it again, and says what is wrong
        return False


def _copy(stream: IO[Any], name: str, session: Session) -> File:
    path = session.new_path()
    decoding = explained(f"decode {name}", "Open it in binary mode.", UnicodeError)
    with decoding, open(path, "wb") as copy:
        while piece := stream.read(1 << 20):
            copy.write(piece.encode() if isinstance(piece, str) else piece)
    return File(path, name, session.progress)


def open_book(file: File, kind: str, request: Request, session: Session) -> Sheets | None:
    """None unless the format can hold several tables."""
    if kind == "workbook":
        from tailgap.io.formats import workbook

        return workbook.open_book(file, request, session.cleanup)
    return statistical.open_book(file, request) if kind == "R" else None


def open_tables(
    prepared: Sequence[tuple[File, str]], request: Request, session: Session, findings: Findings
) -> Iterator[RawTable]:
    if len(prepared) > 1:
        findings.note(f"Read {len(prepared):,} files as one.")
    for file, kind in prepared:
        if file.member:
            findings.note(f"Read {quoted(file.member)}, the only file of data in the archive.")
        if kind == "text":
            yield text.open_table(file, request, findings)
        elif book := open_book(file, kind, request, session):
            yield book.choose(request, findings)
        elif kind == "npy":
            yield npy.open_table(file, request)
        elif kind != "Parquet":
            yield statistical.open_table(file, kind, request)
    if parts := [file for file, kind in prepared if kind == "Parquet"]:
        from tailgap.io.formats import parquet

        for table in parquet.open_tables(parts, request, session):
            yield table._replace(alone=table.alone and len(parts) == len(prepared))
