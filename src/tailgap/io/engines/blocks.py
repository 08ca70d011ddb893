"""DuckDB parses the plain rows in a block of text, and hands back the others unread.

Left to itself, DuckDB rounds a late 2.6 in a column of integers and drops ragged rows. So every
cell is read as text, a block counts only if it gives one row for each filled line, and a row is
taken only if the row readers would certainly read it the same way.
"""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import duckdb
import numpy as np

from tailgap.io import limits
from tailgap.io.engines.degrees import ENDS, Degrees
from tailgap.io.engines.duck import Session, literal_path
from tailgap.io.findings import pass_on_interrupt
from tailgap.io.roles import ROLES, Batch
from tailgap.io.tables import labels
from tailgap.io.tables.columns import Choice
from tailgap.io.tables.numbers import Numbers
from tailgap.io.tables.table import Lines, RawTable, Row

_BLANKS = "('NA', 'N/A', 'NaN', 'nan', 'NULL', 'null', 'None', '#N/A')"
_COMMENT = r"^[^\pL\pN]*(?:#|%|//)"
_LAX_JSON = r",\s*[}\]]|(?i:inf(?:inity)?|nan)\s*[,}\]]|\\u00[2-7]"
"""DuckDB takes a comma before a bracket, and inf. And a key could hide behind an escape."""


class _Lines:
    """A block where DuckDB can read it: `source` is the SQL for that, with `parameters`."""

    def __init__(self, session: Session, table: RawTable, block: Lines) -> None:
        self._session, self._table, self._block = session, table, block
        text = _single_spaced(block.text) if table.separator == " " else block.text
        self._bytes = text.encode("utf-8", "replace")
        self._ends = np.r_[-1, np.flatnonzero(np.frombuffer(self._bytes, np.uint8) == 10)]
        self._filled = np.diff(self._ends) > 1
        self.rows = block.first + np.flatnonzero(self._filled)
        with open(path := os.path.join(session.folder, "block"), "wb") as file:
            file.write(self._bytes)
        self.parameters: dict[str, Any] = {"path": literal_path(path)}
        if table.keys is not None:
            self.source = "read_ndjson_objects($path, compression = 'uncompressed')"
            return
        self.parameters["separator"] = table.separator or "\x1f"
        # One column more than the table has, to catch the rows that are too long.
        columns = ", ".join(f"c{index}: 'VARCHAR'" for index in range(len(table.columns) + 1))
        self.source = f"""read_csv($path, columns = {{{columns}}}, delim = $separator, quote = '"',
            escape = '"', header = false, auto_detect = false, null_padding = true,
            nullstr = chr(30), strict_mode = true, new_line = '\\n', compression = 'none',
            hive_partitioning = false, max_line_size = {min(limits.LINE, 1 << 19)},
            buffer_size = {1 << 22})"""

    def is_worded(self) -> bool:
        return bool(self._bytes.translate(None, b'0123456789+-.,;:/e"| \t\n'))

    def fetch(self, selected: Mapping[str, str], into: str = "") -> tuple[Batch, list[Row]] | None:
        """The plain rows, by the SQL for each role, and the others, for which some gave NULL.

        With `into`, the cells stay in a table of that name, and only the row numbers are of use.
        """
        if b"\x1e" in self._bytes:  # which stands for NULL in the query
            return None
        cells = ", ".join(f'{cell} AS "{role}"' for role, cell in selected.items())
        query, connection = f"SELECT {cells} FROM {self.source}", self._session.connection
        try:
            if into:
                connection.execute(f"CREATE OR REPLACE TABLE {into} AS {query}", self.parameters)
                connection.execute(f"SELECT nullif(COLUMNS(*) IS NULL, true) FROM {into}")
            else:
                connection.execute(query, self.parameters)
            found = connection.fetchnumpy()
        except duckdb.Error as error:  # stray quotes, line breaks within cells, ragged rows
            pass_on_interrupt(error)
            return None
        plain = ~np.any([np.ma.getmaskarray(column) for column in found.values()], axis=0)
        if len(plain) != len(self.rows):
            return None
        parts = {role: np.ma.getdata(column) for role, column in found.items()}
        return Batch(self.rows, parts).only(... if plain.all() else plain), self._others(plain)

    def _others(self, plain: Any) -> list[Row]:
        """With the empty lines that lead up to one of them, or to the next block."""
        odd = np.r_[np.zeros(len(self._filled), np.bool_), True, True]
        odd[self.rows[~plain] - self._block.first] = True
        rows = []
        for index in np.flatnonzero(odd[:-2] | (~self._filled & (odd[1:-1] | odd[2:]))).tolist():
            line = self._bytes[self._ends[index] + 1 : self._ends[index + 1] + 1].decode()
            rows += self._table.split(Lines(self._block.first + index, line, 1))
        return rows


def values(
    session: Session,
    table: RawTable,
    block: Lines,
    choice: Choice,
    numbers: Mapping[str, Numbers],
    spills: bool,
) -> tuple[Batch, list[Row]] | None:
    """The plain rows and the others; or None if DuckDB cannot split this block as Python does.

    With `spills`, the cell after a value may be the rest of its digits.
    """
    lines = _Lines(session, table, block)
    if table.keys is None:
        selected, usual = _delimited(table, choice, numbers, lines)
        if spills:
            usual += f" AND NOT regexp_matches(c{choice['value'] + 1}, '^[0-9]{{3}}')"
    else:
        selected, usual = _json(table.keys, choice, lines.parameters)
    selected[0] = f"CASE WHEN {usual} THEN {selected[0]} END"
    return lines.fetch(dict(zip(choice, selected, strict=True)))


