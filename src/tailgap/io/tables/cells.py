"""What one cell holds: a number however it is dressed, a missing value, or text."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

Kind: TypeAlias = Literal["empty", "missing", "number", "date", "text"]

PADDING = " \t\n\r\v\f\x00\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"

UNSAVED = "#UNCALCULATED!"
"""Stands for a formula with no saved value."""

_ERROR = re.compile(
    r"#(?:div/0|value|ref|num|null|spill|calc|wert|bezug|zahl|valeur|uncalculated)!|#name\?",
    re.IGNORECASE,
)
_MISSING = re.compile(
    r"[-‐–—−.?_*:/…]{1,4}|#?n[/.]? ?[avd]\.?|<?na>?|\(na\)|\(x\)|[-+]?nan|nat|\(?null\)?|\\n|none"
    r"|nil|missing|unknown|undefined|\(?blank\)?|empty|no data|not (?:available|applicable)"
    rf"|k\. ?a\.|s\.o\.|\.[a-z]|{_ERROR.pattern}|#n/a n/a",
    re.IGNORECASE,
)
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?\b|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?\b|\d\d?:\d\d"
    r"|\d{4}-\d\d$|\d\d?[- ][^\W\d]{3,9}\.?[- ]\d{2,4}\b"
)
# Codes are listed, since any three capitals would also let in multipliers such as MIO and MRD.
_CURRENCY = (
    r"[A-Z]{0,3}\$|\$ ?[A-Z]{2,3}|[¢-¥֏؋৳฿៛\u20a0-\u20c0元円원]"
    r"|(?i:AED|ARS|AUD|BDT|BEF|BGN|BHD|BRL|CAD|CHF|CLP|CNY|COP|CZK|DEM|DKK|DZD|EGP|ESP|EUR|FRF|GBP"
    r"|GHS|HKD|HRK|HUF|IDR|ILS|INR|IQD|IRR|ISK|ITL|JOD|JPY|KES|KRW|KWD|KZT|LKR|MAD|MXN|MYR|NGN|NLG"
    r"|NOK|NZD|OMR|PEN|PHP|PKR|PLN|QAR|RMB|RON|RSD|RUB|SAR|SEK|SGD|THB|TND|TRY|TWD|TZS|UAH|UGX|USD"
    r"|UYU|VND|XAF|XOF|ZAR|BTC|euros?|d?kr\.?|s?fr\.?|rs\.?|rp\.?|zł|kč|lei|руб\.?|грн\.?|лв\.?)"
    r"|Ft|RM|TL|DM|S/\.?"
)
_DRESSED = re.compile(
    rf"(?P<before>(?:[-+( ]|(?P<prefix>{_CURRENCY}|R))*+)"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9])?(?:\.(?!-))?)(?P<power>[eE][-+]?[0-9]+|D[-+][0-9]+)?"
    r"(?:[,.]-+)?"  # the dash of 12.- and 12,- stands for no cents, and is not a minus
    rf"(?P<after>(?:[-) ]|(?P<suffix>{_CURRENCY}|%))*+)"
)
_SIGNS = {"": 1.0, "+": 1.0, "-N": -1.0, "N-": -1.0, "(N)": -1.0}
_LOOKALIKES = str.maketrans("−‐–—’‘`ʼ´٬٫", "----''''''.", "\u200e\u200f")
_GRAMMARS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?P<g>[{group}' ])(?:[0-9]{{3}}(?P=g))*[0-9]{{3}}"
        rf"|{indian})(?:[{mark}][0-9]*)?"
    )
    for mark, group, indian in ((".", ",", r"[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"), (",", ".", ""))
}
_LONGEST = 400


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma. None: not valid so."""

    point: float | None
    comma: float | None
    unit: str = ""


def parse(text: str) -> Number | None:
    """Read a number with its signs, currency and separators. None if the text is not one."""
    text = text.strip(PADDING)
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = "".join(map(_plain, text.translate(_LOOKALIKES)))
    if text.startswith("'"):  # how a spreadsheet keeps a number as text
        text = text.strip("'")
    elif text.startswith("="):
        text = text[1:].strip('"')
    if text.lstrip("+-").lower() in ("inf", "infinity", "∞"):
        infinite = float("-inf" if text[0] == "-" else "inf")
        return Number(infinite, infinite)
    found = _DRESSED.fullmatch(text)
    if found is None or not found["digits"].strip(".,"):
        return None
    before, after = (re.sub(r"[^-+()]", "", found[side]) for side in ("before", "after"))
    sign = 1.0 if before + after in ("", "+") else _SIGNS.get(f"{before}N{after}")
    if sign is None:
        return None
    power = "e" + (found["power"] or "e0")[1:]
    point, comma = (_value(found["digits"], mark, power, sign) for mark in ".,")
    if point is None and comma is None:
        return None
    if found["power"] and point is not None and comma is not None and point != comma:
        point, comma = (point, None) if "." in found["digits"] else (None, comma)
    return Number(point, comma, found["suffix"] or found["prefix"] or "")


def _plain(character: str) -> str:
    """Digits of any script, and full-width signs, as ASCII. A superscript is not a digit."""
    if character.isdecimal():
        return str(unicodedata.decimal(character))
    if character.isspace():
        return " "
    wide = "\uff01" <= character <= "\uffe6"
    return unicodedata.normalize("NFKC", character) if wide else character


def _value(digits: str, mark: str, power: str, sign: float) -> float | None:
    if not _GRAMMARS[mark].fullmatch(digits):
        return None
    return sign * float(re.sub(rf"[^0-9{mark}]", "", digits).replace(",", ".") + power)


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text.strip(PADDING + "$€£")) is not None


def is_error(cell: object) -> bool:
    """Whether a spreadsheet failed to work out this value. #N/A only says that there is none."""
    return isinstance(cell, str) and _ERROR.fullmatch(cell.strip(PADDING)) is not None


def kind(cell: object) -> Kind:
    """Classify a cell of a text file, or a typed one from a workbook."""
    if isinstance(cell, str):
        return _text_kind(cell[: _LONGEST + 1].strip(PADDING))
    if cell is None:
        return "empty"
    if isinstance(cell, int | float | Decimal) and not isinstance(cell, bool):
        return "number" if cell == cell else "missing"
    return "date" if hasattr(cell, "isoformat") else "text"


@lru_cache(maxsize=4096)
def _text_kind(text: str) -> Kind:
    if not text:
        return "empty"
    if (text.isascii() and text.replace(".", "", 1).isdigit()) or parse(text):
        return "number"
    return "missing" if is_missing(text) else "date" if _DATE.match(text) else "text"


def as_text(cell: object) -> str:
    """A cell as a name: a workbook's 2019.0 is 2019."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else "" if cell != cell else str(cell)
    return "" if cell is None else str(cell).strip(PADDING)
