"""Options and output that several commands share."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import Any, TypeAlias

import click

from tailgap.base.document import Warnings
from tailgap.base.estimate import Notice
from tailgap.estimators.registry import FIELDS, GAPS, INTERVALS, K_RULES, METHODS
from tailgap.fits.questions import DEFAULT_QUANTILES, Questions

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]

AMOUNT = click.FloatRange(min=0)
"""A number missing, which with weights need not be whole."""
_SHARE = click.FloatRange(0, 1, min_open=True, max_open=True)
_ABOVE_ZERO = click.FloatRange(min=0, min_open=True)
_COUNT = click.IntRange(min=0)
_POSITIVE = click.IntRange(min=1)


def _option(name: str, kind: Any, metavar: str | None, text: str, **more: Any) -> Decorator:
    return click.option(name, type=kind, metavar=metavar, help=text, **more)


def together(*decorators: Decorator) -> Decorator:
    """Several options as one decorator, listed by --help in this order."""

    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def method(default: str) -> Decorator:
    names = ", ".join(METHODS)
    return _option(
        "--method",
        click.Choice(METHODS),
        "M",
        f"One of: {names}.",
        default=default,
        show_default=True,
    )


k = _option(
    "--k", _POSITIVE, "K", "How many top values a single-k method uses. By default it chooses."
)
remove = _option(
    "--remove", _COUNT, "R", "Drop the R largest values first, as if never seen.", default=0
)
missing = _option(
    "--missing", AMOUNT, "U", "The number missing, when you know it. With weights, their sum."
)
level = _option(
    "--level", _SHARE, "L", "The level of the intervals.", default=0.95, show_default=True
)
gap = _option(
    "--gap",
    click.Choice(GAPS),
    None,
    "auto: sharp if only the very largest can be missing, partial if some large values survive.",
    default="any",
    show_default=True,
)
field = _option(
    "--field",
    click.Choice(FIELDS),
    None,
    "auto: which real tails to learn from. By default network with --edges, environment "
    "(weather and rivers) with --decluster, and else general.",
)
k_rule = _option("--k-rule", click.Choice(K_RULES), None, "How k is chosen; the first by default.")
interval = _option(
    "--interval",
    click.Choice(INTERVALS),
    None,
    "spacings: our exact interval (the default), or one of the paper's.",
)
quantiles = click.option(
    "--quantile",
    "quantiles",
    type=_SHARE,
    metavar="Q",
    multiple=True,
    default=DEFAULT_QUANTILES,
    show_default=True,
    help="A quantile to report. Repeat it for several.",
)
per_year = _option(
    "--per-year",
    _ABOVE_ZERO,
    "N",
    "How many values a year brings, if there is no --time. Gives return levels in years.",
)
_questions = together(
    quantiles,
    _option("--years", _ABOVE_ZERO, "T", "A return period. Repeat it for several.", multiple=True),
    per_year,
    click.option(
        "--layer",
        "layers",
        type=(float, _ABOVE_ZERO),
        metavar="RETENTION LIMIT",
        multiple=True,
        help="The expected cost of the LIMIT above the RETENTION. Repeat it for several.",
    ),
    click.option(
        "--top-share",
        "top_shares",
        type=_SHARE,
        metavar="P",
        multiple=True,
        help="The part of the total that the top P holds, such as 0.01. Repeat it for several.",
    ),
)


def asks_questions(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that ask for risk figures. It receives them as `questions`."""

    @_questions
    @functools.wraps(command)
    def wrapper(**others: Any) -> None:
        asked = {one.name: others.pop(one.name) for one in fields(Questions)}
        command(questions=Questions(**asked), **others)

    return wrapper


as_json = click.option("--json", "as_json", is_flag=True, help="Print strict JSON.")

method_options = together(
    _option(
        "--penalty",
        click.FloatRange(min=0),
        "P",
        "spacings: the penalty on the count; 0.01 by default.",
    ),
    _option(
        "--trim", _COUNT, "T", "spacings, truncated: leave the top T values out of the equations."
    ),
    _option("--gamma", _ABOVE_ZERO, "G", "HEWE methods: hold gamma at G."),
    _option("--first", _POSITIVE, "T", "hewe, hewe-pareto: the first cut point."),
    _option("--blocks", click.IntRange(min=2), "B", "hewe-blocks: the number of blocks."),
)

fit_options = together(
    method("auto"), k, remove, missing, gap, field, level, k_rule, interval, method_options
)
"""Exactly the keywords of `tailgap.fit` that concern the estimator."""


def warn(notices: Iterable[Notice]) -> None:
    """Print warnings to standard error."""
    if text := Warnings(tuple(notices)).text():
        click.echo(text, err=True)
