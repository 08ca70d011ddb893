"""The FILE argument and the reading options, which are the same for every command."""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from tailgap.cli.options import together
from tailgap.io import read
from tailgap.io.examples import EXAMPLES, example
from tailgap.io.request import EDGES, SUFFIX_MEANINGS, checked
from tailgap.samples.dates import DATE_ORDERS
from tailgap.samples.sample import KEEP, TAILS, Sample


def _number_or_column(given: str) -> float | str:
    """A number holds for every row, and anything else names a column."""
    try:
        return float(given)
    except ValueError:
        return given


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
        "type": _number_or_column,
        "metavar": "X|C",
        "help": "A limit: values from X upwards are capped. Looked for by default; inf for none. "
        "Or the column of each row's own limit, by name or as 'column 3'.",
    },
    "deductible": {
        "type": _number_or_column,
        "metavar": "X|C",
        "help": "The values are payments, and each loss is X larger. Or the column of each row's.",
    },
    "censored": {
        "metavar": "C[=WORD]",
        "help": "The column that marks values known only as a minimum, such as status=Open.",
    },
    "weights": {"metavar": "C", "help": "The column that says how many each row stands for."},
    "unit": {"metavar": "C", "help": "The column that names a row's unit, where units repeat."},
    "time": {
        "metavar": "C[,C...]",
        "help": "The column of dates, or several such as year,month,day. Gives the values a year.",
    },
    "date_order": {
        "type": click.Choice(DATE_ORDERS),
        "help": "The order of day, month and year, if it is unclear; y if numbers count years.",
    },
    "observed_years": {
        "type": float,
        "metavar": "YEARS",
        "help": "The time observed, with or without dates.",
    },
    "decluster": {"metavar": "SPAN", "help": "Keep one peak within this time, such as 7d."},
    "known_top": {"metavar": "FILE", "help": "The very largest values, known from elsewhere."},
    "origin": {"type": float, "metavar": "X", "help": "Measure the tail from X, and not from 0."},
    "blank": {
        "multiple": True,
        "metavar": "CELL",
        "help": "A number, word or date that means not recorded, such as -999. Can be repeated.",
    },
    "suffix": {
        "type": click.Choice(SUFFIX_MEANINGS),
        "help": "Whether letters such as the m of 3m are a scale, or a unit to ignore.",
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


def _flag(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


_parameters = together(
    click.option(
        "--example",
        type=click.Choice(EXAMPLES),
        help="Built-in data, in place of FILE. claims is simulated.",
    ),
    *(click.option(_flag(name), **settings) for name, settings in _OPTIONS.items()),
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
    given["blank"] = list(given["blank"]) or None
    reading = {key: value for key in _OPTIONS if (value := given.pop(key)) is not None}
    checked(**reading)
    if name is not None:
        if has_file:
            raise click.UsageError("Give either FILE or --example, not both.")
        for key, value in reading.items():
            if (key, type(value)) != ("cap", float) and (key, value) != ("tail", "upper"):
                raise click.UsageError(
                    f"{_flag(key)} is for files, not for --example. Leave it out."
                )
    return reading
