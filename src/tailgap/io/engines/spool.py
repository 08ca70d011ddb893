"""Valid rows in their order: in memory while they are few, and then on disk."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import IO

import numpy as np

from tailgap.io.roles import Batch, Parts

MEMORY = 1 << 27


class Store:
    """The room that the spools of one read share."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup, self._room = cleanup, MEMORY
        self._file: IO[bytes] | None = None

    def put(self, batch: Batch) -> Callable[[], Batch]:
        """Keep a batch, and return what fetches it. Its rows take a bit each."""
        first, roles, parts = batch.rows[0], list(batch.parts), list[Parts]()
        present = np.zeros(batch.rows[-1] + 1 - first, np.bool_)
        present[batch.rows - first] = True
        bits, offset = np.packbits(present), 0
        self._room -= sum(part.nbytes for part in batch.parts.values())
        if self._room >= 0:
            parts.append(batch.parts)
        else:
            self._file = self._file or self._cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            offset = self._file.seek(0, 2)
            for part in batch.parts.values():
                np.save(self._file, part)

        def fetch() -> Batch:
            rows = first + np.flatnonzero(np.unpackbits(bits).view(np.bool_))
            if parts or self._file is None:
                return Batch(rows, parts[0])
            self._file.seek(offset)
            return Batch(rows, {role: np.load(self._file) for role in roles})

        return fetch


class Spool:
    """The rows of one table. It can be read any number of times."""

    def __init__(self, store: Store | None = None) -> None:
        self._store = store
        self._batches: list[Callable[[], Batch]] = []
        self.dropped = np.zeros(0, np.int64)
        self.size, self.counted = 0, False

    def add(self, batch: Batch) -> None:
        self._batches.append(self._store.put(batch) if self._store else lambda: batch)
        self.size, self.counted = self.size + len(batch.rows), "count" in batch.parts

    def drop(self, rows: Iterable[int]) -> None:
        self.dropped = np.r_[self.dropped, np.fromiter(rows, np.int64)]

    def __iter__(self) -> Iterator[Batch]:
        for fetch in self._batches:
            batch = fetch()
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
