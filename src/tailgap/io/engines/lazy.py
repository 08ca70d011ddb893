"""The summary of a lazy frame, computed by the engine that holds it."""

from __future__ import annotations

import sys
from typing import Any

import narwhals as nw
import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.io.engines.summary import Histogram, check_counts

_BINS_PER_E = 1024


def _collect(frame: nw.LazyFrame[Any]) -> dict[str, Any]:
    # Polars holds every row in memory unless it is told to stream.
    streaming = {"engine": "streaming"} if frame.implementation.is_polars() else {}
    found = frame.collect(None, **streaming)
    return {name: found[name].to_numpy() for name in found.columns}


def _nulled(name: str) -> nw.Expr:
    return nw.col(name).cast(nw.Float64).fill_nan(None)


class FrameEngine:
    """Summarises one column of a Polars, Dask or Spark frame."""

    def __init__(self, frame: nw.LazyFrame[Any], values: str, counts: str | None) -> None:
        self._counted = counts is not None
        weight = {} if counts is None else {"w": _nulled(counts)}
        self._rows = frame.select(x=_nulled(values), **weight)
        self._size = (nw.col("w").sum() if self._counted else nw.len()).alias("size")

    def histogram(self) -> Histogram:
        x, rows = nw.col("x"), self._rows
        if self._counted:
            w = nw.col("w")
            rows = rows.with_columns(w=nw.when(x.is_null()).then(w.fill_null(0)).otherwise(w))
            filled = w.fill_null(-1).clip(-1, 2.0**62)
            rows = rows.with_columns(w=filled, bad=(filled < 0) | (filled != filled.floor()))
            sums = _collect(rows.select(nw.col("bad").cast(nw.Int64).sum(), w.sum()))
            check_counts(int(np.nansum(sums["bad"])), float(np.nansum(sums["w"])))
        rows = rows.with_columns(blank=x.is_null(), x=x.fill_null(0.0)).with_columns(
            above=x > 0,
            below=x < 0,
            bin=(x.abs().clip(sys.float_info.min, sys.float_info.max).log() * _BINS_PER_E).floor(),
        )
        groups = rows.group_by("blank", "above", "below", "bin")
        found = _collect(groups.agg(self._size, low=x.min(), high=x.max()))
        blank, count = found["blank"].astype(bool), found["size"].astype(np.int64)
        low, high = (found[end].astype(np.float64)[~blank] for end in ("low", "high"))
        return Histogram(low, high, count[~blank], int(count[blank].sum()))

    def beyond(self, low: float, high: float, expected: int) -> tuple[Floats, Ints]:
        x = nw.col("x")
        rows = self._rows.filter(((x <= low) | (x >= high)) & ~x.is_null())
        found = _collect(rows.group_by("x").agg(self._size))
        return found["x"].astype(np.float64), found["size"].astype(np.int64)

    def total(self) -> float:
        return float(_collect(self._rows.select(nw.col("x").sum()))["x"][0])


def frame_degrees(
    frame: nw.LazyFrame[Any], ends: tuple[str, str], weights: tuple[int, int]
) -> tuple[Ints, Ints, int, int]:
    """The table of degrees, the number of edges, and the number that lack an end."""
    schema = frame.collect_schema()
    kinds = [schema[name] for name in ends]
    source, target = (nw.col(name) for name in ends)
    if any(kind.is_float() for kind in kinds) and all(kind.is_numeric() for kind in kinds):
        source, target = map(_nulled, ends)
    pairs = frame.select(a=source, b=target)
    broken = nw.col("a").is_null() | nw.col("b").is_null()
    sizes = _collect(pairs.select(rows=nw.len(), broken=broken.cast(nw.Int64).sum()))
    pairs = pairs.filter(~broken)
    if not all(kind.is_numeric() for kind in kinds):
        pairs = pairs.select(nw.all().cast(nw.String))
    elif kinds[0] != kinds[1] and all(kind.is_integer() for kind in kinds):
        pairs = pairs.select(nw.all().cast(nw.Int64))
    halves = [
        pairs.select(node=nw.col(end)).with_columns(weight=nw.lit(weight, nw.Int64))
        for end, weight in zip("ab", weights, strict=True)
    ]
    nodes = nw.concat(halves).group_by("node").agg(degree=nw.col("weight").sum())
    found = _collect(nodes.group_by("degree").agg(size=nw.len()))
    lost = int(np.nansum(sizes["broken"]))
    return found["degree"], found["size"], int(sizes["rows"][0]) - lost, lost
