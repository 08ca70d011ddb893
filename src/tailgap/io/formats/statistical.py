"""R, Stata and SPSS files, through the extra `stats`."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from tailgap.base.errors import TailgapError
from tailgap.io.findings import explained
from tailgap.io.formats.sheets import Sheets
from tailgap.io.formats.streams import File, check_unpacked
from tailgap.io.request import Request
from tailgap.io.roles import label
from tailgap.io.tables.table import RawTable, array_table, previewed

_DAY = 86_400
_DATES = {
    r"%-?t?d.*": ("1960-01-01", _DAY),
    r"%-?t[cC].*": ("1960-01-01", 0.001),
    r"(?:[AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR)[\d.]*": ("1582-10-14", 1),
    r"D?TIME[\d.]*": ("1970-01-01", 1),
}
"""By the format of a Stata or SPSS column: when its dates start, and the seconds in a step."""
_PERIODS = {"w": 52, "m": 12, "q": 4, "h": 2}
"""Stata counts these from 1960, with so many in every year."""
_FIRST, _LAST = np.array(["0001-01-01", "9999-12-31T23:59:59.999"], "M8[ms]").astype(float)


@dataclass
class _Labelled:
    """A column of codes, and what some of them stand for."""

    codes: Any
    labels: Mapping[Any, str]
    ndim = 1

    def __len__(self) -> int:
        return len(self.codes)


@contextmanager
def _library(module: str, program: str, file: File) -> Iterator[Any]:
    advice = f"Save it again from {program}, or as CSV. If its text is at fault, give --encoding."
    with explained(f"read {file.name}", advice), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of R classes that do not matter here
        try:
            yield import_module(module)
        except ImportError:
            raise TailgapError(
                f'Reading {program} files needs an extra. In a clone: pip install ".[stats]". '
                f"Or save {file.name} as CSV."
            ) from None


def open_table(file: File, program: str, request: Request) -> RawTable:
    """A Stata or SPSS file. What it declares to be missing is missing."""
    request.refuse(f"a file from {program}", "sheet", "separator", "header")
    with _library("pyreadstat", program, file) as pyreadstat:
        read = pyreadstat.read_dta if program == "Stata" else pyreadstat.read_sav
        columns, details = read(
            file.path,
            encoding=request.encoding,
            output_format="dict",
            disable_datetime_conversion=True,  # one date out of range would fail the whole file
        )
    for name, style in details.original_variable_types.items():
        columns[name] = _typed(columns[name], style or "")
    for name, labels in details.variable_value_labels.items():
        columns[name] = _Labelled(columns[name], labels)
    return _table(columns, file)


def _typed(column: Any, style: str) -> Any:
    """A column as dates, if its format says that it holds them."""
    for pattern, clock in _DATES.items():
        if re.fullmatch(pattern, style):
            return _dates(column, *clock)
    if period := re.match(r"%-?t([wmqh])", style):
        steps = np.array(column, dtype=float)
        years, step = np.divmod(
            np.nan_to_num(steps).clip(-1e7, 1e7).astype(int), _PERIODS[period[1]]
        )
        months, days = (0, 7 * step) if period[1] == "w" else (12 * step // _PERIODS[period[1]], 0)
        starts = (np.datetime64("1960-01") + 12 * years + months).astype("M8[D]") + days
        return _dates(np.where(np.isnan(steps), np.nan, starts.astype(float)), "1970-01-01", _DAY)
    return column


def _table(columns: Mapping[str, Any], file: File) -> RawTable:
    """It is read row by row, so that the labels of totals are seen."""
    coded = [
        each if isinstance(each, _Labelled) else _Labelled(each, {}) for each in columns.values()
    ]
    arrays: list[Any] = [np.ma.asarray(column.codes, dtype=object) for column in coded]

    def slices(indices: Sequence[int], size: int) -> Iterator[list[Any]]:
        for start in range(0, len(arrays[0]), size):
            yield [arrays[index][start : start + size] for index in indices]

    found = [
        previewed(name, cells)._replace(labels=_names(column.labels))
        for name, cells, column in zip(columns, arrays, coded, strict=True)
    ]
    return array_table(file.name, found, slices)._replace(slices=None)


def _names(labels: Mapping[Any, str]) -> dict[str, str]:
    """Codes that share a label stay apart."""
    uses = Counter(labels.values())
    return {
        label(code): text if uses[text] == 1 else f"{text} ({label(code)})"
        for code, text in labels.items()
        if text.strip()
    }


def open_book(file: File, request: Request) -> Sheets:
    """The vectors, matrices and data frames in an R file."""
    request.refuse("an R file", "separator", "header")
    with _library("rdata", "R", file) as rdata:
        content = Path(file.path).read_bytes()
        saved = content.startswith(b"RD")
        makers = rdata.parser.DEFAULT_ALTREP_MAP
        ranges = {name: _bounded(makers[name], file) for name in makers if name.endswith(b"seq")}
        parsed = rdata.parser.parse_data(
            content, altrep_constructor_dict=makers | ranges, extension=".rda" if saved else ".rds"
        )
        classes = {**rdata.conversion.DEFAULT_CLASS_MAP, **_CLASSES}
        found = rdata.conversion.convert(parsed, classes, default_encoding=request.encoding)
        objects = found if saved else {"": found}
        tables = {
            str(name): table for name, item in objects.items() if (table := _columns(name, item))
        }
    return Sheets(file.name, list(tables), lambda name: _table(tables[name], file), "object")


def _bounded(expand: Any, file: File) -> Any:
    """R saves 1:n as its length, which could be any."""

    def bounded(state: Any) -> Any:
        check_unpacked(8 * int(state.value[0]), file)
        return expand(state)

    return bounded


def _dates(steps: Any, start: str, seconds: float) -> Any:
    """Dates are stored as numbers, which must not pass for measurements."""
    offsets = np.ma.filled(np.ma.asarray(steps, dtype=float), np.nan) * seconds * 1e3
    moments = offsets.round() + np.datetime64(start, "ms").astype(float)
    sane = (moments >= _FIRST) & (moments <= _LAST)
    dates = np.where(sane, moments, 0).astype(np.int64).astype("M8[ms]")
    return np.ma.array(np.where(sane, dates.astype(object), "not a date"), mask=np.isnan(offsets))


def _long_integers(bits: Any, attributes: Any) -> Any:
    """The package bit64 stores integers in the bits of doubles."""
    integers = np.asarray(bits, dtype=np.float64).view(np.int64)
    return np.where(integers == np.iinfo(np.int64).min, np.nan, integers)


def _from_haven(codes: Any, attributes: Any) -> Any:
    """The package haven keeps the labels of Stata and SPSS as a named vector."""
    if not hasattr(labels := attributes.get("labels"), "dims"):
        return codes
    names = labels.coords[labels.dims[0]].values.tolist()
    return _Labelled(codes, dict(zip(labels.values.tolist(), names, strict=True)))


_CLASSES = {
    "data.frame": lambda columns, attributes: columns,  # rdata's own refuses dates
    "Date": lambda days, attributes: _dates(days, "1970-01-01", _DAY),
    "POSIXct": lambda seconds, attributes: _dates(seconds, "1970-01-01", 1),
    "haven_labelled": _from_haven,
    "integer64": _long_integers,
    "ts": lambda values, attributes: values,
}


def _columns(name: str, item: Any) -> dict[str, Any]:
    if isinstance(item, Mapping):
        columns = {str(key): part for key, part in item.items() if np.ndim(part) == 1}
        return columns if len(set(map(len, columns.values()))) == 1 else {}
    if isinstance(item, list) or np.ndim(item) not in (1, 2):
        return {}
    if np.ndim(item) == 1:
        return {str(name): item}
    matrix = np.ma.asarray(getattr(item, "data", item) if hasattr(item, "dims") else item)
    named = hasattr(item, "dims") and item.dims[1] in item.coords
    names = item.coords[item.dims[1]].values if named else range(1, matrix.shape[1] + 1)
    return {str(key): matrix[:, index] for index, key in enumerate(names)}
