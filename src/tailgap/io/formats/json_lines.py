"""JSON Lines, and a JSON array of numbers or of records."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from tailgap.base.errors import TailgapError
from tailgap.io import limits
from tailgap.io.findings import Findings, explained
from tailgap.io.formats.streams import File
from tailgap.io.request import Request
from tailgap.io.tables.cells import kind
from tailgap.io.tables.columns import folded
from tailgap.io.tables.table import Layout, Lines, RawTable, Row, check_width, previewed

_DEPTH = 5
_FEW_KEYS = 20
_ASIDE = re.compile(r"^(?://|```).*", re.MULTILINE)
_START = re.compile(r'\{\s*["}]|\[\s*(?:[\[{]|(?:-?[\d.eE+-]+|null|NaN|"[^"]*")\s*(?:,|\]\s*$))')


def looks_like_json(start: str) -> bool:
    return _START.match(_ASIDE.sub("", start).lstrip()) is not None


def open_table(
    file: File,
    head: Lines,
    text: Callable[[], Iterator[Lines]],
    request: Request,
    findings: Findings,
) -> RawTable:
    request.refuse("JSON", "separator", "header")
    records = _records(head)
    several = len(records) > 1 or any(block.text.strip() for block in text() if block.first > 1)
    by_line = several and sum(isinstance(record, _Broken) for _, record in records[:20]) <= min(
        len(records[:20]) // 4, 3
    )
    if not by_line:
        records = list(enumerate(_document(file, text), 1))
    uses = Counter(key for _, record in records for key in _keys(record, ()))
    if not uses:
        raise TailgapError(f"{file.name} holds no data. Check the step that made it.")
    keys = tuple(uses)
    if len(keys) > _FEW_KEYS and len(keys) * len(records) > _FEW_KEYS * uses.total():
        # As a table these would be nearly all blanks, and would grow with the square of the rows.
        wanted = set(map(folded, request.names))
        common = dict(uses.most_common(_FEW_KEYS * max(uses.total() // len(records), 1) // 4 + 5))
        keys = tuple(key for key in keys if key in common or folded(".".join(key)) in wanted)
        findings.note(f"Of {len(uses):,} keys, only the {len(keys)} most used were looked at.")
    check_width(len(keys), file.name)
    rows, listed = _rows(records, keys), _is_list(records)
    columns = tuple(
        previewed(
            "" if listed and all(map(str.isdigit, key)) else ".".join(key),
            [cells[index] for _, cells in rows[: limits.HEAD_ROWS]],
        )
        for index, key in enumerate(keys)
    )

    def parts() -> Iterator[list[Row] | Lines]:
        yield rows
        if by_line and not head.last:
            yield from (block for block in text() if block.first > 1)

    def split(block: Lines) -> list[Row]:
        return _rows(_records(block), keys)

    return RawTable(file.name, Layout(columns), parts, split, keys=keys, tidy=True)


def _record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A key that has two different values gets a cell that cannot be read."""
    record = dict(pairs)
    for key, value in pairs if len(record) < len(pairs) else ():
        record[key] = value if value == record[key] else f"{value} or {record[key]}"
    return record


_decode = json.JSONDecoder(object_pairs_hook=_record).decode


class _Broken(str):
    """A line that is not JSON."""


def _is_list(records: Sequence[tuple[int, Any]]) -> bool:
    return not any(isinstance(record, dict) for _, record in records[:20])


def _records(block: Lines) -> list[tuple[int, Any]]:
    records = []
    for number, line in enumerate(block.text.split("\n"), block.first):
        if line.strip() and not _ASIDE.match(line):
            try:
                records.append((number, _decode(line)))
            except (ValueError, RecursionError):
                records.append((number, _Broken(line)))
    return records


def _document(file: File, text: Callable[[], Iterator[Lines]]) -> list[Any]:
    pieces, size = [], 0
    for block in text():
        pieces.append(block.text)
        if (size := size + len(block.text)) > limits.JSON_DOCUMENT:
            raise TailgapError(
                f"{file.name} is one JSON document of over {limits.JSON_DOCUMENT:,} characters, "
                "which is the limit. Save it as JSON Lines, with one record to a line."
            )
    with explained(f"read {file.name}, which is not valid JSON", "Correct it, or save it as CSV."):
        document = _decode(_ASIDE.sub("", "".join(pieces)))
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
    if isinstance(record, _Broken):  # as much of the line as shows what the cell held
        found = re.search(rf'"{re.escape("".join(key[-1:]))}"\s*:[^,]*', record)
        return f"not JSON: {found[0] if found else record.strip()}"
    for step in key:
        if isinstance(record, dict):
            record = record.get(step)
        elif isinstance(record, list) and step.isdigit():
            record = record[int(step)] if int(step) < len(record) else None
        elif kind(record) == "number":  # it would pass for every field at once
            return f"not a record: {record}"
    return str(record) if isinstance(record, dict | list) else record
