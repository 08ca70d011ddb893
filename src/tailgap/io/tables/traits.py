"""What the first cells of a column tell about its purpose: amounts, codes, counters or dates."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from tailgap.io.findings import quoted
from tailgap.io.tables.cells import Kind, is_error, kind, parse

RECALCULATE = "Its formulas failed or have no saved value. Recalculate the sheet and save it."

_FEWEST = 10
_MANY_VALUES = 20
_MANY_ROWS = 900
_COMPACT_DATE = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])")
_MARKED = re.compile(r"[^\w#+]{1,3}\d[\d.,'’\s]*|\d[\d.,'’\s]*\W|\D{1,4}\s\d+[.,'’][\d.,'’]+")
_BOOKING = frozenset(("CR", "DR", "DB", "C", "D", "S", "H", "Cr", "Dr"))


class Column(NamedTuple):
    name: str
    """Empty if it has none."""
    numeric: bool
    aliases: tuple[str, ...] = ()
    """Other names that it answers to, from a header of several rows."""
    counter: bool = False
    """Whether it starts by counting the rows."""
    text: bool = False
    dated: bool = False
    unseen: bool = False
    """Whether it is blank as far as the table was examined, and so might hold numbers."""
    serial: bool = False
    """Whether it counts up by one, or holds dates such as 20240131."""
    garbled: str = ""
    """One of its cells, if most look like amounts but cannot be read."""
    labels: Mapping[str, str] = {}
    """What its codes stand for, in a file from Stata or SPSS."""


def markers(texts: Sequence[str], kinds: Sequence[Kind]) -> set[str]:
    """Words that recur among varied numbers, as one for a missing value does."""
    cells = list(zip(texts, kinds, strict=True))
    words = Counter(text for text, found in cells if found == "text")
    common = {word for word, times in words.most_common(3) if 10 * times >= len(cells)}
    varied = len({text for text, found in cells if found == "number"}) >= _FEWEST
    return common if varied else set()


def usual_kind(texts: Sequence[str], kinds: Sequence[Kind]) -> Kind:
    """What a column holds: "empty" if nothing, and "missing" if too little to tell."""
    marks = markers(texts, kinds)
    seen = Counter(found for text, found in zip(texts, kinds, strict=True) if text not in marks)
    if seen["number"] and seen["number"] >= seen["text"] + seen["date"]:
        return "number"
    if seen["date"] > seen["text"]:
        return "date"
    return "text" if seen["text"] > 1 else "missing" if seen["text"] else "empty"


def profile(
    name: str, texts: Sequence[str], kinds: Sequence[Kind], usual: Kind | None = None
) -> Column:
    usual = usual or usual_kind(texts, kinds)
    return Column(
        name,
        numeric=usual == "number" and not _are_codes(texts),
        text=usual == "text",
        dated=usual == "date",
        unseen=usual == "empty" and len(texts) > _MANY_ROWS,
        garbled="" if usual == "number" else _garbled_example(texts),
    )


def is_serial(texts: Sequence[str]) -> bool:
    """Whether nearly all of these cells count up by one, or are dates such as 20240131."""
    texts = [text for text in texts if text]
    wholes = [int(text) for text in texts if text.isdecimal() and len(text) < 20]
    steps = sum(later - earlier == 1 for earlier, later in pairwise(wholes))
    dates = sum(_COMPACT_DATE.fullmatch(text) is not None for text in texts)
    return len(texts) >= _FEWEST and max(steps + 1, dates) >= 0.9 * len(texts)


def _are_codes(texts: Sequence[str]) -> bool:
    """Whether R1, R2 and so on name things, and are not amounts in rand."""
    digits = [text[1:] for text in texts if re.fullmatch(r"R\d+", text)]
    if 2 * len(digits) <= sum(map(bool, texts)):
        return False
    padded = any(re.match(r"0\d", text) for text in digits)
    return padded or max(map(len, digits)) <= 2 or is_serial(digits)


def _garbled_example(texts: Sequence[str]) -> str:
    """One of these cells, if most were meant as amounts but cannot be read. Otherwise empty."""
    texts = [text for text in texts if text]
    if 2 * len(errors := list(filter(is_error, texts))) > len(texts):
        return errors[0]
    texts = [text for text in texts if kind(text) != "missing"]
    numbers = [text for text in texts if kind(text) == "number"]
    near = [
        text
        for text in texts
        if len(text) < 40
        and kind(text) == "text"
        and (parse(text, "ignore") or _MARKED.fullmatch(text))
    ]
    # A few values that recur, such as '36 months', are categories.
    varied = len({*near, *numbers}) > min(_MANY_VALUES, len(texts) / 2)
    return near[0] if near and varied and 2 * (len(near) + len(numbers)) > len(texts) else ""


def remedy(text: str) -> str:
    """The next step for a cell that cannot be read. Empty if that is not known."""
    if is_error(text):
        return RECALCULATE
    if not re.search(r"\d", text):
        return (
            f"If {quoted(text)} means that nothing was recorded, give it as blank= (--blank). "
            "Otherwise correct such cells, or check --column."
        )
    if not (number := parse(text, "ignore")) or not (letters := number.word.strip()):
        return ""
    if letters in _BOOKING:
        return (
            f"The {letters!r} after the number seems to mark a debit or a credit, and only you "
            "know which is the loss. Replace such marks with a minus sign or with nothing."
        )
    ignore = "If it is a unit or a flag, drop it with suffix='ignore' (--suffix ignore)."
    if parse(text, "scale"):
        scale = "If it is a scale, as in 3k for 3,000, give suffix='scale' (--suffix scale)."
        return f"The {letters!r} after the number could mean two things. {scale} {ignore}"
    return f"The {letters!r} after the number is not known. {ignore} Or write the values in full."
