"""Where the data of an untidy table start, and what their columns are called."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from tailgap.errors import TailgapError
from tailgap.formatting import counted
from tailgap.io.findings import quoted
from tailgap.io.request import Request
from tailgap.io.tables import labels
from tailgap.io.tables.cells import Kind, as_text, kind
from tailgap.io.tables.columns import Column, check_width, folded, named_ends
from tailgap.io.tables.table import Layout, Row

_PREAMBLE_ROWS = 100
_CELLS_EXAMINED = 100_000
_UNIT = re.compile(
    r"[(\[].*[)\]]|\W*|in .*|[A-Z]{3}|[kmcµ]?[gmslw][23²³]?|units?|text|string|number|y+-m+-d+"
)


@dataclass(frozen=True)
class _Line:
    number: int
    texts: list[str]
    kinds: list[Kind]

    @property
    def filled(self) -> int:
        return len(self.kinds) - self.kinds.count("empty")

    def kind_at(self, index: int) -> Kind:
        return self.kinds[index] if index < len(self.kinds) else "empty"

    def text_at(self, index: int) -> str:
        return self.texts[index] if index < len(self.texts) else ""

    def tally(self, indices: Sequence[int], wanted: Kind) -> int:
        return sum(self.kind_at(index) == wanted for index in indices)


class _Shape:
    """What a typical row looks like."""

    def __init__(self, lines: Sequence[_Line]) -> None:
        with_numbers = [line for line in lines if "number" in line.kinds]
        typical = with_numbers if 4 * len(with_numbers) >= len(lines) else lines
        self.width = Counter(len(line.kinds) for line in typical[::-1]).most_common(1)[0][0]
        self.filled = sorted(line.filled for line in typical)[len(typical) // 2]
        self.numeric: list[int] = []
        self.dated: list[int] = []
        self.text: list[int] = []
        # The first row may be a header, so it has no vote unless it is alone.
        voters = typical[1:] or typical
        for index in range(max(len(line.kinds) for line in voters)):
            seen = Counter(line.kind_at(index) for line in voters)
            if seen["number"] and seen["number"] >= seen["text"] + seen["date"]:
                self.numeric.append(index)
            elif seen["date"] > seen["text"]:
                self.dated.append(index)
            elif seen["text"] > 1:
                self.text.append(index)

    def is_data(self, line: _Line) -> bool:
        typed = self.numeric + self.dated
        fitting = line.tally(self.numeric, "number") + line.tally(self.dated, "date")
        if not fitting and line.tally(self.numeric, "missing"):
            fitting = line.filled >= self.filled and not line.tally(typed, "text")
        return bool(fitting) and fitting >= line.tally(typed, "text") and not _is_caption(line)

    def is_header(self, line: _Line) -> bool:
        worded = [i for i in self.numeric if line.kind_at(i) == "text"]
        return (
            line.filled >= 0.6 * self.filled
            and len(worded) > line.tally(self.numeric, "number") + line.tally(self.dated, "date")
            and not all(re.search(r"(?<![^\W\d])\d", line.texts[i][:8]) for i in worded)
        )


def _is_caption(line: _Line) -> bool:
    first = next(filter(None, line.texts))
    return first.endswith(":") and line.filled == 2 and labels.label([first]) is None


def find_layout(
    rows: Sequence[Row], request: Request, where: str, separator: str | None = None
) -> Layout:
    """Examine the first rows. `separator` is None unless they were split from text."""
    check_width(max((len(cells) for _, cells in rows), default=0), where)
    everything = _lines(rows)
    marked = [line for line in everything if labels.is_comment(line.texts[0])]
    comments = separator is not None and not _marks_are_data(marked, everything)
    skipped = {line.number for line in marked if comments}
    lines = [line for line in everything if line.number not in skipped]
    if request.header:
        lines = [line for line in lines if line.number > request.header]
    if not lines:
        raise TailgapError(f"{where} holds no data. Check that it is the right file, and complete.")
    shape, doubts = _Shape(lines), list[tuple[str, str]]()
    if request.header is None:
        first = _first_data(lines, shape, request, where, doubts)
        if first == len(lines):
            raise TailgapError(f"{where} has a header, but no rows of data below it.")
        header = _header_rows(lines[:first], shape, separator)
        header = header or _commented_header(everything, lines[first], shape)
    else:
        first, header = 0, [line for line in everything if line.number == request.header]
        if request.header and not header:
            raise TailgapError(
                f"Row {request.header} of {where} is empty, so it is not the header."
            )
    body = lines[first:]
    above = [line for line in everything if line.number < body[0].number]
    notes = [f"Row {line.number} names the columns." for line in header[-1:]]
    if len(header) > 1:
        notes = [f"Rows {header[0].number} to {header[-1].number} name the columns."]
    if len(above) > len(header):
        notes.append(f"Skipped {counted(len(above) - len(header), 'row')} above the data.")
    return Layout(
        _columns(header, body, shape, separator),
        start=body[0].number,
        comments=comments,
        preamble=tuple(" ".join(line.texts) for line in above),
        notes=tuple(notes),
        doubts=tuple(doubts),
    )


def _lines(rows: Sequence[Row]) -> list[_Line]:
    lines, examined = [], 0
    for number, cells in rows:
        texts = [as_text(cell) for cell in cells]
        if not labels.is_ruler([text for text in texts if text]):
            lines.append(_Line(number, texts, [kind(cell) for cell in cells]))
        examined += len(cells)
        if examined > _CELLS_EXAMINED and len(lines) > 30:
            break
    return lines


def _marks_are_data(marked: Sequence[_Line], lines: Sequence[_Line]) -> bool:
    """Whether rows start with # because that is how the first column is written, as in #1042."""
    rows = [
        line for line in marked if re.match(r"[#%/]+\w", line.texts[0]) and "number" in line.kinds
    ]
    return 2 * len(rows) > len(lines)


