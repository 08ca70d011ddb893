"""Options and output that several commands share."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import click

from tailgap.base.document import Warnings
from tailgap.base.errors import OptionError
from tailgap.base.estimate import Notice
from tailgap.base.keywords import Keyword
from tailgap.base.text import printable
from tailgap.estimators.registry import DEFAULT_METHOD, K_RULE, METHODS, OPTIONS
from tailgap.fits.questions import QUESTIONS, Question, Questions

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]

AMOUNT = click.FloatRange(min=0)
"""A number missing, which with weights need not be whole."""
_SHARE = click.FloatRange(0, 1, min_open=True, max_open=True)
_COUNT = click.IntRange(min=0)
_POSITIVE = click.IntRange(min=1)


def _option(name: str, kind: Any, metavar: str | None, text: str, **more: Any) -> Decorator:
    return click.option(name, type=kind, metavar=metavar, help=text, **more)


def _checking(check: Callable[[Any], object], repeats: bool) -> Callable[..., Any]:
    """A callback that refuses a bad value before any file is read."""

    def callback(ctx: click.Context, param: click.Parameter, given: Any) -> Any:
        for value in given if repeats else [given]:
            try:
                if value is not None:
                    check(value)
            except OptionError as error:
                raise click.BadParameter(printable(str(error))) from None
        return given

    return callback


def _help(text: str, repeats: bool) -> str:
    return f"{text} Repeat it for several." if repeats else text


def of_keyword(row: Keyword) -> Decorator:
    """The option for a keyword. The command receives None if it is not given."""
    kind = click.Choice(row.choices) if row.choices and not row.check else row.kind
    more: dict[str, Any] = {}
    if row.repeats:
        more = {"multiple": True, "callback": lambda ctx, param, given: list(given) or None}
    return _option(row.flag, kind, row.metavar, _help(row.help, row.repeats), **more)


def _of_method(row: Keyword) -> Decorator:
    kind = click.Choice(row.choices) if row.choices else row.kind
    callback = _checking(row.checked, row.repeats)
    more = {} if row.default is None else {"default": row.default, "show_default": True}
    return _option(row.flag, kind, row.metavar, row.help, callback=callback, **more)


def of_question(row: Question) -> Decorator:
    if not row.parts:
        return click.option(row.flag, row.keyword, is_flag=True, help=row.help)
    return click.option(
        row.flag,
        row.keyword,
        type=float,
        nargs=len(row.parts),
        metavar=" ".join(row.parts.values()),
        multiple=row.repeats,
        default=row.default,
        show_default=bool(row.default),
        callback=_checking(row.check, row.repeats),
        help=_help(row.help, row.repeats),
    )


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
level = _option(
    "--level", _SHARE, "L", "The level of the intervals.", default=0.95, show_default=True
)
missing, gap, field, interval = (
    _of_method(OPTIONS[name]) for name in ("missing", "gap", "field", "interval")
)
k_rule = _of_method(K_RULE)
method_options = together(
    *(
        _of_method(row)
        for name, row in OPTIONS.items()
        if name not in ("missing", "gap", "field", "interval")
    )
)
"""The options that shape a path."""


def asks_questions(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that ask for risk figures. It receives them as `questions`."""

    @together(*map(of_question, QUESTIONS.values()))
    @functools.wraps(command)
    def wrapper(**others: Any) -> None:
        asked = {name: others.pop(name) for name in QUESTIONS}
        command(questions=Questions(**asked), **others)

    return wrapper


as_json = click.option("--json", "as_json", is_flag=True, help="Print strict JSON.")

fit_options = together(
    method(DEFAULT_METHOD), k, remove, missing, gap, field, level, k_rule, interval, method_options
)
"""Exactly the keywords of `tailgap.fit` that concern the estimator."""


def warn(notices: Iterable[Notice]) -> None:
    """Print warnings to standard error."""
    if text := Warnings(tuple(notices)).text():
        click.echo(text, err=True)
