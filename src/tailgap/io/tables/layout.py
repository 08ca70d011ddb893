"""Where the data of an untidy table start, and what their columns are called."""

import re
from collections.abc import Sequence
from itertools import pairwise

from tailgap.base.errors import TailgapError
from tailgap.base.formatting import counted
from tailgap.io.findings import quoted
from tailgap.io.request import Request
from tailgap.io.tables import labels
from tailgap.io.tables.cells import as_text, kind, parse
from tailgap.io.tables.columns import folded, named_ends
from tailgap.io.tables.header import (
    Line,
    Shape,
    commented_header,
    header_rows,
    is_caption,
    name_columns,
)
from tailgap.io.tables.table import Layout, Row, check_width

_PREAMBLE_ROWS = 100
_CELLS_EXAMINED = 100_000


def find_layout(
    rows: Sequence[Row], request: Request, where: str, separator: str | None = None
) -> Layout:
    """Examine the first rows. `separator` is None unless they were split from text."""
    check_width(max((len(cells) for _, cells in rows), default=0), where)
    everything = _lines(rows, request.words)
    marked = [line for line in everything if labels.is_comment(line.texts[0])]
    comments = separator is not None and not _marks_are_data(marked, everything, request)
    if request.edges and separator is not None and not comments:
        skipped = {line.number for line in marked if not labels.is_tagged(line.texts[0])}
    else:
        skipped = {line.number for line in marked if comments}
    lines = [line for line in everything if line.number not in skipped]
    if "".join(everything[0].texts if everything else "").lower().startswith("%%matrixmarket"):
        lines = lines[1:]  # its first row gives its size
    if request.header:
        lines = [line for line in lines if line.number > request.header]
    if not lines:
        raise TailgapError(f"{where} holds no data. Check that it is the right file, and complete.")
    shape, doubts = Shape(lines), list[tuple[str, str]]()
    if request.header is None:
        first = _first_data(lines, shape, request, where, doubts)
        if first == len(lines):
            raise TailgapError(f"{where} has a header, but no rows of data below it.")
        header = header_rows(lines[:first], shape, separator)
        if not header or len(header[-1].texts) < shape.width - 1:  # which may be a legend
            header = commented_header(everything, lines[first], shape, separator) or header
    else:
        first, header = 0, [line for line in everything if line.number == request.header]
        if request.header and not header:
            raise TailgapError(
                f"Row {request.header} of {where} is empty, so it is not the header."
            )
    body = lines[first:]
    start = header[-1].number + 1 if header else body[0].number
    above = [line for line in everything if line.number < start]
    if request.edges and request.header is None and 0 not in shape.numeric:
        doubts += _hidden_edges([line for line in above if line.number in skipped], shape, where)
    notes = [f"Row {line.number} names the columns." for line in header[-1:]]
    if len(header) > 1:
        notes = [f"Rows {header[0].number} to {header[-1].number} name the columns."]
    if len(above) > len(header):
        notes.append(f"Skipped {counted(len(above) - len(header), 'row')} above the data.")
    return Layout(
        name_columns(header, body, shape, separator),
        start=start,
        comments=comments,
        preamble=tuple(" ".join(line.texts) for line in above),
        notes=tuple(notes),
        doubts=tuple(doubts),
    )


def _lines(rows: Sequence[Row], blank: frozenset[str]) -> list[Line]:
    lines, examined = [], 0
    for number, cells in rows:
        texts = [as_text(cell) for cell in cells]
        if not labels.is_ruler([text for text in texts if text]):
            kinds = (kind(None if blank and as_text(c).casefold() in blank else c) for c in cells)
            lines.append(Line(number, texts, list(kinds)))
        examined += len(cells)
        if examined > _CELLS_EXAMINED and len(lines) > 30:
            break
    return lines


def _marks_are_data(marked: Sequence[Line], lines: Sequence[Line], request: Request) -> bool:
    """Whether rows start with # because that is how the first column is written, as in #1042."""
    rows = [
        line
        for line in marked
        if re.match(r"[#%/]+\w", line.texts[0])
        and ("number" in line.kinds or (request.edges and line.filled > 1))
    ]
    return 2 * len(rows) > len(lines)


def _hidden_edges(comments: Sequence[Line], shape: Shape, where: str) -> list[tuple[str, str]]:
    """A warning if a comment above the data could be an edge from a node such as #news."""
    return [
        (
            "skipped_rows",
            f"Row {line.number} of {where} ({quoted(' '.join(line.texts))}) starts like a comment "
            "and was not read as an edge. If it is one, rename that node.",
        )
        for line in comments
        if labels.is_tagged(line.texts[0])
        and line.filled == shape.filled
        and not named_ends([text.lstrip("#%/") for text in line.texts])
    ]


