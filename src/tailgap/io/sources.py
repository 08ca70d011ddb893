"""From whatever was passed to `read` to its tables, and from their rows to samples."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from tailgap.base.errors import OptionError, TailgapError
from tailgap.io import memory
from tailgap.io.engines.duck import Session, start_session
from tailgap.io.findings import FileSource, Findings, explained
from tailgap.io.gather import gather
from tailgap.io.intake import Intake
from tailgap.io.paths import expand, one_name
from tailgap.io.request import Request
from tailgap.io.roles import NO_GROUP, Parts, select
from tailgap.io.tables import hints
from tailgap.io.tables.columns import matches, refuse_periods
from tailgap.io.tables.table import RawTable
from tailgap.samples.build import from_rows
from tailgap.samples.rows import Rows
from tailgap.samples.sample import Sample, Source

_UNNAMED = ("the frame ", "the table ", "the stream ", "the data ", "standard input ")
_LAZY = ("dask.dataframe", "pyspark.sql", "polars.lazyframe", "duckdb", "_duckdb")


def samples(source: Any, request: Request, given: dict[str, Any]) -> dict[Any, Any]:
    """A sample or an error for each group. Without groups there is one."""
    intake = Intake(request, findings := Findings())
    known_top, listed_as = _known_top(request, findings)
    parts, exact = _rows(source, intake)
    hints.known_top_column(listed_as, findings)
    origin = Source()
    if names := _names(source):
        others = _files(_names(request.known_top))
        origin = FileSource(one_name(names), files=_files(names), others=others)
    origin = replace(origin, column=findings.column, options=given, notes=tuple(findings.notes))
    warnings, found = findings.merged_warnings(), dict[Any, Sample | TailgapError]()
    units = tuple(intake.labels["unit"])
    for label, code, rows in _groups(parts, list(intake.labels["group"])):
        try:
            sample = from_rows(
                Rows(**rows),
                tail=request.tail,
                origin=request.origin,
                decluster=request.decluster,
                observed_years=request.observed_years,
                known_top=known_top,
                keep=request.keep,
                exact=None if exact is None else int(exact[code]),
                in_order=exact is None and not request.edges,
                labels=findings.series,
            )
        except OptionError:
            raise
        except TailgapError as error:
            if label is None:
                raise
            found[label] = error
        else:
            both = warnings + sample.warnings
            found[label] = replace(
                sample,
                source=origin,
                cap=request.cap,
                warnings=both,
                _unit_names=units,
                deductible=intake.deductible,
            )
    return found


def _groups(parts: Parts, texts: list[str]) -> Iterable[tuple[Any, int, Parts]]:
    if (codes := parts.pop("group", None)) is None:
        return [(None, 0, parts)]
    labels: list[Any] = list(texts)
    for number, pattern in ((float, r"\.\d*[1-9]"), (int, "")):
        if all(re.fullmatch(rf"-?(?:0|[1-9]\d{{0,14}})(?:{pattern})?|", text) for text in texts):
            numbers = [text and number(text) for text in texts]
            labels = numbers if len(set(numbers)) == len(texts) else labels
    order = np.argsort(codes.astype(np.int16), kind="stable")  # which is a radix sort
    rows = np.split(order, np.cumsum(np.bincount(codes, minlength=len(texts)))[:-1])
    ranked = sorted(range(len(texts)), key=lambda code: (not texts[code], labels[code]))
    return (
        (labels[code] if texts[code] else NO_GROUP, code, select(parts, rows[code]))
        for code in ranked
        if len(rows[code])
    )


def _rows(source: Any, intake: Intake, *, listed: bool = False) -> tuple[Parts, Any]:
    try:
        with start_session(intake.request.progress) as session:
            tables = _tables(source, intake, session)
            if listed:  # a list from elsewhere need not have the column that the data have
                tables = [*tables]
                if not all(matches(table.columns, intake.request.column) for table in tables):
                    intake.request = replace(intake.request, column=None)
            return gather(tables, intake, session)
    except TailgapError as error:
        if (message := str(error)).startswith(_UNNAMED):
            error.args = (message[0].upper() + message[1:],)
        raise


def _tables(source: Any, intake: Intake, session: Session) -> Iterable[RawTable]:
    """Each reader is imported only when it is needed, and a frame is known by its module."""
    request = intake.request
    if (names := _names(source)) or callable(getattr(source, "read", None)):
        from tailgap.io import files

        prepared = [files.prepare(each, session) for each in expand(names) or [source]]
        return files.open_tables(prepared, request, session, intake.findings)
    request.refuse("data in memory", "sheet", "separator", "header", "encoding")
    module = type(source).__module__
    if module.startswith("polars.dataframe"):
        refuse_periods(source.schema, request)
    if module.startswith(_LAZY):
        from tailgap.io import frames

        # Each engine has errors of its own, and a lazy plan fails only when it is computed.
        advice = "Check that it can be collected, or pass the column itself."
        session.cleanup.enter_context(explained("compute the frame", advice))
        if module.startswith("polars"):
            refuse_periods(source.collect_schema(), request)
        return [frames.open_table(source, request)]
    return [memory.open_table(source, request)]


def _known_top(request: Request, findings: Findings) -> tuple[Any, str | None]:
    """Its values, and the name of their column."""
    source = request.known_top
    if source is None or not (_names(source) or hasattr(source, "columns")):
        listed = [source] if isinstance(source, Real) else source
        return None if source is None else memory.floats(listed, "known_top"), None
    name = None if str(request.column).isdigit() else request.column
    own = Request(name, decimal=request.decimal, suffix=request.suffix, keep=2**62)
    try:
        values = _rows(source, intake := Intake(own, Findings()), listed=True)[0]["value"]
    except TailgapError as error:
        raise TailgapError(
            f"Cannot read known_top (--known-top), which needs one column of numbers, or one "
            f"named as in the data. {error}"
        ) from None
    findings.warnings += intake.findings.warnings
    return values[~np.isnan(values)], intake.findings.column


def _names(source: Any) -> list[str]:
    """The paths that were given, if that is what they are."""
    items = source if isinstance(source, list | tuple) else [source]
    if isinstance(source, str) or all(
        isinstance(item, os.PathLike) or (isinstance(item, str) and os.path.isfile(item))
        for item in items
    ):
        return [os.fsdecode(item) for item in items]
    return []


def _files(names: list[str]) -> tuple[str, ...]:
    paths = (os.path.abspath("/dev/stdin" if path == "-" else path) for path in expand(names))
    return tuple(filter(os.path.isfile, paths))
