"""JSON Lines, and a JSON array of numbers or of records."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from tailgap.base.errors import TailgapError
from tailgap.io import limits
from tailgap.io.findings import first_line
from tailgap.io.formats.streams import File
from tailgap.io.request import Request
from tailgap.io.tables.table import Block, Row, Table
from tailgap.io.tables.typed import typed_layout

_DEPTH = 5
_START = re.compile(r'\{\s*["}]|\[\s*(?:[\[{]|(?:-?[\d.eE+-]+|null|NaN|"[^"]*")\s*(?:,|\]\s*$))')


def looks_like_json(start: str) -> bool:
    return _START.match(start) is not None


def open_table(
    file: File, head: Block, text: Callable[[], Iterator[Block]], request: Request
) -> Table:
    request.refuse("JSON", "separator", "header")
    records = _records(head)
    several = len(records) > 1 or not head.last
    by_line = several and sum(isinstance(record, _Broken) for _, record in records[:20]) <= min(
        len(records[:20]) // 4, 3
    )
    if not by_line:
        records = list(enumerate(_document(file, text), 1))
    keys = tuple(dict.fromkeys(key for _, record in records for key in _keys(record, ())))
    if not keys:
        raise TailgapError(f"{file.name} holds no data. Check the step that made it.")
    rows = _rows(records, keys)
    names = [
        "" if all(map(str.isdigit, key)) and _is_list(records) else ".".join(key) for key in keys
    ]

    def parts() -> Iterator[list[Row] | Block]:
        yield rows
        if by_line and not head.last:
            yield from (block for block in text() if block.first > 1)

    layout = typed_layout(names, rows, file.name)
    return Table(file.name, layout, parts, lambda block: _rows(_records(block), keys), keys=keys)


class _Broken(str):
    """A line that is not JSON."""


def _is_list(records: Sequence[tuple[int, Any]]) -> bool:
    return not any(isinstance(record, dict) for _, record in records[:20])


def _records(block: Block) -> list[tuple[int, Any]]:
    records = []
    for number, line in enumerate(block.text.split("\n"), block.first):
        if line.strip():
            try:
                records.append((number, json.loads(line)))
            except (ValueError, RecursionError):
                records.append((number, _Broken(line)))
    return records


def _document(file: File, text: Callable[[], Iterator[Block]]) -> list[Any]:
    pieces, size = [], 0
    for block in text():
        pieces.append(block.text)
        if (size := size + len(block.text)) > limits.JSON_DOCUMENT:
            raise TailgapError(
                f"{file.name} is one JSON document of over {limits.JSON_DOCUMENT:,} characters, "
                "which is the limit. Save it as JSON Lines, with one record to a line."
            )
    try:
        document = json.loads("".join(pieces))
    except (ValueError, RecursionError) as error:
        raise TailgapError(
            f"{file.name} is not valid JSON ({first_line(error)}). Correct it, or save it as CSV."
        ) from None
    if isinstance(document, list):
        return document
    arrays = {key: value for key, value in document.items() if isinstance(value, list)}
    if len(arrays) == 1 and any(isinstance(item, dict) for item in next(iter(arrays.values()))):
        return next(iter(arrays.values()))
    if len({len(array) for array in arrays.values()}) == 1:
        return [dict(zip(arrays, row, strict=True)) for row in zip(*arrays.values(), strict=True)]
    raise TailgapError(
        f"{file.name} is not a table. Save it as JSON Lines, or as an array of numbers or records."
    )


def _keys(record: Any, path: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    if isinstance(record, dict) and len(path) < _DEPTH:
        for key, value in record.items():
            yield from _keys(value, (*path, key))
    elif isinstance(record, list) and not path:
        yield from ((str(index),) for index in range(len(record)))
    elif path or not (record is None or isinstance(record, _Broken)):
        yield path


def _rows(records: Sequence[tuple[int, Any]], keys: Sequence[tuple[str, ...]]) -> list[Row]:
    return [(number, [_cell(record, key) for key in keys]) for number, record in records]


def _cell(record: Any, key: tuple[str, ...]) -> Any:
    for step in key:
        if isinstance(record, dict):
            record = record.get(step)
        elif isinstance(record, list) and step.isdigit():
            record = record[int(step)] if int(step) < len(record) else None
    return float("nan") if record is None else record
