"""Excel and OpenDocument workbooks.

calamine gives a formula that failed or has no saved value as an empty cell, and knows no limit of
size, so the sheet's XML is searched for both.
"""

import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack
from itertools import chain, islice, repeat
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tailgap.base.errors import TailgapError
from tailgap.io import limits
from tailgap.io.findings import explained, quoted
from tailgap.io.formats.sheets import Sheets
from tailgap.io.formats.streams import File, check_unpacked
from tailgap.io.request import Request
from tailgap.io.tables.cells import UNSAVED, is_error
from tailgap.io.tables.layout import find_layout
from tailgap.io.tables.table import RawTable, Row

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\b[^<>]*? r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')
_OPEN_TAG = re.compile(rb"<\w+:(?:covered-)?table(-row|-cell|) ([^<>]*)>|<\w+:table(-row|-cell)/?>")
_SUSPECT = re.compile(rb"""[<:]f[ >/]|t=["']e["']""")
_CELL = re.compile(
    rb"<(?:\w+:)?c( [^<>]*)(?<!/)>\s*(<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?)?\s*"
    rb"(?:<(?:\w+:)?v\b[^<>]*>(?:([^<]*)</(?:\w+:)?v>)?)?\s*</(?:\w+:)?c>"
)
_PLACE = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,7})["']""")


def open_book(file: File, request: Request, cleanup: ExitStack) -> Sheets:
    request.refuse("a workbook", "separator", "encoding")
    with _reading(file):
        _check_size(file)
        # From a stream, the format is told by the content, so a wrong extension does no harm.
        with open(file.path, "rb") as stream:
            try:
                book = CalamineWorkbook.from_filelike(stream)
            except CalamineError:  # by its extension, calamine says what the trouble is
                book = CalamineWorkbook.from_path(file.path)
    cleanup.enter_context(book)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def open_sheet(name: str) -> RawTable:
        where = file.name if len(sheets) == 1 else f"{file.name} (sheet {quoted(name)})"
        with _reading(file):
            sheet = book.get_sheet_by_name(name)
            failed = failed_cells(file.path, name)
        # `iter_rows` gives the empty rows above a table, but not the empty columns beside it.
        margin = [""] * (sheet.start[1] if sheet.start else 0)

        def rows() -> Iterator[Row]:
            with _reading(file):
                # Formulas with no value may lie beyond what calamine takes for the table.
                beyond = max(failed, default=0) - (sheet.end[0] + 1 if sheet.end else 0)
                found = chain(sheet.iter_rows() if sheet.start else (), repeat([], beyond))
                for number, cells in enumerate(found, 1):
                    row = [*margin, *cells] if cells.count("") < len(cells) else []
                    for index, text in failed.get(number, {}).items():
                        row += [""] * (max(index + 1, len(margin) + sheet.width) - len(row))
                        row[index] = text
                    yield number, row

        head = list(
            islice((row for row in rows() if row[1]), limits.HEAD_ROWS + (request.header or 0))
        )
        layout = find_layout(head, request, where)

        def parts() -> Iterator[list[Row]]:
            data = (row for row in rows() if row[0] >= layout.start)
            yield from iter(lambda: list(islice(data, 50_000)), [])

        return RawTable(where, layout, parts)

    hidden = frozenset(sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible)
    return Sheets(file.name, [sheet.name for sheet in sheets], open_sheet, hidden=hidden)


def _reading(file: File) -> AbstractContextManager[None]:
    advice = "If it opens in a spreadsheet, save it again as xlsx or CSV, with no password."
    return explained(f"read {file.name} as a workbook", advice)


