"""Files, frames and engines in; a Sample out."""

import csv
import os
import sys
from dataclasses import replace
from typing import Any

import numpy as np

from tailgap.errors import OptionError, TailgapError
from tailgap.io.paths import expand
from tailgap.io.request import checked
from tailgap.sample import Sample, Source, from_values

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".gz", ".parquet", ".jsonl", ".npy", ".xlsx", ".xls")


def read(source: Any, **options: Any) -> Sample:
    """Read a plain CSV file, or numbers that are already in memory."""
    request = checked(**options)
    if not isinstance(source, str | os.PathLike):
        counts = None if request.counts is None else np.asarray(request.counts, dtype=np.int64)
        return from_values(np.asarray(source, dtype=np.float64), counts, tail=request.tail)
    path = expand([os.fspath(source)])[0]
    with sys.stdin if path == "-" else open(path, encoding="utf-8") as stream:
        rows = [row for row in csv.reader(stream) if row]
    names = rows.pop(0) if rows and rows[0][-1][:1].isalpha() else []
    try:
        index = -1 if request.column is None else names.index(request.column)
        values = np.array([row[index] or "nan" for row in rows], dtype=np.float64)
    except ValueError as error:
        raise TailgapError(f"Cannot read {path}: {error}.") from None
    given = {k: v for k, v in options.items() if v is not None and k != "progress"}
    origin = Source(path=path, column=names[index] if names else None, options=given)
    return replace(from_values(values, tail=request.tail), source=origin)


def as_sample(data: Any, **reading: Any) -> Sample:
    """A `Sample` as it is, or whatever `read` makes of the data with the options that are set."""
    given = {name: value for name, value in reading.items() if value is not None}
    if not isinstance(data, Sample):
        return read(data, **given)
    for name, value in given.items():
        if name != "tail" or value != data.tail:
            raise OptionError(
                f"These data have been read already, so {name}= comes too late. Give it to "
                "tailgap.read instead."
            )
    return data
