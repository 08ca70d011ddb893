"""What one read may need: a scratch folder, and a private connection to DuckDB.

No name of a file or a column is ever written into SQL. Files are passed as parameters, and
columns are referred to by position.
"""

from __future__ import annotations

import glob
import os
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from tailgap.io.findings import explained
from tailgap.io.progress import Progress

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection, DuckDBPyRelation

ROOM = "Large inputs need room in the temporary folder, which TMPDIR sets."
_MEMORY_LIMIT = "4GB"


class Session:
    """Each is made on first use."""

    def __init__(self, cleanup: ExitStack, progress: Progress) -> None:
        self.cleanup, self.progress = cleanup, progress

    @cached_property
    def folder(self) -> str:
        self.cleanup.enter_context(unwinding_on_signals())
        return self.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tailgap-"))

    def new_path(self) -> str:
        return os.path.join(self.folder, f"input-{len(os.listdir(self.folder))}")

    @cached_property
    def connection(self) -> DuckDBPyConnection:
        import duckdb

        settings: dict[str, Any] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "temp_directory": os.path.join(self.folder, "spill"),
            "memory_limit": _MEMORY_LIMIT,
        }
        connection = self.cleanup.enter_context(duckdb.connect(config=settings))
        self.cleanup.enter_context(explained("go on reading", ROOM, duckdb.Error, RuntimeError))
        connection.execute("SET enable_progress_bar_print = false")
        connection.execute(f"SET enable_progress_bar = {self.progress.enabled}")
        return connection

    @contextmanager
    def watching(self, task: str) -> Iterator[None]:
        """Show the progress of the queries that run meanwhile, and use the wait."""
        connection, done = vars(self).get("connection"), threading.Event()

        def watch() -> None:
            if connection:
                import scipy.special  # noqa: F401  (a fit will need it, and it is slow to load)
            while connection and not done.wait(0.2):
                if (percent := connection.query_progress()) >= 0:
                    self.progress.show(task, percent / 100)

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()


@contextmanager
def start_session(progress: bool = False) -> Iterator[Session]:
    """Everything temporary is gone when this ends."""
    with explained("go on reading", ROOM, OSError), ExitStack() as cleanup:
        cleanup.callback((bar := Progress(progress)).close)
        yield Session(cleanup, bar)


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Meanwhile, a signal that would end the process outright lets it delete its files first."""

    def stop(number: int, frame: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise SystemExit(128 + number)

    received, is_main = list[int](), threading.current_thread() is threading.main_thread()
    deadly = [each for each in signal.Signals if is_main and each.name in ("SIGTERM", "SIGHUP")]
    deadly = [each for each in deadly if signal.getsignal(each) == signal.SIG_DFL]
    try:
        for each in deadly:
            signal.signal(each, stop)
        yield
    finally:
        for each in deadly:
            signal.signal(each, signal.SIG_DFL)
        if received:  # DuckDB turns the exit into an error of its own
            raise SystemExit(128 + received[0])


def literal_path(path: str) -> str:
    """A path that DuckDB can take neither for a glob nor for an address."""
    return glob.escape(os.path.abspath(path))


def arrays(relation: DuckDBPyRelation) -> list[Any]:
    return list(relation.fetchnumpy().values())
