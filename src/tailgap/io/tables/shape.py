"""The first rows of a table, with each cell classified, and what a typical one looks like."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from tailgap.io.tables import labels, traits
from tailgap.io.tables.cells import Kind


@dataclass(frozen=True)
class Line:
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
