"""The FILE argument and the reading options, which are the same for every command."""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from tailgap.cli.options import of_keyword, together
from tailgap.io import read
from tailgap.io.examples import EXAMPLES, example
from tailgap.io.keywords import READING
from tailgap.io.request import checked
from tailgap.samples.sample import Sample

_parameters = together(
    click.option(
        "--example",
        type=click.Choice(EXAMPLES),
        help="Built-in data, in place of FILE. claims is simulated.",
    ),
    *map(of_keyword, READING.values()),
)


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command an optional FILE and the reading options, and read nothing.

    It receives `file` and `example`, of which at most one is not None, and `reading`: the
    keywords of `tailgap.read` that were given.
    """

    @click.argument("file", required=False)
    @_parameters
    @functools.wraps(command)
    def wrapper(file: str | None, example: str | None, **others: Any) -> None:
        reading = _take_reading(others, file is not None, example)
        command(file=file, example=example, reading=reading, **others)

    return wrapper


def reads_source(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command FILE and the reading options, unread.

    It receives `source`, which is a path, several, or the sample of an example; and `reading`.
    `load` makes a sample of the two.
    """

    @click.argument("files", nargs=-1, metavar="FILE")
    @_parameters
    @functools.wraps(command)
    def wrapper(files: tuple[str, ...], **others: Any) -> None:
        name = others.pop("example")
        reading = _take_reading(others, bool(files), name)
        if name is None and not files:
            raise click.UsageError(
                "Give a FILE, or - for standard input. To try it out, use --example flares."
            )
        paths = files[0] if len(files) == 1 else [Path(file) for file in files]
        command(source=paths if name is None else example(name), reading=reading, **others)

    return wrapper


def load(source: Any, reading: dict[str, Any]) -> Sample:
    return read(source, progress=True, **reading)


def reads_sample(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command FILE and the reading options. It receives the result as `sample`."""

    @reads_source
    @functools.wraps(command)
    def wrapper(source: Any, reading: dict[str, Any], **others: Any) -> None:
        command(sample=load(source, reading), **others)

    return wrapper


def _take_reading(given: dict[str, Any], has_file: bool, name: str | None) -> dict[str, Any]:
    reading = {key: value for key in READING if (value := given.pop(key)) is not None}
    checked(**reading)
    if name is not None:
        if has_file:
            raise click.UsageError("Give either FILE or --example, not both.")
        for key, value in reading.items():
            if (key, type(value)) != ("cap", float) and (key, value) != ("tail", "upper"):
                raise click.UsageError(
                    f"{READING[key].flag} is for files, not for --example. Leave it out."
                )
    return reading
