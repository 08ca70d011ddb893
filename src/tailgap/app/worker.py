"""A process that does the app's jobs, one after another, until its standard input ends.

It reads pickled jobs, and writes pickled pairs: any ("progress", (task, share)), then ("done", x).
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from importlib import import_module
from typing import Any

from tailgap.base.errors import TailgapError
from tailgap.io.progress import listener

HEADER = 8
"""The bytes that give the length of each message."""


def framed(message: object) -> bytes:
    body = pickle.dumps(message)
    return len(body).to_bytes(HEADER) + body


def _outcome(job: Callable[[], Any]) -> Any:
    try:
        return job()
    except TailgapError as error:
        return error
    except MemoryError:
        return TailgapError("The server has too little memory for this. Try a smaller file.")
    except Exception:  # its text may hold paths on the server, so only the owner sees it
        traceback.print_exc()
        return TailgapError("This met a fault in tailgap. The terminal of the app has the details.")


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, which stops us
    replies, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # so that whatever a library prints cannot be taken for a reply

    def reply(kind: str, content: object) -> None:
        with lock:
            replies.write(framed((kind, content)))
            replies.flush()

    for name in ("app.jobs", "app.views", "io.files"):
        import_module(f"tailgap.{name}")
    listener.set(lambda task, share: reply("progress", (task, share)))
    reply("ready", None)
    while size := int.from_bytes(sys.stdin.buffer.read(HEADER)):
        reply("done", _outcome(pickle.loads(sys.stdin.buffer.read(size))))


if __name__ == "__main__":
    main()
