"""The table of methods, and the options that each one takes.

A single-k method is a module with two functions, where `top` holds the largest values, largest
first, and the options are keywords with defaults:

    estimate(top, n, level, **options) -> Inference          k is len(top) - 1
    path(top, n, ks, **options) -> (gamma, missing)          NaN where there is no solution

One that takes weights and censored rows has two more in `known_count.weighted`, named for it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import OptionError, one_of, positive_number, real_number, whole_number
from tailgap.base.keywords import Keyword
from tailgap.estimators.inference import Inference
from tailgap.samples.sample import Sample

K_RULES = ("anderson-darling", "correlation")
DEFAULT_METHOD = "auto"
_WEIGHTED = "known_count.weighted"


@dataclass(frozen=True)
class Method:
    name: str
    module: str
    """Where it lives, within this package."""
    source: str
    options: tuple[str, ...] = ()
    least_k: int = 2
    needs_missing: bool = False
    ignores_gap: bool = False
    """Whether it is a classical method, which takes the data at face value."""
    whole_path: bool = True
    """Whether a path solves every k at once. If not, its default is a geometric grid."""
    roles: tuple[str, ...] = ()
    """The roles of a sample that it can use."""
    single_k: bool = True
    """Whether it rests on one k, and so has a path. If not, it averages over k and shapes."""
    bayesian: bool = False
    """Whether `p_nothing_missing` is a probability, and its draws are those of a posterior."""
    naive: str = "censored"
    """The method that, told that nothing is missing, gives its figures at face value."""

    @property
    def count_optional(self) -> bool:
        """Whether it estimates the number missing unless it is told."""
        return "missing" in self.options and not self.needs_missing

    @property
    def estimate(self) -> Callable[..., Inference]:
        return _function(self.module, "estimate")

    @property
    def path(self) -> Callable[..., tuple[Floats, Floats]]:
        return _function(self.module, "path")

    def at_k(self, sample: Sample, k: int, level: float, **options: Any) -> Inference:
        if not sample.roles:
            return self.estimate(sample.top(k + 1), sample.n, level, **options)
        found: Inference = _function(_WEIGHTED, self.name)(sample, k, level, **options)
        return found

    def along(self, sample: Sample, ks: Ints, **options: Any) -> tuple[Floats, Floats]:
        if not sample.roles:
            return self.path(sample.top(int(ks[-1]) + 1), sample.n, ks, **options)
        gamma, missing = _function(_WEIGHTED, f"{self.name}_path")(sample, ks, **options)
        return gamma, missing


def _function(module: str, name: str) -> Callable[..., Any]:
    # Imported on use, so that the default fit never pays for another method's imports.
    function: Callable[..., Any] = getattr(import_module(f"tailgap.estimators.{module}"), name)
    return function


_XU = "Xu, Davis and Samorodnitsky (2022)"
METHODS = {
    method.name: method
    for method in (
        Method(
            "auto",
            "auto",
            "averages over k and over shapes of the tail",
            ("missing", "gap", "field"),
            roles=("weights", "censored", "unit", "known_top"),
            single_k=False,
            bayesian=True,
            naive="auto",
        ),
        Method(
            "spacings",
            "spacings",
            "Beirlant, Bladt, Maribe and Verster (2023)",
            ("missing", "penalty", "interval", "trim"),
        ),
        Method(
            "hewe",
            "hewe.gaussian",
            "Zou, Davis and Samorodnitsky (2020)",
            ("gamma", "first"),
            least_k=10,
            whole_path=False,
        ),
        Method(
            "hewe-blocks", "hewe.blocks", _XU, ("gamma", "blocks"), least_k=10, whole_path=False
        ),
        Method("hewe-pareto", "hewe.pareto", _XU, ("gamma", "first"), least_k=5, whole_path=False),
        Method("truncated", "truncated", "Beirlant, Fraga Alves and Gomes (2016)", ("trim",)),
        Method(
            "censored",
            "known_count.censored",
            "Crato (2000)",
            ("missing",),
            least_k=1,
            needs_missing=True,
            roles=("weights", "censored"),
        ),
        Method(
            "regression", "known_count.regression", "Crato (2000)", ("missing",), needs_missing=True
        ),
        Method(
            "hill",
            "classical.hill",
            "Hill (1975)",
            least_k=1,
            ignores_gap=True,
            roles=("weights", "censored"),
        ),
        Method(
            "moment", "classical.moment", "Dekkers, Einmahl and de Haan (1989)", ignores_gap=True
        ),
        Method(
            "gpd", "classical.gpd", "Smith (1987)", least_k=5, ignores_gap=True, whole_path=False
        ),
    )
}
SINGLE_K = tuple(name for name, method in METHODS.items() if method.single_k)


def _missing(value: object) -> float:
    """With weights it may be a fraction, which is checked once the data are known."""
    if (missing := real_number("missing", value)) > 0 and not missing.is_integer():
        return missing
    return whole_number("missing", value)


def _penalty(value: object) -> float:
    penalty = real_number("penalty", value)
    if not 0 <= penalty <= 100:
        raise OptionError(f"penalty must lie from 0 to 100, not {value}. The paper uses 0.01.")
    return penalty


OPTIONS = {
    row.name: row
    for row in (
        Keyword(
            "missing",
            "Missing, if known",
            "The number missing, when you know it. With weights, their sum.",
            "U",
            float,
            _missing,
            unset="unknown",
        ),
        Keyword(
            "gap",
            "Form of the gap",
            "auto: sharp if only the very largest can be missing, partial if some large values "
            "survive.",
            choices={"any": "Any", "sharp": "Sharp cut", "partial": "Partial"},
            default="any",
        ),
        Keyword(
            "field",
            "Learn from the tails of",
            "auto: which real tails to learn from. By default network with --edges, environment "
            "(weather and rivers) with --decluster, and else general.",
            choices={
                "general": "Data in general",
                "environment": "Weather and rivers",
                "network": "Networks",
            },
            unset="Choose for me",
        ),
        Keyword(
            "interval",
            "Interval of the count",
            "spacings: our exact interval (the default), or one of the paper's.",
            choices={"exact": "Exact", "gamma": "Gamma", "normal": "Normal"},
        ),
        Keyword(
            "penalty",
            "Penalty on the count",
            "spacings: the penalty on the count; 0.01 by default.",
            "P",
            float,
            _penalty,
            unset="0.01",
        ),
        Keyword(
            "trim",
            "Top values to trim",
            "spacings, truncated: leave the top T values out of the equations.",
            "T",
            int,
            partial(whole_number, "trim"),
            unset="0",
        ),
        Keyword(
            "gamma",
            "Hold γ at",
            "HEWE methods: hold gamma at G.",
            "G",
            float,
            partial(positive_number, "gamma"),
            unset="free",
        ),
        Keyword(
            "first",
            "First cut point",
            "hewe, hewe-pareto: the first cut point.",
            "T",
            int,
            partial(whole_number, "first", least=1),
            unset="chosen",
        ),
        Keyword(
            "blocks",
            "Blocks",
            "hewe-blocks: the number of blocks.",
            "B",
            int,
            partial(whole_number, "blocks", least=2),
            unset="chosen",
        ),
    )
}
K_RULE = Keyword(
    "k_rule",
    "Rule for k",
    "How k is chosen; the first by default.",
    choices=dict(zip(K_RULES, ("Anderson–Darling", "Correlation"), strict=True)),
)


def find_method(name: object) -> Method:
    return METHODS[one_of("method", name, METHODS)]


def checked_options(method: Method, options: Mapping[str, object]) -> dict[str, Any]:
    """The options that are not None, validated. One that the method cannot use is an error."""
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        one_of("option", name, OPTIONS)
        if name not in method.options:
            takers = ", ".join(m.name for m in METHODS.values() if name in m.options)
            raise OptionError(
                f"The method {method.name} has no option {name}. Leave it out, or choose a "
                f"method that has it: {takers}."
            )
    return {name: OPTIONS[name].checked(value) for name, value in given.items()}
