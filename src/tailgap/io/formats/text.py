"""CSV and its relatives."""

import re
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import chain

from tailgap.base.errors import TailgapError
from tailgap.io import limits
from tailgap.io.findings import Findings
from tailgap.io.formats import json_lines, splitting
from tailgap.io.formats.splitting import QUOTED_LINES, is_open, split_line, split_lines
from tailgap.io.formats.streams import File, blocks, check_line, find_encoding
from tailgap.io.request import Request
from tailgap.io.tables.cells import PADDING, kind
from tailgap.io.tables.layout import find_layout
from tailgap.io.tables.table import Layout, Lines, RawTable, Row
from tailgap.io.tables.traits import Column

_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_ATTRIBUTES = re.compile(r"^([^\s{]+[ \t,;][^\s{]+)[ \t,;]\{(?:'.*)?\}$", re.MULTILINE)
"""An edge as networkx writes it: 1 2 {'weight': 3}."""
_NAMES = {"\t": "tabs", " ": "spaces", ",": "commas", ";": "semicolons"}


def open_table(file: File, request: Request, findings: Findings) -> RawTable:
    request.refuse("a text file", "sheet")
    encoding = find_encoding(file, request.encoding)

    def text() -> Generator[Lines]:
        return blocks(file, encoding, request.encoding is not None)

    with closing(text()) as stream:
        head = next(stream, Lines(1, "", 0))
    start = head.text[:10_000].lstrip(PADDING)
    if not head.text.strip(PADDING):
        raise TailgapError(f"{file.name} is empty. Check the step that made it.")
    if re.match(r"<(?:\?xml|!doctype|html|table|head)", start, re.IGNORECASE):
        raise TailgapError(
            f"{file.name} is HTML or XML, whatever its name says. If it opens in a spreadsheet, "
            "save it from there as CSV or xlsx."
        )
    if json_lines.looks_like_json(start):
        return json_lines.open_table(file, head, text, request, findings)

    attributes = bool(request.edges and _ATTRIBUTES.search(head.text))

    def bare(block: Lines) -> Lines:
        return block._replace(text=_ATTRIBUTES.sub(r"\1", block.text)) if attributes else block

    lines = _lines(bare(head), file)
    separator = request.separator
    if declared := _DECLARATION.fullmatch(lines[0]):
        lines[0], separator = "", declared[1] if separator is None else separator
    if head.last and not request.edges and (listed := _one_row(lines, request)):
        findings.note("The values are all on one line.")
        return RawTable(
            file.name, Layout((Column("", True),)), lambda: iter([listed]), separator=""
        )
    if separator is None:
        skip = max((request.header or 0) - 1, 0)
        separator = splitting.find_separator(lines[skip:][: limits.HEAD_ROWS], request, file.name)
    chosen = separator
    rows = split_lines(lines, 1, chosen)
    examined = limits.HEAD_ROWS + (request.header or 0) + _leading_comments(lines)
    layout = find_layout(rows[:examined], request, file.name, chosen)
    if chosen:
        findings.note(f"Columns are separated by {_NAMES.get(chosen, repr(chosen))}.")
    if file.legacy:
        findings.note("The text is not UTF-8, and was read as Western Windows text (cp1252).")

    def split(block: Lines) -> list[Row]:
        return split_lines(_lines(block, file), block.first, chosen, len(layout.columns))

    def parts() -> Iterator[list[Row] | Lines]:
        rest = () if head.last else (bare(block) for block in text() if block.first > 1)
        carried: list[str] = []
        for block in chain([head], rest):
            if carried:
                whole = "\n".join([*carried, block.text])
                block = Lines(block.first - len(carried), whole, whole.count("\n"), block.last)
            # A row whose quotes are open near the end of a block may go on in the next.
            ending = _lines(end := block.ending(QUOTED_LINES), file)
            start, carried = end.first, []
            unsure = {
                n for n, line in enumerate(ending, start) if '"' in line and is_open(line, chosen)
            }
            if not unsure and block.first > max(layout.start, 1):
                yield block
                continue
            found = rows if block is head else split(block)
            cut = next((n for n, _ in found if n in unsure and not block.last), start + len(ending))
            carried = ending[cut - start :]
            yield [row for row in found if layout.start <= row[0] < cut]
        if carried:
            yield split_lines(carried, cut, chosen, len(layout.columns))

    advice = " If they look garbled, give the encoding (--encoding)." if file.legacy else ""
    return RawTable(file.name, layout, parts, split, separator=chosen, advice=advice)


def _lines(block: Lines, file: File) -> list[str]:
    lines = block.text.split("\n")[:-1]
    check_line(max(map(len, lines), default=0), file)
    return lines


def _leading_comments(lines: list[str]) -> int:
    return next((i for i, line in enumerate(lines) if line[:1] not in ("", "#", "%")), 0)


def _one_row(lines: list[str], request: Request) -> list[Row] | None:
    """A list typed across the page, as in `3, 1, 4, 1, 5`."""
    filled = [line for line in lines if line.strip()]
    if len(filled) != 1 or request.roles:
        return None
    for separator in [request.separator] if request.separator else ["\t", ";", ", ", " ", ","]:
        cells = split_line(filled[0].replace(separator, separator[0]), separator[0])
        if separator in filled[0] and len(cells) >= 5 and all(kind(c) != "text" for c in cells):
            pieces = filled[0].split(separator) if len(separator) > 1 else cells
            return [(place, [cell]) for place, cell in enumerate(pieces, 1)]
    return None
