"""Censored rows in `auto`: they add to the weight at risk, and to the Kaplan–Meier ranks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.samples.sample import NOISE, Sample, entries


@dataclass(frozen=True, eq=False)
class Censoring:
    """The censored rows, summed over blocks."""

    above: Floats
    """Their weight at or above each edge."""
    mean: Floats
    """Their weight at risk in each block, averaged over its span of log X."""
    leaving: Floats
    """Their weight between each edge and the next, or the bottom."""
    staying: Floats
    """What is at risk once those have left. It makes `inflation` exact when nothing is added."""

    def inflation(self, added: Floats | float) -> Floats:
        """The Kaplan–Meier rank of each edge over its weight at risk, with more added to that."""
        if not self.leaving.any():
            return np.ones((1, len(self.above)))
        factors = np.atleast_2d(1 + self.leaving / (self.staying + added))
        return np.cumprod(factors[:, ::-1], axis=1, dtype=np.float64)[:, ::-1]


@dataclass(frozen=True, eq=False)
class Censored:
    """The censored entries, largest first."""

    logs: Floats
    weight: Floats
    before: Floats
    """The weight of all entries above each."""

    def over(self, edges: Floats) -> Censoring:
        """Sum them over the blocks between these falling logs."""
        cuts = np.searchsorted(-self.logs, NOISE - edges, "right")
        bounds = np.r_[cuts, len(self.logs)]
        weight, moment, log_factor = (
            np.r_[0, np.cumsum(x)][bounds]
            for x in (
                self.weight,
                self.weight * (self.logs - edges[0]),
                np.log1p(self.weight / np.where(self.before > 0, self.before, np.inf)),
            )
        )
        leaving = np.diff(weight)
        exposure = np.diff(moment)[:-1] - leaving[:-1] * (edges[1:] - edges[0])
        inside = np.clip(exposure / np.maximum(-np.diff(edges), NOISE), 0, leaving[:-1])
        staying = np.where(leaving > 0, leaving, 1) / np.maximum(
            np.expm1(np.diff(log_factor)), 1e-99
        )
        return Censoring(weight[:-1], weight[:-2] + inside, leaving, staying)


def split_censored(sample: Sample) -> tuple[Sample, Censored]:
    """The uncensored rows, as a sample of their own, and the others."""
    found = entries(sample)
    if found.censored is None:
        return sample, Censored(*np.empty((3, 0)))
    kept, gone = np.flatnonzero(~found.censored), np.flatnonzero(found.censored)
    count, weight, square = found.count, found.weight, found.square
    rows = Sample(
        found.value[kept],
        None if count is None else count[kept],
        exact=0,
        _weights=None if weight is None else weight[kept],
        _squares=None if square is None else square[kept],
    )
    weights = found.weights()
    own = weights[gone]
    return rows, Censored(np.log(found.value[gone]), own, np.cumsum(weights)[gone] - own)
