"""Lines of delimited text into cells, and which separator to split them by.

The `csv` module is not used, since one stray quote makes it swallow the rows that follow.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from tailgap.base.errors import TailgapError
from tailgap.io.findings import quoted
from tailgap.io.request import Request
from tailgap.io.tables import labels
from tailgap.io.tables.cells import kind, parse
from tailgap.io.tables.columns import folded
from tailgap.io.tables.table import Row

QUOTED_LINES = 1000
"""The most lines that one quoted cell may span."""
_USUAL = ("\t", ";", "|", ",", " ")
_RARE = ("\x01", "\x1f", "^", "~", "¦", "；", "，", ":", "!", "@", "#", "&", "*", "=")
_NUMERIC = 3
"""The least score of a separator that gives a column of numbers."""
_WHITE = re.compile(r"[^ \t]+")


@cache
def _patterns(separator: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """One cell with the separator after it; and a line that ends inside quotes."""
    stops = " \t" if separator == " " else re.escape(separator or "\x1f")
    pad, after = ("", f"[{stops}]+") if separator == " " else (" *", f"[{stops}]")
    doubled, escaped = r'(?:[^"]++|"")*+', r'(?:[^"\\]++|\\.)*+'
    cell = rf'{pad}"({doubled}|{escaped})"{pad}(?={after})|([^{stops}]*+)'
    closed = rf'(?>(?:{pad}"(?:{doubled}|{escaped})"{pad}|(?!{pad}")[^{stops}]*+){after})'
    return re.compile(rf"(?:{cell}){after}", re.S), re.compile(rf'{closed}*+{pad}"{doubled}', re.S)


def split_line(line: str, separator: str) -> list[str]:
    """A quote that does not enclose a whole cell is an ordinary character."""
    if '"' not in line:
        if separator == " ":
            return _WHITE.findall(line)
        return line.split(separator) if separator else [line]
    line = line.strip(" \t") if separator == " " else line
    found = _patterns(separator)[0].findall(line + (separator or "\x1f"))
    return [inside.replace('""', '"') or bare for inside, bare in found]


def is_open(line: str, separator: str) -> bool:
    """Whether a row that starts with this line is within quotes at the end of it."""
    return bool(_patterns(separator)[1].fullmatch(line)) and not labels.is_comment(line)


def split_lines(lines: Sequence[str], first: int, separator: str, width: int = 0) -> list[Row]:
    """Each row has the number of the line that it starts on."""
    rows: list[Row] = []
    index = 0
    while index < len(lines):
        line, span = lines[index], 1
        if '"' in line and is_open(line, separator):
            span = _span(lines, index, separator, len(rows[-1][1]) if rows else width)
            line = "\n".join(lines[index : index + span])
        if line == '""' and not separator:  # a blank as pandas writes it, and no empty line
            line = "NA"
        rows.append((first + index, split_line(line, separator)))
        index += span
    return rows


def _span(lines: Sequence[str], start: int, separator: str, width: int) -> int:
    """How many lines a row with an open quote covers. One, if the quote is a stray."""
    for end in range(start + 1, min(start + QUOTED_LINES, len(lines))):
        if '"' not in lines[end]:
            continue
        pieces = lines[start : end + 1]
        if _patterns(separator)[1].fullmatch(joined := "\n".join(pieces)):
            continue
        cells = _patterns(separator)[0].findall(joined.lstrip() + (separator or "\x1f"))
        closes = not any("\n" in bare for _, bare in cells)
        plain = [split_line(piece.replace('"', ""), separator) for piece in pieces if piece]
        are_rows = all(len(row) == width and "number" in map(kind, row) for row in plain)
        return len(pieces) if closes and not are_rows else 1
    return 1


def find_separator(lines: Sequence[str], request: Request, where: str) -> str:
    """The separator that makes the best table of these lines: "" if they are one column."""
    lines = [line for line in lines if line.strip()]
    lines = [line for line in lines if not labels.is_comment(line)] or lines
    # Titles and headers are at the top, and seldom hold a digit and no word.
    body = [line for line in lines if re.search(r"\d", line)] or lines
    body = body[len(body) // 4 :][:200]
    if not body:
        return ""
    whole = {line: split_line(line, "")[0] for line in body}
    numbers = [
        line for line in body if kind(whole[line]) == "missing" or parse(whole[line], "scale")
    ]
    if len(numbers) > 0.7 * len(body):
        return _within_numbers(lines, numbers, request, where)
    text = "\n".join(body)
    present = [mark for mark in _USUAL + _RARE if mark in text or mark == " "]
    scores = {mark: _score(lines, body, mark, request) for mark in present}
    best = max(present, key=lambda mark: scores[mark])  # the first of equals
    if not scores[best][0]:
        return ""
    rivals = [mark for mark in present if mark != best and scores[mark] == scores[best]]
    if request.edges or scores[best][0] < _NUMERIC or "," not in (best, *rivals) or best == "\t":
        return best
    # A comma splits these lines as well as another mark does, and no header decides.
    for other in (mark for mark in (best, *rivals) if mark != ","):
        cells = split_line(next(line for line in body if "," in line), other)
        in_number = any("," in cell and kind(cell) == "number" for cell in cells)
        if request.decimal == "," or (in_number and other != " "):
            return other
        if in_number or other != " ":
            raise TailgapError(
                f"{where} is ambiguous: a line such as {quoted(body[0])} could be split at "
                f"{other!r} or at ','. Say which with separator= (--separator)."
            )
    return ","


def _score(
    lines: Sequence[str], body: Sequence[str], separator: str, request: Request
) -> tuple[int, ...]:
    rows = [cells for _, cells in split_lines(body, 0, separator)]
    if sum(len(cells) > 1 for cells in rows) < 0.5 * len(rows):
        return (0,)
    width, times = Counter(len(cells) for cells in rows if len(cells) > 1).most_common(1)[0]
    some = rows[:: max(len(rows) // 20, 1)]
    numeric = 2 * sum("number" in map(kind, cells[:200]) for cells in some) >= len(some)
    top = [split_line(line, separator) for line in lines[:30]]
    headed = any(len(cells) == width and "number" not in map(kind, cells[:200]) for cells in top)
    regular = times >= 0.9 * len(rows)
    if separator in _RARE:
        return (int(numeric and regular), 1, 0, headed)
    # Any text has spaces in it, so they count only if every row splits alike.
    listed = all(any(cell.endswith((",", ";")) for cell in cells[:-1]) for cells in some)
    strong = separator != " " or (regular and not listed)
    # A column of numbers is the best sign. But nodes may have names, and cells may be garbled.
    worded = any(len(cells) == width and not re.search(r"\d", "".join(cells)) for cells in top[:5])
    if (numeric and strong) or (separator != " " and regular and (request.edges or worded)):
        return (_NUMERIC + (regular and headed), strong, regular, headed, numeric)
    return (1 + (numeric and separator == " "), strong, regular, headed)


def _within_numbers(
    lines: Sequence[str], numbers: Sequence[str], request: Request, where: str
) -> str:
    """Each line reads as one number. But `12,5` and `3 141` might also be two."""
    first = next((i for i, line in enumerate(lines) if re.match(r"\W*\d", line)), 0)
    header = lines[first - 1] if first and request.header != 0 else ""
    letters = [found[1] for line in numbers if (found := re.fullmatch(r"[\d.]+ +(\w)", line))]
    if len(header.split()) == 2 and len(letters) == len(numbers) and "".join(letters).isalpha():
        if set(letters) <= set("kKmMbB") and request.suffix is None:
            raise TailgapError(
                f"{where} is ambiguous: a line such as {quoted(numbers[0])} could be one cell or "
                "two. Say which with --separator none, or --separator space."
            )
        return "" if request.suffix else " "
    for separator in (",", " "):
        rows = [split_line(line, separator) for line in numbers]
        pairs = [
            row
            for row in rows
            if len(row) > 1 and (separator == "," or all(kind(cell) == "number" for cell in row))
        ]
        if request.decimal == separator or not pairs:
            continue
        if separator == "," and len(split_line(header, ",")) > 1 and ", " not in header:
            return separator
        if len(pairs) < 0.9 * len(rows):
            continue
        if request.edges or request.roles:
            return separator
        if header and len(split_line(header, separator)) != len(pairs[0]):
            continue
        padded = any(re.match(r"0\d", cell) for row in pairs for cell in row[1:])
        if padded or len({len(row) for row in rows}) > 1:
            continue
        names = [folded(name) for name in split_line(header, separator)]
        if request.column is not None and folded(str(request.column)) in ("2", *names):
            return separator
        grouped = all(re.fullmatch(r"\d{3}(?:[.,]\d+)?", row[1]) for row in pairs)
        if grouped and (request.decimal or any(re.search("[.,]", row[1]) for row in pairs)):
            continue
        if request.decimal:
            return separator
        word = "comma" if separator == "," else "space"
        raise TailgapError(
            f"{where} is ambiguous: a line such as {quoted(numbers[0])} could be one number or "
            f"two. For one, give the decimal mark (--decimal comma, or --decimal point). For two, "
            f"use --separator {word} and choose with --column."
        )
    return ""
