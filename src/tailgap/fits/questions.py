"""What a user can ask of a fit. The commands, the app, the record, the report and the copied code
all come from the rows of `QUESTIONS`.
"""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from math import inf
from typing import Any

from tailgap.base.errors import OptionError, one_of, positive_number, probability, real_number
from tailgap.base.formatting import chance, datum, percent, period, share
from tailgap.fits import in_data
from tailgap.fits.call import Call
from tailgap.fits.risk.shares import gini_in_data
from tailgap.samples.sample import Sample

DEFAULT_QUANTILES = (0.99, 0.999)
DEFAULT_YEARS = (10.0, 50.0, 100.0, 200.0)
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
class Setting:
    """What an evaluator may know besides the numbers that it was asked about."""

    questions: Questions
    sample: Sample
    rate: float | None
    """The recorded values a year, or else the stated ones, if either is known."""

    @property
    def per_year(self) -> dict[str, float]:
        """The keyword that passes on a stated rate."""
        given = self.questions.per_year
        return {"per_year": given} if given else {}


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

    def calls(self, setting: Setting) -> Iterator[tuple[tuple[float, ...], Call]]:
        """Each figure that answers it, after the parts that it is for."""
        askings = self.askings(setting.questions)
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


def _layer_name(retention: float, limit: float) -> str:
    return f"{datum(limit) if limit < inf else 'unlimited'} xs {datum(retention)}"


def _quantile(setting: Setting, q: float) -> Iterator[Call]:
    own = partial(in_data.quantile, setting.sample, 1 - q)
    yield Call(f"{percent(q)} quantile", "quantile", (q,), in_data=own, under_limit=True)


def _return_level(setting: Setting, years: float) -> Iterator[Call]:
    def own() -> float | None:
        return in_data.quantile(setting.sample, 1 / years / setting.rate) if setting.rate else None

    label = f"{datum(years)}-year level"
    yield Call(label, "return_level", (years,), setting.per_year, own, under_limit=True)


def _usual_years(setting: Setting) -> list[float]:
    """The periods that span more than one value."""
    return [years for years in DEFAULT_YEARS if years * (setting.rate or 0) > 1]


def _layer(setting: Setting, retention: float, limit: float) -> Iterator[Call]:
    def burning_cost(values: float) -> float | None:
        cost = in_data.layer(setting.sample, retention, limit)
        return None if cost is None else cost * values

    layer = _layer_name(retention, limit)
    each = Call(
        f"Layer {layer}, per value",
        "layer",
        (retention, limit),
        in_data=partial(burning_cost, 1),
        phrase=f"the cost per value of the layer {layer}",
    )
    yield replace(each, minor=bool(setting.rate))
    if setting.rate:
        yield replace(
            each,
            label=f"Layer {layer}, a year",
            keywords={"yearly": True, **setting.per_year},
            in_data=partial(burning_cost, setting.rate),
            phrase=f"the cost a year of the layer {layer}",
            part="yearly",
        )


def _top_share(setting: Setting, p: float) -> Iterator[Call]:
    own = partial(in_data.top_share, setting.sample, p)
    yield Call(f"Share of the top {percent(p)}", "top_share", (p,), in_data=own, show=share)


def _exceedance(setting: Setting, x: float) -> Iterator[Call]:
    def own_period() -> float | None:
        part = in_data.exceedance(setting.sample, x)
        return 1 / (part * setting.rate) if part and setting.rate else None

    yield Call(
        f"Chance of exceeding {datum(x)}",
        "exceedance",
        (x,),
        in_data=partial(in_data.exceedance, setting.sample, x),
        phrase=f"the chance that a value exceeds {datum(x)}",
        show=chance,
        minor=bool(setting.rate),
        under_limit=True,
    )
    if setting.rate:
        yield Call(
            f"Return period of {datum(x)}, years",
            "return_period",
            (x,),
            setting.per_year,
            own_period,
            phrase=f"the return period of {datum(x)}",
            unit="years",
            show=period,
            part="return_period",
            under_limit=True,
        )


def _annual_total(setting: Setting, years: float) -> Iterator[Call]:
    odds = f"1-in-{datum(years)}"
    gross = Call(
        f"Year's total, {odds}",
        "annual_total",
        (years,),
        setting.per_year,
        phrase=f"the {odds} total of a year",
        gloss="A year's total sums all its values. A return level (--years) is a single one.",
    )
    yield gross
    for layer in setting.questions.layers:
        yield replace(
            gross,
            label=f"{gross.label}, in {_layer_name(*layer)}",
            keywords={**setting.per_year, "layer": layer},
            phrase=f"{gross.phrase} in {_layer_name(*layer)}",
            part="layers",
            within={"retention": layer[0], "limit": layer[1]},
        )


def _gini(setting: Setting) -> Iterator[Call]:
    own = partial(gini_in_data, setting.sample)
    yield Call("Gini coefficient", "gini", (), in_data=own, phrase="the Gini coefficient")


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
            evaluate=_quantile,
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
            evaluate=_return_level,
            dated=True,
            unasked=_usual_years,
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
            evaluate=_layer,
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
            evaluate=_top_share,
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
            evaluate=_exceedance,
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
            evaluate=_annual_total,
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
            evaluate=_gini,
            repeats=False,
        ),
    )
}
USUAL = Questions()
