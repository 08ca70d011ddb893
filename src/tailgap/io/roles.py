"""What a column can be for, and the one place where its cells are validated."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tailgap.base.arrays import Ints
from tailgap.base.errors import OptionError, TailgapError, positive_number, real_number
from tailgap.io.findings import explained
from tailgap.io.tables.cells import as_text

Parts: TypeAlias = dict[str, Any]
"""An array for each role, all of one length."""

TRUE = (
    *("1", "true", "t", "yes", "y", "ja", "j", "wahr", "oui", "vrai", "si", "sí"),
    *("open", "reopened", "offen", "ouvert", "censored", "capped"),
)
FALSE = (
    *("0", "false", "f", "no", "n", "nein", "falsch", "non", "faux"),
    *("closed", "settled", "geschlossen", "clos", "fermé", "uncensored", "uncapped"),
)
NO_CENTS = r"[.,]0+$"
"""A flag may be written 1.00."""
TIMES = ("time", *(f"time {place}" for place in range(2, 7)))
"""The roles of the columns that make one date, from its year to its second at most."""
NO_GROUP = "(blank)"
UNREADABLE = -1e300
"""Stands for a cell that is no number. It breaks every rule, and is nobody's code for a blank."""


class ForAll(NamedTuple):
    """How one number may stand for a role's whole column."""

    label: str
    check: Callable[[Any], float]
    unset: str = "none"


class Role(NamedTuple):
    """The reader, the commands, the app and the copied commands all come from these rows."""

    option: str
    """The keyword of `read` that names its column."""
    label: str = ""
    """Of its menu in the app."""
    help: str = ""
    """Of its option in the commands."""
    says: str = ""
    """What the column does, to follow its name in a sentence."""
    metavar: str = "C"
    numeric: bool = False
    rule: str = ""
    valid: Callable[[Any], Any] | None = None
    """Whether numbers obey the rule. It takes an array, or an engine's expression."""
    advice: str = ""
    """What else a cell that breaks the rule may mean."""
    optional: bool = False
    """Whether it may be blank beside a value."""
    in_memory: bool = False
    """Whether it needs every row, so that no summary will do."""
    named: str = ""
    """A pattern for the names that such a column has, in lower case."""
    for_all: ForAll | None = None


def _cap(given: Any) -> float:
    return math.inf if given == math.inf else positive_number("cap", given)


def _deductible(given: object) -> float:
    if (deductible := real_number("deductible", given)) < 0:
        raise OptionError(f"deductible must be 0 or more, not {given}.")
    return deductible