def _check_size(file: File) -> None:
    """calamine holds a sheet as one rectangle, so a stray cell in a far corner costs 500 GB."""
    if not zipfile.is_zipfile(file.path):
        check_unpacked(os.path.getsize(file.path), file)
        return
    with zipfile.ZipFile(file.path) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()), file)
        spanned = stored = 0
        for name in archive.namelist():
            if re.fullmatch(r"(?i)xl/worksheets/[^/]+\.xml|content\.xml", name):
                extents = _ods_extents if name == "content.xml" else _xlsx_extents
                for rows, columns, cells in extents(xml_pieces(archive, name)):
                    spanned, stored = spanned + rows * columns, stored + cells
                    room = max(limits.SMALL_SHEET, limits.SPARSENESS * stored)
                    if spanned > (limit := min(limits.SHEET_CELLS, room)):
                        raise TailgapError(
                            f"A sheet of {file.name} spans {rows:,} rows and {columns:,} columns, "
                            f"and the limit for what it holds is {limit:,} cells. Delete any "
                            "stray cells far from the table, or save the sheet as CSV."
                        )


def _xlsx_extents(pieces: Iterator[bytes]) -> Iterator[tuple[int, int, int]]:
    """The rows and the columns of a sheet up to its last filled cell, and the cells stored."""
    rows = columns = stored = 0
    for cells in filter(None, map(_FILLED_CELL.findall, pieces)):
        letters, numbers = map(set, zip(*cells, strict=True))
        rows, columns = max(rows, *map(int, numbers)), max(columns, *map(column_number, letters))
        stored += len(cells)
    yield rows, columns, stored


def _ods_extents(pieces: Iterator[bytes]) -> Iterator[tuple[int, int, int]]:
    """The same for each sheet, where a row or a cell may say that it is repeated."""
    rows = columns = stored = row = column = 0
    for part, attributes, bare in chain.from_iterable(map(_OPEN_TAG.findall, pieces)):
        repeated = re.search(rb"-repeated=.(\d{1,12})", attributes)
        times = int(repeated[1]) if repeated else 1
        if not (part := part or bare):
            yield rows, columns, stored
            rows = columns = stored = row = 0
        row, column = (row + times, 0) if part == b"-row" else (row, column + times)
        if part == b"-cell" and b"value" in attributes:
            rows, columns, stored = row, max(columns, column), stored + 1
    yield rows, columns, stored


def failed_cells(path: str, sheet: str) -> dict[int, dict[int, str]]:
    """For each row from 1, and each column from 0, the text that stands for the failure."""
    failed: dict[int, dict[int, str]] = {}
    if not zipfile.is_zipfile(path):
        return failed
    with zipfile.ZipFile(path) as archive:
        pieces = xml_pieces(archive, member) if (member := _member(archive, sheet)) else ()
        suspects = map(_CELL.findall, filter(_SUSPECT.search, pieces))
        for attributes, formula, value in chain.from_iterable(suspects):
            if value.startswith(b"#") and is_error(shown := value.decode(errors="replace")):
                text = shown
            elif formula and not value and not re.search(rb"""t=["']str["']""", attributes):
                text = UNSAVED  # a formula that gives "" has the type str
            else:
                continue
            if place := _PLACE.search(attributes):
                failed.setdefault(int(place[2]), {})[column_number(place[1]) - 1] = text
    return failed


def xml_pieces(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """A sheet's XML, cut only after a row."""
    with archive.open(member) as stream:
        rest = b""
        while piece := stream.read(1 << 22):
            start, end, rest = (rest + piece).rpartition(b"row>")
            yield start + end
        yield rest


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _member(archive: zipfile.ZipFile, sheet: str) -> str | None:
    names = archive.namelist()
    parts = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    if not all(part in names for part in parts):
        return None
    book, links = (ElementTree.fromstring(archive.read(part)) for part in parts)
    ids = [
        value
        for entry in book.iterfind(".//{*}sheet")
        for key, value in entry.items()
        if entry.get("name") == sheet and key.endswith("}id")
    ]
    target = next((link.get("Target", "") for link in links if link.get("Id") in ids), "")
    member = target[1:] if target.startswith("/") else f"xl/{target}"
    return member if target and member in names else None
