"""Slow work, as values that reactive code can ask for.

Shiny holds one lock for all visitors while it calculates, even across an `await`. So nothing here
waits under that lock: a job runs in a task of its own, and sets a reactive value when it ends.
"""

from __future__ import annotations

import asyncio
import contextvars
from collections.abc import Callable, Coroutine
from typing import Any, Generic, TypeVar

from shiny import Session, reactive, ui
from shiny.types import SilentException

from tailgap.app.jobs import Job
from tailgap.app.workers import StoppedError, Workers
from tailgap.base.errors import TailgapError

_T = TypeVar("_T")
_GRACE = 3.0
"""Seconds that a job may run though nobody wants it now. A new process would take as long."""


class Pending(Exception):
    """The work is under way."""


class Desk:
    """One visitor's jobs. They run one at a time, each with a note of its progress."""

    def __init__(self, session: Session, workers: Workers) -> None:
        self.session, self._workers = session, workers
        self.closed = False
        self._turn = asyncio.Lock()
        self._begun: dict[asyncio.Task[Any], float | None] = {}

    def start(self, job: Job[_T]) -> asyncio.Task[_T]:
        task = _detached(self._run(job))
        self._begun[task] = None
        task.add_done_callback(self._begun.pop)
        return task

    def abandon(self, task: asyncio.Task[Any]) -> None:
        if (begun := self._begun.get(task)) is None:
            task.cancel()
        else:
            task.get_loop().call_at(begun + _GRACE, task.cancel)

    def cancel(self) -> None:
        for task in self._begun:
            task.cancel()

    def close(self) -> None:
        self.closed = True
        for task in self._begun:
            self.abandon(task)

    async def _run(self, job: Job[_T]) -> _T:
        async with self._turn:
            task, note = asyncio.current_task(), ui.Progress(session=self.session)
            assert task is not None

            def show(text: str, share: float | None) -> None:
                if not self.closed:
                    note.set(share, text, "" if share is None else f"{share:.0%}")

            def begin() -> None:
                self._begun[task] = task.get_loop().time()

            try:
                return await self._workers.run(job, show, begin)
            finally:
                if not self.closed:
                    note.close()


async def outcome_of(task: asyncio.Task[_T]) -> _T | TailgapError:
    await asyncio.wait([task])
    if task.cancelled():
        return StoppedError("Cancelled.")
    try:
        return task.result()
    except TailgapError as error:
        return error


def _detached(work: Coroutine[Any, Any, _T]) -> asyncio.Task[_T]:
    """A task outside the reactive context that started it."""
    return asyncio.create_task(work, context=contextvars.Context())


class Background(Generic[_T]):
    """The result of whichever job `wanted` gives now. That of an earlier one is never returned."""

    def __init__(self, desk: Desk, wanted: Callable[[], Job[_T]]) -> None:
        self._desk, self._wanted = desk, reactive.calc(wanted)
        self._done: reactive.Value[tuple[Job[_T], _T | TailgapError] | None] = reactive.value(None)
        self._running: tuple[Job[_T], asyncio.Task[_T]] | None = None
        self._followers: set[asyncio.Task[None]] = set()
        reactive.effect(self._keep_up)

    def __call__(self) -> _T:
        job, done = self._wanted(), self._done()
        if done is None or done[0] != job:
            raise Pending
        if isinstance(done[1], TailgapError):
            raise done[1]
        return done[1]

    def retry(self) -> None:
        if (done := self._done()) and isinstance(done[1], StoppedError):
            self._done.set(None)

    def _keep_up(self) -> None:
        try:
            job = self._wanted()
        except (TailgapError, Pending, SilentException):
            job = None
        if self._running and self._running[0] != job:
            self._desk.abandon(self._running[1])
            self._running = None
        done = self._done()
        if job is not None and self._running is None and not (done and done[0] == job):
            self._running = job, self._desk.start(job)
            follower = _detached(self._follow(*self._running))
            self._followers.add(follower)
            follower.add_done_callback(self._followers.discard)

    async def _follow(self, job: Job[_T], task: asyncio.Task[_T]) -> None:
        outcome = await outcome_of(task)
        async with reactive.lock():
            if self._running and self._running[1] is task and not self._desk.closed:
                self._running = None
                self._done.set((job, outcome))
                await reactive.flush()
