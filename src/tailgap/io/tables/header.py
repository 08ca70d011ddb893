"""The rows that name the columns, and the names that they give."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from tailgap.io.tables import traits
from tailgap.io.tables.cells import kind
from tailgap.io.tables.shape import Line, Shape, cells_at, is_caption
from tailgap.io.tables.traits import Column

_UNIT = re.compile(
    r"[(\[].*[)\]]|\W*|\d{1,2}|\D*1?\W?000\D*|in .*"
    r"|[A-Z]{3}|[kmcµ]?[gmslw][23²³]?(?:/[sh])?|units?|text|string|number|y+-m+-d+"
)


def header_rows(above: Sequence[Line], shape: Shape, separator: str | None) -> list[Line]:
    """Up to three adjacent rows: group names, names and units."""
    margin = min(shape.numeric + shape.dated + shape.text, default=0)
    rows: list[Line] = []
    for line in reversed(above):
        alone = line.filled == 1 and shape.filled > 1 and line.kind_at(margin) != "empty"
        if rows and (alone or len(rows) == 3 or line.number + 1 != rows[0].number):
            break
        if rows and (is_caption(line) or (separator and len(line.texts) != len(rows[0].texts))):
            break
        if not alone or (line is above[0] and separator and len(line.texts) >= shape.width):
            rows.insert(0, line)
    if separator == " " and rows and len(rows[-1].texts) not in (shape.width - 1, shape.width):
        return []  # names with spaces in them cannot be matched to columns
    return rows


def commented_header(lines: Sequence[Line], first: Line, shape: Shape) -> list[Line]:
    """The header as SNAP and numpy write it, '# from to'. Buoys put a row of units below it."""
    rows: list[Line] = []
    for line in reversed([line for line in lines if 0 < first.number - line.number <= 2]):
        texts = [line.texts[0].lstrip("# "), *line.texts[1:]]
        if len(texts) == shape.width + 1 and not texts[0]:
            texts = texts[1:]
        texts[0] = texts[0] or "#"
        if (
            line.number == first.number - 1 - len(rows)
            and re.match(r"#|% ?\w+ \w|%$", line.texts[0])
            and len(texts) == shape.width
            and "number" not in line.kinds
            and (not rows or any(map(_UNIT.fullmatch, rows[0].texts)))
        ):
            rows.insert(0, Line(line.number, texts, [kind(text) for text in texts]))
    return rows


def name_columns(
    header: Sequence[Line], body: Sequence[Line], shape: Shape, separator: str | None
) -> tuple[Column, ...]:
    rows = [line.texts for line in header]
    width = max(map(len, rows), default=shape.width)
    if separator is None:
        width = max(width, *(len(line.texts) for line in body))
    elif rows and width == shape.width - 1 and _has_row_names(body, separator):
        rows, width = [["", *texts] for texts in rows], shape.width
    rows = [texts + [""] * (width - len(texts)) for texts in rows]
    # The names proper are in the row with most distinct ones. Of two such, the lower wins.
    order = sorted(rows, key=lambda texts: len({t for t in texts if not _UNIT.fullmatch(t)}))[::-1]
    names = [next((texts[i] for texts in order if texts[i]), "") for i in range(width)]
    repeated = {name for name, times in Counter(names).items() if times > 1}
    spread = [_spread(texts) if texts is not rows[-1] else texts for texts in rows]
    columns = []
    for index, name in enumerate(names):
        full = " ".join(" ".join(texts[index] for texts in spread).split())
        own = [texts[index] for texts in rows if texts[index]]
        cells, kinds = cells_at(body, index)
        usual = shape.usual[index] if index < len(shape.usual) else "missing"
        name = full if name and name in repeated else " ".join(name.split())
        column = traits.profile(name, cells, kinds, usual)
        columns.append(
            column._replace(
                aliases=(*own, " ".join(own), full),
                counter=_counts_rows(body, index),
                unseen=column.unseen or (usual == "empty" and not shape.numeric),
                serial=column.numeric and traits.is_serial(cells),
            )
        )
    return tuple(columns)


def _spread(texts: Sequence[str]) -> list[str]:
    """A group's name, repeated over the columns that it spans."""
    spread: list[str] = []
    for text in texts:
        spread.append(text or (spread[-1] if spread else ""))
    return spread


def _counts_rows(body: Sequence[Line], index: int) -> bool:
    texts = [line.text_at(index) for line in body[:20] if line.kind_at(index) == "number"]
    if not all(text.isdecimal() and len(text) < 20 for text in texts):
        return False
    return len(texts) > 1 and all(int(a) < int(b) for a, b in pairwise(texts))


def _has_row_names(body: Sequence[Line], separator: str) -> bool:
    """R writes one name fewer than there are columns. So does a comma inside a number."""
    if not any(line.texts[-1] for line in body):
        return False
    if separator == ",":
        return [line.texts[0] for line in body[:5]] == ["1", "2", "3", "4", "5"] and not any(
            re.fullmatch(r"\d+,\d+", ",".join(line.texts[-2:])) for line in body[:5]
        )
    return len({line.texts[0] for line in body}) == len(body)
