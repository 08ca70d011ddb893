"""Tables whose rows carry more than a value, drawn from a known population."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scenarios import Quantile, burr, pareto

from tailgap.base.arrays import Floats

GAMMA = 0.5
_PARETO, _GPD = pareto(GAMMA), burr(GAMMA, GAMMA)


@dataclass(frozen=True)
class Table:
    values: Floats
    roles: dict[str, Any]
    count: float
    """What the fit's count should be."""
    q: float
    quantile: float
    """The true value of the far quantile q."""


@dataclass(frozen=True)
class Design:
    name: str
    make: Callable[[np.random.Generator, int], Table]
    gap: int

    def draw(self, seed: int, repetition: int, missing: int) -> Table:
        rng = np.random.default_rng([seed, zlib.crc32(self.name.encode()), missing, repetition])
        return self.make(rng, missing)


def _population(rng: np.random.Generator, size: int, law: Quantile = _PARETO) -> Floats:
    """Largest first."""
    return law(np.sort(1 - rng.random(size)))


def _table(
    values: Floats, count: float, size: float, law: Quantile = _PARETO, **roles: Any
) -> Table:
    return Table(values, roles, count, 1 - 1 / size, float(law(np.array([1 / size]))[0]))


def survey(tilt: float, noise: float, listed: int = 0, law: Quantile = _PARETO) -> Callable:
    """About 3,000 of 200,000 units. The chance rises as rank^−tilt, times a lognormal factor."""

    def make(rng: np.random.Generator, missing: int) -> Table:
        values = _population(rng, 200_000, law)
        chance = np.arange(1, len(values) + 1) ** -tilt * rng.lognormal(0, noise, len(values))
        chance = np.minimum(chance * 3000 / chance.sum(), 1)
        asked = rng.random(len(values)) < chance
        asked[: listed + missing] = False
        top = {"known_top": values[:listed]} if listed else {}
        return _table(values[asked], missing, len(values), law, weights=1 / chance[asked], **top)

    return make


def censoring(limits: Callable[[np.random.Generator, int], Floats], *, early: bool) -> Callable:
    """The records lost are the largest by their true size if `early`, or else as recorded."""

    def make(rng: np.random.Generator, missing: int) -> Table:
        true, limit = _population(rng, 5000), limits(rng, 5000)
        values = np.minimum(true, limit)
        kept = np.argsort(-(true if early else values), kind="stable")[missing:]
        values, censored = values[kept], (true >= limit)[kept]
        above = np.count_nonzero(values >= values[~censored].max()) - 1
        return _table(values, missing + above, 5000, censored=censored)

    return make


def _policy_limits(rng: np.random.Generator, size: int) -> Floats:
    return rng.choice([3, 5, 8, 20, np.inf], size, p=[0.1, 0.15, 0.2, 0.15, 0.4])


def _paid_so_far(rng: np.random.Generator, size: int) -> Floats:
    return (1 - rng.random(size)) ** -2.0  # a fifth of the claims are open, at every size


def _known_top(rng: np.random.Generator, missing: int) -> Table:
    values = _population(rng, 5000, _GPD)
    return _table(values[100 + missing :], missing, 5000, _GPD, known_top=values[:100])


def _panel(rng: np.random.Generator, missing: int) -> Table:
    """Eight rows for each unit, each its lasting size times a little noise."""
    sizes = _population(rng, 2000)[missing:]
    values = np.repeat(sizes, 8) * rng.lognormal(-(0.05**2) / 2 / GAMMA, 0.05, 8 * len(sizes))
    return _table(values, missing, 2000, unit=np.arange(len(values)) // 8)


def series(extremal_index: float, window: str) -> Callable:
    """Sixty years of a max-autoregressive daily series. The largest floods are lost whole.

    Its quantile is the 100-year level, at which the events that exceed it come once a century.
    """

    def make(rng: np.random.Generator, missing: int) -> Table:
        days = np.arange("1960", "2020", dtype="datetime64[D]")
        decay = np.log1p(-extremal_index) * np.arange(len(days))
        shocks = np.log(extremal_index / rng.standard_exponential(len(days))) - decay
        level = np.maximum.accumulate(shocks)
        values = np.exp(GAMMA * (level + decay))
        flood = np.cumsum(shocks == level)
        peaks = np.r_[0, values[shocks == level]]
        lost = np.isin(flood, np.argsort(-peaks)[:missing])
        roles = {"time": days[~lost], "decluster": window}
        return Table(values[~lost], roles, missing, np.nan, (36525 * extremal_index) ** GAMMA)

    return make


DESIGNS = [
    Design("Survey, uneven weights", survey(0, 0.5), 1500),
    Design("Survey, the rich oversampled", survey(0.5, 0), 200),
    Design("The same, uneven weights, GPD", survey(0.5, 0.7, law=_GPD), 200),
    Design("The same, with a list of 100", survey(0.5, 0.7, 100, _GPD), 200),
    Design("Limits; the largest recorded lost", censoring(_policy_limits, early=False), 25),
    Design("Limits; the truly largest lost", censoring(_policy_limits, early=True), 50),
    Design("Open claims; the largest recorded lost", censoring(_paid_so_far, early=False), 25),
    Design("Open claims; the truly largest lost", censoring(_paid_so_far, early=True), 50),
    Design("A list of 100, GPD", _known_top, 50),
    Design("Panel of 8 rows a unit", _panel, 25),
    Design("Daily, extremal index 0.5", series(0.5, "7d"), 15),
    Design("Daily, extremal index 0.1", series(0.1, "30d"), 15),
]
