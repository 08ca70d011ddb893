"""The FILE argument and the reading options, which are the same for every command."""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from tailgap.cli.options import together
from tailgap.io import as_sample, read
from tailgap.io.examples import EXAMPLES, example
from tailgap.io.request import EDGES, checked
from tailgap.samples.sample import KEEP, TAILS

_OPTIONS: dict[str, dict[str, Any]] = {
    "column": {"metavar": "C", "help": "The column: its name, or its position from 1."},
    "sheet": {"metavar": "S", "help": "The sheet of a workbook, or the object in an R file."},
    "counts": {"metavar": "C", "help": "The column that says how often each value occurs."},
    "edges": {
        "type": click.Choice(EDGES),
        "help": "FILE is an edge list: analyse these degrees of its nodes.",
    },
    "tail": {
        "type": click.Choice(TAILS),
        "help": "The largest values (the default), the most negative, or absolute values.",
    },
    "cap": {
        "type": click.FloatRange(min=0, min_open=True),
        "metavar": "X",
        "help": "A limit: values from X upwards are capped. Looked for by default; inf for none.",
    },
    "decimal": {"metavar": "MARK", "help": "The decimal mark, point or comma, if FILE is unclear."},
    "separator": {"metavar": "CHAR", "help": "What separates columns, such as ';', tab or space."},
    "header": {
        "type": click.IntRange(min=0),
        "metavar": "ROW",
        "help": "The row that names the columns, or 0 if none does. Found by default.",
    },
    "encoding": {"metavar": "NAME", "help": "The encoding of a text file, such as cp1250."},
    "keep": {
        "type": click.IntRange(min=100),
        "metavar": "N",
        "help": f"How many top values of large data to keep exactly; {KEEP:,} by default.",
    },
}

_parameters = together(
    click.option("--example", type=click.Choice(EXAMPLES), help="Built-in data, in place of FILE."),
    *(click.option(f"--{name}", **settings) for name, settings in _OPTIONS.items()),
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


def reads_sample(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command FILE and the reading options. It receives the result as `sample`."""

    @click.argument("files", nargs=-1, metavar="FILE")
    @_parameters
    @functools.wraps(command)
    def wrapper(files: tuple[str, ...], **others: Any) -> None:
        name = others.pop("example")
        reading = _take_reading(others, bool(files), name)
        if name is not None:
            sample = as_sample(example(name), **reading)
        elif files:
            source = files[0] if len(files) == 1 else [Path(file) for file in files]
            sample = read(source, progress=True, **reading)
        else:
            raise click.UsageError(
                "Give a FILE, or - for standard input. To try it out, use --example flares."
            )
        command(sample=sample, **others)

    return wrapper


def _take_reading(given: dict[str, Any], has_file: bool, name: str | None) -> dict[str, Any]:
    reading = {key: value for key in _OPTIONS if (value := given.pop(key)) is not None}
    checked(**{key: value for key, value in reading.items() if key != "cap"})
    if name is not None:
        if has_file:
            raise click.UsageError("Give either FILE or --example, not both.")
        for key, value in reading.items():
            if key != "cap" and (key, value) != ("tail", "upper"):
                raise click.UsageError(f"--{key} is for files, not for --example. Leave it out.")
    return reading
