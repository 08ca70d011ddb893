"""Numbers as people read them, and as strict JSON holds them."""

import math
import re
from collections.abc import Sequence

_POWERS = ("k", "M", "bn", "tn")
_TINY = 1e-6  # as a percentage, it would need an exponent


def number(value: float, digits: int = 3) -> str:
    """Round to significant digits, with thousands separators and no exponent in common ranges."""
    if math.isnan(value):
        return "none"
    if math.isinf(value):
        return "infinite"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    if not 1e-4 <= abs(rounded) < 1e15:
        return f"{value:.{digits - 1}e}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    return f"{rounded:,.{decimals}f}"


def abbreviated(text: str) -> str:
    """Large round numbers in a text made shorter, with no digit lost: 959k, 3.84M, 12bn."""

    def short(found: re.Match[str]) -> str:
        first, *groups = found[0].split(",")
        decimals = "".join(groups).rstrip("0")
        if len(first + "".join(groups)) < 6 or len(decimals) > 2 or len(groups) > len(_POWERS):
            return found[0]
        return f"{first}.{decimals}".rstrip(".") + _POWERS[len(groups) - 1]

    return re.sub(r"\d{1,3}(?:,\d{3})+(?![.\d])", short, text)


def digits_for(value: float, width: float) -> int:
    """Three significant digits, or as many as show an interval of this width to two."""
    if not (0 < abs(value) < math.inf and abs(value) * 1e-9 < width < math.inf):
        return 3
    return max(3, math.floor(math.log10(abs(value))) - math.floor(math.log10(width)) + 2)


def count(value: float) -> str:
    """A number of values: whole where it is whole or large, else with one decimal."""
    if not math.isfinite(value):
        return number(value)
    if 0 < value < 0.095:  # as weights that sum to 1 give
        return number(value, 2)
    return f"{value:,.0f}" if value >= 100 or value == round(value) else f"{value:.1f}"


def datum(value: float) -> str:
    """A value of the data, with enough digits for a reader to find it in the file."""
    if 1e10 <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:,.10g}"


def percent(share: float) -> str:
    """A level or a quantile that the user gave, such as 99.9%."""
    return f"{100 * share:.12g}%"


def share(part: float) -> str:
    """An estimated share or chance, as a percentage. One short of the whole never reads 100%."""
    if 0.9995 <= part < 1:
        return "over 99.9%"
    if 0 < part < _TINY:
        return "under 0.0001%"
    return f"{number(100 * part, 3 if part >= 0.01 else 2)}%"


def chance(part: float) -> str:
    """A probability as a percentage, where one in a trillion is as good as none."""
    if 0 < part < 1e-12:
        return "under 1 in a trillion"
    return f"1 in {abbreviated(number(1 / part, 2))}" if 0 < part < _TINY else share(part)


def period(years: float) -> str:
    """A return period, where a million years are as good as never."""
    return "over 1,000,000" if 1e6 < years < math.inf else number(years)


def listed(words: Sequence[str], last: str = "and") -> str:
    """'a, b and c'."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(amount: int, noun: str) -> str:
    """'1 zero', '2,500 zeros'."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def json_number(value: float | None) -> float | None:
    """Strict JSON has no infinity and no NaN: both become null."""
    return value if value is not None and math.isfinite(value) else None
