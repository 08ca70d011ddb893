"""DuckDB parses the plain rows in a block of text, and hands back the others unread.

Left to itself, DuckDB rounds a late 2.6 in a column of integers and drops ragged rows. So every
cell is read as text, a block counts only if it gives exactly one row for each line, and a row is
taken only if the row readers would certainly read it the same way.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import duckdb
import numpy as np

from tailgap.base.arrays import Floats
from tailgap.io import limits
from tailgap.io.engines.degrees import DENSE, Degrees
from tailgap.io.engines.duck import Session, literal_path, pass_on_interrupt
from tailgap.io.tables import labels
from tailgap.io.tables.table import Block, Row, Table

_BLANKS = "('NA', 'N/A', 'NaN', 'nan', 'NULL', 'null', 'None', '#N/A')"
_COMMENT = r"^[^\pL\pN]*(?:#|%|//)"


class Plain(NamedTuple):
    slots: Floats
    """For each column, a number for each line. NaN for blanks and for `others`."""
    blanks: int
    others: list[Row]


def values(
    session: Session,
    table: Table,
    block: Block,
    used: Sequence[int],
    decimals: Sequence[str | None],
    units: Sequence[str],
    spills: bool,
) -> Plain | None:
    """None if DuckDB cannot split this block as the format's own reader does.

    With `spills`, the cell after a value may be the rest of its digits.
    """
    source, parameters = _source(session, table, block)
    if table.keys is None:
        numbers, usual = _delimited(table, used, decimals, units, parameters)
        if spills:
            usual += f" AND NOT regexp_matches(c{used[0] + 1}, '^[0-9]{{3}}')"
    else:
        numbers, usual = _json(table.keys, used, parameters)
    selected = [f"CASE WHEN {usual} THEN {numbers[0]} END", *numbers[1:]]
    found = _fetch(session, f"SELECT {', '.join(selected)} FROM {source}", parameters, block)
    if found is None:
        return None
    odd = np.ma.getmaskarray(found[0])
    slots = np.array([np.ma.filled(column, np.nan) for column in found])
    if len(found) > 1:
        whole = (slots[1] >= 0) & (slots[1] < 2**53) & (slots[1] == np.floor(slots[1]))
        odd = odd | np.isnan(slots[0]) | ~whole
        slots[:, odd] = np.nan
    others = _rows(table, block, odd)
    return Plain(slots, int(np.isnan(slots[0]).sum() - odd.sum()), others)


def _delimited(
    table: Table,
    used: Sequence[int],
    decimals: Sequence[str | None],
    units: Sequence[str],
    parameters: dict[str, Any],
) -> tuple[list[str], str]:
    """The SQL for each number, and for whether a row is free of anything unusual."""
    width = len(table.layout.columns)
    rest = ", ".join(f"c{index}" for index in range(width) if index not in used)
    numbers = []
    for index, decimal in zip(used, decimals, strict=True):
        cell = f"c{index}"
        parameters[f"shape{index}"] = _shape(decimal, units if index == used[0] else ())
        digits = f"replace(regexp_replace({cell}, '[^0-9{decimal or ''}-]', '', 'g'), ',', '.')"
        bare = f"NOT contains({cell}, '_') AND NOT contains({cell}, '+-')"
        if decimal != ".":
            bare += f" AND NOT contains({cell}, '.')"
        if decimal == ",":
            bare += rf" AND NOT regexp_matches({cell}, ',(?:\D|$)')"
        text = f"replace({cell}, ',', '.')" if decimal == "," else cell
        # An empty cell beside two filled ones is a blank, and cannot be a caption.
        filled = (
            rf"regexp_matches(concat_ws(chr(31), {rest}), '\pN.*\x1f.*[\pL\pN]|\pL.*\x1f.*\pN')"
        )
        numbers.append(f"""coalesce(
            CASE WHEN {bare} THEN nullif(TRY_CAST({text} AS DOUBLE), 'nan'::DOUBLE) END,
            CASE WHEN {cell} IN {_BLANKS} OR ({cell} = '' AND {filled if rest else "false"})
                THEN 'nan'::DOUBLE
            WHEN regexp_full_match({cell}, $shape{index}) THEN TRY_CAST({digits} AS DOUBLE) END)""")
    usual = _complete(width)
    if rest:
        parameters["hint"] = labels.HINT
        usual += f" AND NOT regexp_matches(concat_ws(chr(31), {rest}), $hint)"
    if 0 not in used and table.layout.comments:
        usual += f" AND (c0 >= '0' AND c0 < '~' OR NOT regexp_matches(c0, '{_COMMENT}'))"
    return numbers, usual


def _complete(width: int) -> str:
    return f"c{width - 1} IS NOT NULL AND c{width} IS NULL"


def _shape(decimal: str | None, units: Sequence[str]) -> str:
    """Numbers with grouped thousands, or with a unit that has been seen already."""
    space = "[ \xa0\u202f]"
    signs = "|".join(re.sub(r"([$])", r"\\\1", unit) for unit in units if "." not in unit)
    before = f"(?:(?:{signs}){space}?)?" if signs and "%" not in units else ""
    after = f"(?:{space}?(?:{signs}))?" if signs and "R" not in units else ""
    groups = [space, "'", *{".": [","], ",": [r"\."], None: []}[decimal]]
    grouped = "|".join(f"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+" for group in groups)
    fraction = f"(?:[{decimal}][0-9]+)?" if decimal else ""
    return f" *-?{before}(?:[0-9]+|{grouped}){fraction}{after} *"


def _json(
    keys: Sequence[Sequence[str]], used: Sequence[int], parameters: dict[str, Any]
) -> tuple[list[str], str]:
    for index in used:
        steps = (key.replace("~", "~0").replace("/", "~1") for key in keys[index])
        parameters[f"key{index}"] = "".join(f"/{step}" for step in steps)
    # The text of a JSON string keeps its quotes, so only true numbers pass the cast.
    numbers = [f"TRY_CAST(json_extract(json, $key{index})::VARCHAR AS DOUBLE)" for index in used]
    parameters["hint"] = labels.HINT
    without_keys = r"""regexp_replace(json, '"[^"]*"\s*:', '', 'g')"""
    return (
        numbers,
        f"(NOT regexp_matches(json, $hint) OR NOT regexp_matches({without_keys}, $hint))",
    )


def edges(
    session: Session,
    table: Table,
    block: Block,
    used: Sequence[int],
    degrees: Degrees,
    numbered: bool,
) -> list[Row] | None:
    """Tally the plain edges and return the other rows, or None as `values` does."""
    if table.keys is not None:
        return None
    source, parameters = _source(session, table, block)
    ends = [f"c{index}" for index in used]
    usual = _complete(len(table.layout.columns))
    if 0 not in used:
        usual += r" AND regexp_full_match(c0, '[\pL\pN][^ :]*')"
    dense = [
        f"CASE WHEN TRY_CAST({end} AS UINTEGER) < {DENSE} "
        f"AND TRY_CAST({end} AS UINTEGER)::VARCHAR = {end} THEN {end}::INTEGER END"
        for end in ends
    ]
    parameters["names"] = [table.layout.columns[index].name for index in used]
    name = r"[0-9]+" if numbered else r"[\pL\pN][^\s\pZ\pC:]*"
    named = " AND ".join(
        f"regexp_full_match({end}, '{name}') AND NOT list_contains($names, {end})" for end in ends
    )
    # An end is its number, or -1 if it is a plain name, or NULL if its row is unusual.
    selected = [
        f"CASE WHEN {usual} THEN coalesce({number}, CASE WHEN {named} THEN -1 END) END"
        for number in dense
    ]
    found = _fetch(session, f"SELECT {', '.join(selected)} FROM {source}", parameters, block)
    if found is None:
        return None
    odd = np.ma.getmaskarray(found[0]) | np.ma.getmaskarray(found[1])
    for end, nodes, weight in degrees.ends():
        numbers = np.ma.getdata(found[end])[~odd]
        nodes.add_numbers(numbers[numbers >= 0], weight)
        if (numbers < 0).any():
            nodes.add_query(
                f"SELECT {ends[end]}, count(*) * {weight} FROM {source} "
                f"WHERE {selected[end]} = -1 GROUP BY 1",
                parameters,
            )
    return _rows(table, block, odd)


def _source(session: Session, table: Table, block: Block) -> tuple[str, dict[str, Any]]:
    """Write the block where DuckDB can read it. Returns the SQL that does, and its parameters."""
    text, separator = block.text, table.separator
    if separator == " ":
        text = _single_spaced(text)
    path = os.path.join(session.folder, "block")
    with open(path, "wb") as file:
        file.write(text.encode("utf-8", "replace"))
    parameters: dict[str, Any] = {"path": literal_path(path)}
    if table.keys is not None:
        return "read_ndjson_objects($path, compression = 'uncompressed')", parameters
    parameters["separator"] = separator or "\x1f"
    # One column more than the table has, to catch the rows that are too long.
    columns = ", ".join(f"c{index}: 'VARCHAR'" for index in range(len(table.layout.columns) + 1))
    return (
        f"""read_csv($path, columns = {{{columns}}}, delim = $separator, quote = '"', escape = '"',
            header = false, auto_detect = false, null_padding = true, nullstr = chr(30),
            strict_mode = true, new_line = '\\n', compression = 'none', hive_partitioning = false,
            max_line_size = {min(limits.LINE, 1 << 19)}, buffer_size = {1 << 22})""",
        parameters,
    )


def _single_spaced(text: str) -> str:
    text = text.replace("\t", " ")
    while "  " in text:
        text = text.replace("  ", " ")
    return text.replace("\n ", "\n").replace(" \n", "\n").lstrip(" ")


def _fetch(
    session: Session, query: str, parameters: dict[str, Any], block: Block
) -> list[Any] | None:
    if "\x1e" in block.text:  # which stands for NULL in the query
        return None
    try:
        found = list(session.connection.execute(query, parameters).fetchnumpy().values())
    except duckdb.Error as error:  # stray quotes, line breaks within cells, ragged rows
        pass_on_interrupt(error)
        return None
    return found if len(found[0]) == block.lines else None


def _rows(table: Table, block: Block, wanted: Any) -> list[Row]:
    if not wanted.any():
        return []
    lines = block.text.split("\n")
    return [
        row
        for index in np.flatnonzero(wanted).tolist()
        for row in table.split(Block(block.first + index, lines[index] + "\n", 1))
    ]