def _delimited(
    table: RawTable, choice: Choice, numbers: Mapping[str, Numbers], lines: _Lines
) -> tuple[list[str], str]:
    """The SQL for each role's cell, and for whether a row is free of anything unusual."""
    width, used = len(table.columns), [choice[role] for role in numbers]
    rest = ", ".join(f"c{index}" for index in range(width) if index not in used)
    # An empty cell beside two filled ones is a blank, and cannot be a caption.
    filled = rf"regexp_matches(concat_ws(chr(31), {rest}), '\pN.*\x1f.*[\pL\pN]|\pL.*\x1f.*\pN')"
    selected = []
    for role, index in choice.items():
        cell = f"c{index}"
        if role not in numbers:
            selected.append(f"""CASE WHEN NOT contains({cell}, '"') THEN {cell} END""")
            continue
        decimal = numbers[role].decimal
        lines.parameters[f"shape_{role}"] = _shape(decimal, list(numbers[role].units))
        digits = f"replace(regexp_replace({cell}, '[^0-9{decimal or ''}-]', '', 'g'), ',', '.')"
        bare = f"NOT contains({cell}, '_') AND NOT contains({cell}, '+-')"
        if decimal != ".":
            bare += f" AND NOT contains({cell}, '.')"
        if decimal == ",":
            bare += rf" AND NOT regexp_matches({cell}, ',(?:\D|$)')"
        text = f"replace({cell}, ',', '.')" if decimal == "," else cell
        blank = "true" if role != "value" else filled if rest else "false"
        selected.append(f"""coalesce(
            CASE WHEN {bare} THEN nullif(TRY_CAST({text} AS DOUBLE), 'nan'::DOUBLE) END,
            CASE WHEN {cell} IN {_BLANKS} OR ({cell} = '' AND {blank}) THEN 'nan'::DOUBLE
            WHEN regexp_full_match({cell}, $shape_{role}) THEN TRY_CAST({digits} AS DOUBLE) END)""")
    usual = _complete(width)
    if rest and lines.is_worded():
        lines.parameters["hint"] = labels.HINT
        usual += f" AND NOT regexp_matches(concat_ws(chr(31), {rest}), $hint)"
    if 0 not in used and table.layout.comments:
        usual += f" AND (c0 >= '0' AND c0 < '~' OR NOT regexp_matches(c0, '{_COMMENT}'))"
    return selected, usual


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
    keys: Sequence[Sequence[str]], choice: Choice, parameters: dict[str, Any]
) -> tuple[list[str], str]:
    parameters |= {"hint": labels.HINT, "odd": _LAX_JSON}
    without_keys = r"""regexp_replace(json, '"[^"]*"\s*:', '', 'g')"""
    # One search clears most lines.
    usual = f"""CASE WHEN regexp_matches(json, $odd || '|' || $hint)
        THEN NOT regexp_matches(json, $odd) AND NOT regexp_matches({without_keys}, $hint)
        ELSE true END"""
    selected = []
    for role, index in choice.items():
        steps = (key.replace("~", "~0").replace("/", "~1") for key in keys[index])
        parameters[f"key_{role}"] = "".join(f"/{step}" for step in steps)
        for key in keys[index]:  # of a key that occurs twice, DuckDB would take the first
            parameters["odd"] += "|{0}.*{0}".format(re.escape(f'"{key}"').replace("\\ ", " "))
        # The text of a JSON string keeps its quotes, so only true numbers pass the cast.
        cell = f"json_extract(json, $key_{role})::VARCHAR"
        number = f"TRY_CAST(replace({cell}, 'null', 'nan') AS DOUBLE)"
        selected.append(
            number if ROLES[role].numeric else f"json_extract_string(json, $key_{role})"
        )
    return selected, usual


def edges(
    session: Session,
    table: RawTable,
    block: Lines,
    used: Sequence[int],
    numbered: bool,
    tally: Degrees,
) -> tuple[Batch, list[Row]] | None:
    """As `values`, and the plain edges are tallied. Names stay in DuckDB, where they are small."""
    if table.keys is not None:
        return None
    lines, usual = _Lines(session, table, block), _complete(len(table.columns))
    if 0 not in used:
        usual += r" AND regexp_full_match(c0, '[\pL\pN][^ :]*')"
    node = "TRY_CAST({0} AS UBIGINT)::VARCHAR = {0} THEN {0}::UBIGINT"
    if not numbered:
        lines.parameters["names"] = [table.columns[index].name for index in used]
        node = r"regexp_full_match({0}, '[\pL\pN][^\s\pZ\pC:]*') AND {0} NOT IN $names THEN {0}"
    ends = [f"CASE WHEN {usual} AND {node.format(f'c{index}')} END" for index in used]
    found = lines.fetch(dict(zip(ENDS, ends, strict=True)), "" if numbered else "edges")
    if found and numbered:
        tally.add(*found[0].parts.values())
    elif found:
        tally.add_table("edges")
    return found


def _single_spaced(text: str) -> str:
    text = text.replace("\t", " ")
    while "  " in text:
        text = text.replace("  ", " ")
    return text.replace("\n ", "\n").replace(" \n", "\n").lstrip(" ")
