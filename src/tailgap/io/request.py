"""The options of `read`, checked once."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

import numpy as np

from tailgap.base.errors import OptionError
from tailgap.base.keywords import flag_of, refuse_unknown
from tailgap.io.keywords import READING
from tailgap.io.roles import ROLES, TIMES
from tailgap.io.tables.cells import parse
from tailgap.samples.sample import KEEP


@dataclass(frozen=True)
class Request:
    """What to read, and how. Most fields are keywords of `tailgap.read`."""

    column: Any = None
    """A name or a position; with `edges`, a pair of them."""
    roles: Mapping[str, Any] = field(default_factory=dict)
    """For each role but the value: a name, a position or an array."""
    codes: tuple[float, ...] = ()
    """The numbers in `blank`."""
    words: frozenset[str] = frozenset()
    """The other cells in `blank`, in lower case."""
    flags: frozenset[str] = frozenset()
    """The words that mean "censored", in lower case, if `censored` names them."""
    cap: float | None = None
    deductible: float | None = None
    observed_years: float | None = None
    sheet: str | int | None = None
    edges: str | None = None
    tail: str = "upper"
    origin: float | None = None
    decimal: str | None = None
    suffix: str | None = None
    separator: str | None = None
    header: int | None = None
    encoding: str | None = None
    date_order: str | None = None
    decluster: Any = None
    known_top: Any = None
    keep: int = KEEP
    progress: bool = False

    @property
    def in_memory(self) -> str | None:
        """An option, if there is one, that needs every row."""
        return next((ROLES[role].option for role in self.roles if ROLES[role].in_memory), None)

    @property
    def names(self) -> list[str]:
        """Each column that is asked for."""
        keys = self.column if isinstance(self.column, tuple) else [self.column]
        keys = [*keys, *self.roles.values()]
        for role, key in self.roles.items():
            keys += spelled_out(role, key)[0].values()
        return [str(key) for key in keys if is_key(key)]

    def signed(self, x: Any) -> Any:
        """Values, or an engine's expression for them, with the tail on the positive side."""
        if self.tail == "both":
            return x.abs() if hasattr(x, "abs") else abs(x)
        return x if self.tail == "upper" else x * -1.0

    def size(self, x: Any) -> Any:
        """The same, measured from the origin."""
        return self.signed(x - self.origin if self.origin else x)

    def refuse(self, what: str, *names: str) -> None:
        """Raise if any of these options was given, since `what` has no use for it."""
        for name in names:
            if getattr(self, name) is not None:
                raise OptionError(
                    f"The option {name} (--{name}) does not apply to {what}. Leave it out."
                )


def is_column(cap: object) -> bool:
    """Whether a role that may be one number, such as `cap`, gives one for each row."""
    return isinstance(cap, Iterable) or hasattr(cap, "__len__")


def is_key(value: object) -> bool:
    """Whether this could be the name or the position of a column or a sheet."""
    return isinstance(value, str | Integral) and not isinstance(value, bool)


def are_keys(value: object) -> bool:
    """Whether this could list the columns that make a date."""
    listed = isinstance(value, list | tuple) and 0 < len(value) <= len(TIMES)
    return listed and all(map(is_key, value))  # type: ignore[call-overload]


def spelled_out(role: str, key: Any) -> tuple[dict[str, Any], frozenset[str]]:
    """The columns by role that "year,month" or "status=Open" stands for, and any words."""
    if role == "time" and are_keys(keys := key.split(",") if isinstance(key, str) else key):
        return dict(zip(TIMES, keys, strict=False)), frozenset()
    if role == "censored" and isinstance(key, str) and "=" in key:
        name, _, words = key.rpartition("=")
        return {role: name}, frozenset(w.strip().lower() for w in (words, *words.split(",")))
    return {role: key}, frozenset()


def checked(**given: Any) -> Request:
    """The options in their standard spelling."""
    refuse_unknown(given, [*READING, "progress", "by"], "read")
    options = {name: value for name, value in given.items() if value is not None}
    roles = {
        name: options.pop(role.option)
        for name, role in list(ROLES.items())[1:]
        if role.option in options and (not role.for_all or is_column(options[role.option]))
    }
    time = roles.get("time")
    if isinstance(time, list | tuple) and len(time) <= len(TIMES) and all(map(np.ndim, time)):
        roles |= dict(zip(TIMES, time, strict=False))  # an array for each part of the date
    blank = _blank(options.pop("blank", ()))
    options |= {name: READING[name].checked(options[name]) for name in options if name in READING}
    _check_roles(roles, options)
    if "edges" in options:
        _check_edges(options)
    elif "column" in options and not is_key(options["column"]):
        raise OptionError(f"column must be one name or position, not {options['column']!r}.")
    if "sheet" in options and not is_key(options["sheet"]):
        raise OptionError(f"sheet must be a name or a position, not {options['sheet']!r}.")
    return Request(roles=roles, **blank, **options)


def _check_roles(roles: Mapping[str, Any], options: Mapping[str, Any]) -> None:
    for role, key in roles.items():
        option = ROLES[role].option
        if "edges" in options:
            raise OptionError(
                f"Give either {option} ({flag_of(option)}) or edges (--edges), not both."
            )
        if not (is_key(key) or isinstance(key, Iterable) or hasattr(key, "__array__")):
            raise OptionError(f"{option} must name a column, or be an array, not {key!r}.")
    for name in ("decluster", "date_order"):
        if name in options and "time" not in roles:
            raise OptionError(f"{name} needs the dates: name their column with time= (--time).")
    if "deductible" in {*roles, *options} and (
        "edges" in options or options.get("tail", "upper") != "upper"
    ):
        raise OptionError(
            "deductible (--deductible) is for payments, whose upper tail is fitted. Leave it out, "
            "or leave out tail and edges."
        )
    if "group" in roles and "known_top" in options:
        raise OptionError("A known top belongs to one population, so fit each group by itself.")


def _blank(given: Any) -> dict[str, Any]:
    codes, words = list[float](), set[str]()
    for cell in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        number = parse(cell) if isinstance(cell, str) else None
        if number and not (number.word or number.mark):
            cell = number.comma if number.point is None else number.point
        if isinstance(cell, str):
            words.add(cell.strip().casefold())
        elif not isinstance(cell, Real) or isinstance(cell, bool):
            raise OptionError(f"blank must be a number, a word or a list of them, not {cell!r}.")
        elif cell == cell:
            with np.errstate(over="ignore"):  # a column of 32-bit floats holds it rounded
                codes += [float(cell), *filter(math.isfinite, [float(np.float32(cell))])]
    return {"codes": tuple(codes), "words": frozenset(words)}


def _check_edges(options: dict[str, Any]) -> None:
    if options.get("tail") == "lower":
        raise OptionError("Degrees are never negative, so they have no lower tail. Leave it out.")
    if "column" in options:
        pair = options["column"]
        pair = pair.split(",") if isinstance(pair, str) else pair
        if not isinstance(pair, list | tuple) or len(pair) != 2 or not all(map(is_key, pair)):
            raise OptionError(
                "With edges, column names both ends of an edge, as in --column source,target. "
                "Leave it out to use the first two columns."
            )
        options["column"] = tuple(pair)
