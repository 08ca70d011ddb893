"""A keyword of the public functions, as a row from which its option and its control are made."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar

from tailgap.base.errors import OptionError, one_of

_P = ParamSpec("_P")
_T = TypeVar("_T")


@dataclass(frozen=True)
class Keyword:
    name: str
    label: str
    """Of its control in the app."""
    help: str
    """Of its option in the commands."""
    metavar: str | None = None
    kind: Callable[[str], Any] = str
    """What makes its value of a word that was typed."""
    check: Callable[[Any], Any] | None = None
    """Gives the value in its standard form, or raises `OptionError`."""
    choices: Mapping[Any, str] = field(default_factory=dict)
    """Its values, with their labels. They are the only ones unless it has a `check`."""
    unset: str = ""
    """What its control shows while nothing is given."""
    default: Any = None
    repeats: bool = False

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    def checked(self, value: Any) -> Any:
        if self.check:
            return self.check(value)
        return one_of(self.name, value, self.choices) if self.choices else value


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def refuse_unknown(given: Iterable[str], known: Collection[str], function: str) -> None:
    for name in sorted(set(given) - set(known)):
        from difflib import get_close_matches

        advice = f"Its options are: {', '.join(known)}."
        if close := get_close_matches(name, known, 1):
            advice = f"Did you mean {close[0]}=?"
        raise OptionError(f"Unknown option {name!r} of {function}. {advice}")


def spell_checked(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """A mistyped keyword gets an `OptionError` that names the likely one."""
    known = tuple(signature(function).parameters)

    @wraps(function)
    def checked(*arguments: _P.args, **keywords: _P.kwargs) -> _T:
        refuse_unknown(keywords, known, function.__name__)
        return function(*arguments, **keywords)

    return checked
