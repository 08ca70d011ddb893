"""The recorded values by rank: plain, weighted, or by Kaplan and Meier."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.samples.sample import Sample, entries


@dataclass(frozen=True, eq=False)
class Ranks:
    """Ranks among the rows alone. They count no missing value, and no known top."""

    sample: Sample

    @property
    def values(self) -> Floats:
        """The uncensored values, largest first."""
        return entries(self.sample).value

    @property
    def last(self) -> float:
        """The rank of the smallest positive value."""
        return self.sample.positive

    def through(self, index: Ints) -> Floats:
        """The rank that so many of `values` reach."""
        count = entries(self.sample).count
        return np.asarray(index if count is None else self._reached[index], dtype=np.float64)

    @cached_property
    def _reached(self) -> Floats:
        return running(entries(self.sample).weights())

    def index(self, x: Floats | float) -> Ints:
        """How many of `values` exceed x."""
        return len(self.values) - np.asarray(np.searchsorted(self.values[::-1], x, "right"))

    def above(self, x: Floats | float) -> Floats:
        return self.through(self.index(x))

    def value_at(self, rank: Floats) -> Floats:
        """The value that holds each rank, or the nearest one."""
        return self.sample.at(np.clip(np.rint(rank + 0.5), 1, self.last).astype(np.int64))

    def grain(self, rank: Floats) -> Floats | float:
        """How many times the binomial variance the part above each rank has."""
        return 1.0

    def of_rows(self, rows: Ints) -> tuple[Floats, Floats | float]:
        """The weight at risk at these rows, and the factor from that to their rank."""
        return rows.astype(np.float64), 1.0


@dataclass(frozen=True, eq=False)
class WeightedRanks(Ranks):
    """A rank is a running weight, in which each censored row passes its own to those above."""

    added: float
    """The missing values and the known top, which are at risk throughout."""

    @cached_property
    def _kept(self) -> Ints | slice:
        flags = entries(self.sample).censored
        return slice(None) if flags is None else np.flatnonzero(~flags)

    @cached_property
    def _inflation(self) -> Floats:
        found, at_risk = entries(self.sample), self._reached + self.added
        steps: Floats = np.ones(len(at_risk))
        if found.censored is not None:
            np.divide(
                at_risk[1:], at_risk[:-1], steps[:-1], where=found.censored & (at_risk[:-1] > 0)
            )
        steps[-1] += self.sample.rest_censored_weight / at_risk[-1]
        return np.cumprod(steps[::-1], dtype=np.float64)[::-1][1:]

    @cached_property
    def _ranks(self) -> Floats:
        ranks = (self._reached[1:] + self.added) * self._inflation - self.added
        return np.append(0.0, ranks[self._kept])

    @cached_property
    def _grains(self) -> Floats:
        sample, reached = self.sample, self._reached[1:]
        squares = np.cumsum(entries(sample).squares())
        outside = sample.zero_weight + sample.negative_weight
        below = squares[-1] - squares + outside**2 / max(sample.zeros + sample.negatives, 1)
        part = reached / sample.population
        grains: Floats = (
            squares / reached * (1 - part)
            + below / np.maximum(sample.population - reached, reached[0]) * part
        )
        grains = np.maximum(grains, np.diff(self._reached).min()) * self._inflation
        return np.asarray(grains[self._kept], dtype=np.float64)

    @cached_property
    def values(self) -> Floats:
        return entries(self.sample).value[self._kept]

    @property
    def last(self) -> float:
        return float(self._ranks[-1])

    def through(self, index: Ints) -> Floats:
        return self._ranks[index]

    def value_at(self, rank: Floats) -> Floats:
        return self.values[self._holding(rank)]

    def grain(self, rank: Floats) -> Floats:
        return self._grains[self._holding(rank)]

    def of_rows(self, rows: Ints) -> tuple[Floats, Floats]:
        count = entries(self.sample).count
        ends = np.arange(len(self._reached)) if count is None else np.r_[0, np.cumsum(count)]
        return np.interp(rows, ends, self._reached), self._inflation[
            np.searchsorted(ends, rows) - 1
        ]

    def _holding(self, rank: Floats) -> Ints:
        return np.clip(np.searchsorted(self._ranks, rank), 1, len(self.values)) - 1


def running(terms: Floats) -> Floats:
    """The sums of the first 0, 1, 2, … terms."""
    return np.append(0.0, np.cumsum(terms))


def ranks_of(sample: Sample, missing: float) -> Ranks:
    if sample.weighted or sample.censored:
        return WeightedRanks(sample, max(missing, 0) + len(sample.known_top))
    return Ranks(sample)
