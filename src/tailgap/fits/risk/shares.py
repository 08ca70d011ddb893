"""The part of the true total that the top of this finite population holds."""

from __future__ import annotations

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.fits.risk import unseen
from tailgap.fits.risk.population import Population
from tailgap.fits.risk.ranks import running
from tailgap.samples.sample import entries


def top_share(
    population: Population, p: float, origin: float, cap: float | None, rng: np.random.Generator
) -> Floats:
    """For each draw. It is NaN where the total is not above zero."""
    sample, ranks, tail, size = (
        population.sample,
        population.ranks,
        population.tail,
        population.size,
    )
    found, values = entries(sample), ranks.values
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
    values = np.r_[sample.known_top, values]
    mass = np.r_[np.ones(population.known), mass]
    counts, sums = running(mass), running(mass * values)

    def recorded(totals: Floats, x: Floats) -> Floats:
        """A running sum over the recorded values from the ceiling down to x."""
        above = (np.searchsorted(-values, -y) for y in (np.minimum(x, ceiling), ceiling))
        return np.subtract(*(totals[index] for index in above))

    # The sum of the top is least, and flat, at the right threshold. So a rough one will do.
    wanted = p * size
    high = np.log(np.clip(np.nan_to_num(cloud.value).max(axis=0), values[0], 1e300))
    low = np.full(len(size), np.log(values[-1]) - 10)
    live = cloud.mass.any(axis=1)
    cloud = unseen.Cloud(cloud.value[live], cloud.mass[live])
    for _ in range(20):
        x = np.exp(middle := (low + high) / 2)
        enough = recorded(counts, x) + (cloud.mass * (cloud.value > x)).sum(axis=0) >= wanted
        low, high = np.where(enough, middle, low), np.where(enough, high, middle)
    x = np.exp(low)
    excess = recorded(sums, x) - x * recorded(counts, x)
    excess += unseen.Cloud(np.maximum(cloud.value - x, 0), cloud.mass).total()
    total = recorded(sums, 0 * x) + cloud.total() + sample.rest_total + origin * size
    total[np.isnan(total)] = np.inf  # the missing values overflowed
    share = np.where(np.isinf(total), 1.0, (excess + wanted * (x + origin)) / total)
    if sample.weighted:
        clipped = np.minimum(found.value, np.median(ceiling))
        threshold, typical = np.median(x), np.median(share)
        top = np.maximum(clipped - threshold, 0) + p * (threshold + origin)
        chance = np.maximum(found.squares() - found.weights() * unseen.grain_of(population), 0)
        error = np.sqrt(chance @ (top - typical * (clipped + origin)) ** 2) / np.median(total)
        share = share * np.exp(error / typical * rng.standard_normal(len(share)))
    most = 1.0 if sample.rest_total >= 0 and origin >= 0 else np.inf
    return np.where(total > 0, np.minimum(share, most), np.nan)
