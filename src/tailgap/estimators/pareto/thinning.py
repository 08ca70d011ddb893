"""The likelihood of values missing evenly from among the largest observed ones.

Thinning a Pareto tail evenly leaves a Pareto tail with the same γ. So the spacings V_j keep their
rates j/γ down to the depth k₀ of the gaps, and then jump to (j + m)/γ. At k₀ = 0 that is the usual
model of a missing top. Any c values known to be missing above them all are taken to add c to every
rate, which is exact beyond k₀ and an approximation before it.

A tail that bends would pass for such a jump, so γ may drift with the rank by a factor exp(b·x_j),
where the x_j sum to 0. With U_j = V_j·exp(−b·x_j) and γ at its best,

    log L = Σ log(j + c + m·[j > k₀]) − k·log(T + m·W),    T = Σ (j + c)·U_j,    W = Σ_{j>k₀} U_j.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, digamma, gammaln

from tailgap.base.arrays import Floats, Ints

_DEPTH_GROWTH = 1.04
_COUNTS = 800
_ENDLESS = 100  # m/k that stands for infinity
_BEND_POWER = 0.75  # between the −ρ of the generalised Pareto law and that of the Fréchet law
_BEND_STEPS = 6
_PARAMETERS = 4  # γ, b, k₀ and m


@dataclass(frozen=True)
class Thinning:
    """The model for k spacings.

    They are summed in blocks that grow by 4%, and k₀ may be the end of any block in the first
    half. An array of `blocks` holds Σ (j + c)·V_j and Σ V_j, by block and then by sample.
    """

    k: int
    known: int = 0

    @cached_property
    def _starts(self) -> Ints:
        steps = int(np.log(self.k + 1) / np.log(_DEPTH_GROWTH)) + 2
        return np.unique(np.rint(np.geomspace(1, self.k + 1, steps)).astype(np.int64))[:-1]

    @cached_property
    def _lengths(self) -> Ints:
        return np.diff(self._starts, append=self.k + 1)

    @cached_property
    def _middles(self) -> Floats:
        return self._starts + (self._lengths - 1) / 2

    @cached_property
    def _drift(self) -> Floats:
        """The x of each block, scaled so that the standard error of b is 1 when m is known."""
        x = self._middles**_BEND_POWER
        x -= x @ self._lengths / self.k
        scaled: Floats = x / np.sqrt(x**2 @ self._lengths)
        return scaled

    @cached_property
    def _bends(self) -> Floats:
        bends: Floats = np.sinh(np.linspace(-1, 1, 401) * np.arcsinh(np.sqrt(self.k)))
        return bends

    @cached_property
    def depths(self) -> Ints:
        """The k₀ that are tried."""
        return self._starts[self._starts <= self.k // 2] - 1

    @cached_property
    def counts(self) -> Floats:
        """A fine grid of m."""
        return np.expm1(np.linspace(0, np.log1p(_ENDLESS * self.k), _COUNTS))

    @cached_property
    def _log_rates(self) -> Floats:
        """Σ log(rate at m / rate at 0), for each k₀ and m."""
        first, end = self.depths[:, None] + 1 + self.known, self.k + 1 + self.known
        total: Floats = gammaln(end + self.counts) - gammaln(first + self.counts)
        return total - total[:, :1]

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """For each k₀ and m: the T/W at which that m is best, and what it then adds to log L."""
        first, end = self.depths[:, None] + 1 + self.known, self.k + 1 + self.known
        slope = digamma(end + self.counts) - digamma(first + self.counts)
        ratios = np.maximum.accumulate(self.k / slope - self.counts, axis=1)
        return ratios, self._log_rates - self.k * np.log1p(self.counts / ratios)

    def blocks(self, spacings: Floats) -> Floats:
        """The blocks of one sample."""
        both = np.array([(np.arange(1, self.k + 1) + self.known) * spacings, spacings])
        return np.add.reduceat(both, self._starts - 1, axis=1)[..., None]

    def draw_blocks(self, rng: np.random.Generator, missing: float, size: int) -> Floats:
        """The blocks of Pareto samples in which only the very top is missing."""
        ranks = self._middles[:, None] + self.known
        sums = rng.gamma(self._lengths[:, None], size=(len(ranks), size)) / (ranks + missing)
        return np.array([ranks * sums, sums])

    def straightened(self, blocks: Floats) -> tuple[Floats, float]:
        """The best fit at k₀ = 0 to one sample: its blocks without the bend, and its m."""
        trials = blocks * np.exp(-self._drift[:, None] * self._bends)
        total, weighted = trials.sum(axis=1)
        ratios, gains = (table[0] for table in self._table)
        best = np.argmax(np.interp(total / weighted, ratios, gains) - self.k * np.log(total))
        missing = np.interp(total[best] / weighted[best], ratios, self.counts)
        return trials[..., best : best + 1], float(missing)

    def misfit(self, blocks: Floats, depth: float, missing: float) -> tuple[float, float]:
        """How far one sample is from a Pareto tail once this gap is allowed for.

        That is the bend b, in standard errors, and the p-value of the deviance that it leaves.
        """
        lengths = self._lengths
        sums = blocks[0, :, 0] + missing * blocks[1, :, 0] * (self._starts > depth)
        trials = sums[:, None] * np.exp(-self._drift[:, None] * self._bends)
        best = int(np.argmin(trials.sum(axis=0)))
        ratios = trials[:, best] / lengths * self.k / trials[:, best].sum()
        deviance = -2 * lengths @ np.log(np.maximum(ratios, 1e-12))
        expected = 2 * lengths @ (np.log(lengths) - digamma(lengths)) - _PARAMETERS
        return float(self._bends[best]), float(chdtrc(expected, deviance))

    def _sums(self, blocks: Floats, step: float) -> tuple[Floats, Floats]:
        """T by bend and sample, and W by k₀, bend and sample, for b near 0."""
        reach = round(_BEND_STEPS / step)
        factors = np.exp(-step * np.arange(-reach, reach + 1)[:, None] * self._drift)
        within = self._starts > self.depths[:, None]
        return factors @ blocks[0], (within[:, None] * factors) @ blocks[1]

    def by_depth(self, blocks: Floats) -> Floats:
        """log L at the best m and b, for each k₀ and sample."""
        total, weighted = self._sums(blocks, 1.0)
        base = -self.k * np.log(total)
        rows = zip(weighted, *self._table, strict=True)
        return np.array([(base + np.interp(total / w, x, y)).max(axis=0) for w, x, y in rows])

    def surface(self, blocks: Floats) -> Floats:
        """log L of one sample at the best b, for each k₀ and m."""
        total, weighted = self._sums(blocks, 0.5)
        least = (total + weighted * self.counts).min(axis=1)
        value: Floats = self._log_rates - self.k * np.log(least)
        return value
