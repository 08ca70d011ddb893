"""The controls that are the same for every file, and what their values mean.

A browser can send anything as any value. Here it becomes a number, one of a few choices, or a
text that is never taken for a path.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from shiny import Inputs

from tailgap.base.errors import OptionError, TailgapError, one_of
from tailgap.estimators.registry import METHODS, find_method
from tailgap.fits.questions import DEFAULT_QUANTILES, Questions

TAILS = {"upper": "Largest values", "lower": "Most negative", "both": "Absolute values"}
LEVELS = {"0.8": "80%", "0.9": "90%", "0.95": "95%", "0.99": "99%"}
PLOTS = {
    "survival": "Tail",
    "hill": "Hill plot",
    "qq": "QQ-plot",
    "gamma-path": "γ against k",
    "count-path": "Count against k",
    "count": "How many",
    "return-levels": "Return levels",
}
ABOUT_METHODS = {
    "auto": "Start here. It averages over k and over shapes of the tail.",
    "spacings": "Exact for a Pareto top. A tail that bends inflates its count.",
    "hewe": "Models the bend of the Hill plot at one k, and so has wide intervals.",
    "hewe-blocks": "Fits the Hill plot in blocks. It is noisy when few are missing.",
    "hewe-pareto": "Fits the Hill plot point by point, for a Pareto top.",
    "truncated": "For a real upper limit, whose position it estimates.",
    "censored": "Hill's estimate, allowing for a number missing that you know.",
    "regression": "A straight line on log-log axes, given the number missing.",
    "hill": "The classical estimate of γ. It ignores any gap.",
    "moment": "Classical, for light tails as well as heavy. It ignores any gap.",
    "gpd": "The classical fit of peaks over a threshold. It ignores any gap.",
}


class WaitingError(TailgapError):
    """Nothing is wrong, but the visitor has yet to do something."""


def _number(text: str) -> float:
    number = float(text)
    if not math.isfinite(number):
        raise ValueError
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _share(text: str) -> float:
    """99.9 becomes 0.999 exactly, which a float divided by 100 does not."""
    if not 0 < (percent := _number(text.removesuffix("%"))) < 100:
        raise ValueError
    return float(Decimal(repr(percent)) / 100)


def _cap(text: str) -> float:
    return math.inf if text.lower() in ("none", "inf") else float(_number(text))


def _several(parse: Callable[[str], Any], parting: str = r"[,;]?\s+|;") -> Callable[[str], Any]:
    return lambda text: [parse(word) for word in re.split(parting, text) if word]


_NUMBER = "one number, written like 2500000, 2.5e6 or 0.25"
_PERCENTS = "percentages between 0 and 100, with spaces between them"


@dataclass(frozen=True)
class Field:
    """A box of text, or a menu if it has choices. Left empty, it stands for the default."""

    name: str
    label: str
    placeholder: str = ""
    parse: Callable[[str], Any] = _number
    expects: str = _NUMBER
    choices: Mapping[str, str] = field(default_factory=dict)
    flag: str = ""
    """The command's option, if it is not the name. Warnings speak of options by their flags."""

    def value(self, input: Inputs) -> Any:
        if not (text := text_of(input, self.name).strip()):
            return None
        if self.choices:
            return one_of(self.name, text, self.choices)
        try:
            if len(text) > 200:
                raise ValueError
            return self.parse(text)
        except ValueError:
            raise OptionError(f"“{self.label}” takes {self.expects}, not {text[:40]!r}.") from None


CAP = Field("cap", "Cap on all values", "find it", _cap, f"“none”, or {_NUMBER}")
DEDUCTIBLE = Field("deductible", "Deductible on all values", "none")
CENSORED_WORD = Field("word", "Word for censored", "such as Open", str, "a word", flag="--censored")
READING = (
    DEDUCTIBLE,
    Field(
        "date_order",
        "Order of a date",
        choices={
            "": "Find it",
            "dmy": "Day first",
            "mdy": "Month first",
            "ymd": "Year first",
            "y": "Only a year",
        },
    ),
    Field("observed_years", "Years observed", "from the dates"),
    Field("decluster", "One peak within", "such as 7d", str, "a length of time"),
    Field("origin", "Measure from", "0"),
)
BLANK = Field(
    "blank", "Codes for blank", "such as 99", _several(str, r"\s*;\s*|,\s+"), "a few codes"
)
QUESTIONS = (
    Field(
        "years", "Return period, years", "such as 100", _several(_number), "numbers, such as 10 100"
    ),
    Field("per_year", "Values a year", "if no dates"),
    Field("quantile", "Quantile, %", "99 99.9", _several(_share), _PERCENTS),
    Field("retention", "Layer: retention", "such as 5e6", flag="--layer"),
    Field("limit", "Layer: limit", "such as 5e6", flag="--layer"),
    Field("top_share", "Share of the top, %", "such as 1", _several(_share), _PERCENTS),
)
OPTIONS = (
    Field(
        "gap",
        "Form of the gap",
        choices={"": "Any", "sharp": "Sharp cut", "partial": "Partial"},
    ),
    Field(
        "field",
        "Learn from the tails of",
        choices={
            "": "Choose for me",
            "general": "Data in general",
            "environment": "Weather and rivers",
            "network": "Networks",
        },
    ),
    Field("k_rule", "Rule for k", choices={"": "Anderson–Darling", "correlation": "Correlation"}),
    Field(
        "interval",
        "Interval of the count",
        choices={"": "Exact", "gamma": "Gamma", "normal": "Normal"},
    ),
    Field("penalty", "Penalty on the count", "0.01"),
    Field("trim", "Top values to trim", "0"),
    Field("gamma", "Hold γ at", "free"),
    Field("first", "First cut point", "chosen"),
    Field("blocks", "Blocks", "chosen"),
)


def takers(option: str) -> list[str]:
    """The methods that have this option."""
    if option == "k_rule":
        return [name for name in METHODS if name != "auto"]
    return [name for name, method in METHODS.items() if option in method.options]


def sent(input: Inputs, name: str) -> Any:
    return input[name]() if name in input else None


def text_of(input: Inputs, name: str) -> str:
    return "" if (value := sent(input, name)) is None else str(value)


def values(input: Inputs, fields: Sequence[Field]) -> dict[str, Any]:
    found = {one.name: one.value(input) for one in fields}
    return {name: value for name, value in found.items() if value is not None}


def settings(input: Inputs) -> dict[str, Any]:
    """The keywords of `fit`, which checks the numbers among them."""
    method, k = find_method(input.method()), input.k()
    found = values(input, [one for one in OPTIONS if method.name in takers(one.name)])
    if k is not None:
        found = {name: value for name, value in found.items() if name != "k_rule"} | {"k": k}
    if "missing" in method.options and input.missing() is not None:
        found["missing"] = input.missing()
    elif method.needs_missing:
        raise WaitingError(f"The method {method.name} needs the number missing. Enter it, or 0.")
    return {"method": method.name, "level": float(one_of("level", input.level(), LEVELS)), **found}


def questions(input: Inputs) -> Questions:
    found = values(input, QUESTIONS)
    layer = tuple(found[name] for name in ("retention", "limit") if name in found)
    if len(layer) == 1:
        raise WaitingError("A layer needs both its retention and its limit. Enter the other.")
    return Questions(
        quantiles=found.get("quantile", DEFAULT_QUANTILES),
        years=found.get("years", ()),
        per_year=found.get("per_year"),
        layers=[layer] if layer else (),
        top_shares=found.get("top_share", ()),
    )
