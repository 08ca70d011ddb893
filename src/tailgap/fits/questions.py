"""What a user asks of a fit, beyond its verdict."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from math import inf
from typing import Any

from tailgap.base.errors import OptionError, positive_number, probability, real_number

DEFAULT_QUANTILES = (0.99, 0.999)


@dataclass(frozen=True)
class Questions:
    """Checked when made. A single number may stand for a sequence of one."""

    quantiles: Sequence[float] = DEFAULT_QUANTILES
    years: Sequence[float] = ()
    """Return periods."""
    per_year: float | None = None
    layers: Sequence[tuple[float, float]] = ()
    """A retention and a limit for each."""
    top_shares: Sequence[float] = ()

    def __post_init__(self) -> None:
        checks: dict[str, Callable[[Any], object]] = {
            "quantiles": lambda q: probability("q", q),
            "years": lambda years: positive_number("years", years),
            "layers": checked_layer,
            "top_shares": lambda p: probability("A top share's p", p),
        }
        for name, check in checks.items():
            given = getattr(self, name)
            checked = map(check, given if is_sequence(given) else [given])
            object.__setattr__(self, name, tuple(dict.fromkeys(checked)))
        if self.per_year is not None:
            object.__setattr__(self, "per_year", positive_number("per_year", self.per_year))

    def keywords(self) -> dict[str, Any]:
        """Those that differ from the defaults, for `Fit.to_dict`, `Fit.to_row` or `report`."""
        given = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: value for field, value in given if value != field.default}


def is_sequence(given: object) -> bool:
    """True for a list, a range, an array or a column."""
    scalar = isinstance(given, str | bytes) or getattr(given, "ndim", 1) == 0
    return isinstance(given, Iterable) and not scalar


def checked_layer(layer: Any) -> tuple[float, float]:
    pair = tuple(layer) if is_sequence(layer) else ()
    if len(pair) != 2:
        raise OptionError(
            f"A layer is a retention and a limit, not {reprlib.repr(layer)}. Give a list of "
            "pairs, such as layers=[(5e6, 5e6)]."
        )
    limit = inf if pair[1] == inf else positive_number("limit", pair[1])
    return real_number("retention", pair[0]), limit


USUAL = Questions()
