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

    async def kill(self) -> None:
        with contextlib.suppress(ProcessLookupError):
            self.process.kill()
        await self.process.communicate()
        shutil.rmtree(self.scratch, ignore_errors=True)


class Workers:
    """Starts processes as they are needed, with one to spare, since each takes a while to start."""

    def __init__(self, root: str | None = None, most: int = limits.JOBS) -> None:
        self._root, self._most = root, most
        self._idle: asyncio.LifoQueue[_Worker | OSError] = asyncio.LifoQueue()
        self._alive: set[_Worker] = set()
        self._starting: asyncio.Task[None] | None = None
        self._closed = False

    async def run(self, job: Job[_T], listener: Listener, begin: Callable[[], object]) -> _T:
        """The job's result, or its error. Cancelling this kills the process that runs it."""
        self.keep_a_spare()
        if self._idle.empty():
            listener("Waiting its turn" if self._starting is None else job.note, None)
        worker = await self._idle.get()
        if isinstance(worker, OSError):
            self.keep_a_spare()
            raise StoppedError(f"The server cannot start the work: {worker.strerror}.")
        try:
            self.keep_a_spare()
            begin()
            listener(job.note, None)
            async with asyncio.timeout(job.seconds):
                outcome: _T | TailgapError = await worker.ask(job, listener)
        except BaseException as error:
            await asyncio.shield(self._retire(worker))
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

    def keep_a_spare(self) -> None:
        room = len(self._alive) < self._most and not self._closed
        if room and self._idle.empty() and self._starting is None:
            self._starting = asyncio.create_task(self._start())

    async def close(self) -> None:
        self._closed = True
        if self._starting:
            self._starting.cancel()
            await asyncio.wait([self._starting])
        await asyncio.gather(*map(self._retire, list(self._alive)))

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
            self._idle.put_nowait(error)
        else:
            worker = _Worker(process, scratch)
            self._alive.add(worker)
            with contextlib.suppress(asyncio.IncompleteReadError):  # its first job will say so
                await worker.hear()
            self._idle.put_nowait(worker)
        finally:
            self._starting = None
            if scratch and not process:
                shutil.rmtree(scratch, ignore_errors=True)

    async def _retire(self, worker: _Worker) -> None:
        if worker in self._alive:
            self._alive.remove(worker)
            self.keep_a_spare()
            await worker.kill()