def _first_data(
    lines: Sequence[Line],
    shape: Shape,
    request: Request,
    where: str,
    doubts: list[tuple[str, str]],
) -> int:
    names = set(map(folded, request.names)) - {str(place + 1) for place in range(shape.width)}
    if not shape.numeric:
        first = next((i for i, line in enumerate(lines) if line.filled >= shape.filled), 0)
        texts = lines[first].texts
        headed = not request.edges or named_ends(texts) or names & set(map(folded, texts))
        if not headed and all(set(texts).isdisjoint(line.texts) for line in lines[first + 1 :]):
            doubts.append(_doubt(lines[first], where, "data", f"{lines[first].number}"))
        return first + bool(headed)
    first = next((i for i, line in enumerate(lines) if shape.is_data(line)), len(lines))
    if end := _end_of_details(lines, first, shape):
        if _outline(lines[first]) == _outline(lines[end]):
            doubts.append(_doubt(lines[end], where, "the first of data", "ROW"))
        return end
    header_above = any(map(shape.is_header, lines[:first]))
    for index, line in enumerate(lines[:_PREAMBLE_ROWS]):
        named = bool(names & set(map(folded, line.texts)))
        if index <= first and named:
            break
        if named and shape.is_data(line):  # a cell of the data can equal the name, as 2019 may
            named = _is_numbered_header(line, lines[index + 1 :], shape, True)
        is_candidate = index > first and (named or shape.is_header(line))
        if is_candidate and _are_details(lines[first:index], line, shape, named, header_above):
            if all(len(r.kinds) == shape.width and shape.is_data(r) for r in lines[first:index]):
                doubts.append(_doubt(line, where, "the header, and skipped the rows above", "ROW"))
            first = next(
                (i for i in range(index, len(lines)) if shape.is_data(lines[i])), len(lines)
            )
            header_above = any(map(shape.is_header, lines[index:first]))
            break
    if first == len(lines) or request.edges:
        return first
    line = lines[first]
    named = bool(names & set(map(folded, line.texts)))
    lettered = not header_above and _is_lettered_header(line, lines[first + 1 :])
    if lettered or _is_numbered_header(line, lines[first + 1 :], shape, header_above and not named):
        if line.kinds.count("number") == 1 and line.texts[0] and not named:
            doubts.append(_doubt(line, where, "the header", "0"))
        return first + 1
    if not header_above:
        return first + named
    if _is_legend(line, shape):
        return first + 1
    # The first rows below the header may be data with nothing in the columns of numbers.
    return 1 + max(i for i in range(first) if lines[i].tally(shape.numeric, "text"))


def _end_of_details(lines: Sequence[Line], first: int, shape: Shape) -> int:
    """Where the data start, if a few rows like theirs lie among details such as "Unit: m". Or 0."""
    captions = [index for index, line in enumerate(lines) if is_caption(line)]
    if shape.keyed or not captions or not captions[0] < first < captions[-1] <= first + 20:
        return 0
    end = next((i for i in range(captions[-1], len(lines)) if shape.is_data(lines[i])), 0)
    headed = any(
        shape.is_header(line) and not is_caption(line) for line in lines[captions[-1] : end]
    )
    return end if len(lines) - end > 5 * (end - first) and not headed else 0


def _outline(line: Line) -> str:
    return re.sub(r"\w+", "0", line.texts[0])


def _doubt(line: Line, where: str, taken: str, option: str) -> tuple[str, str]:
    return (
        "unclear_header",
        f"Took row {line.number} of {where} ({quoted(' '.join(line.texts))}) for {taken}. If that "
        f"is wrong, say so with header= (--header {option}).",
    )


def _are_details(
    passed: Sequence[Line], header: Line, shape: Shape, named: bool, header_above: bool
) -> bool:
    """Whether rows with numbers, above what may be a header, are an export's details."""
    if named or all(line.filled < 0.6 * shape.filled or not shape.is_data(line) for line in passed):
        return True
    if any(not line.tally(shape.dated, "date") for line in passed if shape.dated):
        return not any(line.tally(shape.dated, "date") for line in passed)
    if len(passed) == 1 and not header_above and header.number == passed[0].number + 1:
        return bool(re.fullmatch(r"(19|20)\d\d", passed[0].texts[-1]))  # a title with its year
    gap = header.number > passed[-1].number + 1
    pairs = all(line.filled <= 2 and line.kinds[0] == "text" for line in passed)
    return gap and len(passed) <= 20 and (pairs or not header_above)


def _is_legend(line: Line, shape: Shape) -> bool:
    """Whether the row below a header gives a scale, such as $000, or numbers the columns."""
    texts = [text for text, kind in zip(line.texts, line.kinds, strict=True) if kind == "number"]
    places = [str(place) for place in range(1, len(texts) + 1)]
    if len(texts) == line.filled > 1 and [text.strip("()") for text in texts] == places:
        return bool(shape.text or shape.dated) or texts != places
    alone = len(texts) == line.filled - line.kinds.count("missing") < shape.filled
    return all(
        re.fullmatch(r"\D*000\D*" + r"|\D*1\W?000\D*" * alone, text) and not text.isdigit()
        for text in texts or ["none"]
    )


def _is_lettered_header(line: Line, below: Sequence[Line]) -> bool:
    """Whether the first row has names such as 3M or 2019*, above numbers with no such letters."""

    def lettered(text: str) -> bool:
        return bool((number := parse(text)) and (number.word or number.mark))

    places = [index for index, text in enumerate(line.texts) if lettered(text)]
    cells = (other.text_at(index) for other in below for index in places)
    return line.filled > 1 and bool(places) and not any(map(lettered, cells))


def _is_numbered_header(
    line: Line, below: Sequence[Line], shape: Shape, header_above: bool
) -> bool:
    """Whether the numbers of the first row are years, or the 0, 1, 2 that pandas writes."""
    bare = [re.sub(r"(?:\*+| ?[(\[]\w+[)\]]| [a-z]+)$", "", text) for text in line.texts]
    cells = {i: text for i, text in enumerate(bare) if line.kinds[i] == "number"}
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
        return not header_above and bool(shape.text) and "text" in line.kinds
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    if len(numbers) == 2:
        return 0 < abs(min(steps)) <= 10
    return not header_above or len(steps) <= 2
