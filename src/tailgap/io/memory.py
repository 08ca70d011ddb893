"""Values that are already in memory: lists, arrays, and the columns of frames."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import OptionError, TailgapError
from tailgap.io.engines.degrees import WEIGHTS, degree_sample, report_broken
from tailgap.io.engines.summary import check_counts
from tailgap.io.findings import Findings, first_line, quoted
from tailgap.io.request import Request, is_key
from tailgap.io.tables.cells import kind
from tailgap.io.tables.columns import Column, choose, choose_ends
from tailgap.samples.build import from_values
from tailgap.samples.sample import Sample

_NOT_NUMBERS = {
    "b": "booleans. Give the measurements themselves",
    "c": "complex numbers. Give their sizes, or their real parts",
    "M": "dates. Give a column of measurements",
    "m": "durations. Divide them by a unit, such as numpy.timedelta64(1, 's')",
    "V": "records. Choose a field with column=",
    **dict.fromkeys("SUT", "text. Convert it to numbers, or have tailgap.read parse the file"),
}


def _array(data: Any, what: str) -> Any:
    if isinstance(data, np.ndarray):
        return data
    if isinstance(data, bytes | bytearray | Mapping) or not (
        isinstance(data, Iterable) or hasattr(data, "__array__")
    ):
        raise TailgapError(
            f"Cannot read a value of type {type(data).__name__}. Give the path of a file, a list "
            "or an array of numbers, or a data frame."
        )
    try:
        if hasattr(data, "__array__"):
            return np.asarray(data)
        items = data if isinstance(data, list | tuple) else list(data)
        # numpy would turn True into 1, and a list with one string into all strings.
        plain = set(map(type, items)) <= {float, int, np.float64, np.int64}
        return np.array(items, dtype=None if plain else object)
    except (TypeError, ValueError) as error:
        raise TailgapError(f"Cannot make an array of {what}: {first_line(error)}.") from None


def floats(data: Any, what: str = "the data") -> Floats:
    """One column of numbers, with NaN for what is missing. A float64 array is returned as is."""
    array = _array(data, what)
    if array.ndim == 2 and 1 in array.shape:
        array = array.reshape(-1) if np.ma.isMaskedArray(array) else np.asarray(array).reshape(-1)
    if array.ndim != 1:
        raise TailgapError(
            f"One column of numbers is needed, but the shape of {what} is {array.shape}. Choose "
            "a column with column= (from 1), or flatten the array."
        )
    if array.dtype.kind in _NOT_NUMBERS:
        raise TailgapError(f"Numbers are needed, but {what} gave {_NOT_NUMBERS[array.dtype.kind]}.")
    if array.dtype.kind == "O":
        return np.array([_number(item, place, what) for place, item in enumerate(array.tolist())])
    if np.ma.isMaskedArray(array):
        return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))
    return np.asarray(array, dtype=np.float64)


def _is_missing(item: object) -> bool:
    return item is None or type(item).__name__ in ("NAType", "MaskedConstant") or item != item


def _number(item: object, place: int, what: str) -> float:
    if isinstance(item, Real | Decimal) and not isinstance(item, bool | np.timedelta64):
        try:
            return float(item)
        except OverflowError:
            return math.inf
        except ValueError:  # a signalling NaN
            return math.nan
    if np.ndim(item) == 0 and _is_missing(item):  # type: ignore[arg-type]
        return math.nan
    found = f"the text {quoted(item)}" if isinstance(item, str) else f"a {type(item).__name__}"
    raise TailgapError(
        f"Numbers are needed, but at index {place} of {what} there is {found}. Convert the "
        "values to numbers, with None or NaN for any that are missing."
    )


def whole_counts(data: Any, values: Floats) -> Ints:
    counts = floats(data, "the counts")
    if len(counts) != len(values):
        raise TailgapError(
            f"There are {len(values):,} values but {len(counts):,} counts. Give one for each."
        )
    counts = np.where(np.isnan(values) & np.isnan(counts), 0.0, counts)
    good = np.isfinite(counts) & (counts >= 0) & (counts == np.floor(counts))
    check_counts(int((~good).sum()), counts[good].sum())
    return counts.astype(np.int64)


def column_sample(values: Floats, counts: Any, request: Request) -> Sample:
    tallies = None if counts is None else whole_counts(counts, values)
    return from_values(values, tallies, tail=request.tail, keep=request.keep)


def read(data: Any, request: Request, findings: Findings) -> Sample:
    """Read anything in memory but a data frame."""
    by_key = request.column is not None or is_key(request.counts)
    if isinstance(data, Mapping):
        names, parts = [str(name) for name in data], list(data.values())
        if not all(isinstance(part, Iterable) for part in parts):
            raise TailgapError(
                "A dict must map names to columns. For a dict of values and their counts, use "
                "read(list(table), counts=list(table.values()))."
            )
    else:
        name = getattr(data, "name", None)
        data = _array(data, "the data")
        if data.dtype.names:
            names, parts = list(data.dtype.names), [data[field] for field in data.dtype.names]
        elif data.ndim == 2 and (by_key or request.edges):
            names, parts = [""] * data.shape[1], list(data.T)
        elif request.edges or is_key(request.counts) or request.column not in (None, 1, name):
            raise OptionError(
                "These data are not a table, so they have no columns to choose from. Leave out "
                "column= and edges=, and give any counts as an array."
            )
        else:
            findings.column = name if isinstance(name, str) and name else None
            return column_sample(floats(data), request.counts, request)
    parts = [_array(part, "the data") for part in parts]
    columns = [Column(n, _holds_numbers(part)) for n, part in zip(names, parts, strict=True)]
    if request.edges:
        source, target = choose_ends(columns, request, "the table", findings)
        return degrees_of(parts[source], parts[target], request, findings)
    choice = choose(columns, request.with_counts_by_key(), "the table", findings)
    counts = request.counts if choice.counts is None else parts[choice.counts]
    return column_sample(floats(parts[choice.values]), counts, request)


def _holds_numbers(array: Any) -> bool:
    if array.dtype.kind == "O":
        return any(kind(item) == "number" and not isinstance(item, str) for item in array[:1000])
    return array.dtype.kind in "fiu"


def degrees_of(sources: Any, targets: Any, request: Request, findings: Findings) -> Sample:
    weights = WEIGHTS[str(request.edges)]
    if len(sources) != len(targets):
        raise TailgapError("The two ends of the edges must be columns of the same length.")
    ends: Any = np.ma.stack([sources, targets])
    if ends.dtype.kind in "iuf":
        ends = np.ma.masked_invalid(ends)
        whole, ends = ~np.ma.getmaskarray(ends).any(axis=0), ends.data
    else:
        numbers: dict[object, int] = {}
        ends = np.array(
            [
                [
                    -1 if _is_missing(node) else numbers.setdefault(node, len(numbers))
                    for node in end
                ]
                for end in ends.tolist()
            ]
        )
        whole = (ends >= 0).all(axis=0)
    report_broken(int(whole.sum()), int((~whole).sum()), findings)
    _, nodes = np.unique(ends[:, whole].ravel(), return_inverse=True)
    degrees = np.bincount(nodes, np.repeat(weights, len(nodes) // 2)).astype(np.int64)
    return degree_sample(*np.unique(degrees, return_counts=True), request)