def _first_data(
    lines: Sequence[_Line],
    shape: _Shape,
    request: Request,
    where: str,
    doubts: list[tuple[str, str]],
) -> int:
    keys = request.column if isinstance(request.column, tuple) else (request.column, request.counts)
    names = {folded(str(key)) for key in keys if key is not None}
    names -= {str(position) for position in range(1, shape.width + 1)}
    if not shape.numeric:
        first = next((i for i, line in enumerate(lines) if line.filled >= shape.filled), 0)
        texts = lines[first].texts
        headed = not request.edges or named_ends(texts) or names & set(map(folded, texts))
        if not headed and not {text for line in lines[first + 1 :] for text in line.texts} & {
            *texts
        }:
            doubts.append(_doubt(lines[first], where, "data", f"{lines[first].number}"))
        return first + bool(headed)
    first = next((i for i, line in enumerate(lines) if shape.is_data(line)), len(lines))
    header_above = any(map(shape.is_header, lines[:first]))
    for index, line in enumerate(lines[:_PREAMBLE_ROWS]):
        named = bool(names & set(map(folded, line.texts)))
        if index < first and named:
            break
        if index > first and (named or shape.is_header(line)):
            passed = lines[first:index]
            if _are_details(passed, line, shape, named, header_above):
                if all(len(row.kinds) == shape.width and shape.is_data(row) for row in passed):
                    doubts.append(
                        _doubt(line, where, "the header, and skipped the rows above", "ROW")
                    )
                rest = range(index + 1, len(lines))
                first = next((i for i in rest if shape.is_data(lines[i])), len(lines))
                first = index if named and shape.is_data(line) else first
                break
    if first == len(lines) or request.edges:
        return first
    line = lines[first]
    if names & set(map(folded, line.texts)) and not any(
        names & set(map(folded, other.texts)) for other in lines[:first]
    ):
        return first + 1
    if _is_numbered_header(line, lines[first + 1 :], shape, header_above):
        if line.kinds.count("number") == 1 and line.texts[0]:
            doubts.append(_doubt(line, where, "the header", "0"))
        return first + 1
    return first


def _doubt(line: _Line, where: str, taken: str, option: str) -> tuple[str, str]:
    return (
        "unclear_header",
        f"Took row {line.number} of {where} ({quoted(' '.join(line.texts))}) for {taken}. If that "
        f"is wrong, say so with header= (--header {option}).",
    )


def _are_details(
    passed: Sequence[_Line], header: _Line, shape: _Shape, named: bool, header_above: bool
) -> bool:
    """Whether rows with numbers, above what may be a header, are an export's details."""
    if named or all(line.filled < 0.6 * shape.filled or not shape.is_data(line) for line in passed):
        return True
    if any(not line.tally(shape.dated, "date") for line in passed if shape.dated):
        return not any(line.tally(shape.dated, "date") for line in passed)
    gap = header.number > passed[-1].number + 1
    pairs = all(line.filled <= 2 and line.kinds[0] == "text" for line in passed)
    return gap and len(passed) <= 20 and (pairs or not header_above)


