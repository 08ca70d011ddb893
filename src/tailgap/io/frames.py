"""The user's own data frames. An eager one is read; a lazy one is summarised where it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import narwhals as nw

from tailgap.base.errors import TailgapError
from tailgap.io import memory
from tailgap.io.engines import duck, lazy
from tailgap.io.engines.degrees import WEIGHTS, degree_sample, report_broken
from tailgap.io.engines.spool import Chunk, Spool
from tailgap.io.engines.summary import Engine, summarise
from tailgap.io.findings import Findings, first_line, quoted
from tailgap.io.request import Request
from tailgap.io.tables.columns import Column, choose, choose_ends
from tailgap.io.tables.rows import Rows
from tailgap.io.tables.totals import leave_out_totals
from tailgap.samples.sample import Sample

_WHERE = "the frame"


def read(native: Any, request: Request, findings: Findings) -> Sample:
    library = type(native).__module__.partition(".")[0].lstrip("_")
    try:
        if library == "duckdb":
            return _read_relation(native, request, findings)
        return _read_frame(native, library, request, findings)
    except TailgapError:
        raise
    except Exception as error:  # each engine has errors of its own, and a lazy plan fails only now
        duck.pass_on_interrupt(error)
        raise TailgapError(
            f"Cannot compute the frame: {first_line(error)}. Check that it can be collected, or "
            "pass the column itself."
        ) from error


def _read_relation(relation: Any, request: Request, findings: Findings) -> Sample:
    columns = duck.columns_of(relation)
    if request.edges:
        ends = choose_ends(columns, request, _WHERE, findings)
        *table, edges, broken = duck.relation_degrees(relation, ends, WEIGHTS[request.edges])
        report_broken(edges, broken, findings)
        return degree_sample(table[0], table[1], request)
    choice = choose(columns, request, _WHERE, findings)
    _require_numbers(columns, choice.used)
    engine: Engine = duck.RelationEngine(relation, choice.values, choice.counts)
    return summarise(engine, request, findings if choice.counts is None else None)


def _read_frame(native: Any, library: str, request: Request, findings: Findings) -> Sample:
    if library == "dask" and not hasattr(native, "columns"):
        native = native.to_frame()
    titles = None
    if library == "pyspark":  # which would parse the dots and backticks in a name
        titles = list(native.columns)
        native = native.toDF(*(f"c{index}" for index in range(len(titles))))
    elif type(native).__name__ == "RecordBatch":
        native = nw.dependencies.get_pyarrow().Table.from_batches([native])
    frame: Any = nw.from_native(native)
    schema = frame.collect_schema()
    names = schema.names()
    columns = [
        Column(str(title), kind.is_numeric())
        for title, kind in zip(titles or names, schema.dtypes(), strict=True)
    ]
    eager = isinstance(frame, nw.DataFrame)
    if request.edges:
        source, target = (names[i] for i in choose_ends(columns, request, _WHERE, findings))
        if eager:
            sources, targets = (frame.get_column(name).to_numpy() for name in (source, target))
            return memory.degrees_of(sources, targets, request, findings)
        *table, edges, broken = lazy.frame_degrees(frame, (source, target), WEIGHTS[request.edges])
        report_broken(edges, broken, findings)
        return degree_sample(table[0], table[1], request)
    choice = choose(columns, request.with_counts_by_key() if eager else request, _WHERE, findings)
    counts = None if choice.counts is None else names[choice.counts]
    if not eager:
        _require_numbers(columns, choice.used)
        engine = lazy.FrameEngine(frame, names[choice.values], counts)
        return summarise(engine, request, findings if counts is None else None)
    what = f"column {quoted(columns[choice.values].name)}"
    values = memory.floats(frame.get_column(names[choice.values]).to_native(), what)
    if request.counts is not None:
        tallies = request.counts if counts is None else frame.get_column(counts).to_native()
        return memory.column_sample(values, tallies, request)
    spool = Spool()
    spool.add(Chunk(1, values))
    leave_out_totals(spool, {}, {}, Rows(), _WHERE, findings)
    sample = memory.column_sample(next(iter(spool)).values, None, request)
    return replace(sample, blanks=sample.blanks - spool.dropped)


def _require_numbers(columns: Sequence[Column], used: Sequence[int]) -> None:
    for column in (columns[index] for index in used):
        if not column.numeric:
            raise TailgapError(
                f"Column {quoted(column.name)} of the frame does not hold numbers. Cast it to a "
                "numeric type, or choose another."
            )