AT_LIMIT = r"(?:is.?|right.?)?(?:cens(?:or|ored|oring)?|capped|top.?coded)(?:.?flag)?"
"""The names of a flag that says no more than a column of limits does."""
ROLES = {
    "value": Role("column", numeric=True),
    "count": Role(
        "counts",
        label="Each row is",
        help="The column that says how often each value occurs.",
        says="counts how often each value occurs",
        numeric=True,
        rule="A count must be a whole number, 0 or more",
        valid=lambda x: (x >= 0) & (x <= 2.0**53) & (x % 1 == 0),
        advice="Fractions of a row are weights: give them as weights= (--weights).",
        named=r"counts?|cnt|n|freq\.?|frequenc(?:y|ies)|occurrences|anzahl|häufigkeit|effectif"
        r"|fréquence",
    ),
    "weight": Role(
        "weights",
        label="Weight",
        help="The column that says how many each row stands for.",
        says="says how many of the population each row stands for",
        numeric=True,
        rule="A weight must be a finite number, 0 or more",
        valid=lambda x: (x >= 0) & (x < 1e150),
        named=r"(?:(?:survey|sampl\w+|design|final|hh|household|person|p).?)?weights?"
        r"|\w{0,6}(?:wgt|wght)\d*|(?:\w*_|per|hh|final)?wt|gewicht|poids|pond[ée]ration",
    ),
    "cap": Role(
        "cap",
        label="Limit of each row",
        help="A limit: values from X upwards are capped. Looked for by default; inf for none. "
        "Or the column of each row's own limit, by name or as 'column 3'.",
        says="gives each row's limit",
        numeric=True,
        rule="A limit must be above 0, or blank for none",
        valid=lambda x: x > 0,
        advice="If a code stands for no limit, give it as blank= (--blank).",
        optional=True,
        named=r"(?:(?:policy|claim|cover\w*|upper).?)?limit|cap|sum.?insured|deckungssumme|plafond",
        for_all=ForAll("Cap on all values", _cap, "find it"),
    ),
    "deductible": Role(
        "deductible",
        label="Deductible of each row",
        help="The values are payments, and each loss is X larger. Or the column of each row's.",
        says="gives each row's deductible",
        numeric=True,
        rule="A deductible must be a finite number, 0 or more, or blank for none",
        valid=lambda x: (x >= 0) & (x < 1e150),
        optional=True,
        named=r"ded|deductibles?|selbstbehalt|franchise",
        for_all=ForAll("Deductible on all values", _deductible),
    ),
    "censored": Role(
        "censored",
        label="Censored if",
        help="The column that marks values known only as a minimum, such as status=Open.",
        says="marks the values that are only known to be at least so large",
        metavar="C[=WORD]",
        rule="A censoring flag must be true or false (yes or no, 1 or 0, open or closed)",
        valid=lambda x: (x == 0) | (x == 1),
        advice="If a word means censored, name it, as in --censored status=Open.",
        named=rf"{AT_LIMIT}|is.?open|open(?:.?(?:claim|flag))?|offen|zensiert",
    ),
    "unit": Role(
        "unit",
        label="Repeated unit",
        help="The column that names a row's unit, where units repeat.",
        says="names the unit that each row belongs to",
        rule="Each value needs its unit",
        valid=lambda x: x > 0,
        in_memory=True,
    ),
    **dict.fromkeys(
        TIMES,
        Role(
            "time",
            label="Date",
            help="The column of dates, or several such as year,month,day. Gives the values a year.",
            says="dates the rows",
            metavar="C[,C...]",
            rule="Each value needs its date",
            in_memory=True,
        ),
    ),
    "group": Role(
        "by", "Group by", "Fit each group that this column names.", says="names the groups"
    ),
}


class Batch(NamedTuple):
    """Some rows of data, in order. A blank value is NaN."""

    rows: Ints
    """The numbers that an editor shows beside them."""
    parts: Parts
    texts: Mapping[tuple[int, str], str] = {}
    """By row and role, the cells that should have been numbers. In `parts`: `UNREADABLE`."""

    def only(self, which: Any) -> "Batch":
        return self._replace(rows=self.rows[which], parts=select(self.parts, which))


def select(parts: Parts, which: Any) -> Parts:
    return {role: part[which] for role, part in parts.items()}


def joined(pieces: Iterable[Parts]) -> Parts:
    first, *others = pieces
    if not others:
        return first
    return {role: np.concatenate([each[role] for each in (first, *others)]) for role in first}


def label(cell: object) -> str:
    """A unit, a group, a flag or a date as text, the same whichever format stored it."""
    text = re.sub(r"(?<=^[-\d]{10})[ T]00:00:00(?:\.0+)?$", "", as_text(cell))
    if text.lower() in ("true", "false"):
        return text.lower()
    text = text[:-2] if re.fullmatch(r"-?\d+\.0", text) else text
    return {"-0": "0", NO_GROUP: ""}.get(text, text)


def mapped(cells: Any, convert: Callable[[Any], Any], dtype: Any) -> Any:
    """Convert each distinct cell once, in the order in which they first occur."""
    if cells.dtype.kind == "f":
        require_exact(cells)
    items = (cells.astype("M8[us]") if cells.dtype.kind == "M" else cells).tolist()
    with explained("use a column as labels", "Choose one of plain cells.", TypeError):
        found = {item: convert(item) for item in dict.fromkeys(items)}
    return np.fromiter(map(found.__getitem__, items), dtype, len(items))


def require_exact(names: Any) -> None:
    """Floats that name things must not be so large that neighbours have merged."""
    if np.ma.filled(np.abs(names) > 2.0 ** (np.finfo(names.dtype).nmant + 1), False).any():
        raise TailgapError(
            "Some identifiers are stored as floating-point numbers, and are too long to keep all "
            "their digits so. Store them as integers or as text, from the original data."
        )


def flag(cell: object) -> float:
    text = re.sub(NO_CENTS, "", label(cell).lower())
    return 1.0 if text in TRUE else 0.0 if text in FALSE else np.nan
