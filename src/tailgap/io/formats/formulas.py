"""The cells of an xlsx sheet whose formula failed or has no saved value.

calamine gives both as empty cells, so they are looked for in the sheet's XML.
"""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from tailgap.io.tables.cells import UNSAVED, is_error

_SUSPECT = re.compile(rb"""[<:]f[ >/]|t=["']e["']""")
_CELL = re.compile(
    rb"<(?:\w+:)?c( [^<>]*)(?<!/)>\s*(<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?)?\s*"
    rb"(?:<(?:\w+:)?v\b[^<>]*>(?:([^<]*)</(?:\w+:)?v>)?)?\s*</(?:\w+:)?c>"
)
_PLACE = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,7})["']""")


def failed_cells(path: str, sheet: str) -> dict[int, dict[int, str]]:
    """For each row from 1, and each column from 0, the text that stands for the failure."""
    failed: dict[int, dict[int, str]] = {}
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if member := _member(archive, sheet):
                for row, column, text in _failures(xml_pieces(archive, member)):
                    failed.setdefault(row, {})[column] = text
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


def _failures(pieces: Iterator[bytes]) -> Iterator[tuple[int, int, str]]:
    for piece in pieces:
        for attributes, formula, value in _CELL.findall(piece) if _SUSPECT.search(piece) else ():
            if value.startswith(b"#") and is_error(shown := value.decode(errors="replace")):
                text = shown
            elif formula and not value and not re.search(rb"""t=["']str["']""", attributes):
                text = UNSAVED  # a formula that gives "" has the type str
            else:
                continue
            if place := _PLACE.search(attributes):
                yield int(place[2]), column_number(place[1]) - 1, text
