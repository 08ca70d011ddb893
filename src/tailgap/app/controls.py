"""The controls that are the same for every file, and what their values mean.

A browser can send anything as any value. Here it becomes a number, one of a few choices, or a
text that is never taken for a path.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from shiny import Inputs

from tailgap.base.errors import OptionError, TailgapError, one_of
from tailgap.base.keywords import Keyword
from tailgap.estimators.registry import K_RULE, METHODS, OPTIONS, SINGLE_K, find_method
from tailgap.fits.questions import QUESTIONS, Question, Questions
from tailgap.io import keywords
from tailgap.io.keywords import COLUMNS

LABELS = {
    "method": "Method",
    "level": "Level",
    "k": "Top values used, k",
    "remove": "Top values to remove",
}
"""Of the keywords of `fit` that every method has."""
ROWS = "rows"
"""The menu that stands for both `counts` and `edges`."""
LEVELS = {"0.8": "80%", "0.9": "90%", "0.95": "95%", "0.99": "99%"}
PLOTS = {
    "survival": "Tail",
    "hill": "Hill plot",
    "qq": "QQ-plot",
    "gamma-path": "γ against k",
    "count-path": "Count against k",
    "count": "How many",
    "return-levels": "Return levels",
    "annual-totals": "Year's total",
}
ABOUT_METHODS = {
    "auto": "Start here. It needs no k, and has learned how real tails bend.",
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
_POWERS = {"": 0, "k": 3, "m": 6, "b": 9, "bn": 9, "tn": 12}
_WRITTEN = re.compile(
    rf"(-?(?:[1-9]\d{{0,2}}(?:,\d{{3}})+|\d+)(?:\.\d+)?)({'|'.join(_POWERS)})", re.I | re.A
)


class WaitingError(TailgapError):
    """Nothing is wrong, but the visitor has yet to do something."""


def _number(text: str) -> float:
    """It may be written as results are: 20,000 or 1.5M."""
    if found := _WRITTEN.fullmatch(text):
        text = f"{found[1].replace(',', '')}e{_POWERS[found[2].lower()]}"
    number = float(text)
    if not math.isfinite(number):
        raise ValueError
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _fraction(text: str) -> float:
    """99.9% becomes 0.999 exactly, which a float divided by 100 does not."""
    if text.endswith("%"):
        return float(Decimal(repr(_number(text[:-1]))) / 100)
    return _number(text)


def _amount(text: str) -> float:
    return math.inf if text.lower() == "inf" else float(_number(text))


def _cap(text: str) -> float:
    return math.inf if text.lower() == "none" else _amount(text)


def _several(parse: Callable[[str], Any], parting: str = r"[,;]?\s+|;") -> Callable[[str], Any]:
    return lambda text: [parse(word) for word in re.split(parting, text) if word]


_NUMBER = "one number, written like 2,500,000, 2.5M, 2.5e6 or 0.25"


@dataclass(frozen=True)
class Field:
    """A box of text, or a menu if it has choices. Left empty, it stands for the default."""

    name: str
    label: str
    placeholder: str = ""
    parse: Callable[[str], Any] = _number
    expects: str = _NUMBER
    choices: Mapping[str, str] = field(default_factory=dict)
    check: Callable[[Any], object] | None = None

    def value(self, input: Inputs) -> Any:
        if not (text := text_of(input, self.name).strip()):
            return None
        if self.choices:
            return one_of(self.name, text, self.choices)
        try:
            if len(text) > 200:
                raise ValueError
            value = self.parse(text)
        except ValueError:
            raise OptionError(f"“{self.label}” takes {self.expects}, not {text[:40]!r}.") from None
        if self.check:
            _require(self.check, value, self.label)
        return value


def _require(check: Callable[[Any], object], value: object, label: str) -> None:
    """A check starts its complaint with the keyword, which a visitor knows by its label."""
    try:
        check(value)
    except OptionError as error:
        raise OptionError(re.sub(r"^.*?(?= must )", f"“{label}”", str(error), count=1)) from None


def _of_keyword(row: Keyword) -> Field:
    if row.choices:
        choices = dict(row.choices)
        first = row.unset or choices.pop(next(iter(choices)))  # the default
        return Field(row.name, row.label, choices={"": first, **choices})
    if row.repeats:
        return Field(row.name, row.label, row.unset, _several(str, r"\s*;\s*|,\s+"), "a few words")
    if row.kind is str:
        return Field(row.name, row.label, row.unset, str, "a few letters", check=row.check)
    return Field(row.name, row.label, row.unset, check=row.check)


def _of_question(row: Question) -> list[Field]:
    """A box for each part, which takes what the flag does. A switch gets a menu."""
    name = row.flag.removeprefix("--").replace("-", "_")
    if not row.parts:
        return [Field(name, row.label, choices={"": "No", "yes": "Yes"})]
    fields = []
    for part, example in zip(row.parts, row.examples, strict=True):
        parse = _fraction if float(example) < 1 else _amount
        one = Field(name, row.label, f"such as {example}", parse)
        if len(row.parts) > 1:
            one = replace(one, name=f"{name}_{part}", label=f"{row.label}: {part}")
        if row.repeats:
            expects = f"numbers such as {example}, with spaces between them"
            one = replace(one, parse=_several(parse), expects=expects)
        fields.append(one)
    return fields


FOR_ALL = {
    name: Field(name, box.label, box.unset, check=box.check)
    for name, role in COLUMNS.items()
    if (box := role.for_all)
}
"""By keyword, the box for one number in place of a column."""
CAP = FOR_ALL["cap"] = replace(FOR_ALL["cap"], parse=_cap, expects=f"“none”, or {_NUMBER}")
CENSORED_WORD = Field("word", "Word for censored", "such as Open", str, "a word")
SETTINGS = {row.name: _of_keyword(row) for row in keywords.SETTINGS}
QUESTION_FIELDS = {name: _of_question(row) for name, row in QUESTIONS.items()}
METHOD_FIELDS = tuple(
    _of_keyword(row) for row in (K_RULE, *OPTIONS.values()) if row.name != "missing"
)


def menu_of(role: str) -> str:
    """The name of the menu of a role's column, apart from that of a box for one number."""
    return f"{role}_column"


