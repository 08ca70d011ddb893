"""Valid rows in their order: in memory while they are few, and then on disk."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from typing import IO

import numpy as np

from tailgap.base.arrays import Ints
from tailgap.io.roles import Batch, Parts

MEMORY = 1 << 25


def new_store() -> IO[bytes]:
    """The room that the spools of one read share."""
    return tempfile.SpooledTemporaryFile(MEMORY)


def _put(batch: Batch, store: IO[bytes]) -> Callable[[], Batch]:
    """Keep a batch, and return what fetches it. Its rows take a bit each."""
    first, offset = batch.rows[0], store.seek(0, os.SEEK_END)
    present = np.zeros(batch.rows[-1] + 1 - first, np.bool_)
    present[batch.rows - first] = True
    bits = np.packbits(present)
    sizes = {
        role: (store.write(np.ascontiguousarray(part).data), part.dtype)
        for role, part in batch.parts.items()
    }

    def fetch() -> Batch:
        store.seek(offset)
        parts = {role: np.frombuffer(store.read(n), dtype) for role, (n, dtype) in sizes.items()}
        return Batch(first + np.flatnonzero(np.unpackbits(bits).view(np.bool_)), parts)

    return fetch


class Spool:
    """The rows of one table. It can be read any number of times."""

    def __init__(self, store: IO[bytes] | None = None) -> None:
        self._store = store
        self._batches: list[Callable[[], Batch]] = []
        self.dropped = np.zeros(0, np.int64)
        self.unread: list[int] = []
        """The table's rows of data that were never added, such as those that cannot be read."""
        self.size, self.counted = 0, False
        self.adjust: Callable[[Parts], Parts] | None = None
        """What to make of the rows from now on."""

    def add(self, batch: Batch) -> None:
        self._batches.append(_put(batch, self._store) if self._store else lambda: batch)
        self.size, self.counted = self.size + len(batch.rows), "count" in batch.parts

    def drop(self, rows: Iterable[int]) -> None:
        self.dropped = np.r_[self.dropped, np.fromiter(rows, np.int64)]

    def positions(self, rows: Ints) -> tuple[Ints, int]:
        """Where all its rows lie among the table's rows of data, and how many those are."""
        absent = np.union1d(self.dropped, np.array(self.unread, np.int64))
        positions = np.arange(len(rows))
        if len(absent):
            positions += np.searchsorted(absent, rows)
        return positions, len(rows) + len(absent)

    def __iter__(self) -> Iterator[Batch]:
        for fetch in self._batches:
            batch = fetch()
            if self.adjust:
                batch = batch._replace(parts=self.adjust(batch.parts))
            inside = self.dropped[
                (self.dropped >= batch.rows[0]) & (self.dropped <= batch.rows[-1])
            ]
            yield batch.only(~np.isin(batch.rows, inside)) if len(inside) else batch

    def filled(self, role: str = "value") -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The rows that have a value, a batch at a time, and what they have in this role."""
        for rows, parts, _ in self:
            if not (blank := np.isnan(parts["value"])).any() and len(rows):
                yield rows, parts[role]
            elif not blank.all():
                yield rows[~blank], parts[role][~blank]
