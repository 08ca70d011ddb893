"""Files, frames and engines in; a Sample out."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from typing import Any

from tailgap.base.errors import OptionError, TailgapError, positive_number
from tailgap.io.findings import FileSource, Findings
from tailgap.io.paths import expand, one_name
from tailgap.io.request import Request, checked
from tailgap.samples.sample import KEEP, Sample, Source

SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".hist", ".edges", ".gz", ".bz2", ".xz", ".zip"),
    *(".parquet", ".jsonl", ".ndjson", ".json", ".npy", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".rda", ".rdata", ".rds", ".dta", ".sav", ".zsav"),
)
"""The usual names of the files that `read` takes. It goes by their content, though."""

_UNNAMED = ("the frame ", "the table ", "the stream ", "standard input ")
_FRAMES = ("DataFrame", "LazyFrame", "Table", "RecordBatch", "DuckDBPyRelation")


def read(
    source: Any,
    *,
    column: str | int | tuple[str | int, str | int] | None = None,
    sheet: str | int | None = None,
    counts: Any = None,
    edges: str | None = None,
    tail: str = "upper",
    cap: float | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    header: int | None = None,
    encoding: str | None = None,
    keep: int = KEEP,
    progress: bool = False,
) -> Sample:
    """Read data as they are, and say in the sample's warnings what was left out.

    Args:
        source: A path, a glob, a list of `Path`s, an open file, or "-" for standard input; a
            list, an array or a column of numbers; a pandas, Polars or Arrow frame; or a lazy
            frame of Polars, DuckDB, Dask or Spark, whose own engine then does the work.
        column: A name, or a position from 1. With `edges`, a pair: the source and the target.
        sheet: The sheet of a workbook, or the object in an R file, by name or position.
        counts: The column that says how often each value occurs. For values in memory, it may
            be the counts themselves.
        edges: The data are an edge list: analyse the "in", "out" or "total" degrees.
        tail: "upper", "lower" for the most negative values, or "both" for absolute values.
        cap: A limit: values from it upwards are only known to be at least that large. By default
            a fit looks for one, and with infinity it does not.
        decimal: The decimal mark, "." or ",", for a file that leaves it unclear.
        separator: One character, "tab", "space" or "none". By default it is found.
        header: The number of the row that names the columns, or 0 if none does.
        encoding: That of a text file that is neither UTF-8, UTF-16 nor Western Windows text.
        keep: How many top values of large data to keep exactly. The rest go into narrow bins.
        progress: Show the progress of a long read on standard error.

    Raises:
        TailgapError: The data cannot be read, or could be read in more than one way.
    """
    options = {
        "column": column,
        "sheet": sheet,
        "counts": counts,
        "edges": edges,
        "tail": tail,
        "decimal": decimal,
        "separator": separator,
        "header": header,
        "encoding": encoding,
        "keep": keep,
    }
    request, findings = checked(**options, progress=progress), Findings()
    given = {name: value for name, value in options.items() if value is not None}
    for name, default in (("tail", "upper"), ("keep", KEEP)):
        if given.get(name) == default:
            del given[name]
    if isinstance(source, Sample):
        return as_sample(source, cap=cap, **given)
    try:
        sample, origin = _read(source, request, findings)
    except TailgapError as error:
        if (message := str(error)).startswith(_UNNAMED):
            error.args = (message[0].upper() + message[1:],)
        raise
    origin = replace(origin, column=findings.column, options=given, notes=tuple(findings.notes))
    return _with_cap(replace(sample, source=origin, warnings=findings.merged_warnings()), cap)


def _with_cap(sample: Sample, cap: float | None) -> Sample:
    if cap is None:
        return sample
    cap = math.inf if cap == math.inf else positive_number("cap", cap)
    source = replace(sample.source, options={**sample.source.options, "cap": cap})
    return replace(sample, cap=cap, source=source)


def _read(source: Any, request: Request, findings: Findings) -> tuple[Sample, Source]:
    """Each reader is imported only when it is needed, which keeps the start quick."""
    if (names := _names(source)) or callable(getattr(source, "read", None)):
        from tailgap.io import files

        if not names:
            return files.read([source], request, findings), Source()
        paths = expand(names)
        inputs = (os.path.abspath("/dev/stdin" if path == "-" else path) for path in paths)
        origin = FileSource(one_name(names), files=tuple(filter(os.path.isfile, inputs)))
        return files.read(paths, request, findings), origin
    request.refuse("data in memory", "sheet", "decimal", "separator", "header", "encoding")
    if _is_frame(source):
        from tailgap.io import frames

        return frames.read(source, request, findings), Source()
    from tailgap.io import memory

    return memory.read(source, request, findings), Source()


def _names(source: Any) -> list[str]:
    """The paths that were given, if that is what they are."""
    if isinstance(source, str | os.PathLike):
        return [os.fsdecode(source)]
    if isinstance(source, list | tuple) and all(
        isinstance(item, os.PathLike) or (isinstance(item, str) and os.path.isfile(item))
        for item in source
    ):
        return [os.fsdecode(item) for item in source]
    return []


def _is_frame(source: Any) -> bool:
    """By name, so that no library is imported to find out."""
    kinds = type(source).__mro__
    is_dask_column = type(source).__module__.startswith("dask.dataframe")
    return is_dask_column or any(kind.__name__ in _FRAMES for kind in kinds)


def as_sample(data: Any, **reading: Any) -> Sample:
    """A `Sample` as it is, or whatever `read` makes of the data with the options that are set."""
    given = {name: value for name, value in reading.items() if value is not None}
    if not isinstance(data, Sample):
        return read(data, **given)
    cap = given.pop("cap", None)
    for name, value in given.items():
        if name != "tail" or value != data.tail:
            raise OptionError(
                f"These data have been read already, so {name}= comes too late. Give it to "
                "tailgap.read with the data themselves."
            )
    return _with_cap(data, cap)
