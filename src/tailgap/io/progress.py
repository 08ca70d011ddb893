"""Progress on standard error, for reads that take a while."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import rich.progress

QUIET_SECONDS = 2.0
_LOG_SECONDS = 15.0
listener: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)
"""If set, it is told the task and the share done, in place of standard error."""


class Progress:
    """A bar on a terminal, and a line now and then in a log. A quick read shows nothing."""

    def __init__(self, enabled: bool = False) -> None:
        self.enabled, self._listener = enabled, listener.get()
        self._next_line = time.monotonic() + QUIET_SECONDS
        self._bar: rich.progress.Progress | None = None

    def show(self, task: str, share: float) -> None:
        if self.enabled and self._listener:
            self._listener(task, share)
        if self._listener or not self.enabled or time.monotonic() < self._next_line:
            return
        if not sys.stderr.isatty():
            print(f"{task}: {share:.0%}", file=sys.stderr, flush=True)
            self._next_line = time.monotonic() + _LOG_SECONDS
            return
        from rich.markup import escape

        self._bar = self._bar or _start_bar()
        self._bar.update(self._bar.task_ids[0], description=escape(task), completed=share)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


def _start_bar() -> rich.progress.Progress:
    from rich import console, progress

    terminal = console.Console(stderr=True)
    bar = progress.Progress(console=terminal, transient=True, redirect_stdout=False)
    bar.add_task("", total=1.0)
    bar.start()
    return bar
