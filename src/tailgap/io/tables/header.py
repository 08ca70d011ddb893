"""The first rows of a table: what a typical one looks like, and which of them name the columns."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from tailgap.io.tables import labels, traits
from tailgap.io.tables.cells import Kind, kind
from tailgap.io.tables.traits import Column

_UNIT = re.compile(
    r"[(\[].*[)\]]|\W*|\d{1,2}|\D*1?\W?000\D*|in .*"
    r"|[A-Z]{3}|[kmcµ]?[gmslw][23²³]?(?:/[sh])?|units?|text|string|number|y+-m+-d+"
    r"|\d{1,3}[sdn]"  # a width and a type, as the US Geological Survey writes them
)


class Line(NamedTuple):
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


def cells_at(lines: Sequence[Line], index: int) -> tuple[list[str], list[Kind]]:
    return [line.text_at(index) for line in lines], [line.kind_at(index) for line in lines]


class Shape:
    """What a typical row looks like."""

    def __init__(self, lines: Sequence[Line]) -> None:
        with_numbers = [line for line in lines if "number" in line.kinds]
        typical = with_numbers if 4 * len(with_numbers) >= len(lines) else lines
        self.width = Counter(len(line.kinds) for line in typical[::-1]).most_common(1)[0][0]
        self.filled = sorted(line.filled for line in typical)[len(typical) // 2]
        self.ragged = any(len(line.kinds) > self.width for line in typical[1:])
        self.keyed = 2 * sum(map(is_caption, typical)) > len(typical)
        """Whether the data themselves are written as 'name: value'."""
        # The first row may be a header, so it has no vote unless it is alone.
        voters = typical[1:] or typical
        self.usual: list[Kind] = []
        for index in range(max(len(line.kinds) for line in voters)):
            texts, kinds = cells_at(voters, index)
            self.usual.append(traits.usual_kind(texts, kinds))
            for marker in traits.markers(texts, kinds) if self.usual[-1] == "number" else ():
                for line in (line for line in lines if line.text_at(index) == marker):
                    line.kinds[index] = "missing"
        self.numeric, self.dated, self.text = (
            [index for index, usual in enumerate(self.usual) if usual == wanted]
            for wanted in ("number", "date", "text")
        )

    def is_data(self, line: Line) -> bool:
        typed = self.numeric + self.dated
        fitting = line.tally(self.numeric, "number") + line.tally(self.dated, "date")
        if not fitting and line.tally(self.numeric, "missing"):
            fitting = line.filled >= self.filled and not line.tally(typed, "text")
        if is_caption(line) and not self.keyed:
            return False
        if self.ragged and len(line.kinds) > self.width and line.kinds[-1] == "number":
            return True  # a text with the separator in it, as in other rows
        worded = [line.texts[i] for i in self.numeric if line.kind_at(i) == "text"]
        if len(worded) == 1 and line.filled >= self.filled and labels.is_garbled(worded[0]):
            return not line.tally(self.dated, "text") and not re.match(r"\d{4}\W\d", worded[0])
        return bool(fitting) and fitting >= line.tally(typed, "text")

    def is_header(self, line: Line) -> bool:
        worded = [i for i in self.numeric if line.kind_at(i) == "text"]
        return (
            line.filled >= 0.6 * self.filled
            and len(worded) > line.tally(self.numeric, "number") + line.tally(self.dated, "date")
            and not all(re.search(r"(?<![^\W\d])\d", line.texts[i][:8]) for i in worded)
        )


def is_caption(line: Line) -> bool:
    first = next(filter(None, line.texts))
    return first.endswith(":") and line.filled == 2 and labels.label([first]) is None


def header_rows(above: Sequence[Line], shape: Shape, separator: str | None) -> list[Line]:
    """Up to three adjacent rows: group names, names and units."""
    margin = min(shape.numeric + shape.dated + shape.text, default=0)
    rows: list[Line] = []
    for line in reversed(above):
        alone = line.filled == 1 and shape.filled > 1 and line.kind_at(margin) != "empty"
        if is_caption(line) and line is not above[-1]:
            break
        if rows and (alone or len(rows) == 3 or line.number + 1 != rows[0].number):
            break
        if rows and separator and len(line.texts) != len(rows[0].texts):
            break
        if not alone or (line is above[0] and separator and len(line.texts) >= shape.width):
            rows.insert(0, line)
    if separator == " " and rows and len(rows[-1].texts) not in (shape.width - 1, shape.width):
        return []  # names with spaces in them cannot be matched to columns
    return rows


def commented_header(
    lines: Sequence[Line], first: Line, shape: Shape, separator: str | None
) -> list[Line]:
    """The header as SNAP and numpy write it, '# from to'. Buoys put a row of units below it."""
    rows: list[Line] = []
    above = [line for line in lines if line.number < first.number and line.texts != ["#"]]
    # Any sentence splits at spaces, so there it counts only right above the data.
    end = above[-1].number if above and separator != " " else first.number - 1
    for line in reversed(above[-2:]):
        texts = [line.texts[0].lstrip("# "), *line.texts[1:]]
        if len(texts) == shape.width + 1 and not texts[0]:
            texts = texts[1:]
        texts[0] = texts[0] or "#"
        if (
            line.number == end - len(rows)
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
    spread = [*map(_spread, rows[:-1]), *rows[-1:]]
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


def _spread(texts: list[str]) -> list[str]:
    """A group's name, repeated over the columns that it spans."""
    return list(accumulate(texts, lambda left, own: own or left, initial=""))[1:]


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
