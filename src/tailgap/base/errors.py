"""The errors that tailgap raises, and the checks of arguments that several modules share."""

import reprlib
from collections.abc import Collection
from contextlib import suppress
from math import isfinite
from numbers import Integral, Real


class TailgapError(ValueError):
    """The data cannot be analysed as asked. The message names the cause and the next step."""


class OptionError(TailgapError):
    """The call is wrong whatever the data. The command line exits with status 2."""


class NoSolutionError(TailgapError):
    """A method's equations have no solution for these data at this k."""


def real_number(name: str, value: object) -> float:
    """Return a finite number as a float."""
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            if isfinite(value):
                return float(value)
    raise OptionError(f"{name} must be a finite number, not {reprlib.repr(value)}.")


def whole_number(name: str, value: object, least: int = 0) -> int:
    """Return a whole number that is at least `least`."""
    number = real_number(name, value)
    if not number.is_integer() or number < least:
        raise OptionError(f"{name} must be a whole number, {least} or more, not {value}.")
    return int(value if isinstance(value, Integral) else number)


def positive_number(name: str, value: object) -> float:
    """Return a number above zero."""
    number = real_number(name, value)
    if number <= 0:
        raise OptionError(f"{name} must be above 0, not {value}.")
    return number


def probability(name: str, value: object) -> float:
    """Return a number strictly between 0 and 1."""
    number = real_number(name, value)
    if not 0 < number < 1:
        raise OptionError(f"{name} must lie between 0 and 1, not {value}. Write 95% as 0.95.")
    return number


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Return a string that is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"Unknown {name} {value!r}. Choose from: {', '.join(choices)}.")
    return value
