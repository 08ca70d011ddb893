"""The distributions that samples are drawn from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.errors import OptionError, one_of, positive_number, real_number

# Each inverse takes e = −log P(X > x), so that it stays accurate far out in the tail.


def _pareto(e: Floats, gamma: float) -> Floats:
    return np.exp(gamma * e)


def _burr(e: Floats, gamma: float, rho: float) -> Floats:
    """P(X > x) = (1 + x^(−ρ/γ)/2)^(1/ρ). The 2 is that of Beirlant et al., and sets the scale."""
    values: Floats = np.exp(gamma * (e - np.log(-2 * np.expm1(rho * e)) / rho))
    return values


def _frechet(e: Floats, gamma: float) -> Floats:
    return (-np.log1p(-np.exp(-e))) ** -gamma


def _gpd(e: Floats, gamma: float) -> Floats:
    return np.expm1(gamma * e) / gamma


def _loglogistic(e: Floats, gamma: float) -> Floats:
    return np.expm1(e) ** gamma


INVERSES: Mapping[str, Callable[..., Floats]] = {
    "pareto": _pareto,
    "burr": _burr,
    "frechet": _frechet,
    "gpd": _gpd,
    "loglogistic": _loglogistic,
}


def _by_inversion(name: str, rng: np.random.Generator, n: int, **parameters: float) -> Floats:
    return INVERSES[name](rng.standard_exponential(n), **parameters)


@cache
def _stable_law() -> Any:
    from scipy.stats import levy_stable  # slow to import

    # An instance of our own is in the parametrisation S1, whatever a user has set on SciPy's.
    return type(levy_stable)()


def _stable(rng: np.random.Generator, n: int, gamma: float, skew: float) -> Floats:
    return np.asarray(_stable_law().rvs(1 / gamma, skew, size=n, random_state=rng))


@dataclass(frozen=True)
class Family:
    title: str
    draw: Callable[..., Floats]
    defaults: Mapping[str, float]


def _inverted(name: str, title: str, **more: float) -> Family:
    return Family(title, partial(_by_inversion, name), {"gamma": 0.5, **more})


FAMILIES = {
    "pareto": _inverted("pareto", "Pareto"),
    "burr": _inverted("burr", "Burr", rho=-2.0),
    "frechet": _inverted("frechet", "Fréchet"),
    "gpd": _inverted("gpd", "GPD"),
    "loglogistic": _inverted("loglogistic", "log-logistic"),
    "cauchy": Family("Cauchy", lambda rng, n: rng.standard_cauchy(n), {}),
    "student": Family(
        "Student", lambda rng, n, gamma: rng.standard_t(1 / gamma, n), {"gamma": 1 / 2.5}
    ),
    "stable": Family("stable", _stable, {"gamma": 1 / 1.5, "skew": 1.0}),
    "exponential": Family("exponential", lambda rng, n: rng.standard_exponential(n), {}),
    "lognormal": Family(
        "lognormal", lambda rng, n, sigma: rng.lognormal(0.0, sigma, n), {"sigma": 1.0}
    ),
}


def checked_parameters(distribution: object, given: Mapping[str, object]) -> dict[str, float]:
    """A distribution's parameters, with defaults for those that are None, and α turned into γ."""
    name = one_of("distribution", distribution, FAMILIES)
    defaults = FAMILIES[name].defaults
    known = ["alpha", *defaults] if "gamma" in defaults else list(defaults)
    numbers = {key: real_number(key, value) for key, value in given.items() if value is not None}
    for key, value in numbers.items():
        if key not in known:
            takes = f"It takes: {', '.join(known)}." if known else "It takes none."
            raise OptionError(f"The distribution {name} has no parameter {key}. {takes}")
        if key in ("alpha", "gamma", "sigma"):
            positive_number(key, value)
    if "alpha" in numbers:
        if "gamma" in numbers:
            raise OptionError("Give either gamma or alpha, not both: alpha is 1/gamma.")
        numbers["gamma"] = 1 / numbers.pop("alpha")
    if numbers.get("rho", -1) >= 0:
        raise OptionError(f"rho must be below 0, not {given['rho']}. The default is -2.")
    if abs(numbers.get("skew", 0)) > 1:
        raise OptionError(f"skew must lie from -1 to 1, not {given['skew']}.")
    if name == "stable" and numbers.get("gamma", 1) < 0.5:
        raise OptionError(
            "A stable law needs alpha of 2 or less, that is gamma of 0.5 or more. For a lighter "
            "tail use student or pareto."
        )
    return {**defaults, **numbers}
