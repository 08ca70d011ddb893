"""The pool of processes that do the work.

Threads would not do: they share the GIL with the server, matplotlib lets one draw at a time, and
none can be stopped from outside. A process can be killed in the middle of anything.
"""

from __future__ import annotations

import asyncio
import contextlib
import os
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from tailgap.app import limits
from tailgap.app.jobs import Job
from tailgap.app.worker import HEADER, framed
from tailgap.base.errors import TailgapError

_T = TypeVar("_T")
_CANNOT_START = "The server cannot start the work"
Listener: TypeAlias = Callable[[str, float | None], object]
"""Told what is going on, and how much of it is done if that is known."""


class StoppedError(TailgapError):
    """The job did not run to its end, and may be worth running again."""


@dataclass(frozen=True)
class _Worker:
    process: asyncio.subprocess.Process
    scratch: str

    async def hear(self) -> tuple[str, Any]:
        assert self.process.stdout is not None
        size = int.from_bytes(await self.process.stdout.readexactly(HEADER))
        message: tuple[str, Any] = pickle.loads(await self.process.stdout.readexactly(size))
        return message

    async def ask(self, job: object, listener: Listener) -> Any:
        assert self.process.stdin is not None
        self.process.stdin.write(framed(job))
        while (message := await self.hear())[0] == "progress":
            listener(*message[1])
        return message[1]

    async def answers(self) -> bool:
        """False if it has died. Its exit status may not have come in yet, so it is asked."""
        try:
            await self.ask(int, lambda *_: None)
        except asyncio.IncompleteReadError:
            return False
        return True

    async def kill(self) -> None:
        with contextlib.suppress(ProcessLookupError):
            self.process.kill()
        await self.process.communicate()
        shutil.rmtree(self.scratch, ignore_errors=True)


class Workers:
    """Starts processes as they are needed, with one to spare, since each takes a while to start."""

    def __init__(self, root: str | None = None, most: int = limits.JOBS) -> None:
        self._root, self._most = root, most
        self._idle: asyncio.LifoQueue[_Worker | StoppedError] = asyncio.LifoQueue()
        self._alive: set[_Worker] = set()
        self._starting: asyncio.Task[None] | None = None
        self._jobs: set[asyncio.Task[Any]] = set()
        self._killings: set[asyncio.Task[None]] = set()
        self._closed = False

    async def run(self, job: Job[_T], listener: Listener, begin: Callable[[], object]) -> _T:
        """The job's result, or its error. Cancelling this kills the process that runs it."""
        if self._closed:
            raise StoppedError("The app is stopping.")
        task = asyncio.create_task(self._run(job, listener, begin))
        self._jobs.add(task)
        task.add_done_callback(self._jobs.discard)
        return await task

    async def _run(self, job: Job[_T], listener: Listener, begin: Callable[[], object]) -> _T:
        worker = await self._take(job.note, listener, begin)
        try:
            self.keep_a_spare()
            listener(job.note, None)
            async with asyncio.timeout(job.seconds):
                outcome: _T | TailgapError = await worker.ask(job, listener)
        except BaseException as error:
            await self._retire(worker)
            if isinstance(error, TimeoutError):
                raise StoppedError(
                    f"This was stopped at the limit of {job.seconds:g} seconds. Try less data or "
                    "another method, or run the app on the file itself: tailgap app FILE."
                ) from None
            if isinstance(error, asyncio.IncompleteReadError):
                raise StoppedError("The work ended early, perhaps for want of memory.") from None
            raise
        self._idle.put_nowait(worker)
        if isinstance(outcome, TailgapError):
            raise outcome
        return outcome

    async def _take(self, note: str, listener: Listener, begin: Callable[[], object]) -> _Worker:
        """The next idle worker that is still alive. One that fails to start gets a second try."""
        failed = False
        while True:
            self.keep_a_spare()
            if self._idle.empty():
                listener("Waiting its turn" if self._starting is None else note, None)
            worker = await self._idle.get()
            if isinstance(worker, StoppedError):
                self.keep_a_spare()
                if failed:
                    raise worker
                failed = True
                continue
            alive = False
            try:
                begin()
                alive = await worker.answers()
            finally:
                if not alive:
                    await self._retire(worker)
            if alive:
                return worker

    def keep_a_spare(self) -> None:
        room = len(self._alive) < self._most and not self._closed
        if room and self._idle.empty() and self._starting is None:
            self._starting = asyncio.create_task(self._start())

    async def close(self) -> None:
        """End every job first: only one task at a time can read from a worker."""
        self._closed = True
        tasks = [*self._jobs, *filter(None, [self._starting])]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await asyncio.gather(*map(self._retire, list(self._alive)), *self._killings)

    async def _start(self) -> None:
        scratch = process = None
        try:
            scratch = tempfile.mkdtemp(prefix="worker-", dir=self._root)
            settings = {
                "TMPDIR": scratch,  # a process that is killed cannot tidy up after itself
                "PYTHONPATH": os.pathsep.join(sys.path),
                "OPENBLAS_THREAD_TIMEOUT": "4",  # its idle threads would spin, at others' cost
            }
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "tailgap.app.worker"),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                env=os.environ | settings,
                start_new_session=True,
            )
        except OSError as error:
            self._idle.put_nowait(StoppedError(f"{_CANNOT_START}: {error.strerror}."))
        else:
            worker = _Worker(process, scratch)
            self._alive.add(worker)
            try:
                await worker.hear()
            except asyncio.IncompleteReadError:
                await self._retire(worker)
                self._idle.put_nowait(StoppedError(f"{_CANNOT_START}, perhaps for want of memory."))
            else:
                self._idle.put_nowait(worker)
        finally:
            self._starting = None
            if scratch and not process:
                shutil.rmtree(scratch, ignore_errors=True)

    async def _retire(self, worker: _Worker) -> None:
        if worker in self._alive:
            self._alive.remove(worker)
            self.keep_a_spare()
            killing = asyncio.create_task(worker.kill())
            self._killings.add(killing)
            killing.add_done_callback(self._killings.discard)
            await asyncio.shield(killing)
