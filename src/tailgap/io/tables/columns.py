"""Which column the user means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from tailgap.base.errors import OptionError, TailgapError
from tailgap.io import limits
from tailgap.io.findings import Findings, names_listing, quoted
from tailgap.io.request import Request, is_key
from tailgap.io.tables.cells import PADDING
from tailgap.io.tables.traits import remedy

# Numbers under such a name are never the measurement, unless the user says so.
_BOOKKEEPING = re.compile(
    r"(?:.*[ _.-])?(?:id|year|date)|index|rank|row|rownames|#|no\.?|nr\.?|month|day|timestamp"
    r"|unnamed: \d+|__index_level_\d+__|jahr|année|año|.*(?:datum|nummer)|.*[ _.-]nr\.?"
)
_COUNTS = re.compile(
    r"counts?|cnt|n|freq\.?|frequency|frequencies|occurrences|anzahl|häufigkeit|effectif|fréquence"
)
_ENDS = (
    re.compile(r"(?:source|src|from|start)[ _]?(?:node)?[ _]?(?:id)?|(?:node|id)[ _]?1|u"),
    re.compile(
        r"(?:target|tgt|dst|dest|destination|to|end)[ _]?(?:node)?[ _]?(?:id)?|(?:node|id)[ _]?2|v"
    ),
)


@dataclass(frozen=True)
class Column:
    name: str
    """Empty if it has none."""
    numeric: bool
    aliases: tuple[str, ...] = ()
    """Other names that it answers to, from a header of several rows."""
    counter: bool = False
    """Whether it starts by counting the rows."""
    text: bool = False
    unseen: bool = False
    """Whether it is blank as far as the table was examined, and so might hold numbers."""
    serial: bool = False
    """Whether it counts up by one, or holds dates such as 20240131."""
    garbled: str = ""
    """One of its cells, if most look like amounts but cannot be read."""


@dataclass(frozen=True)
class Choice:
    """Positions, from 0."""

    values: int
    counts: int | None = None

    @property
    def used(self) -> tuple[int, ...]:
        return (self.values,) if self.counts is None else (self.values, self.counts)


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
    is_position = re.fullmatch(r"[0-9]{1,9}", loose) and 1 <= int(loose) <= len(columns)
    return [int(loose) - 1] if is_position else []


def find(columns: Sequence[Column], key: object, where: str, advice: str = "") -> int:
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
    raise TailgapError(f"{where} has no column {quoted(key)}. {known}{hint}{advice}")


def check_width(width: int, where: str) -> None:
    if width > limits.COLUMNS:
        raise TailgapError(
            f"{where} has {width:,} columns, and the limit is {limits.COLUMNS:,}. Save the column "
            "that you need by itself, with one value to a line."
        )


def choose(
    columns: Sequence[Column], request: Request, where: str, findings: Findings, advice: str = ""
) -> Choice:
    """The column of values, and that of their counts."""
    counts = None
    if request.counts is not None:
        if not is_key(request.counts):
            raise OptionError("For a file or a frame, counts is the name or position of a column.")
        counts = find(columns, request.counts, where, advice)
    if request.column is None:
        values = _only_candidate(columns, counts, where, findings)
    else:
        values = find(columns, request.column, where, advice)
    if values == counts:
        raise OptionError("column and counts name the same column. They must be two.")
    name = columns[values].name or (f"column {values + 1}" if len(columns) > 1 else None)
    if request.column is None or str(request.column).isdigit():
        _require_same_name(findings.column, name, where)
    findings.column = findings.column or name
    if counts is not None:
        findings.note(
            f"Column {quoted(title(columns, counts))} counts how often each value occurs."
        )
    return Choice(values, counts)


def _require_same_name(earlier: str | None, name: str | None, where: str) -> None:
    names = [folded(n) for n in (earlier, name) if n and not re.fullmatch(r"column \d+", n)]
    if len(set(names)) > 1:
        raise TailgapError(
            f"In {where} the column is {quoted(name)}, but in the files before it is "
            f"{quoted(earlier)}. Give the column by name, or leave that file out."
        )


def _only_candidate(
    columns: Sequence[Column], counts: int | None, where: str, findings: Findings
) -> int:
    others = [index for index in range(len(columns)) if index != counts]
    if len(others) == 1:
        return others[0]
    numeric = [i for i in others if columns[i].numeric or (columns[i].unseen and columns[i].name)]
    has_header = any(column.name for column in columns)
    plausible = [
        index
        for index in numeric
        if not _is_bookkeeping(columns[index])
        and not (has_header and columns[index].counter and not columns[index].name)
    ]
    if len(plausible) <= 1:
        _refuse_garbled(columns, others, plausible, where)
    if len(plausible) == 1 and counts is None and has_header and columns[plausible[0]].serial:
        raise TailgapError(
            f"Column {_titles(columns, plausible)} of {where} seems to hold row numbers or dates, "
            f"and no other looks like measurements. Its columns are: {_titles(columns, others)}. "
            "Choose one with column= (--column)."
        )
    if len(plausible) == 1:
        findings.note(
            f"Read column {quoted(title(columns, plausible[0]))}, the only one with numbers"
            f"{' other than identifiers and dates' if len(numeric) > 1 else ''}."
        )
        return plausible[0]
    if not plausible:
        raise TailgapError(
            f"No column of {where} looks like measurements. Its columns are: "
            f"{_titles(columns, others)}. Choose one with column= (--column)."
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


def usual_column(columns: Sequence[Column]) -> str | None:
    """The column that is read if none is named. None if that is not clear."""
    try:
        return title(columns, _only_candidate(columns, None, "", Findings()))
    except TailgapError:
        return None


def named_counts(columns: Sequence[Column], values: int) -> str | None:
    """Another column whose name says that it counts how often each value occurs."""
    named = [i for i, column in enumerate(columns) if _COUNTS.fullmatch(folded(column.name))]
    found = [index for index in named if columns[index].numeric]
    return title(columns, found[0]) if found and values not in named else None


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names say that they hold the two ends of an edge."""
    sources, targets = (
        [index for index, name in enumerate(names) if end.fullmatch(folded(name))] for end in _ENDS
    )
    return (sources[0], targets[0]) if len(sources) == len(targets) == 1 else None


def choose_ends(
    columns: Sequence[Column], request: Request, where: str, findings: Findings
) -> tuple[int, int]:
    """The columns where edges start and where they end."""
    if len(columns) < 2:
        raise TailgapError(
            f"{where} has one column, and an edge list needs two. If it holds degrees already, "
            "leave out edges (--edges)."
        )
    if request.column is not None:
        source, target = (find(columns, key, where) for key in request.column)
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
