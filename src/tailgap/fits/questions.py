"""What a user can ask of a fit. The commands, the app, the record, the report and the copied code
all come from the rows of `QUESTIONS`.
"""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from math import inf
from typing import Any

from tailgap.base.errors import OptionError, one_of, positive_number, probability, real_number
from tailgap.base.formatting import datum
from tailgap.fits import calls
from tailgap.fits.calls import Call, Setting

DEFAULT_QUANTILES = (0.99, 0.999)
HEADLINE_YEARS = 100.0


@dataclass(frozen=True)
class Questions:
    """What was asked: a field for each row. A single number may stand for a sequence of one."""

    quantiles: Sequence[float] = DEFAULT_QUANTILES
    years: Sequence[float] = ()
    per_year: float | None = None
    layers: Sequence[tuple[float, float]] = ()
    top_shares: Sequence[float] = ()
    exceedances: Sequence[float] = ()
    annual_totals: Sequence[float] = ()
    gini: bool = False

    def __post_init__(self) -> None:
        for row in QUESTIONS.values():
            given = getattr(self, row.keyword)
            if row.repeats:
                each = map(row.check, given if is_sequence(given) else [given])
                object.__setattr__(self, row.keyword, tuple(dict.fromkeys(each)))
            elif given is not None:
                object.__setattr__(self, row.keyword, row.check(given))

    @classmethod
    def of(cls, **keywords: Any) -> Questions:
        """From a user's keywords, which may be mistyped."""
        for name in keywords:
            one_of("question", name, QUESTIONS)
        return cls(**keywords)

    def keywords(self) -> dict[str, Any]:
        """Those that differ from the defaults, for `Fit.to_dict`, `Fit.to_row` or `report`."""
        given = ((one, getattr(self, one.name)) for one in fields(self))
        return {one.name: value for one, value in given if value != one.default}


@dataclass(frozen=True)
class Question:
    keyword: str
    flag: str
    label: str
    """For a control of the app, which takes the same units as the flag."""
    help: str
    parts: Mapping[str, str]
    """For each number that it takes, its name in JSON and in --help. A switch takes none."""
    examples: tuple[str, ...]
    """One for each part."""
    check: Callable[[Any], Any]
    """Takes a number, or a tuple if there are several parts, or True or False for a switch."""
    json: str
    """The record's field: a list if the question repeats. CSV's columns drop a final s."""
    evaluate: Callable[..., Iterable[Call]] | None = None
    """Takes a `Setting` and the parts. A row without one only bears on the others."""
    repeats: bool = True
    dated: bool = False
    """Whether its answer is in years, and so wants dates or a rate."""
    unasked: Callable[[Setting], Sequence[float]] | None = None
    """What to answer if nothing is given, where that depends on the data."""

    def figures(
        self, questions: Questions, setting: Setting
    ) -> Iterator[tuple[tuple[float, ...], Call]]:
        """Each figure that answers it, after the parts that it is for."""
        askings = self.askings(questions)
        if not askings and self.unasked:
            askings = [(one,) for one in self.unasked(setting)]
        for parts in askings:
            for call in self.evaluate(setting, *parts) if self.evaluate else ():
                yield parts, call

    @property
    def default(self) -> Any:
        return getattr(USUAL, self.keyword)

    def askings(self, questions: Questions) -> list[tuple[float, ...]]:
        """The parts of each time that it was asked."""
        given = getattr(questions, self.keyword)
        if not self.repeats:
            given = [given] if given else []
        if not self.parts:
            return [() for _ in given]
        return [one if len(self.parts) > 1 else (one,) for one in given]


def is_sequence(given: object) -> bool:
    """True for a list, a range, an array or a column."""
    scalar = isinstance(given, str | bytes) or getattr(given, "ndim", 1) == 0
    return isinstance(given, Iterable) and not scalar


def checked_layer(layer: Any) -> tuple[float, float]:
    pair = tuple(layer) if is_sequence(layer) else ()
    if len(pair) != 2:
        raise OptionError(
            f"A layer is a retention and a limit, not {reprlib.repr(layer)}. Give a list of "
            "pairs, such as layers=[(5e6, 5e6)]."
        )
    limit = inf if pair[1] == inf else positive_number("limit", pair[1])
    return real_number("retention", pair[0]), limit


def checked_years(years: Any) -> float:
    """The return period of a year's total."""
    if (period := real_number("years", years)) <= 1:
        raise OptionError(f"years must be above 1 for a year's total, not {datum(period)}.")
    return period


def _checked_switch(given: Any) -> bool:
    if is_sequence(given) or given not in (True, False):
        raise OptionError(f"A switch such as gini is True or False, not {reprlib.repr(given)}.")
    return bool(given)


QUESTIONS = {
    row.keyword: row
    for row in (
        Question(
            keyword="quantiles",
            flag="--quantile",
            label="Quantile",
            help="A quantile to report.",
            parts={"q": "Q"},
            examples=("0.995",),
            check=partial(probability, "q"),
            json="quantiles",
            evaluate=calls.quantile,
        ),
        Question(
            keyword="years",
            flag="--years",
            label="Return period, years",
            help="A return period.",
            parts={"years": "T"},
            examples=("100",),
            check=partial(positive_number, "years"),
            json="return_levels",
            evaluate=calls.return_level,
            dated=True,
            unasked=calls.usual_years,
        ),
        Question(
            keyword="per_year",
            flag="--per-year",
            label="Values a year",
            help="How many values a year brings, if there are no dates. Gives return levels.",
            parts={"per_year": "N"},
            examples=("200",),
            check=partial(positive_number, "per_year"),
            json="per_year",
            repeats=False,
        ),
        Question(
            keyword="layers",
            flag="--layer",
            label="Layer",
            help="The expected cost of the LIMIT above the RETENTION.",
            parts={"retention": "RETENTION", "limit": "LIMIT"},
            examples=("5e6", "5e6"),
            check=checked_layer,
            json="layers",
            evaluate=calls.layer,
        ),
        Question(
            keyword="top_shares",
            flag="--top-share",
            label="Share of the top",
            help="The part of the total that the top P holds, such as 0.01.",
            parts={"p": "P"},
            examples=("0.01",),
            check=partial(probability, "A top share's p"),
            json="top_shares",
            evaluate=calls.top_share,
        ),
        Question(
            keyword="exceedances",
            flag="--exceeds",
            label="How rare is the value",
            help="The return period of a value above X. Without dates or --per-year, its chance.",
            parts={"x": "X"},
            examples=("20",),
            check=partial(real_number, "x"),
            json="exceedances",
            evaluate=calls.exceedance,
            dated=True,
        ),
        Question(
            keyword="annual_totals",
            flag="--annual-total",
            label="Year's total, 1 in",
            help="The sum of a year's values that is exceeded once in T years, and in each layer.",
            parts={"years": "T"},
            examples=("200",),
            check=checked_years,
            json="annual_totals",
            evaluate=calls.annual_total,
            dated=True,
        ),
        Question(
            keyword="gini",
            flag="--gini",
            label="Gini coefficient",
            help="The Gini coefficient, with the missing values allowed for.",
            parts={},
            examples=(),
            check=_checked_switch,
            json="gini",
            evaluate=calls.gini,
            repeats=False,
        ),
    )
}
USUAL = Questions()
