"""Which column the user means."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.keywords import flag_of
from tailgap.io.findings import Findings, names_listing, quoted
from tailgap.io.request import Request, is_key, spelled_out
from tailgap.io.roles import ROLES
from tailgap.io.tables.cells import PADDING
from tailgap.io.tables.table import RawTable
from tailgap.io.tables.traits import Column, remedy

Choice: TypeAlias = dict[str, int]
"""For each role, the value first, the position of its column from 0."""

# Numbers under such a name are never the measurement, unless the user says so.
_BOOKKEEPING = re.compile(
    r"(?:.*[ _.-])?(?:id|year|date)|index|rank|row|rownames|#|no\.?|nr\.?|month|day|timestamp"
    r"|unnamed: \d+|__index_level_\d+__|jahr|année|año|.*(?:datum|nummer)|.*[ _.-]nr\.?"
)
GRAPH = re.compile(r"(?i)% ?(?:a?sym|bip)\b|%%matrixmarket.*coordinate")
"""How KONECT and Matrix Market files say what they are."""
_ENDS = (
    re.compile(r"(?:source|src|from|start)[ _]?(?:node)?[ _]?(?:id)?|(?:node|id)[ _]?1|u"),
    re.compile(
        r"(?:target|tgt|dst|dest|destination|to|end)[ _]?(?:node)?[ _]?(?:id)?|(?:node|id)[ _]?2|v"
    ),
)


def folded(name: str) -> str:
    """A name without the differences that nobody means: case, spacing, composed accents."""
    return " ".join(unicodedata.normalize("NFKC", name).strip(PADDING).casefold().split())


def title(columns: Sequence[Column], index: int) -> str:
    """What to give as `column=` to get this column."""
    name = columns[index].name
    unique = name and sum(column.name == name for column in columns) == 1
    return name if unique else str(index + 1)


def matches(columns: Sequence[Column], key: object) -> list[int]:
    """The columns that a name or a position could mean. A name comes before a position."""
    text = str(key)
    loose = folded(text)
    bare = loose.lstrip("# ")  # a header that starts with # is read as a comment
    for found in (
        [i for i, column in enumerate(columns) if column.name == text],
        [i for i, column in enumerate(columns) if folded(column.name) == loose],
        [i for i, column in enumerate(columns) if loose in map(folded, column.aliases)],
        [i for i, column in enumerate(columns) if bare and folded(column.name) == bare],
    ):
        if found and loose:
            return found
    position = re.fullmatch(r"(?:column )?([0-9]{1,9})", loose)
    return [int(position[1]) - 1] if position and 1 <= int(position[1]) <= len(columns) else []


def _own(table: RawTable) -> Sequence[Column]:
    return table.columns[: len(table.columns) - len(table.given)]


def _find(table: RawTable, key: object) -> int:
    columns, where = _own(table), table.name
    found = matches(columns, key)
    if len(found) == 1:
        return found[0]
    if found:
        raise TailgapError(
            f"{where} has {len(found)} columns named {quoted(key)}. Give the position of the one "
            f"you mean: {', '.join(str(index + 1) for index in found[:20])}."
        )
    if any(column.name for column in columns):
        known = f"Its columns are: {_titles(columns, range(len(columns)))}."
    else:
        known = f"It has no header, so give a position from 1 to {len(columns)}."
    hint = " Positions count from 1." if str(key) == "0" else ""
    raise TailgapError(f"{where} has no column {quoted(key)}. {known}{hint}{table.advice}")


def refuse_periods(schema: Mapping[str, Any], request: Request) -> None:
    """Polars has only the numbers of pandas' periods, and those of weeks would pass for years."""
    for name in request.names:
        if "pandas.period" in str(schema.get(name)) and "time" in request.roles:
            raise TailgapError(
                f"Column {quoted(name)} holds periods of pandas, which Polars keeps as bare "
                "numbers. Pass the pandas frame or the Parquet file itself."
            )


def for_table(request: Request, table: RawTable) -> Request:
    """With "year,month" and "status=Open" taken apart, unless a column has that very name."""
    roles, flags = dict(request.roles), frozenset[str]()
    for role, key in request.roles.items():
        if role not in table.given and not (is_key(key) and matches(_own(table), key)):
            columns, words = spelled_out(role, key)
            roles, flags = roles | columns, flags | words
    return replace(request, roles=roles, flags=flags)


def choose(table: RawTable, request: Request, findings: Findings) -> Choice:
    columns, others = _own(table), dict(table.given)
    for role, key in request.roles.items():
        if role not in others and is_key(key):
            others[role] = _find(table, key)
            findings.note(f"Column {quoted(title(columns, others[role]))} {ROLES[role].says}.")
        elif role not in others:
            raise OptionError(
                f"For a file or a lazy frame, {ROLES[role].option} is the name or position of a "
                "column, and cannot be an array."
            )
    if request.column is None:
        values = _only_candidate(table, request, list(others.values()), findings)
    else:
        values = _find(table, request.column)
    for role in (role for role in others if others[role] == values):
        option = ROLES[role].option
        raise OptionError(
            f"The same column is given as column= (--column) and as {option}= "
            f"({flag_of(option)}). Choose another for one of them."
        )
    name = columns[values].name or (f"column {values + 1}" if len(columns) > 1 else None)
    if request.column is None or str(request.column).isdigit():
        _require_same_name(findings.column, name, table.name)
    findings.column = findings.column or name
    return {"value": values, **others}


