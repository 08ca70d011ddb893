"""R, Stata and SPSS files, through the extra `stats`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import numpy as np

from tailgap.base.errors import TailgapError
from tailgap.io.findings import first_line
from tailgap.io.formats.sheets import Book
from tailgap.io.formats.streams import File, opened
from tailgap.io.request import Request
from tailgap.io.tables.table import Table
from tailgap.io.tables.typed import column_table


@contextmanager
def _library(module: str, program: str, file: File) -> Iterator[Any]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of R classes that do not matter here
            yield import_module(module)
    except ImportError:
        raise TailgapError(
            f'Reading {program} files needs an extra. In a clone: pip install ".[stats]". '
            f"Or save {file.name} as CSV."
        ) from None
    except TailgapError:
        raise
    except Exception as error:  # these parsers fail in many ways on a damaged file
        raise TailgapError(
            f"Cannot read {file.name}: {first_line(error)}. Save it again from {program}, or as "
            "CSV. If the trouble is its text, give the encoding (--encoding)."
        ) from None


def open_table(file: File, program: str, request: Request) -> Table:
    """A Stata or SPSS file. What it declares to be missing is missing."""
    request.refuse(f"a file from {program}", "sheet", "separator", "header")
    with _library("pyreadstat", program, file) as pyreadstat:
        read = pyreadstat.read_dta if program == "Stata" else pyreadstat.read_sav
        columns, _ = read(file.path, encoding=request.encoding, output_format="dict")
    return column_table({name: _cells(column) for name, column in columns.items()}, file.name)


def open_book(file: File, request: Request) -> Book:
    """The vectors, matrices and data frames in an R file."""
    request.refuse("an R file", "separator", "header")
    with _library("rdata", "R", file) as rdata, opened(file) as (stream, _):
        content = stream.read()
        saved = content.startswith(b"RD")
        parsed = rdata.parser.parse_data(content, extension=".rda" if saved else ".rds")
        classes = {**rdata.conversion.DEFAULT_CLASS_MAP, **_CLASSES}
        found = rdata.conversion.convert(parsed, classes, default_encoding=request.encoding)
        objects = found if saved else {"": found}
        tables = {
            str(name): table for name, item in objects.items() if (table := _columns(name, item))
        }
    return Book(
        file.name, list(tables), lambda name: column_table(tables[name], file.name), "object"
    )


def _dates(days: Any, attributes: Any) -> Any:
    """R stores dates as numbers, which must not pass for measurements."""
    return np.full(np.shape(days), "a date", dtype=object)


def _long_integers(bits: Any, attributes: Any) -> Any:
    """The package bit64 stores integers in the bits of doubles."""
    integers = np.asarray(bits, dtype=np.float64).view(np.int64)
    return np.where(integers == np.iinfo(np.int64).min, np.nan, integers)


_CLASSES = {
    "Date": _dates,
    "POSIXct": _dates,
    "integer64": _long_integers,
    "ts": lambda values, attributes: values,
}


def _columns(name: str, item: Any) -> dict[str, list[Any]]:
    if isinstance(item, Mapping) or hasattr(item, "columns"):
        columns = {str(key): _cells(part) for key, part in item.items() if np.ndim(part) == 1}
        return columns if len(set(map(len, columns.values()))) == 1 else {}
    if isinstance(item, list) or np.ndim(item) not in (1, 2):
        return {}
    if np.ndim(item) == 1:
        return {str(name): _cells(item)}
    matrix = np.ma.asarray(getattr(item, "data", item) if hasattr(item, "dims") else item)
    named = hasattr(item, "dims") and item.dims[1] in item.coords
    names = item.coords[item.dims[1]].values if named else range(1, matrix.shape[1] + 1)
    return {str(key): _cells(matrix[:, index]) for index, key in enumerate(names)}


def _cells(column: Any) -> list[Any]:
    """Python values, with NaN for each that is missing."""
    cells = np.ma.asarray(column, dtype=object).tolist()
    return [np.nan if c is None or type(c).__name__ == "NAType" else c for c in cells]
