"""Data that are already in memory, as a table: lists, arrays, dicts and eager frames."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.errors import OptionError, TailgapError
from tailgap.io import limits
from tailgap.io.findings import explained, quoted
from tailgap.io.request import Request, are_keys, is_key
from tailgap.io.roles import ROLES, TIMES
from tailgap.io.tables.cells import is_null
from tailgap.io.tables.columns import matches
from tailgap.io.tables.table import RawTable, array_table, previewed
from tailgap.io.tables.traits import Column

_FRAMES = ("DataFrame", "Table", "RecordBatch")
_NOT_NUMBERS = {
    "b": "boolean values. Give the measurements themselves: booleans only suit censored=",
    "c": "complex numbers. Give their sizes, or their real parts",
    "M": "dates. Give a column of measurements",
    "m": "durations. Divide them by a unit, such as numpy.timedelta64(1, 's')",
    "V": "records. Choose a field with column=",
    **dict.fromkeys("SUT", "text. Convert it to numbers, or have tailgap.read parse the file"),
}


def array(data: Any, what: str = "the data") -> Any:
    """Any sequence or column as an array, with its missing entries and its long integers intact."""
    if isinstance(data, np.ndarray):
        return data
    if isinstance(data, bytes | bytearray | Mapping) or not (
        isinstance(data, Iterable) or hasattr(data, "__array__")
    ):
        raise TailgapError(
            f"Cannot read a value of type {type(data).__name__}. Give the path of a file, a list "
            "or an array of numbers, or a data frame."
        )
    with explained(f"make an array of {what}", "Give one column.", TypeError, ValueError):
        if not hasattr(data, "__array__"):
            data = data if isinstance(data, list | tuple) else list(data)
            # numpy would turn True into 1, and a list with one string into all strings.
            plain = set(map(type, data)) <= {float, int, np.float64, np.int64}
            found = np.array(data, dtype=None if plain else object)
        else:
            data = data.array.__arrow_array__() if "dictionary<" in _dtype(data) else data
            if hasattr(getattr(data, "type", None), "index_type"):  # numpy would fill in its nulls
                data = data.cast(data.type.value_type)
            if getattr(getattr(data, "type", None), "extension_name", "") == "pandas.period":
                data = data.to_pandas()  # numpy would give their numbers
            found = np.asarray(data)
        if found.dtype.kind == "f" and "loat" not in _dtype(data) and (abs(found) >= 2**53).any():
            return np.array(data.to_pylist() if hasattr(data, "to_pylist") else [*data], object)
        return found


def _dtype(data: Any) -> str:
    return str(getattr(data, "dtype", ""))


def _column(data: Any, what: str) -> Any:
    found = array(data, what)
    if found.ndim == 2 and 1 in found.shape:
        found = (found if np.ma.isMaskedArray(found) else np.asarray(found)).reshape(-1)
    if found.ndim != 1:
        raise TailgapError(
            f"One column of numbers is needed, but the shape of {what} is {found.shape}. Choose "
            "a column with column= (from 1), or flatten the array."
        )
    return found


def floats(data: Any, what: str = "the data") -> Floats:
    """One column of numbers, with NaN for what is missing. A float64 array is returned as is."""
    found = _column(data, what)
    if found.dtype.kind in _NOT_NUMBERS:
        raise TailgapError(
            f"Numbers are needed, but {what} holds {_NOT_NUMBERS[found.dtype.kind]}."
        )
    if found.dtype.kind == "O":
        return np.array([_number(item, place, what) for place, item in enumerate(found.tolist())])
    return np.asarray(np.ma.filled(found.astype(np.float64, copy=False), np.nan))


def _number(item: object, place: int, what: str) -> float:
    if is_null(item):
        return math.nan
    if isinstance(item, Real | Decimal) and not isinstance(item, bool | np.timedelta64):
        try:
            return float(item)
        except OverflowError:
            return math.inf
    found = f"the text {quoted(item)}" if isinstance(item, str) else f"a {type(item).__name__}"
    raise TailgapError(
        f"Numbers are needed, but at index {place} of {what} there is {found}. Convert the "
        "values to numbers, with None or NaN for any that are missing."
    )


def open_table(data: Any, request: Request) -> RawTable:
    """The data, with a further column for each role that was given as an array."""
    is_frame = any(kind.__name__ in _FRAMES for kind in type(data).__mro__)
    columns, parts = _named(*_frame_parts(data)) if is_frame else _parts(data, request)
    if not parts:
        raise TailgapError("The data hold no numbers, as the table has no column.")
    name = "the frame" if is_frame else "the table" if len(parts) > 1 else "the data"
    given = {role: key for role, key in request.roles.items() if not is_key(key)}
    time = request.roles.get("time")
    if len(parts) > 1 and are_keys(time):
        del given["time"]
    elif _is_index(time, data, columns):
        given["time"] = data.index
    places = {role: place for place, role in enumerate(given, len(parts))}
    for role, cells in given.items():
        _require_same_order(data, cells, option := ROLES[role].option)
        parts.append(_column(cells, option))
        title = getattr(cells, "name", None) if role in TIMES else None  # it may say "year"
        columns.append(Column(title if isinstance(title, str) else option, ROLES[role].numeric))

    def slices(indices: Sequence[int], size: int) -> Iterator[list[Any]]:
        arrays = [array(parts[index]) for index in indices]
        for index, found in zip(indices, arrays, strict=True):
            if len(found) != len(arrays[0]):
                raise TailgapError(
                    f"There are {len(arrays[0]):,} values, but {len(found):,} entries in "
                    f"{columns[index].name}. Give one for each value."
                )
        yield arrays

    return array_table(name, columns, slices, held=True, totals=is_frame, given=places)


def dated_index(data: Any) -> Any:
    """What to give as `time` for the index of pandas, if that holds dates."""
    kind = getattr(getattr(data, "index", None), "inferred_type", None)
    if kind not in ("datetime64", "datetime", "date", "period"):
        return None
    names = [str(name).casefold() for name in getattr(data, "columns", ())]
    return data.index if "index" in names else "index"


def _is_index(key: Any, data: Any, columns: Sequence[Column]) -> bool:
    """Whether this names the index of pandas, and no column."""
    if not (isinstance(key, str) and hasattr(data, "iloc")) or matches(columns, key):
        return False
    if key == "index" and (type(data.index).__name__ == "RangeIndex" or data.index.nlevels > 1):
        raise TailgapError(
            "The index is not one column of dates. Make it so with set_index, or name a column "
            "with time=."
        )
    return key in ("index", data.index.name)


def _require_same_order(data: Any, cells: Any, option: str) -> None:
    """pandas would pair two columns by their index, and here they go by position."""
    indexed = hasattr(data, "iloc") and hasattr(cells, "iloc") and len(data) == len(cells)
    if indexed and not data.index.equals(cells.index) and set(data.index) == set(cells.index):
        raise TailgapError(
            f"The data and {option}= have the same index in different orders. Put both in one "
            f"frame and name the column; or to pair them by position, give {option}= an array."
        )


def _frame_parts(frame: Any) -> tuple[Sequence[Any], list[Any]]:
    if hasattr(frame, "iloc"):
        return list(frame.columns), [part for _, part in frame.items()]
    if hasattr(frame, "get_columns"):
        return frame.columns, frame.get_columns()
    return frame.column_names, list(frame.columns)


def _named(names: Sequence[Any], parts: list[Any]) -> tuple[list[Column], list[Any]]:
    starts = (array(getattr(part, "iloc", part)[: limits.HEAD_ROWS]) for part in parts)
    return [previewed(str(name), start) for name, start in zip(names, starts, strict=True)], parts


def _parts(data: Any, request: Request) -> tuple[list[Column], list[Any]]:
    if isinstance(data, Mapping):
        if not all(isinstance(part, Iterable) for part in data.values()):
            raise TailgapError(
                "A dict must map names to columns. For a dict of values and their counts, use "
                "read(list(table), counts=list(table.values()))."
            )
        return _named(list(data), [_column(part, "the data") for part in data.values()])
    roles = dict(request.roles)
    if _is_index(roles.get("time"), data, []):
        del roles["time"]
    name, data = getattr(data, "name", None), array(data)
    by_key = request.edges or any(map(is_key, roles.values()))
    by_key = by_key or (data.ndim == 2 and min(data.shape) > 1 and are_keys(roles.get("time")))
    if data.dtype.names:
        return _named(data.dtype.names, [data[field] for field in data.dtype.names])
    if data.ndim == 2 and (by_key or request.column is not None):
        return _named([""] * data.shape[1], list(data.T))
    if by_key or request.column not in (None, 1, name):
        raise OptionError(
            "These data are not a table, so they have no columns to choose from. Leave out "
            "column= and edges=, and give any counts, weights or other columns as arrays."
        )
    title = name if isinstance(name, str) else ""
    return [Column(title, True, aliases=(str(name),))], [_column(data, "the data")]
