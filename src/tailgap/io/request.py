"""The options of `read`, checked once."""

from __future__ import annotations

import codecs
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

from tailgap.base.errors import OptionError, one_of, whole_number
from tailgap.samples.sample import KEEP, TAILS

EDGES = ("in", "out", "total")
_DECIMALS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class Request:
    """What to read, and how. The fields are the keywords of `tailgap.read`."""

    column: Any = None
    """A name or a position; with `edges`, a pair of them."""
    sheet: str | int | None = None
    counts: Any = None
    edges: str | None = None
    tail: str = "upper"
    decimal: str | None = None
    separator: str | None = None
    header: int | None = None
    encoding: str | None = None
    keep: int = KEEP
    progress: bool = False

    def with_counts_by_key(self) -> Request:
        """The request without `counts`, if those are the counts themselves and not a column."""
        return self if is_key(self.counts) else replace(self, counts=None)

    def refuse(self, what: str, *names: str) -> None:
        """Raise if any of these options was given, since `what` has no use for it."""
        for name in names:
            if getattr(self, name) is not None:
                raise OptionError(
                    f"The option {name} (--{name}) does not apply to {what}. Leave it out."
                )


def is_key(value: object) -> bool:
    """Whether this could be the name or the position of a column or a sheet."""
    return isinstance(value, str | Integral) and not isinstance(value, bool)


def checked(**given: Any) -> Request:
    """The options in their standard spelling."""
    options = {name: value for name, value in given.items() if value is not None}
    one_of("tail", options.get("tail", "upper"), TAILS)
    for name, least in (("keep", 100), ("header", 0)):
        if name in options:
            options[name] = whole_number(name, options[name], least)
    if "edges" in options:
        _check_edges(options)
    elif "column" in options and not is_key(options["column"]):
        raise OptionError(f"column must be one name or position, not {options['column']!r}.")
    if "sheet" in options and not is_key(options["sheet"]):
        raise OptionError(f"sheet must be a name or a position, not {options['sheet']!r}.")
    for name, standard in (("decimal", _decimal), ("separator", _separator), ("encoding", _codec)):
        if name in options:
            options[name] = standard(options[name])
    return Request(**options)


def _check_edges(options: dict[str, Any]) -> None:
    one_of("kind of degree", options["edges"], EDGES)
    if "counts" in options:
        raise OptionError("Give either counts (--counts) or edges (--edges), not both.")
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


def _decimal(mark: object) -> str:
    if not isinstance(mark, str) or mark.lower() not in _DECIMALS:
        raise OptionError(f"The decimal mark must be '.' or ',' (point or comma), not {mark!r}.")
    return _DECIMALS[mark.lower()]


def _separator(given: object) -> str:
    if given == "none":
        return ""
    separator = _SEPARATORS.get(given.lower(), given) if isinstance(given, str) else ""
    if len(separator) != 1 or separator in '"\r\n' or separator.isalnum():
        raise OptionError(
            f"The separator must be one punctuation mark, 'tab', 'space' or 'none', not {given!r}."
        )
    return separator


def _codec(name: Any) -> str:
    try:
        "".encode(name)  # also refuses codecs, such as zlib, that are not for text
        return codecs.lookup(name).name
    except (LookupError, TypeError, ValueError):
        raise OptionError(
            f"Unknown encoding {name!r}. Common ones are utf-8, utf-16, cp1252 (Western Windows), "
            "cp1250, cp1251, shift_jis and gbk."
        ) from None
