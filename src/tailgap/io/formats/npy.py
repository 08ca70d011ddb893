"""numpy's .npy files, a slice at a time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tailgap.base.errors import TailgapError
from tailgap.io.findings import explained
from tailgap.io.formats.streams import File
from tailgap.io.request import Request
from tailgap.io.tables.table import RawTable, array_table, check_width, previewed


def _columns(file: File) -> dict[Any, Any]:
    """By name or position. They are mapped afresh for each slice, to release the last."""
    advice = "Save a plain array of numbers with numpy.save. Pickled objects are never loaded."
    with explained(f"read {file.name}", advice):
        array = np.load(file.path, mmap_mode="r", allow_pickle=False)
    if array.ndim == 1:
        return {name: array[name] for name in array.dtype.names or ()} or {0: array}
    if array.ndim != 2 or array.dtype.names:
        raise TailgapError(f"{file.name} has {array.ndim} dimensions. Save one column, or a table.")
    check_width(len(columns := array if len(array) == 1 else array.T), file.name)
    return dict(enumerate(columns))


def open_table(file: File, request: Request) -> RawTable:
    request.refuse("a .npy file", "sheet", "separator", "header", "encoding")
    found = _columns(file)
    length = max(map(len, found.values()), default=0)

    def slices(indices: Sequence[int], size: int) -> Iterator[list[Any]]:
        for start in range(0, length, size):
            arrays = list(_columns(file).values())
            yield [np.array(arrays[index][start : start + size]) for index in indices]
            file.progress.show(f"Reading {file.name}", start / length)

    columns = [previewed(key if isinstance(key, str) else "", part) for key, part in found.items()]
    return array_table(file.name, columns, slices, totals=False)
