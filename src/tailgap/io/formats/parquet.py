"""Parquet files, which DuckDB summarises without loading them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

import duckdb
import numpy as np

from tailgap.base.errors import TailgapError
from tailgap.io import limits
from tailgap.io.engines import duck
from tailgap.io.engines.degrees import DENSE, WEIGHTS, Degrees, degree_sample, report_broken
from tailgap.io.engines.summary import summarise
from tailgap.io.findings import Findings, first_line, quoted
from tailgap.io.formats.streams import File
from tailgap.io.request import Request
from tailgap.io.tables.columns import Column, check_width, choose, choose_ends, folded, matches
from tailgap.io.tables.table import Row, Table
from tailgap.io.tables.typed import BATCH, typed_layout
from tailgap.samples.sample import Sample

_EDGES_AT_ONCE = 1 << 24


@contextmanager
def _reading(files: Sequence[File]) -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        duck.pass_on_interrupt(error)
        reason = first_line(error)
        for file in files:
            reason = reason.replace(os.path.abspath(file.path), file.name)
        raise TailgapError(
            f"Cannot read {_subject(files)}: {reason}. Check that it is complete, and that the "
            "temporary folder has room."
        ) from None


def _subject(files: Sequence[File]) -> str:
    return files[0].name if len(files) == 1 else f"{files[0].name} and the files with it"


def _relation(files: Sequence[File], session: duck.Session) -> duckdb.DuckDBPyRelation:
    # By name and with a common type, or a later file's 2.6 would be rounded to the first's integer.
    paths = [duck.literal_path(file.path) for file in files]
    return session.connection.read_parquet(paths, union_by_name=True, hive_partitioning=False)


def columns_of(file: File, session: duck.Session) -> tuple[Column, ...]:
    with _reading([file]):
        return duck.columns_of(_relation([file], session))


def holds_text(files: Sequence[File], request: Request, session: duck.Session) -> bool:
    """Whether a column that is wanted has its numbers as text, to be read cell by cell."""
    with _reading(files):
        columns = duck.columns_of(_relation(files, session))
    wanted = [i for key in (request.column, request.counts) if key for i in matches(columns, key)]
    if request.column is None and not any(column.numeric for column in columns):
        wanted = list(range(len(columns)))
    return not request.edges and any(columns[index].text for index in wanted)


def open_table(file: File, session: duck.Session) -> Table:
    def parts() -> Iterator[list[Row]]:
        # A connection of its own, since the rows may be read again while they are being read.
        with _reading([file]), session.connection.cursor() as cursor:
            cells = ", ".join(
                f"#{place}::{'DOUBLE' if column.numeric else 'VARCHAR'}"
                for place, column in enumerate(columns, 1)
            )
            cursor.execute(
                f"SELECT {cells} FROM read_parquet(?, hive_partitioning = false)",
                [duck.literal_path(file.path)],
            )
            first = 1
            while batch := cursor.fetchmany(BATCH):
                filled = ([np.nan if cell is None else cell for cell in row] for row in batch)
                yield list(enumerate(filled, first))
                first += len(batch)

    columns = columns_of(file, session)
    head = list(islice(next(parts(), []), limits.HEAD_ROWS))
    return Table(file.name, typed_layout([c.name for c in columns], head, file.name), parts)


def read(
    files: Sequence[File], request: Request, session: duck.Session, findings: Findings
) -> Sample:
    request.refuse("Parquet numbers", "sheet", "decimal", "separator", "header", "encoding")
    where = _subject(files)
    with _reading(files):
        relation = _relation(files, session)
        columns = duck.columns_of(relation)
        check_width(len(columns), where)
        if request.edges:
            ends = choose_ends(columns, request, where, findings)
            places = _places(files, [columns[index] for index in ends], session)
            tally = Degrees(request.edges, session)
            if all(relation.types[index].id in duck.INTEGERS for index in ends) and (
                counted := _tally_numbered(files, places, tally, session)
            ):
                report_broken(*counted, findings)
                return degree_sample(*tally.table(), request)
            with session.watching("Counting degrees"):
                degrees, nodes, *sizes = duck.relation_degrees(
                    relation, ends, WEIGHTS[request.edges]
                )
            report_broken(sizes[0], sizes[1], findings)
            return degree_sample(degrees, nodes, request)
        choice = choose(columns, request, where, findings)
        for index in choice.used:
            if not columns[index].numeric:
                raise TailgapError(
                    f"Column {quoted(columns[index].name)} of {where} holds "
                    f"{relation.types[index].id} values, not numbers. Choose another."
                )
        if len(files) > 1:
            _places(files, [columns[index] for index in choice.used], session)
        with session.watching(f"Reading {os.path.basename(files[0].name)}"):
            engine = duck.RelationEngine(relation, choice.values, choice.counts)
            return summarise(engine, request, findings if choice.counts is None else None)


def _places(
    files: Sequence[File], wanted: Sequence[Column], session: duck.Session
) -> list[list[int]]:
    """Where each file has these columns. One that lacks a column must not pass for blanks."""
    places = []
    for file in files:
        names = [folded(column.name) for column in columns_of(file, session)]
        for column in wanted:
            if folded(column.name) not in names:
                raise TailgapError(
                    f"{file.name} has no column {quoted(column.name)}, which other files have. "
                    "Leave it out, or rename its column."
                )
        places.append([names.index(folded(column.name)) for column in wanted])
    return places


def _tally_numbered(
    files: Sequence[File], places: Sequence[Sequence[int]], tally: Degrees, session: duck.Session
) -> tuple[int, int] | None:
    """The numbers of whole and of broken edges; or None if the nodes do not fit in an array."""
    sizes = [_relation([file], session).aggregate("count(*)").fetchall()[0][0] for file in files]
    edges = done = 0
    for file, (source, target), size in zip(files, places, sizes, strict=True):
        if "file_row_number" in map(folded, _relation([file], session).columns):
            return None
        for start in range(0, size, _EDGES_AT_ONCE):
            found = session.connection.execute(
                f"SELECT #{source + 1} AS a, #{target + 1} AS b "
                "FROM read_parquet(?, file_row_number = true, hive_partitioning = false) "
                "WHERE file_row_number >= ? AND file_row_number < ?",
                [duck.literal_path(file.path), start, start + _EDGES_AT_ONCE],
            ).fetchnumpy()
            ends = [np.asarray(np.ma.getdata(found[end])) for end in "ab"]
            done += len(ends[0])
            if (broken := np.ma.getmaskarray(found["a"]) | np.ma.getmaskarray(found["b"])).any():
                ends = [end[~broken] for end in ends]
            if not all(end.min(initial=0) >= 0 and end.max(initial=0) < DENSE for end in ends):
                return None
            tally.add_numbered(*ends)
            edges += len(ends[0])
            session.progress.show("Counting degrees", done / sum(sizes))
    return edges, done - edges
