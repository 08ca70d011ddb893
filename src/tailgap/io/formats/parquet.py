"""Parquet files, which DuckDB reads without loading them."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import PurePath
from typing import Any

import duckdb

from tailgap.io import frames
from tailgap.io.engines import duck, lazy
from tailgap.io.findings import explained
from tailgap.io.formats.streams import File
from tailgap.io.request import Request
from tailgap.io.tables.columns import matches
from tailgap.io.tables.table import RawTable, array_table

_ADVICE = "Check that it is complete, and that the temporary folder has room."
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_WEEKDAYS = ("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT")
_SECONDS = {"D": 86_400, "H": 3600, "MIN": 60, "T": 60, "S": 1, "MS": 1e-3, "US": 1e-6, "NS": 1e-9}


def _subject(files: Sequence[File]) -> str:
    return files[0].name if len(files) == 1 else f"{files[0].name} and the files with it"


def open_tables(
    files: Sequence[File], request: Request, session: duck.Session
) -> Iterator[RawTable]:
    """A table for each run of files with one schema, so that no type is cast to another's."""
    request.refuse("Parquet", "sheet", "separator", "header", "encoding")
    for schema, run in groupby(files, lambda file: _schema(file, session)):
        task = f"read {_subject(alike := list(run))}"
        session.cleanup.enter_context(explained(task, _ADVICE, duckdb.Error))
        yield _table(alike, schema, len(alike) == len(files), request, session)


def _schema(file: File, session: duck.Session) -> list[tuple[Any, ...]]:
    """The columns under their own names. DuckDB would call `x` after `X` something else."""
    query = "SELECT name, num_children, type, logical_type, converted_type FROM parquet_schema(?)"
    with explained(f"read {file.name}", _ADVICE, duckdb.Error):
        fields = session.connection.execute(query, [duck.literal_path(file.path)]).fetchall()
    columns, nested = list[tuple[Any, ...]](), 0
    for field in fields[1:]:
        columns += [(*columns.pop(), *field) if nested else field]
        nested += (field[1] or 0) - bool(nested)
    return columns


def _partitions(files: Sequence[File], schema: list[Any]) -> list[str]:
    """The columns that only the names of folders hold, as in year=2024/part-0.parquet."""
    folders = (PurePath(duck.literal_path(file.path)).parts[:-1] for file in files)
    first, *others = (
        [found[1] for name in names if (found := re.fullmatch(r"(\w+)=[^=?]*", name))]
        for names in folders
    )
    names = [name.lower() for name in (*first, *(column[0] for column in schema))]
    distinct = all(names.count(key.lower()) == 1 for key in first)
    return first if distinct and all(keys == first for keys in others) else []


def _from_pandas(file: File, session: duck.Session) -> tuple[dict[str, str], list[Any]]:
    """What pandas has noted in a file: the type of each column, and those of its index."""
    query = "SELECT value FROM parquet_kv_metadata(?) WHERE key = 'pandas'"
    for (text,) in session.connection.execute(query, [duck.literal_path(file.path)]).fetchall():
        with suppress(ValueError, KeyError, TypeError):
            noted = json.loads(text)
            types = {each["field_name"]: str(each["numpy_type"]) for each in noted["columns"]}
            return types, noted["index_columns"]
    return {}, []


def _cell(place: int, kind: str) -> str:
    """The SQL for a column. pandas stores a period as its number from 1970: this is its start."""
    if not (period := re.fullmatch(r"PERIOD\[\d*([A-Z]+)(?:-([A-Z]+))?\]", kind.upper())):
        return f"#{place}"
    step, end = period[1], period[2]
    if months := {"Y": 12, "A": 12, "Q": 3, "M": 1}.get(step):
        shift = _MONTHS.index(end) - 11 if end in _MONTHS else 0
        length = f"to_months(({months} * #{place} + {shift})::INTEGER)"
    elif step == "W" and end in _WEEKDAYS:
        length = f"to_days((7 * #{place} + {_WEEKDAYS.index(end) - 10})::INTEGER)"
    elif step == "B":
        length = f"to_days((#{place} + 2 * floor((#{place} + 3) / 5))::INTEGER)"
    elif step in _SECONDS:
        length = f"to_microseconds((#{place} * {_SECONDS[step] * 1e6}::DOUBLE)::BIGINT)"
    else:
        return f"#{place}"
    return f"TIMESTAMP '1970-01-01' + {length}"


def _table(
    files: Sequence[File], schema: list[Any], alone: bool, request: Request, session: duck.Session
) -> RawTable:
    titles, keys = [column[0] for column in schema], _partitions(files, schema)
    types, index = _from_pandas(files[0], session)

    def relation(some: Sequence[File], **options: Any) -> duckdb.DuckDBPyRelation:
        paths = [duck.literal_path(file.path) for file in some]
        return session.connection.read_parquet(paths, hive_partitioning=bool(keys), **options)

    def typed(rows: duckdb.DuckDBPyRelation) -> Any:
        cells = [_cell(place, types.get(title, "")) for place, title in enumerate(titles, 1)]
        cells += [f"#{rows.columns.index(key) + 1}" for key in keys]
        selected = ", ".join(f"{cell} AS c{place}" for place, cell in enumerate(cells))
        return frames.by_position(rows.project(selected))[0]

    frame = typed(relation(files))

    def slices(indices: Sequence[int], size: int) -> Iterator[list[Any]]:
        done, total = 0, lazy.size(frame)
        if total <= size or "file_row_number" in map(str.lower, titles):
            yield frames.fetch(frame, indices)
            return
        for file in files:
            rows = relation([file], file_row_number=True)
            for start in range(0, rows.shape[0], size):
                part = rows.filter(f"file_row_number BETWEEN {start} AND {start + size - 1}")
                yield (found := frames.fetch(typed(part), indices))
                done += len(found[0])
                file.progress.show(f"Reading {_subject(files)}", done / total)

    columns = frames.columns_of(frame, [*titles, *keys], request)
    for place, column in enumerate(columns):
        if [column.name] == index:
            columns[place] = column._replace(aliases=("index",))
        elif column.name in keys and not matches([column], request.column):
            columns[place] = column._replace(numeric=False)  # so it is not taken for the values
    return array_table(_subject(files), columns, slices, lazy=frame, streams=True, alone=alone)
