"""Columns of numbers, dates and text as the bytes of a CSV or a Parquet file."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tailgap.base.errors import OptionError
from tailgap.io.engines.duck import literal_path, start_session
from tailgap.io.output import csv_text

_PIECE = 100_000
_SQL_TYPES = {"i": "BIGINT", "f": "DOUBLE", "M": "TIMESTAMP", "U": "VARCHAR"}
_ENDINGS = (".csv", ".parquet")


def is_parquet(name: str) -> bool:
    """By the ending of an output's name. One without any, such as a pipe's, gets CSV."""
    ending = os.path.splitext(name)[1].lower()
    if ending and ending not in _ENDINGS:
        raise OptionError(f"Cannot write a {ending} file. End the name with .csv or .parquet.")
    return ending == ".parquet"


def as_csv(columns: Mapping[str, Any], *, guarded: bool = True) -> str:
    """A missing date is empty. If `guarded`, no text can run as a formula."""
    return csv_text(list(columns), _rows(columns), guarded=guarded)


def as_parquet(columns: Mapping[str, Any]) -> bytes:
    """By way of CSV, since DuckDB needs pandas to take arrays. Floats come through exactly."""
    types = {name: _SQL_TYPES[column.dtype.kind] for name, column in columns.items()}
    with start_session() as session:
        text, target = (os.path.join(session.folder, name) for name in ("text", "parquet"))
        with open(text, "w", encoding="utf-8", errors="replace", newline="") as file:
            file.write(as_csv(columns, guarded=False))
        session.connection.sql(
            """FROM read_csv($path, columns = $types, header = true, auto_detect = false,
                delim = ',', quote = '"', escape = '"', hive_partitioning = false)""",
            params={"path": literal_path(text), "types": types},
        ).write_parquet(target)
        with open(target, "rb") as written:
            return written.read()


def _rows(columns: Mapping[str, Any]) -> Iterator[tuple[Any, ...]]:
    units = {name: _unit(column) for name, column in columns.items() if column.dtype.kind == "M"}
    for start in range(0, len(next(iter(columns.values()))), _PIECE):
        pieces = {name: column[start : start + _PIECE] for name, column in columns.items()}
        for name, unit in units.items():
            written = np.strings.replace(np.datetime_as_string(pieces[name], unit), "T", " ")
            pieces[name] = np.where(np.isnat(pieces[name]), "", written)
        yield from zip(*(piece.tolist() for piece in pieces.values()), strict=True)


def _unit(times: Any) -> Any:
    """The coarsest of days, seconds and microseconds that loses nothing."""
    known = times[~np.isnat(times)]
    return next((unit for unit in "Ds" if (known.astype(f"M8[{unit}]") == known).all()), "us")
