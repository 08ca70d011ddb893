"""The likelihood of values missing evenly from among the top k₀ observed ones.

With c more known to be missing above them all, the spacings V_j are independent exponentials with
rates (j + c + m·min(1, j/k₀))/γ. At k₀ = 1 that is the usual model of a missing top. With γ at its
best, and W = Σ min(1, j/k₀)·V_j,

    log L = Σ log(j + c + m·min(1, j/k₀)) − k·log(A + c·B + m·W).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import digamma, gammaln

from tailgap.arrays import Floats, Ints

_DEPTHS = 60
_COUNTS = 400
_ENDLESS = 100  # m/k that stands for infinity
_BLOCK_GROWTH = 1.02


@dataclass(frozen=True)
class Thinning:
    """The model for k spacings. Sums come as `total`, A + c·B, and `weighted`, a W for each k₀."""

    k: int
    known: int = 0

    @cached_property
    def depths(self) -> Ints:
        """The k₀ that are tried: from 1 to half of k."""
        return np.unique(np.rint(np.geomspace(1, self.k // 2, _DEPTHS)).astype(np.int64))

    @cached_property
    def counts(self) -> Floats:
        """A fine grid of m."""
        return np.expm1(np.linspace(0, np.log1p(_ENDLESS * self.k), _COUNTS))

    def sums(self, spacings: Floats) -> tuple[Floats, Floats]:
        """The sums of one sample."""
        scaled = np.arange(1, self.k + 1) * spacings
        return self._sums(scaled[:, None], spacings[:, None], self.depths - 1)

    def draw_sums(
        self, rng: np.random.Generator, missing: float, size: int
    ) -> tuple[Floats, Floats]:
        """The sums of samples in which only the very top is missing.

        Far down, the spacings within 2% of a rank have nearly one rate, and are drawn as a block.
        """
        steps = int(np.log(self.k) / np.log(_BLOCK_GROWTH)) + 2
        edges = np.union1d(np.rint(np.geomspace(1, self.k, steps)), np.r_[0, self.depths])
        length = np.diff(edges)[:, None]
        middle = edges[:-1, None] + (length + 1) / 2
        spacings = rng.gamma(length, size=(len(length), size)) / (middle + self.known + missing)
        return self._sums(middle * spacings, spacings, edges.searchsorted(self.depths) - 1)

    def _sums(self, scaled: Floats, spacings: Floats, ends: Ints) -> tuple[Floats, Floats]:
        a, b = np.cumsum(scaled, axis=0), np.cumsum(spacings, axis=0)
        return a[-1] + self.known * b[-1], a[ends] / self.depths[:, None] + b[-1] - b[ends]

    def log_likelihood(self, total: Floats, weighted: Floats, missing: Floats) -> Floats:
        """With a row for each k₀."""
        depth = self.depths[:, None]
        stretch = 1 + missing / depth
        shift, beyond = self.known / stretch + 1, self.known + missing + 1
        rates = depth * np.log(stretch) + gammaln(depth + shift) - gammaln(shift)
        rates += gammaln(self.k + beyond) - gammaln(depth + beyond)
        value: Floats = rates - self.k * np.log(total + missing * weighted)
        return value

    def best_counts(self, total: Floats, weighted: Floats) -> Floats:
        """The best m for each k₀ and sample. It depends only on total/W, so one table serves all."""
        depth, missing = self.depths[:, None], self.counts
        shift, beyond = self.known / (1 + missing / depth), self.known + missing + 1
        slope = depth - shift * (digamma(depth + shift + 1) - digamma(shift + 1))
        slope = slope / (depth + missing) + digamma(self.k + beyond) - digamma(depth + beyond)
        ratios = np.maximum.accumulate(self.k / slope - missing, axis=1)
        pairs = zip(total / weighted, ratios, strict=True)
        return np.array([np.interp(found, table, missing) for found, table in pairs])

    def profile(self, total: Floats, weighted: Floats) -> tuple[Floats, Floats]:
        """The best m, and log L there, for each k₀ and sample."""
        missing = self.best_counts(total, weighted)
        return missing, self.log_likelihood(total, weighted, missing)
