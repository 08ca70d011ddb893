"""What one cell holds: a number however it is dressed, a missing value, or text."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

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
    r"|not (?:reported|recorded|stated|known)|suppressed|withheld|confidential|#?n/r|s/d|\(nd\)"
    r"|: ?@?[a-z]{1,3}|\.\. [a-z]|\[[cuwxz]\]|(?-i:\([DS]\)|MM)"
    rf"|k\. ?a\.|s\.o\.|\.[a-z]|{_ERROR.pattern}|#n/a n/a",
    re.IGNORECASE,
)
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?\b|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?\b|\d\d?:\d\d"
    r"|\d{4}-\d\d$|\d\d?[- ][^\W\d]{3,9}\.?[- ]\d{2,4}\b"
)
# Codes are listed, since any three capitals would also let in multipliers such as MIO and MRD.
_CURRENCY = (
    r"(?![KMB]\$)[A-Z]{0,3}\$|\$ ?[A-Z]{2,3}|[¢-¥֏؋৳฿៛\u20a0-\u20c0元円원]"
    r"|(?i:AED|ARS|AUD|BDT|BEF|BGN|BHD|BRL|CAD|CHF|CLP|CNY|COP|CZK|DEM|DKK|DZD|EGP|ESP|EUR|FRF|GBP"
    r"|GHS|HKD|HRK|HUF|IDR|ILS|INR|IQD|IRR|ISK|ITL|JOD|JPY|KES|KRW|KWD|KZT|LKR|MAD|MXN|MYR|NGN|NLG"
    r"|NOK|NZD|OMR|PEN|PHP|PKR|PLN|QAR|RMB|RON|RSD|RUB|SAR|SEK|SGD|THB|TND|TRY|TWD|TZS|UAH|UGX|USD"
    r"|UYU|VND|XAF|XOF|ZAR|BTC|euros?|dollars?|d?kr\.?|s?fr\.?|rs\.?|rp\.?|zł|kč|lei|руб\.?|грн\.?|лв\.?)"
    r"|Ft|RM|TL|DM|S/\.?"
)
_DRESSED = re.compile(
    rf"(?P<before>(?:[-+( ]|(?P<prefix>{_CURRENCY}|R))*+)"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9])?(?:\.(?!-))?)(?P<power>[eE][-+]?[0-9]+|D[-+][0-9]+)?"
    r"(?:[,.]-+)?"  # the dash of 12.- and 12,- stands for no cents, and is not a minus
    r"(?:(?P<word> ?[^\W\d_]{1,10})\.?)??"
    rf"(?P<after>(?:[-) ]|(?P<suffix>{_CURRENCY}|%))*+)"
    r"(?P<mark>(?:(?:[*†‡]|[(\[](?:\d\d?|(?![kmKMB])[A-Za-z]{1,2})[)\]]) ?)*)"
)
_SCALES = {
    word: power
    for power, words in {
        3: "k thousand thousands tsd tausend",
        5: "lakh lakhs",
        6: "m mm mn mln mio million millions millionen millones",
        7: "crore crores",
        9: "b bn bln mrd mld billion billions milliard milliards milliarde milliarden",
        12: "t tn trillion trillions",
    }.items()
    for word in words.split()
}
_UNSURE = re.compile(r"[mbtT]|(?i:mm|tn)")
"""These are also metres, tonnes and flags, so they are a scale only beside a currency."""
_STATUS = re.compile(r" (?!cr$|dr$|ns$|.{4})(?:b?c?d?e?f?n?p?r?s?u?z?|[EP])")
"""The letters by which statistical offices flag a value as estimated, provisional and so on."""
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
    word: str = ""
    """The letters after the digits, with any space before them."""
    scale: int = 0
    """The power of ten that they stand for, which has been applied."""
    mark: str = ""
    """A status flag or a footnote mark."""


def parse(text: str, suffix: str | None = None) -> Number | None:
    """Read a number with its signs, currency, separators, scale and marks. None if it is not one.

    `suffix` says whether letters that could mean two things are a "scale", or are to "ignore".
    """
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
    unit, mark = found["suffix"] or found["prefix"] or "", found["mark"].strip()
    word = found["word"] or ""
    letters, scale = word.strip(), _SCALES.get(word.strip().lower(), 0)
    if unsure := _UNSURE.fullmatch(letters):
        scale *= suffix == "scale" or (suffix is None and unit not in ("", "%"))
    scale *= suffix != "ignore" or not (unsure or len(letters) == 1)
    if word and not scale:
        if _STATUS.fullmatch(word):
            mark = letters + mark
        elif suffix == "ignore":
            unit = letters
        else:
            return None
    power = f"e{int((found['power'] or 'e0')[1:]) + scale}"
    point, comma = (_value(found["digits"], decimal, power, sign) for decimal in ".,")
    if point is None and comma is None:
        return None
    if found["power"] and point is not None and comma is not None and point != comma:
        point, comma = (point, None) if "." in found["digits"] else (None, comma)
    return Number(point, comma, unit, word, scale, mark)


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


def is_null(cell: object) -> bool:
    """None, NaN, and their like in pandas and numpy."""
    if isinstance(cell, float | Decimal | np.floating):
        return cell.is_nan() if isinstance(cell, Decimal) else bool(cell != cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant")


def kind(cell: object) -> Kind:
    """Classify a cell of a text file, or a typed one from a workbook."""
    if isinstance(cell, str):
        return _text_kind(cell[: _LONGEST + 1].strip(PADDING))
    if is_null(cell):
        return "missing"
    if isinstance(cell, float | Real | Decimal) and not isinstance(cell, bool):
        return "number"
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
    if isinstance(cell, str):
        return cell.strip(PADDING)
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if is_null(cell) else str(cell)
