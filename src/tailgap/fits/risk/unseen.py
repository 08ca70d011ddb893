"""The sizes that the data lack: those of the missing values, and the true ones of censored rows."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.fits.risk.population import Population
from tailgap.samples.sample import entries

_GROUPS = 12
Sizes: TypeAlias = Callable[[Floats], Floats]
"""The value that each part of a set of values exceeds."""


class Cloud(NamedTuple):
    """A set of values for each draw (a column), each with the number that it stands for."""

    value: Floats
    mass: Floats

    def total(self) -> Floats:
        total: Floats = (np.where(self.mass > 0, self.value, 0) * self.mass).sum(axis=0)
        return total

    def joined(self, other: Cloud) -> Cloud:
        return Cloud(np.vstack([self.value, other.value]), np.vstack([self.mass, other.mass]))


def grain_of(population: Population) -> float:
    """The weight of one value: 1, unless the weights are too small to count anything."""
    sample = population.sample
    return min(1.0, sample.population / sample.n)


def independent(
    sizes: Sizes, amount: Floats, grain: float, rng: np.random.Generator, drawn: int = 32
) -> Cloud:
    """So many independent values. The largest few are drawn, and the others' sum is near normal."""
    count = np.rint(amount / grain)
    # The smallest of m uniforms, in order: each lies a Beta(1, left) step towards 1.
    left = count - np.arange(np.clip(count.max(), 1, drawn))[:, None]
    steps = rng.standard_exponential(left.shape) / np.maximum(left, 1)
    log_u = np.log(-np.expm1(-np.cumsum(steps, axis=0)))
    largest = Cloud(sizes(np.exp(log_u)), np.where(left > 0, grain, 0.0))
    if not (others := np.maximum(count - drawn, 0)).any():
        return largest

    nodes, weights = np.polynomial.legendre.leggauss(drawn // 2 + 4)
    log_v = log_u[-1] * (nodes[:, None] + 1) / 2
    density = weights[:, None] * np.exp(log_v)
    density /= density.sum(axis=0)
    values = sizes(np.exp(log_v))
    mean, least = (density * values).sum(axis=0), values.min(axis=0)
    spread = np.sqrt((density * (values - mean) ** 2).sum(axis=0) / np.maximum(others, 1))
    moved = np.maximum(mean + spread * rng.standard_normal(len(others)), least)
    return largest.joined(Cloud(values * moved / mean, grain * density * others))


def lost_sizes(population: Population, cap: float | None) -> Sizes:
    """The missing values follow the fitted tail, upwards from the first row below them."""
    gap, tail, known = population.gap, population.tail, population.known
    sample, ranks, grain = population.sample, population.ranks, grain_of(population)
    below = gap.survivors() + grain
    edge = known + gap.true_rank(below)
    floor = cap or np.where(gap.partial > 0, ranks.value_at(below - grain / 2), sample.largest)
    stretch = 1 + grain / np.maximum(gap.missing + gap.even, grain / 2)

    def rise(true: Floats) -> Floats:
        return tail.log_quantile(np.log(np.minimum(true / (population.size + grain), 1.0)))

    # Below a known top, they fill the hole exactly.
    slope: Floats | float = 1.0
    if known:
        slope = np.log(sample.known_top[-1] / floor) / (rise(0 * edge + known) - rise(edge))
    start = rise(edge)
    return lambda part: (
        floor * np.exp(slope * (rise(known + gap.lost_rank(part) * stretch) - start))
    )


def lost(population: Population, cap: float | None, rng: np.random.Generator) -> Cloud:
    missing = np.maximum(population.tail.missing, 0)
    return independent(lost_sizes(population, cap), missing, grain_of(population), rng)


def _sizes_above(population: Population, least: float) -> Sizes:
    """Those of a censored row. It lies anywhere above its recorded value, but below a known top."""
    reach, top = population.exceedance(least), population.sample.known_top
    start = np.minimum(population.known / population.size, reach)
    most = top[-1] if len(top) else np.inf
    return lambda part: np.clip(
        population.quantile(np.maximum(start + part * (reach - start), 1e-300)), least, most
    )


def behind_censored(population: Population, rng: np.random.Generator) -> tuple[Cloud, float]:
    """The true sizes of the censored rows, and the sum that was recorded for them."""
    sample, draws = population.sample, len(population.size)
    cloud, found = Cloud(*np.empty((2, 0, draws))), entries(sample)
    if not sample.censored:
        return cloud, 0.0
    flags = np.zeros(len(found.value), bool) if found.censored is None else found.censored
    value = np.r_[found.value[flags], 0]
    weight = np.r_[found.weights()[flags], sample.rest_censored_weight]
    value, weight = value[weight > 0], weight[weight > 0]
    # Rows with nearly the same value are drawn together.
    starts = np.unique(np.geomspace(1, len(value) + 1, _GROUPS + 1).astype(np.int64)[:-1]) - 1
    for part in np.split(np.arange(len(value)), starts[1:]):
        sizes = _sizes_above(population, float(np.average(value[part], weights=weight[part])))
        amount = float(weight[part].sum())
        grain = amount / max(round(amount / grain_of(population)), 1)
        cloud = cloud.joined(independent(sizes, np.full(draws, amount), grain, rng, drawn=6))
    return cloud, float(value @ weight)


def highest_censored(population: Population, rng: np.random.Generator) -> Floats:
    """For one draw, true sizes for the censored rows above all others, which count as missing."""
    found = entries(population.sample)
    first = 0 if found.censored is None else int(np.argmin(found.censored))
    sizes = [np.empty(0)]
    for value, weight in zip(found.value[:first], found.weights()[:first], strict=True):
        parts = 1 - rng.random((round(weight / grain_of(population)), 1))
        sizes.append(_sizes_above(population, value)(parts)[:, 0])
    return np.concatenate(sizes)
