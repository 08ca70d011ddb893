"""Values in the order of their rows: in memory while they are few, and then on disk."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import IO, NamedTuple

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.io.engines.summary import Histogram, check_counts, summarise
from tailgap.io.request import Request
from tailgap.samples.build import from_values
from tailgap.samples.sample import Sample

MEMORY = 1 << 27
_BIN_SHIFT = 42  # leaves a float's sign, its exponent and ten bits of its fraction


class Chunk(NamedTuple):
    """A slot for each row from `first` on. It is NaN if the row holds no value."""

    first: int
    values: Floats
    counts: Ints | None = None


class Store:
    """The room that the spools of one read share."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup, self._room = cleanup, MEMORY
        self._file: IO[bytes] | None = None

    def put(self, chunk: Chunk) -> Callable[[], Chunk]:
        """Keep a chunk, and return what fetches it."""
        self._room -= chunk.values.nbytes * (1 if chunk.counts is None else 2)
        if self._room >= 0:
            return lambda: chunk
        file = self._file = self._file or self._cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        offset, first, counted = file.seek(0, 2), chunk.first, chunk.counts is not None
        for array in (chunk.values, chunk.counts):
            if array is not None:
                np.save(file, array)

        def fetch() -> Chunk:
            file.seek(offset)
            return Chunk(first, np.load(file), np.load(file) if counted else None)

        return fetch


class Spool:
    """The values of one table. It can be read any number of times."""

    def __init__(self, store: Store | None = None) -> None:
        self._store = store
        self._chunks: list[Callable[[], Chunk]] = []
        self._dropped = np.zeros(0, np.int64)
        self.slots = 0
        self.counted = False

    def add(self, chunk: Chunk) -> None:
        self._chunks.append(self._store.put(chunk) if self._store else lambda: chunk)
        self.slots += len(chunk.values)
        self.counted = chunk.counts is not None

    @property
    def dropped(self) -> int:
        return len(self._dropped)

    def drop(self, rows: Iterable[int]) -> None:
        self._dropped = np.r_[self._dropped, np.fromiter(rows, np.int64)]

    def __iter__(self) -> Iterator[Chunk]:
        for fetch in self._chunks:
            chunk = fetch()
            places = self._dropped - chunk.first
            places = places[(places >= 0) & (places < len(chunk.values))]
            if len(places):
                chunk = chunk._replace(values=chunk.values.copy())
                chunk.values[places] = np.nan
            yield chunk


class ChunkEngine:
    """Summarises, with numpy, values that arrive a chunk at a time."""

    def __init__(self, chunks: Callable[[], Iterable[Chunk]]) -> None:
        self._chunks = chunks

    def histogram(self) -> Histogram:
        size = 1 << (64 - _BIN_SHIFT)
        count, weight = np.zeros(size, np.int64), 0.0
        # Within a sign, the bits of floats are ordered as their sizes are. Holding the least
        # inverted lets both arrays start as zeros, which take no memory until they are used.
        least, most = np.zeros(size, np.uint64), np.zeros(size, np.uint64)
        zeros = 0
        for chunk in self._chunks():
            values, counts = _filled(chunk)
            weight += len(values) if counts is None else counts.sum(dtype=float)
            check_counts(0, weight)
            if (zero := values == 0).any():
                zeros += int(zero.sum() if counts is None else counts[zero].sum())
                values, counts = values[~zero], None if counts is None else counts[~zero]
            bits = values.view(np.uint64)
            bins = (bits >> _BIN_SHIFT).view(np.int64)
            np.add.at(count, bins, 1 if counts is None else counts)
            np.maximum.at(least, bins, ~bits)
            np.maximum.at(most, bins, bits)
        used = np.flatnonzero(count)
        ends = np.sort([(~least[used]).view(np.float64), most[used].view(np.float64)], axis=0)
        return Histogram(np.r_[ends[0], 0.0], np.r_[ends[1], 0.0], np.r_[count[used], zeros])

    def beyond(self, low: float, high: float, expected: int) -> tuple[Floats, Ints]:
        found = []
        for _, values, counts in self._chunks():
            wanted = (values <= low) | (values >= high)
            if counts is None:
                found.append(np.unique(values[wanted], return_counts=True))
            else:
                found.append((values[wanted], counts[wanted]))
        return np.concatenate([v for v, _ in found]), np.concatenate([c for _, c in found])

    def total(self) -> float:
        return float(sum(np.nansum(chunk.values) for chunk in self._chunks()))


def _filled(chunk: Chunk) -> tuple[Floats, Ints | None]:
    _, values, counts = chunk
    used = ~np.isnan(values) if counts is None else ~np.isnan(values) & (counts > 0)
    if used.all():
        return np.ascontiguousarray(values), counts
    return values[used], None if counts is None else counts[used]


def chunked_sample(
    chunks: Callable[[], Iterable[Chunk]], slots: int, blanks: int, request: Request
) -> Sample:
    """Every value if there are no more than `keep`, and otherwise their summary."""
    if slots > request.keep:
        return replace(summarise(ChunkEngine(chunks), request), blanks=blanks)
    parts = [_filled(chunk) for chunk in chunks()]
    values = np.concatenate([np.zeros(0), *(values for values, _ in parts)])
    tallies = [counts for _, counts in parts if counts is not None]
    counts = np.concatenate(tallies) if tallies else None
    check_counts(0, 0 if counts is None else counts.sum(dtype=float))
    return replace(from_values(values, counts, tail=request.tail, keep=request.keep), blanks=blanks)
