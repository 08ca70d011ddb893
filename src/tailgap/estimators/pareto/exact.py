"""Exact inference at a given k, where the top k values are Pareto.

The (j + m)·V_j are then independent exponentials with mean γ. The ratio R = A/B does not depend
on γ and grows with m, and with standard exponentials E_j

    P(R ≥ r | m) = P(Σ c_j·E_j ≥ 0),    c_j = (j − r)/(j + m).

As a function of m that is a confidence distribution. Its value at 0 is the p-value of "nothing is
missing", and its quantiles bound m.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from tailgap.base.arrays import Floats

SIGNIFICANCE = 0.05
"""A single-k method finds a shortfall when its p-value is below this."""

_ONE_BY_ONE = 200
_BLOCK_GROWTH = 1.04
_GRID = 24
_ENDLESS = 1e7  # m/k beyond which nothing changes any more


@dataclass(frozen=True)
class ParetoTop:
    """The top k spacings, reduced to their sufficient statistics A and B."""

    a: float
    b: float
    k: int

    @cached_property
    def _ranks(self) -> tuple[Floats, Floats]:
        """Nodes and weights for sums over j = 1…k: every j near the ends, else two for a block."""
        if self.k <= 2 * _ONE_BY_ONE:
            return np.arange(1.0, self.k + 1), np.ones(self.k)
        last = self.k - 1
        steps = int(np.log(last / _ONE_BY_ONE) / np.log(_BLOCK_GROWTH)) + 2
        edges = np.rint(np.geomspace(_ONE_BY_ONE, last, steps))
        length = np.diff(edges)
        middle, offset = edges[:-1] + (length + 1) / 2, np.sqrt((length**2 - 1) / 12)
        nodes = np.r_[1 : _ONE_BY_ONE + 1, middle - offset, middle + offset, self.k]
        return nodes, np.r_[np.ones(_ONE_BY_ONE), length / 2, length / 2, 1]

    @property
    def _far(self) -> float:
        """log(1 + m) for an m that stands for infinity."""
        return float(np.log1p(_ENDLESS * self.k))

    def confidence(self, missing: Floats) -> Floats:
        """P(R ≥ the ratio observed), for each m."""
        ratio = self.a / self.b
        if not 1 + 1e-9 < ratio < self.k - 1e-9:  # all of B lies in the first or the last spacing
            return np.full(len(missing), 1.0 if ratio < 1 + 1e-9 else 0.0)
        ranks, weights = self._ranks
        return _chance_of_positive_sum((ranks - ratio) / (ranks + missing[:, None]), weights)

    def p_value(self, missing: float = 0.0) -> float:
        """The p-value of "no more than `missing` are missing"."""
        return float(self.confidence(np.array([missing]))[0])

    @cached_property
    def _curve(self) -> tuple[Floats, Floats]:
        """A grid of log(1 + m), dense where the confidence distribution rises, and its values."""
        grid = np.linspace(0.0, self._far, _GRID)
        reached = self.confidence(np.expm1(grid))
        for _ in range(3):
            reached = np.maximum.accumulate(reached)
            low = np.searchsorted(reached, reached[0] + 1e-4) - 1
            high = np.searchsorted(reached, reached[-1] - 1e-4)
            if not 0 < high - low < 0.6 * _GRID:
                break
            fine = np.linspace(grid[low], grid[high], _GRID + 8)
            grid = np.r_[grid[:low], fine, grid[high + 1 :]]
            reached = np.r_[reached[:low], self.confidence(np.expm1(fine)), reached[high + 1 :]]
        return grid, np.maximum.accumulate(reached)

    def _count_bound(self, probability: float) -> float:
        """The m at which the confidence distribution reaches this probability, or infinity."""
        grid, reached = self._curve
        above = int(np.searchsorted(reached, probability))
        if above in (0, len(grid)):
            return np.inf if above else 0.0

        def excess(log_m: float) -> float:  # nearly straight, on the normal scale
            return float(
                np.diff(_scores(np.array([probability, self.p_value(np.expm1(log_m))])))[0]
            )

        return float(np.expm1(brentq(excess, grid[above - 1], grid[above], xtol=1e-8)))

    def count_bounds(self, level: float) -> tuple[float, float]:
        """The central interval for m. If no count is large enough, it is "k or more"."""
        low, high = (self._count_bound((1 + side * level) / 2) for side in (-1, 1))
        return (low, high) if np.isfinite(low) else (float(self.k), np.inf)

    def draw_counts(self, uniform: Floats) -> Floats:
        """Turn uniform draws into draws of m from the confidence distribution."""
        grid, reached = self._curve
        return np.expm1(np.interp(_scores(uniform), _scores(reached), grid))

    def draw_gammas(self, rng: np.random.Generator, missing: Floats) -> Floats:
        """Draw γ given m: k·γ̂/γ is Gamma(k)."""
        return (self.a + missing * self.b) / rng.gamma(self.k, size=len(missing))

    def gamma_bounds(self, level: float) -> tuple[float, float]:
        """The profile-likelihood interval for γ, over m ≥ 0."""
        ranks, weights = self._ranks

        # The best m for a γ solves Σ 1/(j + m) = B/γ. So the profile is a curve in s, with
        # m = exp(s) − 1 for s ≥ 0. Smaller γ, at negative s, all have m = 0.
        def profile(s: float) -> tuple[float, float]:
            m = np.expm1(max(s, 0.0))
            gamma = self.b / (weights @ (1 / (ranks + m))) * np.exp(min(s, 0.0))
            return gamma, weights @ np.log((ranks + m) / gamma) - (self.a + m * self.b) / gamma

        def score(s: float) -> float:
            return float((self.a + np.expm1(s) * self.b) / self.k / profile(s)[0] - 1)

        if score(0.0) <= 0:
            best = float(np.log1p(score(0.0)))
        else:
            best = self._far if score(self._far) >= 0 else brentq(score, 0.0, self._far)
        cut = profile(best)[1] - ndtri((1 + level) / 2) ** 2 / 2

        def bound(end: float) -> float:
            return float(profile(brentq(lambda s: profile(s)[1] - cut, best, end))[0])

        unbounded = profile(self._far)[1] >= cut
        return bound(min(best, 0.0) - 8), np.inf if unbounded else bound(self._far)


def _scores(probabilities: Floats) -> Floats:
    return ndtri(np.clip(probabilities, 1e-300, 1 - 1e-16))


def _chance_of_positive_sum(c: Floats, weights: Floats) -> Floats:
    """P(Σ c_j·E_j ≥ 0) for each row of c, by the saddlepoint formula of Lugannani and Rice."""
    c = c / np.abs(c).max(axis=1, keepdims=True)
    low, high = 1 / c.min(axis=1), 1 / c.max(axis=1)
    s = np.zeros(len(c))
    for _ in range(200):  # Newton's method on K′(s) = 0, kept inside a shrinking bracket
        tilted = c / (1 - s[:, None] * c)
        slope, curvature = tilted @ weights, tilted**2 @ weights
        if np.all(slope**2 < 1e-20 * curvature):
            break
        low, high = np.where(slope < 0, s, low), np.where(slope > 0, s, high)
        newton = s - slope / curvature
        inside = (newton == s) | ((low < newton) & (newton < high))
        s = np.where(inside, newton, (low + high) / 2)
    w = np.sign(s) * np.sqrt(np.maximum(2 * np.log1p(-s[:, None] * c) @ weights, 0))
    # At the mean, 1/w − 1/u is 0/0. Its limit is a sixth of the skewness.
    near = np.abs(w) < 1e-4
    u = np.where(near, 1.0, s * np.sqrt(curvature))
    skewness = 2 * (c**3 @ weights) / (c**2 @ weights) ** 1.5
    correction = np.where(near, skewness / 6, 1 / np.where(near, 1.0, w) - 1 / u)
    chance: Floats = ndtr(-w) - np.exp(-w * w / 2) / np.sqrt(2 * np.pi) * correction
    return np.clip(chance, 0.0, 1.0)
