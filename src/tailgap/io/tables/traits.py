"""What the first cells of a column tell about its purpose: amounts, codes, counters or dates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from tailgap.io.tables.cells import is_error, kind

RECALCULATE = "Its formulas failed or have no saved value. Recalculate the sheet and save it."

_FEWEST = 10
_MANY_VALUES = 20
_COMPACT_DATE = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])")
_SUFFIXED = re.compile(r"\W{0,3}\d(?:[\d.,'’\s]*\d)?\s?([^\W\d_]{1,9})\.?\W{0,2}")
_MARKED = re.compile(r"[^\w#+]{1,3}\d[\d.,'’\s]*|\d[\d.,'’\s]*\W|\D{1,4}\s\d+[.,'’][\d.,'’]+")
_BOOKING = frozenset(("CR", "DR", "DB", "C", "D", "S", "H", "Cr", "Dr"))


def is_serial(texts: Sequence[str]) -> bool:
    """Whether nearly all of these cells count up by one, or are dates such as 20240131."""
    texts = [text for text in texts if text]
    wholes = [int(text) for text in texts if text.isdecimal() and len(text) < 20]
    steps = sum(later - earlier == 1 for earlier, later in pairwise(wholes))
    dates = sum(_COMPACT_DATE.fullmatch(text) is not None for text in texts)
    return len(texts) >= _FEWEST and max(steps + 1, dates) >= 0.9 * len(texts)


def are_codes(texts: Sequence[str]) -> bool:
    """Whether R1, R2 and so on name things, and are not amounts in rand."""
    digits = [text[1:] for text in texts if re.fullmatch(r"R\d+", text)]
    if 2 * len(digits) <= sum(map(bool, texts)):
        return False
    padded = any(re.match(r"0\d", text) for text in digits)
    return padded or max(map(len, digits)) <= 2 or is_serial(digits)


def garbled_example(texts: Sequence[str]) -> str:
    """One of these cells, if most were meant as amounts but cannot be read. Otherwise empty."""
    texts = [text for text in texts if text]
    if 2 * len(errors := list(filter(is_error, texts))) > len(texts):
        return errors[0]
    texts = [text for text in texts if kind(text) != "missing"]
    numbers = [text for text in texts if kind(text) == "number"]
    near = [
        text
        for text in texts
        if len(text) < 40 and kind(text) == "text" and (suffix(text) or _MARKED.fullmatch(text))
    ]
    # A few values that recur, such as '36 months', are categories.
    varied = len({*near, *numbers}) > min(_MANY_VALUES, len(texts) / 2)
    return near[0] if near and varied and 2 * (len(near) + len(numbers)) > len(texts) else ""


def suffix(text: str) -> str:
    """The letters after a number, as in '1,598.15 CR' and '1598 p'."""
    found = _SUFFIXED.fullmatch(text) if len(text) < 40 else None
    return found[1] if found else ""


def remedy(text: str) -> str:
    """What is wrong with a cell that no option can make readable. Empty if that is not known."""
    if is_error(text):
        return RECALCULATE
    if not (letters := suffix(text)):
        return ""
    if letters in _BOOKING:
        return (
            f"The {letters!r} after the number seems to mark a debit or a credit, and only you "
            "know which is the loss. Replace such marks with a minus sign or with nothing."
        )
    return (
        f"The {letters!r} after the number may be a flag, a unit or a scale, and no option reads "
        "it. Export the values without flags, or write them out in full."
    )
