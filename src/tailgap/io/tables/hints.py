"""Columns that were not used, though they look as if they should be."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from tailgap.base.estimate import Doubt, Notice
from tailgap.base.keywords import flag_of
from tailgap.io.engines.spool import Spool
from tailgap.io.findings import Findings, quoted
from tailgap.io.request import Request
from tailgap.io.roles import AT_LIMIT, ROLES
from tailgap.io.tables.cells import as_text
from tailgap.io.tables.columns import Choice, folded, title
from tailgap.io.tables.table import RawTable
from tailgap.io.tables.traits import Column

_MOST_COMPARED = 1_000_000
_NAMES = {name: role.named for name, role in ROLES.items() if role.named}
_PHYSICAL = r"(?:\w*_)?wt|weights?|gewicht|poids"
"""Names that a body's or a parcel's weight has too."""
_SERIES = r"(?:stations?|site|gauge|gage|stn|series|ticker|symbol).?(?:id|no|nr|name|code)?"


def named_roles(columns: Sequence[Column], used: Sequence[int] = ()) -> Mapping[str, str]:
    """For each role, the first other column that is named like it."""
    found: dict[str, str] = {}
    names = {folded(column.name) for column in columns}
    for index, column in enumerate(columns):
        for role, pattern in _NAMES.items() if index not in used else ():
            fits = column.numeric or column.unseen if ROLES[role].numeric else "close" not in names
            if fits and re.fullmatch(pattern, folded(column.name)):  # Open, with Close, is a price
                found.setdefault(role, title(columns, index))
    return found


def unused_roles(table: RawTable, choice: Choice, request: Request, findings: Findings) -> None:
    if len(table.columns) == len(choice):
        return
    named = named_roles(table.columns, list(choice.values()))
    # Beside a deductible, the values are as often losses as payments.
    given = {*choice, "count", "deductible", *["cap"] * (request.cap is not None)}
    flags = (
        table.columns[choice["censored"]].name if "censored" in choice else named.get("censored")
    )
    if re.fullmatch(AT_LIMIT, folded(flags or "")):  # it says what a column of limits does
        if given & {"cap", "censored"}:
            given |= {"cap", "censored"}
        elif "cap" in named:
            given.add("censored")
    for role in (role for role in named if role not in given):
        findings.warnings.append(_unused(role, named[role]))


def series_column(table: RawTable, choice: Choice) -> str | None:
    """The unused column that is named like a station, or else the only one of text."""
    unused = {i: column for i, column in enumerate(table.columns) if i not in choice.values()}
    named = [i for i, column in unused.items() if re.fullmatch(_SERIES, folded(column.name))]
    texts = [i for i, column in unused.items() if column.text]
    if named or len(texts) == 1:
        return title(table.columns, (named or texts)[0])
    return None


def known_top_column(name: str | None, findings: Findings) -> None:
    """Say which column the list came from, and warn if the data use that name for another."""
    if not name:
        return
    said = f"The known top is from its column {quoted(name)}"
    if not findings.column or folded(name) == folded(findings.column):
        findings.note(f"{said}.")
    elif folded(name) in map(folded, findings.unused):
        findings.warn(
            "unused_column",
            f"{said}, and the data have such a column too, but {quoted(findings.column)} was "
            "fitted. If the list measures something else, the figures are wrong: check column= "
            "(--column) and known_top= (--known-top).",
        )
    else:
        findings.note(f"{said}, which is taken to measure the same as {quoted(findings.column)}.")


def _unused(role: str, name: str) -> Notice:
    option = ROLES[role].option
    message = (
        f"Column {quoted(name)} was not used. If it {ROLES[role].says}, give it as "
        f"{option}= ({flag_of(option)})."
    )
    if role != "weight" or re.fullmatch(_PHYSICAL, folded(name)):
        return Notice("unused_column", message)
    return Doubt(
        "unused_column",
        message,
        headline=f"Column {quoted(name)} looks like survey weights, and was not used: "
        "give it as --weights.",
        reason="The weights were not used.",
        above=-math.inf,
    )


def possible_counts(table: RawTable, choice: Choice, spool: Spool, findings: Findings) -> None:
    """Warn if the rows could be a frequency table: by a column's name, or as two bare columns."""
    columns, own = table.columns, table.columns[choice["value"]]
    if len(columns) == len(choice) or "count" in choice or not 1 < spool.size <= _MOST_COMPARED:
        return
    name = None if "count" in named_roles([own]) else named_roles(columns).get("count")
    bare = len(columns) == 2 and not own.name
    if not (name or bare):
        return
    values = np.concatenate([np.zeros(0), *(part for _, part in spool.filled())])
    if bare and (values[1:] > values[:-1]).all():
        other = 1 - choice["value"]
        cells = (as_text(row[other]) for _, row in table.head() if other < len(row))
        counts = [int(cell) for cell in cells if cell.isdecimal()]
        half = len(counts) // 2
        name = str(other + 1) if sum(counts[:half]) > 2 * sum(counts[half:]) else None
    if name and 1 < len(np.unique(values)) == len(values):
        findings.warn(
            "possible_counts",
            f"Each row of {table.name} was read as one value, but no value occurs twice. If column "
            f"{quoted(name)} says how often each occurs, give it as counts= (--counts).",
        )
