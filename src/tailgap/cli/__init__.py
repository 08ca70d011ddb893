"""The command line: thin shells over the public functions."""

from __future__ import annotations

import atexit
import errno
import gc
import io
import os
import sys
from importlib import import_module
from typing import Any

import click

from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.text import printable
from tailgap.base.version import __version__

# Each is the `command` of the module of that name, imported only when it is needed.
_COMMANDS = (
    "fit",
    "compare",
    "path",
    "check",
    "plot",
    "report",
    "complete",
    "app",
    "example",
    "simulate",
    "study",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"tailgap.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except OptionError as error:
            raise click.UsageError(printable(str(error))) from None
        except TailgapError as error:
            raise click.ClickException(printable(str(error))) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="tailgap")
def cli() -> None:
    """Are the largest values missing, how many, and what does that do to the risk?

    \b
    Examples:
      tailgap fit --example flares
      tailgap fit claims.csv --column loss
      tailgap report claims.csv --column loss -o report.html
    """


def _start_quickly() -> None:
    """Settings that suit a process of our own. They must come before numpy is imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are too small for more
    gc.set_threshold(100_000)  # imports make many objects, and next to no garbage
    atexit.register(gc.freeze)  # nor is there any point in looking for it on the way out


def main() -> None:
    _start_quickly()
    from tailgap.io.engines.duck import unwinding_on_signals

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # γ and α must not stop a legacy console
            stream.reconfigure(errors="replace")
    try:
        with unwinding_on_signals():
            try:
                cli(prog_name="tailgap")
            finally:
                if sys.stdout is not None:
                    sys.stdout.flush()
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would try again as it exits
        sys.exit(f"Error: Cannot write the output: {error.strerror}. Send it somewhere else.")
