"""Parquet files, which DuckDB reads without loading them."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import duckdb

from tailgap.io import frames
from tailgap.io.engines import duck, lazy
from tailgap.io.findings import explained
from tailgap.io.formats.streams import File
from tailgap.io.request import Request
from tailgap.io.tables.table import Table, array_table

_ADVICE = "Check that it is complete, and that the temporary folder has room."


def _subject(files: Sequence[File]) -> str:
    return files[0].name if len(files) == 1 else f"{files[0].name} and the files with it"


def open_tables(files: Sequence[File], request: Request, session: duck.Session) -> Iterator[Table]:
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


def _table(
    files: Sequence[File], schema: list[Any], alone: bool, request: Request, session: duck.Session
) -> Table:
    def relation(some: Sequence[File], **options: Any) -> duckdb.DuckDBPyRelation:
        paths = [duck.literal_path(file.path) for file in some]
        return session.connection.read_parquet(paths, hive_partitioning=False, **options)

    titles = [column[0] for column in schema]
    frame, _ = frames.by_position(relation(files))

    def slices(indices: Sequence[int], size: int) -> Iterator[list[Any]]:
        done, total = 0, lazy.size(frame)
        if total <= size or "file_row_number" in map(str.lower, titles):
            yield frames.fetch(frame, indices)
            return
        for file in files:
            rows = relation([file], file_row_number=True)
            for start in range(0, rows.shape[0], size):
                part = rows.filter(f"file_row_number BETWEEN {start} AND {start + size - 1}")
                yield (found := frames.fetch(frames.by_position(part)[0], indices))
                done += len(found[0])
                file.progress.show(f"Reading {_subject(files)}", done / total)

    columns = frames.columns_of(frame, titles, request)
    return array_table(_subject(files), columns, slices, lazy=frame, streams=True, alone=alone)
