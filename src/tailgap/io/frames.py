"""Lazy frames, as tables. Their columns go by position, so no name is ever parsed."""

from collections.abc import Iterator, Sequence
from typing import Any

import narwhals as nw

from tailgap.base.errors import TailgapError
from tailgap.io import limits
from tailgap.io.engines.lazy import collect
from tailgap.io.request import Request
from tailgap.io.tables.table import RawTable, array_table, previewed
from tailgap.io.tables.traits import Column


def by_position(native: Any) -> tuple[nw.LazyFrame[Any], list[str]]:
    """The frame with its columns renamed c0, c1 and so on, and the names that they had."""
    library = type(native).__module__.partition(".")[0].lstrip("_")
    if library == "dask" and native.ndim == 1:
        native = native.to_frame("" if native.name is None else native.name)
    titles = list(native.collect_schema() if library == "polars" else native.columns)
    names = [f"c{index}" for index in range(len(titles))]
    if library == "duckdb":
        native = native.project(", ".join(f"#{i + 1} AS c{i}" for i in range(len(names))))
    elif library == "pyspark":
        native = native.toDF(*names)
    else:
        pairs = dict(zip(titles, names, strict=True))
        native = native.rename(columns=pairs) if library == "dask" else native.rename(pairs)
    try:
        return nw.from_native(native), [str(title) for title in titles]
    except (TypeError, ImportError):
        if library != "dask":
            raise
        raise TailgapError(
            "Reading Dask frames needs a plugin: pip install narwhals-dask"
        ) from None


def fetch(frame: nw.LazyFrame[Any], indices: Sequence[int]) -> list[Any]:
    """These columns as arrays."""
    schema, wanted = frame.collect_schema(), {f"c{i}": nw.col(f"c{i}") for i in indices}
    for name, kind in ((name, schema[name]) for name in wanted):
        plain = kind.is_numeric() or kind in (nw.Boolean, nw.Date, nw.Datetime)
        if frame.implementation.is_duckdb() and not plain:
            wanted[name] = wanted[name].cast(nw.String)
    found = collect(frame.select(**wanted))
    return [found[f"c{index}"] for index in indices]


def columns_of(frame: nw.LazyFrame[Any], titles: list[str], request: Request) -> list[Column]:
    """Text is looked at only if a column has to be chosen, since it may hold the amounts."""
    kinds = frame.collect_schema().dtypes()
    text = [i for i, k in enumerate(kinds) if k in (nw.String, nw.Categorical, nw.Enum, nw.Object)]
    columns = [
        Column(title, kind.is_numeric(), text=i in text, dated=kind in (nw.Date, nw.Datetime))
        for i, (title, kind) in enumerate(zip(titles, kinds, strict=True))
    ]
    if text and request.column is None and not request.edges:
        for index, cells in zip(text, fetch(frame.head(limits.HEAD_ROWS), text), strict=True):
            columns[index] = previewed(titles[index], cells)._replace(text=True)
    return columns


def open_table(native: Any, request: Request) -> RawTable:
    frame, titles = by_position(native)

    def slices(indices: Sequence[int], size: int) -> Iterator[list[Any]]:
        yield fetch(frame, indices)

    return array_table("the frame", columns_of(frame, titles, request), slices, lazy=frame)
