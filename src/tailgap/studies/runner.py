"""Repeating trials on several cores, with a result that does not depend on how many."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from zlib import crc32

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.parallel import in_order

Trial = Callable[[np.random.Generator], Floats]
"""Draws one sample and returns its estimates, always in the same shape."""

_BATCHES = 200  # enough to keep the cores level and the bar moving


@dataclass(frozen=True)
class Runner:
    name: str
    seed: int
    repetitions: int
    cores: int | None
    progress: bool

    def repeat(self, trials: Sequence[Trial]) -> list[Floats]:
        """For each trial its results, with the repetitions along the last axis."""
        total = len(trials) * self.repetitions
        size = -(-total // _BATCHES)
        batches = [
            (index, range(start, min(start + size, self.repetitions)))
            for index in range(len(trials))
            for start in range(0, self.repetitions, size)
        ]
        key = crc32(self.name.encode())
        jobs = [partial(_batch, trials[i], self.seed, (key, i), part) for i, part in batches]
        results: list[list[Floats]] = [[] for _ in trials]
        with self._bar(total) as advance:
            done = in_order(jobs, self.cores)
            for (index, part), result in zip(batches, done, strict=True):
                results[index].append(result)
                advance(len(part))
        return [np.concatenate(parts, axis=-1) for parts in results]

    @contextmanager
    def _bar(self, total: int) -> Iterator[Callable[[int], None]]:
        if not self.progress:
            yield lambda steps: None
            return
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        with Progress(
            *Progress.get_default_columns(),
            MofNCompleteColumn(),
            "samples",
            console=Console(file=sys.stderr, force_jupyter=False),  # which needs ipywidgets
            redirect_stdout=False,
            redirect_stderr=False,
        ) as bar:
            task = bar.add_task(self.name, total=total)
            yield lambda steps: bar.advance(task, steps)


def _batch(trial: Trial, seed: int, key: tuple[int, int], repetitions: range) -> Floats:
    """Each repetition has a random stream of its own, wherever it runs."""
    seeds = (np.random.SeedSequence(seed, spawn_key=(*key, number)) for number in repetitions)
    return np.stack([trial(np.random.default_rng(stream)) for stream in seeds], axis=-1)