def _is_numbered_header(
    line: _Line, below: Sequence[_Line], shape: _Shape, header_above: bool
) -> bool:
    """Whether the numbers of the first row are years, or the 0, 1, 2 that pandas writes."""
    cells = {i: text for i, text in enumerate(line.texts) if line.kinds[i] == "number"}
    if not cells or not below or not all(re.fullmatch(r"\d{1,4}", t) for t in cells.values()):
        return False
    numbers = [int(text) for text in cells.values()]
    if numbers == list(range(len(numbers))) and line.filled == len(numbers):
        return not header_above and (not line.texts[0] or len(numbers) > 2)
    years = [line.text_at(index) for line in below[:20] for index in cells]
    if not all(1800 <= year <= 2100 for year in numbers) or any(
        2 * sum(bool(re.fullmatch(r"(18|19|20)\d\d", year)) for year in years[i :: len(cells)])
        > len(below[:20])
        for i in range(len(cells))
    ):
        return False
    if len(numbers) == 1:
        return not header_above and bool(shape.text) and line.kinds[0] == "text"
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    return (
        len(steps) == 1 and 0 < abs(min(steps)) <= 10
        if len(numbers) == 2
        else (not header_above or len(steps) <= 2)
    )


def _header_rows(above: Sequence[_Line], shape: _Shape, separator: str | None) -> list[_Line]:
    """Up to three adjacent rows: group names, names and units."""
    margin = min(shape.numeric + shape.dated + shape.text, default=0)
    rows: list[_Line] = []
    for line in reversed(above):
        alone = line.filled == 1 and shape.filled > 1 and line.kind_at(margin) != "empty"
        if rows and (alone or len(rows) == 3 or line.number + 1 != rows[0].number):
            break
        if rows and (_is_caption(line) or (separator and len(line.texts) != len(rows[0].texts))):
            break
        if not alone or (line is above[0] and separator and len(line.texts) >= shape.width):
            rows.insert(0, line)
    if separator == " " and rows and len(rows[-1].texts) not in (shape.width - 1, shape.width):
        return []  # names with spaces in them cannot be matched to columns
    return rows


def _commented_header(lines: Sequence[_Line], first: _Line, shape: _Shape) -> list[_Line]:
    """The header as SNAP and numpy write it: '# from to'."""
    for line in lines:
        if line.number == first.number - 1 and line.texts[0].startswith("#"):
            texts = [line.texts[0].lstrip("# "), *line.texts[1:]]
            if len(texts) == shape.width + 1 and not texts[0]:
                texts = texts[1:]
            texts[0] = texts[0] or "#"
            if len(texts) == shape.width and "number" not in line.kinds:
                return [_Line(line.number, texts, [kind(text) for text in texts])]
    return []


def _columns(
    header: Sequence[_Line], body: Sequence[_Line], shape: _Shape, separator: str | None
) -> tuple[Column, ...]:
    rows = [line.texts for line in header]
    width = max(map(len, rows), default=shape.width)
    if separator is None:
        width = max(width, *(len(line.texts) for line in body))
    elif rows and width == shape.width - 1 and _has_row_names(body, separator):
        rows, width = [["", *texts] for texts in rows], shape.width
    rows = [texts + [""] * (width - len(texts)) for texts in rows]
    # The names proper are in the row with most distinct ones. Of two such, the lower wins.
    order = sorted(
        reversed(rows), key=lambda texts: -len({t for t in texts if not _UNIT.fullmatch(t)})
    )
    names = [next((texts[i] for texts in order if texts[i]), "") for i in range(width)]
    repeated = {name for name, times in Counter(names).items() if times > 1}
    spread = [_spread(texts) if texts is not rows[-1] else texts for texts in rows]
    columns = []
    for index, name in enumerate(names):
        full = " ".join(" ".join(texts[index] for texts in spread).split())
        own = [texts[index] for texts in rows if texts[index]]
        columns.append(
            Column(
                full if name and name in repeated else " ".join(name.split()),
                numeric=index in shape.numeric,
                aliases=(*own, " ".join(own), full),
                counter=_counts_rows(body, index),
                text=index in shape.text,
            )
        )
    return tuple(columns)


def _spread(texts: Sequence[str]) -> list[str]:
    """A group's name, repeated over the columns that it spans."""
    spread: list[str] = []
    for text in texts:
        spread.append(text or (spread[-1] if spread else ""))
    return spread


def _counts_rows(body: Sequence[_Line], index: int) -> bool:
    texts = [line.text_at(index) for line in body[:20] if line.kind_at(index) == "number"]
    if not all(text.isdecimal() for text in texts):
        return False
    return len(texts) > 1 and all(int(a) < int(b) for a, b in pairwise(texts))


def _has_row_names(body: Sequence[_Line], separator: str) -> bool:
    """R writes one name fewer than there are columns. So does a comma inside a number."""
    if not any(line.texts[-1] for line in body):
        return False
    if separator == ",":
        return [line.texts[0] for line in body[:5]] == ["1", "2", "3", "4", "5"] and not any(
            re.fullmatch(r"\d+,\d+", ",".join(line.texts[-2:])) for line in body[:5]
        )
    return len({line.texts[0] for line in body}) == len(body)
