"""The figures that answer each question, with all that is needed to name and to write them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from typing import Any

from tailgap.base.formatting import chance, datum, percent, period, share
from tailgap.fits import in_data
from tailgap.fits.risk.shares import gini_in_data
from tailgap.samples.sample import Sample

DEFAULT_YEARS = (10.0, 50.0, 100.0, 200.0)


@dataclass(frozen=True)
class Setting:
    """What an evaluator may know besides the numbers that it was asked about."""

    sample: Sample
    rate: float | None
    """The stated values a year, or else the recorded ones, if either is known."""
    stated_rate: float | None
    layers: Sequence[tuple[float, float]]

    @property
    def per_year(self) -> dict[str, float]:
        """The keyword that passes on a stated rate."""
        return {"per_year": self.stated_rate} if self.stated_rate else {}


@dataclass(frozen=True)
class Call:
    """One figure, as the call of `Fit`'s method that gives it and that copied code shows."""

    label: str
    method: str
    arguments: tuple[float, ...]
    keywords: Mapping[str, Any] = field(default_factory=dict)
    in_data: Callable[[], float | None] | None = None
    phrase: str = ""
    """Its name within a sentence, where "the" and its label will not do."""
    unit: str = ""
    """What follows its value in a sentence."""
    gloss: str = ""
    """A sentence that keeps it apart from a figure that it could be taken for."""
    show: Callable[[float], str] | None = None
    """How to write it, if it is no plain number."""
    part: str = ""
    """For a further figure of one question, its name within the first one's JSON."""
    within: Mapping[str, float] = field(default_factory=dict)
    """If that part is a list, what tells its entries apart."""
    minor: bool = False
    """Whether another figure is the answer, so that only the long forms give this one."""
    in_years: bool = False
    """Whether it rests on the values a year."""
    under_limit: bool = False
    """Whether the method takes `truncated=True`."""


def layer_name(retention: float, limit: float) -> str:
    return f"{datum(limit) if limit < inf else 'unlimited'} xs {datum(retention)}"


def quantile(setting: Setting, q: float) -> Iterator[Call]:
    own = partial(in_data.quantile, setting.sample, 1 - q)
    yield Call(f"{percent(q)} quantile", "quantile", (q,), in_data=own, under_limit=True)


def return_level(setting: Setting, years: float) -> Iterator[Call]:
    def own() -> float | None:
        return in_data.quantile(setting.sample, 1 / years / setting.rate) if setting.rate else None

    label = f"{datum(years)}-year level"
    yield Call(
        label, "return_level", (years,), setting.per_year, own, in_years=True, under_limit=True
    )


def usual_years(setting: Setting) -> list[float]:
    """The periods that span more than one value."""
    return [years for years in DEFAULT_YEARS if years * (setting.rate or 0) > 1]


def layer(setting: Setting, retention: float, limit: float) -> Iterator[Call]:
    def burning_cost(values: float) -> float | None:
        cost = in_data.layer(setting.sample, retention, limit)
        return None if cost is None else cost * values

    name = layer_name(retention, limit)
    each = Call(
        f"Layer {name}, per value",
        "layer",
        (retention, limit),
        in_data=partial(burning_cost, 1),
        phrase=f"the cost per value of the layer {name}",
    )
    yield replace(each, minor=bool(setting.rate))
    if setting.rate:
        yield replace(
            each,
            label=f"Layer {name}, a year",
            keywords={"yearly": True, **setting.per_year},
            in_data=partial(burning_cost, setting.rate),
            phrase=f"the cost a year of the layer {name}",
            part="yearly",
            in_years=True,
        )


def top_share(setting: Setting, p: float) -> Iterator[Call]:
    own = partial(in_data.top_share, setting.sample, p)
    yield Call(f"Share of the top {percent(p)}", "top_share", (p,), in_data=own, show=share)


def exceedance(setting: Setting, x: float) -> Iterator[Call]:
    def own_period() -> float | None:
        part = in_data.exceedance(setting.sample, x)
        return 1 / (part * setting.rate) if part and setting.rate else None

    yield Call(
        f"Chance that a value exceeds {datum(x)}",
        "exceedance",
        (x,),
        in_data=partial(in_data.exceedance, setting.sample, x),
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
            in_years=True,
            under_limit=True,
        )


def annual_total(setting: Setting, years: float) -> Iterator[Call]:
    odds = f"1-in-{datum(years)}"
    gross = Call(
        f"Total of a {odds} year",
        "annual_total",
        (years,),
        setting.per_year,
        phrase=f"the {odds} total of a year",
        gloss="A year's total is the sum of all its values. A return level is a single value.",
        in_years=True,
    )
    yield gross
    for one in setting.layers:
        yield replace(
            gross,
            label=f"Layer {layer_name(*one)}, {odds} year",
            keywords={**setting.per_year, "layer": one},
            phrase=f"the cost of the layer {layer_name(*one)} in a {odds} year",
            part="layers",
            within={"retention": one[0], "limit": one[1]},
        )


def gini(setting: Setting) -> Iterator[Call]:
    own = partial(gini_in_data, setting.sample)
    yield Call("Gini coefficient", "gini", (), in_data=own, phrase="the Gini coefficient")