def takers(option: str) -> list[str]:
    """The methods that have this option."""
    if option == K_RULE.name:
        return list(SINGLE_K)
    return [name for name, method in METHODS.items() if option in method.options]


def sent(input: Inputs, name: str) -> Any:
    return input[name]() if name in input else None


def text_of(input: Inputs, name: str) -> str:
    return "" if (value := sent(input, name)) is None else str(value)


def values(input: Inputs, fields: Iterable[Field]) -> dict[str, Any]:
    found = {one.name: one.value(input) for one in fields}
    return {name: value for name, value in found.items() if value is not None}


def settings(input: Inputs) -> dict[str, Any]:
    """The keywords of `fit`, which checks the numbers among them."""
    method, k = find_method(input.method()), input.k()
    found = values(input, [one for one in METHOD_FIELDS if method.name in takers(one.name)])
    if k is not None:
        found = {name: value for name, value in found.items() if name != "k_rule"} | {"k": k}
    if "missing" in method.options and input.missing() is not None:
        found["missing"] = input.missing()
    elif method.needs_missing:
        raise WaitingError(f"The method {method.name} needs the number missing. Enter it, or 0.")
    return {"method": method.name, "level": float(one_of("level", input.level(), LEVELS)), **found}


def questions(input: Inputs) -> Questions:
    asked = {name: _asked(row, input) for name, row in QUESTIONS.items()}
    return Questions(**{name: given for name, given in asked.items() if given})


def _asked(row: Question, input: Inputs) -> Any:
    """What its boxes say, as the value of its keyword. None if they are empty."""
    fields = QUESTION_FIELDS[row.keyword]
    parts = [one.value(input) for one in fields]
    if all(part is None for part in parts):
        return None
    if not row.parts:
        return True
    columns = [part if row.repeats else [part] for part in parts]
    if None in parts or len(set(map(len, columns))) > 1:
        labels = " and ".join(f"“{one.label}”" for one in fields)
        raise WaitingError(f"{labels} go together. Enter as many numbers in each.")
    each = list(zip(*columns, strict=True)) if len(columns) > 1 else columns[0]
    for one in each:
        _require(row.check, one, row.label)
    return each if row.repeats else each[0]


def needs_dates(input: Inputs) -> bool:
    """Whether something is asked in units of time, and nothing else says how long a year is."""
    typed = {name for name, fields in QUESTION_FIELDS.items() if _filled(input, *fields)}
    in_years = any(QUESTIONS[name].dated for name in typed)
    in_years |= text_of(input, "plot") == "annual-totals"
    stated = "per_year" in typed or _filled(input, SETTINGS["observed_years"])
    return (in_years and not stated) or _filled(input, SETTINGS["decluster"])


def _filled(input: Inputs, *fields: Field) -> bool:
    return any(text_of(input, one.name).strip() for one in fields)
