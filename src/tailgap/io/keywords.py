"""The table of the keywords of `read`. Those that name a column come from the table of roles."""

import codecs
from functools import partial
from typing import Any

from tailgap.base.errors import OptionError, positive_number, real_number, whole_number
from tailgap.base.keywords import Keyword
from tailgap.io.roles import ROLES, Role
from tailgap.samples.dates import parse_window
from tailgap.samples.sample import KEEP

_DECIMALS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gbk")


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


def _window(given: object) -> object:
    parse_window(given)
    return given


def _number_or_column(word: str) -> float | str:
    """A number holds for every row, and anything else names a column."""
    try:
        return float(word)
    except ValueError:
        return word


def _of_role(role: Role) -> Keyword:
    if role.for_all is None:
        return Keyword(role.option, role.label, role.help, role.metavar)
    return Keyword(role.option, role.label, role.help, "X|C", _number_or_column, role.for_all.check)


COLUMNS = {role.option: role for name, role in ROLES.items() if name != "value"}
"""By keyword, the roles that a further column can have."""

SETTINGS = (
    Keyword(
        "date_order",
        "Order of a date",
        "The order of day, month and year, if it is unclear; y if numbers count years.",
        choices={"dmy": "Day first", "mdy": "Month first", "ymd": "Year first", "y": "Only a year"},
        unset="Find it",
    ),
    Keyword(
        "observed_years",
        "Years observed",
        "The time observed, with or without dates.",
        "YEARS",
        float,
        partial(positive_number, "observed_years"),
        unset="from the dates",
    ),
    Keyword(
        "decluster",
        "One peak within",
        "Keep one peak within this time, such as 7d.",
        "SPAN",
        check=_window,
        unset="such as 7d",
    ),
    Keyword(
        "origin",
        "Measure from",
        "Measure the tail from X, and not from 0.",
        "X",
        float,
        partial(real_number, "origin"),
        unset="0",
    ),
    Keyword(
        "blank",
        "Codes for blank",
        "A number, word or date that means not recorded, such as -999.",
        "CELL",
        unset="such as 99",
        repeats=True,
    ),
)
"""What to make of the rows."""

FORMAT = (
    Keyword(
        "decimal",
        "Decimal mark",
        "The decimal mark, point or comma, if FILE is unclear.",
        "MARK",
        check=_decimal,
        choices={".": "Point", ",": "Comma"},
    ),
    Keyword(
        "separator",
        "Separator",
        "What separates columns, such as ';', tab or space.",
        "CHAR",
        check=_separator,
        choices={",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Space", "|": "Bar"},
    ),
    Keyword(
        "header",
        "Header",
        "The row that names the columns, or 0 if none does. Found by default.",
        "ROW",
        int,
        partial(whole_number, "header"),
        choices={0: "None", **{row: f"Row {row}" for row in range(1, 21)}},
    ),
    Keyword(
        "encoding",
        "Encoding",
        "The encoding of a text file, such as cp1250.",
        "NAME",
        check=_codec,
        choices={name: name for name in _ENCODINGS},
    ),
    Keyword(
        "suffix",
        "The m of 3m",
        "Whether letters such as the m of 3m are a scale, or a unit to ignore.",
        choices={"scale": "Million", "ignore": "A unit"},
    ),
)
"""How a file is written."""

READING = {
    row.name: row
    for row in (
        Keyword("column", "Column", "The column: its name, or its position from 1.", "C"),
        Keyword("sheet", "Sheet", "The sheet of a workbook, or the object in an R file.", "S"),
        Keyword(
            "edges",
            "Each row is",
            "FILE is an edge list: analyse these degrees of its nodes.",
            choices={kind: f"An edge ({kind} degrees)" for kind in ("in", "out", "total")},
        ),
        Keyword(
            "tail",
            "Tail",
            "The largest values (the default), the most negative, or absolute values.",
            choices={
                "upper": "Largest values",
                "lower": "Most negative",
                "both": "Absolute values",
            },
            default="upper",
        ),
        *(_of_role(role) for role in COLUMNS.values() if role is not ROLES["group"]),
        *SETTINGS,
        Keyword(
            "known_top",
            "Known top values",
            "The very largest values, known from elsewhere.",
            "FILE",
        ),
        *FORMAT,
        Keyword(
            "keep",
            "",
            f"How many top values of large data to keep exactly; {KEEP:,} by default.",
            "N",
            int,
            partial(whole_number, "keep", least=100),
            default=KEEP,
        ),
    )
}
"""Every keyword of `read` but `progress`, in the order of --help."""
