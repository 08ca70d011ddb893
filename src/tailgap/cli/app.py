"""`tailgap app`."""

from __future__ import annotations

import contextlib
import shutil
import signal
import tempfile
import threading
import webbrowser
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from tailgap.app.address import HOST, Site
from tailgap.base.errors import TailgapError
from tailgap.base.keywords import flag_of
from tailgap.cli.reading import reading_options
from tailgap.io.paths import expand


@click.command("app", short_help="Explore data in a web app, alone or as a team.")
@reading_options
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="P",
    default=0,
    help="The port to listen on. By default, any free one.",
)
@click.option(
    "--host",
    metavar="ADDRESS",
    default=HOST,
    show_default=True,
    help="The address to listen on. With 0.0.0.0, anyone who can reach this computer can visit.",
)
@click.option(
    "--url",
    metavar="URL",
    help="Behind a reverse proxy: the address that visitors open, with any path prefix.",
)
@click.option("--no-browser", is_flag=True, help="Print the address, but open no browser.")
def command(
    file: str | None,
    example: str | None,
    reading: dict[str, Any],
    port: int,
    host: str,
    url: str | None,
    no_browser: bool,
) -> None:
    """Open the web app, on FILE or on a built-in example. Only a visitor with the token in the
    printed address sees FILE. The app makes no outside request. Stop it with Ctrl+C.

    \b
    Examples:
      tailgap app
      tailgap app claims.csv --column loss --port 8000 --no-browser
      tailgap app --port 8000 --url https://example.org/tailgap/ --no-browser
    """
    if find_spec("shiny") is None:
        raise TailgapError(
            'The app needs the extra "app". In a clone of tailgap, run: pip install ".[app]"'
        )
    if reading and file is None:
        raise click.UsageError(
            f"{flag_of(next(iter(reading)))} needs a FILE to apply to. Give one."
        )
    from tailgap.app.serving import serve
    from tailgap.app.sources import GIVEN, DataFile, Start

    site = Site(host, url)

    def announce(address: str) -> None:
        local, _, query = address.partition("?")
        address = f"{site.url}{'?' * bool(query)}{query}" if site.url else address
        if site.url:
            click.echo(f"The proxy should pass its requests to {local}", err=True)
        elif site.shared:
            click.echo("Anyone who can reach this port can use the app, with no login.", err=True)
        click.echo(address)
        click.echo("The app is running at that address. Stop it with Ctrl+C.", err=True)
        if file is not None:
            click.echo("Only those who have the token in it can see your file.", err=True)
        if not no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with contextlib.ExitStack() as stack:
        if (hangup := getattr(signal, "SIGHUP", None)) and callable(signal.getsignal(hangup)):
            # The server shuts down in good order on SIGTERM, but does not know this one.
            before = signal.signal(hangup, lambda *_: signal.raise_signal(signal.SIGTERM))
            stack.callback(signal.signal, hangup, before)
        start = Start(example=example, site=site) if example else Start(site=site)
        if file is not None:
            expand([file])  # a file that is not there is worth saying before a browser opens
            once = file == "-" or Path(file).is_fifo()
            path = _kept(file, stack) if once else file
            start = Start(DataFile(GIVEN, path, file, reading), site=site)
        with contextlib.suppress(KeyboardInterrupt):
            serve(start, port, announce)


def _kept(stream: str, stack: contextlib.ExitStack) -> str:
    """A pipe can be read only once, but the app reads again whenever a picker changes."""
    copy = Path(
        stack.enter_context(tempfile.TemporaryDirectory(prefix="tailgap-")), "standard input"
    )
    with click.open_file(stream, "rb") as source, copy.open("wb") as target:
        shutil.copyfileobj(source, target)
    return str(copy)
