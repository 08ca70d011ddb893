"""How the true total of this finite population is shared: its top's part, and its Gini."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.fits.risk import unseen
from tailgap.fits.risk.population import Population
from tailgap.fits.risk.ranks import running
from tailgap.samples.sample import Sample, entries, from_origin


@dataclass(frozen=True, eq=False)
class _Whole:
    """The positive values of each draw: the recorded ones up to a ceiling, and a drawn cloud."""

    values: Floats
    mass: Floats
    ceiling: Floats
    cloud: unseen.Cloud

    @cached_property
    def counts(self) -> Floats:
        return running(self.mass)

    @cached_property
    def sums(self) -> Floats:
        return running(self.mass * self.values)

    def recorded(self, totals: Floats, x: Floats) -> Floats:
        """A running sum over the recorded values from the ceiling down to x."""
        return np.subtract(totals[self._above(np.minimum(x, self.ceiling))], totals[self._first])

    @cached_property
    def total(self) -> Floats:
        total = self.sums[-1] - self.sums[self._first] + self.cloud.total()
        return np.where(np.isnan(total), np.inf, total)  # the missing values overflowed

    def smaller_of_pairs(self) -> Floats:
        """Σᵢ Σⱼ min(xᵢ, xⱼ). Largest first, each value counts by the rise of the squared rank."""
        skipped, below = self.counts[self._first], self.sums[-1] - self.sums[self._first]
        squares = running(self.values * self.mass * (self.counts[1:] + self.counts[:-1]))
        pairs: Floats = squares[-1] - squares[self._first] - 2 * skipped * below
        order = np.argsort(-self.cloud.value, axis=0)
        value, mass = (np.take_along_axis(x, order, 0) for x in self.cloud)
        across = value * self.recorded(self.counts, value) + below - self.recorded(self.sums, value)
        within = value * (2 * np.cumsum(mass, axis=0) - mass)
        return pairs + unseen.Cloud(2 * across + within, mass).total()

    @cached_property
    def _first(self) -> Ints:
        return self._above(self.ceiling)

    def _above(self, x: Floats) -> Ints:
        return len(self.values) - np.searchsorted(self.values[::-1], x, "right")


def _whole(population: Population, cap: float | None, rng: np.random.Generator) -> _Whole:
    sample, ranks, tail = population.sample, population.ranks, population.tail
    found, values, size = entries(sample), ranks.values, population.size
    kept = slice(None) if found.censored is None else ~found.censored
    if sample.weighted and not population.known:
        # A survey meets few of the largest values, so above the anchor the tail stands for them.
        ceiling, mass = np.exp(tail.log_anchor), np.diff(ranks.through(np.arange(len(values) + 1)))
        cloud = unseen.independent(
            lambda part: np.exp(tail.log_quantile(np.log(part * tail.share))),
            tail.share * size,
            unseen.grain_of(population),
            rng,
        )
    else:
        ceiling, mass = np.full(len(size), np.inf), found.weights()[kept]
        cloud = unseen.lost(population, cap, rng).joined(unseen.behind_censored(population, rng)[0])
    live = cloud.mass.any(axis=1)
    return _Whole(
        np.r_[sample.known_top, values],
        np.r_[np.ones(population.known), mass],
        ceiling,
        unseen.Cloud(cloud.value[live], cloud.mass[live]),
    )


def top_share(
    population: Population, p: float, origin: float, cap: float | None, rng: np.random.Generator
) -> Floats:
    """For each draw. It is NaN where the total is not above zero."""
    sample, size, whole = population.sample, population.size, _whole(population, cap, rng)
    cloud, values = whole.cloud, whole.values
    # The sum of the top is least, and flat, at the right threshold. So a rough one will do.
    wanted = p * size
    high = np.log(np.minimum(np.nan_to_num(cloud.value).max(axis=0, initial=values[0]), 1e300))
    low = np.full(len(size), np.log(values[-1]) - 10)
    for _ in range(20):
        x = np.exp(middle := (low + high) / 2)
        above = whole.recorded(whole.counts, x) + (cloud.mass * (cloud.value > x)).sum(axis=0)
        low, high = np.where(above >= wanted, middle, low), np.where(above >= wanted, high, middle)
    x = np.exp(low)
    excess = whole.recorded(whole.sums, x) - x * whole.recorded(whole.counts, x)
    excess += unseen.Cloud(np.maximum(cloud.value - x, 0), cloud.mass).total()
    total = whole.total + sample.rest_total + origin * size
    share = np.where(np.isinf(total), 1.0, (excess + wanted * (x + origin)) / total)
    if sample.weighted:
        clipped = np.minimum(entries(sample).value, np.median(whole.ceiling))
        threshold, typical = np.median(x), np.median(share)
        top = np.maximum(clipped - threshold, 0) + p * (threshold + origin)
        error = np.sqrt(_chance(population) @ (top - typical * (clipped + origin)) ** 2)
        share = share * np.exp(error / np.median(total) / typical * rng.standard_normal(len(share)))
    return _bounded(share, total, sample, origin)


def gini(
    population: Population, origin: float, cap: float | None, rng: np.random.Generator
) -> Floats:
    """Σᵢ Σⱼ |xᵢ − xⱼ| / (2·N·Σ x) for each draw. It is NaN where the total is not above zero."""
    sample, size, whole = population.sample, population.size, _whole(population, cap, rng)
    total = whole.total + sample.rest_total + origin * size
    found = np.where(total * size < np.inf, _gini(whole, sample, size, origin), 1.0)
    if sample.weighted:
        typical = float(np.median(found))
        error = _gini_error(population, whole, typical, origin) / np.median(total)
        found = found * np.exp(error / typical * rng.standard_normal(len(found)))
    return _bounded(found, total, sample, origin)


def gini_in_data(sample: Sample) -> float | None:
    """The plain Gini of the weighted rows, each at face value. None unless they add up above 0."""
    origin, sample = sample.origin, from_origin(sample)
    rows, nothing = entries(sample), unseen.Cloud(*np.empty((2, 0, 1)))
    whole = _Whole(rows.value, rows.weights(), np.array([np.inf]), nothing)
    if not 0 < whole.total[0] + sample.rest_total + origin * sample.population < np.inf:
        return None
    return float(_gini(whole, sample, np.array([sample.population]), origin)[0])


def _gini(whole: _Whole, sample: Sample, size: Floats, origin: float) -> Floats:
    """|a − b| is a + b − 2·min(a, b), and a negative value is the smaller beside any other."""
    low, weight = sample.rest_total, sample.negative_weight
    differences = size * whole.total - whole.smaller_of_pairs()
    differences += sample._negative_spread - low * (size - weight)
    return differences / size / (whole.total + low + origin * size)


def _gini_error(population: Population, whole: _Whole, typical: float, origin: float) -> float:
    """The standard error, times the total. A row at x adds E|x − X| − G·(x + mean) to that."""
    sample, size = population.sample, float(np.median(population.size))
    outside = sample.zero_weight + sample.negative_weight
    low = sample.rest_total / outside if outside else 0.0
    x = np.r_[np.minimum(entries(sample).value, np.median(whole.ceiling)), low]
    mean = (float(np.median(whole.total)) + sample.rest_total) / size
    above = np.searchsorted(-whole.values, -x)
    under = x * (outside + whole.counts[-1] - whole.counts[above])
    under -= sample.rest_total + whole.sums[-1] - whole.sums[above]
    distance = mean - x + 2 * np.maximum(under, 0) / size
    rest = outside**2 / max(sample.zeros + sample.negatives, 1)
    chance = np.r_[_chance(population), max(rest - outside * unseen.grain_of(population), 0)]
    return float(np.sqrt(chance @ (distance - typical * (x + mean + 2 * origin)) ** 2))


def _chance(population: Population) -> Floats:
    """The variance of each entry's weight, which is 0 for a row that stands only for itself."""
    rows = entries(population.sample)
    return np.maximum(rows.squares() - rows.weights() * unseen.grain_of(population), 0)


def _bounded(share: Floats, total: Floats, sample: Sample, origin: float) -> Floats:
    """Only negative values can take it above 1."""
    most = 1.0 if sample.rest_total >= 0 and origin >= 0 else np.inf
    return np.where(total > 0, np.minimum(share, most), np.nan)