def _require_same_name(earlier: str | None, name: str | None, where: str) -> None:
    names = [folded(n) for n in (earlier, name) if n and not re.fullmatch(r"column \d+", n)]
    if len(set(names)) > 1:
        raise TailgapError(
            f"{where} has no column {quoted(earlier)} where the files before it do: the column is "
            f"{quoted(name)}. Give the column by name, or leave that file out."
        )


def _only_candidate(table: RawTable, request: Request, used: list[int], findings: Findings) -> int:
    columns, where = _own(table), table.name
    others = [index for index in range(len(columns)) if index not in used]
    if len(others) == 1:
        return others[0]
    if GRAPH.match("".join(table.layout.preamble[:1])):
        raise TailgapError(
            f"{where} is a graph, and its first two columns number its nodes. For their degrees, "
            "give edges='total', 'in' or 'out' (--edges total)."
        )
    numeric = [
        i
        for i, column in enumerate(columns)
        if column.numeric or (column.unseen and column.name) or (column.garbled and request.suffix)
        if i not in used
    ]
    has_header = any(column.name for column in columns)
    plausible = [
        index
        for index in numeric
        if not _is_bookkeeping(columns[index])
        and not (has_header and columns[index].counter and not columns[index].name)
    ]
    if len(plausible) <= 1:
        _refuse_garbled(columns, others, plausible, where)
    if len(plausible) == 1:
        if "count" not in request.roles and has_header and columns[plausible[0]].serial:
            raise TailgapError(
                f"Column {_titles(columns, plausible)} of {where} seems to hold row numbers or "
                "dates, and no other looks like measurements. Its columns are: "
                f"{_titles(columns, others)}. Choose one with column= (--column)."
            )
        findings.note(
            f"Read column {quoted(title(columns, plausible[0]))}, the only one with numbers"
            f"{' other than identifiers and dates' if len(numeric) > 1 else ''}."
        )
        return plausible[0]
    if not plausible:
        raise TailgapError(
            f"No column of {where} looks like measurements. Its columns are: "
            f"{_titles(columns, range(len(columns)))}. Choose one with column= (--column)."
        )
    pair = (
        " If one counts how often the other occurs, name it with --counts. For an edge list, use "
        "--edges."
    )
    raise TailgapError(
        f"{where} has {len(plausible)} columns of numbers: {_titles(columns, plausible)}. Choose "
        f"one with column= (--column).{pair if len(columns) == 2 else ''}"
    )


def _refuse_garbled(
    columns: Sequence[Column], others: Sequence[int], plausible: Sequence[int], where: str
) -> None:
    """The only readable column is not the one to take if the amounts are in an unreadable one."""
    for index in others:
        cell = columns[index].garbled
        if cell and index not in plausible and not _is_bookkeeping(columns[index]):
            instead = f"To read {_titles(columns, plausible)}" if plausible else "To read another"
            raise TailgapError(
                f"Column {_titles(columns, [index])} of {where} seems to hold amounts, but cells "
                f"such as {quoted(cell)} cannot be read. {remedy(cell) or 'Correct them.'} "
                f"{instead} instead, give column= (--column)."
            )


def _is_bookkeeping(column: Column) -> bool:
    return _BOOKKEEPING.fullmatch(folded(column.name)) is not None


def usual_column(table: RawTable, request: Request) -> str | None:
    """The column that is read if none is named. None if that is not clear."""
    try:
        return title(table.columns, _only_candidate(table, request, [], Findings()))
    except TailgapError:
        return None


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names say that they hold the two ends of an edge."""
    sources, targets = (
        [index for index, name in enumerate(names) if end.fullmatch(folded(name))] for end in _ENDS
    )
    return (sources[0], targets[0]) if len(sources) == len(targets) == 1 else None


def choose_ends(table: RawTable, request: Request, findings: Findings) -> tuple[int, int]:
    """The columns where edges start and where they end."""
    columns, where = table.columns, table.name
    if len(columns) < 2:
        raise TailgapError(
            f"{where} has one column, and an edge list needs two. If it holds degrees already, "
            "leave out edges (--edges)."
        )
    if request.column is not None:
        source, target = (_find(table, key) for key in request.column)
        if source == target:
            raise OptionError("The two ends of an edge must be different columns.")
    elif ends := named_ends([column.name for column in columns]):
        source, target = ends
    elif len(columns) == 2 or not any(column.name for column in columns):
        source, target = 0, 1
    else:
        raise TailgapError(
            f"It is not clear which columns of {where} are the ends of an edge: "
            f"{_titles(columns, range(len(columns)))}. Name both, as in --column from,to."
        )
    findings.column = "degree" if request.edges == "total" else f"{request.edges}-degree"
    findings.note(
        f"Each row is an edge from column {quoted(title(columns, source))} to column "
        f"{quoted(title(columns, target))}. Repeated edges and loops count each time."
    )
    return source, target


def _titles(columns: Sequence[Column], indices: Sequence[int]) -> str:
    return names_listing(columns[index].name or str(index + 1) for index in indices)
