"""A year's total, gross or in a layer, for each draw of the tail."""

from __future__ import annotations

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.estimators.inference import Tail, pooled
from tailgap.fits.risk.compound import Count, Severity, quantile_of_sum
from tailgap.fits.risk.population import Population
from tailgap.samples.sample import Sample, entries

LONGEST = 1_000_000
"""Years. Far beyond them, the rounding errors of the transform would pass for chances."""
_ONE_IN = 10  # of the draws
_CUTS = np.linspace(0, 1, 501)[:, None] ** 1.5
_RARER = 100  # than the period: larger values all count as one of that size


def some_draws(draws: Tail, p: float) -> Tail:
    """A few that stand for all: evenly spread by their value that the part p exceeds."""
    sizes = draws.log_quantile(np.log(np.minimum(p, draws.share)))
    places = np.argsort(sizes, kind="stable")[_ONE_IN // 2 :: _ONE_IN]
    return pooled([draws[place : place + 1] for place in places])


def totals(
    population: Population,
    counts: list[Count],
    years: float,
    origin: float,
    layer: tuple[float, float],
) -> Floats:
    """For each draw and its count, the sum of min(max(X − retention, 0), limit) in a bad year."""
    (retention, limit), sample = layer, population.sample
    entering = np.ones(len(counts))
    if retention >= origin:
        entering = np.maximum(population.exceedance(retention - origin), 1e-200)
    rates = np.array([count.mean for count in counts])
    rarest = np.minimum(1 / (years * rates), entering) / _RARER
    if origin < retention + limit < np.inf:
        exhausting = population.exceedance(retention + limit - origin)
        rarest = np.clip(exhausting * (1 - 1e-9), rarest, entering)
    chances = entering * (rarest / entering) ** _CUTS
    values = population.quantile(chances)
    if outside := sample.zero_weight + sample.negative_weight:
        values = np.where(values > 0, values, sample.rest_total / outside)
    values = np.clip(np.nan_to_num(values + origin - retention, nan=np.inf), 0, min(limit, 1e295))
    if origin < retention + limit < np.inf:
        values[-1, exhausting >= rarest] = limit
    values = np.maximum.accumulate(values)
    return np.array(
        [
            quantile_of_sum(
                Severity(np.r_[0, value], np.r_[chance[0], chance]), count, 1 / years, limit
            )
            for value, chance, count in zip(values.T, chances.T, counts, strict=True)
        ]
    )


def counts(
    rates: Floats,
    whole: Sample,
    sample: Sample,
    rng: np.random.Generator | None,
    *,
    stated: bool = False,
) -> list[Count]:
    """A law of the yearly count for each rate, drawn with its error unless there is no `rng`."""
    spread, size = whole._spread, len(rates)
    contagion = np.zeros(size)
    if spread is not None and spread.wider:
        freedom = spread.years - 1
        luck = np.ones(size) if rng is None else rng.chisquare(freedom, size) / freedom
        contagion = np.maximum(spread.ratio / luck - 1, 0) / spread.mean
    if rng is not None and not stated:
        rows = entries(sample)
        variance = rows.squares().sum() / rows.weights().sum() ** 2 * sample.positive / sample.n
        variance += contagion / (spread.years if spread else 1)
        rates = rates * np.maximum(rng.gamma(1 / variance, variance), 1e-9)
    return list(map(Count, rates.tolist(), contagion.tolist()))
