"""Words that mark a row as something other than data: a total, a statistic, a footnote."""

import re
from collections.abc import Sequence
from functools import lru_cache

from tailgap.io.tables.cells import PADDING

_TOTAL = (
    "totals?|totale|totaal|totalt|totaux|totales|sum|summe|summa|suma|soma|somme|gesamt|insgesamt"
    "|gesamtsumme|gesamtergebnis|zwischensumme|razem|ogółem|celkem|yhteensä|összesen|toplam|i alt"
    "|overall|итого|всего|合计|总计|小计|合計|総計|總計|小計|합계"
    "|(?:carried|brought) (?:forward|over)|übertrag|à reporter"
)
_STATISTIC = (
    "mean|average|avg|median|max|maximum|min|minimum|count|std|stdev|std dev|standard deviation"
    "|mittelwert|durchschnitt|anzahl|moyenne|promedio"
)
_FOOTNOTE = (
    "sources?|notes?|quelle|fuente|fonte|copyright|generated|exported|created|printed|updated"
    "|rows|records|retrieved|accessed|downloaded|as of|stand"
)

HINT = rf"(?i)(?:^|[^a-z])(?:sub|grand)?(?:{_TOTAL}|{_STATISTIC}|{_FOOTNOTE})(?:[^a-z]|$)|©"
"""Matches every label below, and a little more. With it DuckDB picks rows for a closer look."""

_BARE_TOTAL = re.compile(
    rf"(?:(?:grand|sub|sous|overall)[- ]?)?(?:{_TOTAL})(?: (?:général|general|geral|all))?", re.I
)
_WITH_TOTAL = re.compile(rf"(?:^|[^a-z])(?:sub|grand)?(?:{_TOTAL})(?:[^a-z]|$)", re.I)
_BARE_STATISTIC = re.compile(_STATISTIC, re.I)
_FOOTNOTE_START = re.compile(
    rf"(?:last )?(?:{_FOOTNOTE}) ?:|(?:data )?as of\b|©|copyright\b.*(?:©|\(c\)|\d{{4}})"
    r"|(?:last )?(?:generated|exported|created|printed|updated|retrieved|accessed|downloaded)"
    r" (?:on|at|by|from)\b",
    re.I,
)
_GARBLED = re.compile(
    r"(?:(?:about|approx|ca|circa|over|under|above|below|(?:more|less) than|at least|up to)\b)?"
    r"[\W_]*\d[\d\W_]*(?:k|m|mn|mio|b|bn|thousand|million|billion|or more)?\W*",
    re.I,
)
_RULER = re.compile(r"[-=_+:|~ ]+|```\w*")
_ORNAMENTS = PADDING + ":*.-=()[]<>"


def label(cells: Sequence[object]) -> str | None:
    """The cell, if any, that calls this row a total or a statistic."""
    for cell in cells:
        if isinstance(cell, str) and cell.strip("0123456789.,:-/ ") and _is_label(cell[:81]):
            return cell.strip(PADDING)
    return None


@lru_cache(maxsize=4096)
def _is_label(text: str) -> bool:
    return len(text) <= 80 and (_WITH_TOTAL.search(text) is not None or is_statistic(text))


def is_bare_total(text: str) -> bool:
    """'Total' or 'Grand total', but not 'Total loss'."""
    return _BARE_TOTAL.fullmatch(text.strip(_ORNAMENTS)) is not None


def is_partial_total(text: str) -> bool:
    """Whether a label says that more data are to come."""
    return (
        re.search(r"(?i)\bsub|sous|zwischen|小|carried|brought|übertrag|report", text) is not None
    )


def is_statistic(text: str) -> bool:
    return _BARE_STATISTIC.fullmatch(text.strip(_ORNAMENTS)) is not None


def is_footnote(text: str) -> bool:
    return _FOOTNOTE_START.match(text.lstrip(PADDING)) is not None


def is_comment(cell: object) -> bool:
    """Whether a row that starts with this cell is a comment. '#N/A' is a spreadsheet's error."""
    if not isinstance(cell, str):
        return False
    text = cell.lstrip(PADDING)
    return text.startswith(("#", "%", "//")) and not re.match(r"#(?:N/?[AV]\b|[A-Z/0]+[!?])", text)


def is_tagged(text: str) -> bool:
    """Whether a comment mark runs into a word, as in #1042 or a hashtag."""
    return re.match(r"\s*[#%/]+[^\s#%/]", text) is not None


def is_ruler(texts: Sequence[str]) -> bool:
    """A row of dashes under a header, or a Markdown fence. `texts` are its filled cells."""
    return all(map(_RULER.fullmatch, texts)) and (not texts or max(map(len, texts)) > 2)


def is_garbled(text: str) -> bool:
    """Whether text was meant as a value, as '1.2M' and 'about 500' were."""
    return len(text) < 60 and _GARBLED.fullmatch(text) is not None


def is_prose(text: str) -> bool:
    """Whether a cell reads as a sentence or a caption, and not as a mistyped number."""
    if is_garbled(text):
        return False
    return len(re.findall(r"[^\W\d_]{2,}", text[:500])) >= 3 or bool(
        re.match(r"[^\W\d][\w ]*:(?: ?\S|$)|\(\d+ rows?\b|[*†‡©]+ ?[^\W\d]", text)
    )
