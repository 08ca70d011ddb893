"""The posterior over the count m, the depth K of the tail, and its shape.

Each block's sum of log-spacings T is Gamma with mean γ·w·f(u) in the first K blocks, where w is
Σ 1/(j + m) over the block. Beyond K, log(T/w) is a random walk. γ is integrated out under 1/γ.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import digamma, gammaln

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.auto.blocks import Blocks, model_error
from tailgap.estimators.auto.shapes import locate, shapes

_WALK_STEP = (0.08, 0.3)  # a + b·u: the body changes faster than the tail
_NOTHING_MISSING = 1.15  # extra prior weight on m = 0
_LIGHT_DECAY = 0.25  # a light tail with many missing is two surprises: its prior falls faster
_MOST_MISSING = 5  # times the number of positive values
_DIED_AWAY = 30  # in log density
# The most mass that may lie beside a step in m, for steps wider than each ratio.
_HEAVIEST_CELL = ((2.2, 1e-5), (1.3, 0.01), (1.12, 0.03), (1.0, 0.1))


@dataclass(frozen=True, eq=False)
class Row:
    """The posterior at one m, over K and the shape. Given both, γ is `scale`/Gamma(`size`)."""

    density: Floats
    log_units: Floats
    """What `density` is measured in: for the heavy shapes, and for the light ones."""
    scale: Floats
    size: Floats
    log_mass: Floats
    """Summed over K and the shapes: all of them, and the heavy ones only."""

    def weights(self, *, heavy: bool) -> Floats:
        """Proportional to the probabilities of K and the shape: a heavy one, or any."""
        first = shapes().heavy
        if heavy:
            return self.density[:, :first]
        units = np.exp(self.log_units - self.log_units.max())
        weights: Floats = self.density * np.repeat(units, [first, self.density.shape[1] - first])
        return weights


@dataclass(frozen=True, eq=False)
class Posterior:
    rows: dict[int, Row]

    @cached_property
    def counts(self) -> Ints:
        """The m that were evaluated, in order. Each stands for the whole numbers nearest to it."""
        return np.array(sorted(self.rows))

    @cached_property
    def cells(self) -> Floats:
        """The bounds of the range that each count stands for."""
        middles = (self.counts[1:] + self.counts[:-1]) / 2
        return np.concatenate([self.counts[:1] - 0.5, middles, self.counts[-1:] + 0.5])

    @cached_property
    def _log_mass(self) -> Floats:
        return np.array([self.rows[m].log_mass for m in self.counts.tolist()])

    def mass(self, *, heavy: bool) -> Floats:
        """The probability of each count, among the heavy shapes or among all."""
        log_mass = self._log_mass[:, int(heavy)]
        mass = np.exp(log_mass - log_mass.max()) * (self.cells[1:] - self.cells[:-1])
        probabilities: Floats = mass / mass.sum()
        return probabilities

    def light(self) -> float:
        """The probability of the light shapes."""
        return max(0.0, 1 - float(self.mass(heavy=False) @ np.exp(np.diff(self._log_mass)[:, 0])))


def find_posterior(blocks: Blocks, known: int | None) -> Posterior:
    """Step the count up until its mass has died away, then split the steps that are too coarse."""
    if known is not None:
        return Posterior(dict(_evaluate(blocks, np.array([known]))))
    most = _MOST_MISSING * blocks.positive
    coarse = [0, 1, 2, 3, *(4**power for power in range(1, 32) if 4**power < most), most]
    rows: dict[int, Row] = {}
    best = np.full(2, -np.inf)
    for count, row in _evaluate(blocks, np.array(coarse)):
        rows[count], best = row, np.maximum(best, row.log_mass)
        if (row.log_mass < best - _DIED_AWAY).all():
            break
    while finer := _finer_counts(found := Posterior(rows)):
        rows = rows | dict(_evaluate(blocks, np.array(finer)))
    return found


def _finer_counts(found: Posterior) -> list[int]:
    """New counts between neighbours that hold too much of the mass for the step between them."""
    mass = np.maximum(found.mass(heavy=False), found.mass(heavy=True)).tolist()
    finer: set[int] = set()
    for (low, high), masses in zip(pairwise(found.counts.tolist()), pairwise(mass), strict=True):
        allowed = next(most for ratio, most in _HEAVIEST_CELL if high > ratio * low)
        if high - low > 1 and max(masses) > allowed:
            parts = 3 if max(masses) > 0.5 else 2
            finer |= {round(low * (high / low) ** (i / parts)) for i in range(1, parts)}
    return sorted(finer - found.rows.keys())


def _trigamma(x: Floats) -> Floats:
    """ψ′ to six digits, and many times faster than scipy's."""
    y = 1 / (x + 2)
    series = y * (1 + y * (1 / 2 + y * (1 / 6 + y * y * (-1 / 30 + y * y / 42))))
    return 1 / x**2 + 1 / (x + 1) ** 2 + series


def _evaluate(blocks: Blocks, counts: Ints) -> Iterator[tuple[int, Row]]:
    m = counts[:, None].astype(np.float64)
    ranks = blocks.edges + 1 + m
    w = np.diff(digamma(ranks))
    u = (np.sqrt((blocks.edges[:-1] + 1.0) * blocks.edges[1:]) + m) / (blocks.positive + m)
    s = 1 / (-np.diff(_trigamma(ranks)) / w**2 * blocks.dispersion + model_error(u))
    y = np.log(np.maximum(-np.diff(blocks.logs), 1e-300) / w)

    # The walk beyond each block has Student steps with 4 degrees of freedom.
    noise = _trigamma(s)
    variance = noise[:, 1:] + noise[:, :-1] + (_WALK_STEP[0] + _WALK_STEP[1] * u[:, 1:]) ** 2
    steps = np.log(3 / 8) - np.log(variance) / 2 - 2.5 * np.log1p(np.diff(y) ** 2 / (4 * variance))
    beyond = np.zeros_like(y)
    beyond[:, :-1] = np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]

    ends = blocks.ends
    size = np.cumsum(s, axis=1)[:, ends]
    common = (np.cumsum(s * (np.log(s) + y) - gammaln(s), axis=1) + beyond)[:, ends]
    common += gammaln(size)
    common -= 3 * np.log1p(m / blocks.positive) + np.log1p(m) - np.log(_NOTHING_MISSING) * (m == 0)

    # A product with `through` is a running sum to each end. Eight rows at a time keep it too small
    # for BLAS to start threads, which on a busy machine cost a hundred times the work.
    through = (np.arange(s.shape[1]) <= np.resize(ends, (-(-len(ends) // 8), 8, 1))).astype(float)

    def running_sums(weights: Floats, terms: Floats) -> Floats:
        sums: Floats = ((through * weights) @ terms).reshape(-1, terms.shape[1])
        return sums[: len(ends)]

    # One count at a time, so that the arrays over blocks and shapes stay in the processor's cache.
    table, data = shapes(), s * np.exp(y)
    light = (np.arange(len(table.log_prior)) >= table.heavy).astype(np.int64)
    left, part = locate(np.log(u))
    for i, count in enumerate(counts.tolist()):
        log_f = table.log_f(left[i], part[i])
        scale = running_sums(data[i], np.exp(-log_f))
        log_density = np.log(scale)
        log_density *= -size[i, :, None]
        log_density -= running_sums(s[i], log_f)
        log_density += common[i, :, None]
        log_density += blocks.log_prior
        log_density[:, table.heavy :] -= _LIGHT_DECAY * math.log1p(count)
        yield count, _row(log_density, light, scale, size[i])


def _row(log_density: Floats, light: Ints, scale: Floats, size: Floats) -> Row:
    # Heavy and light shapes are scaled apart, since either may be negligible beside the other.
    kinds = (0, shapes().heavy)
    tops = np.maximum.reduceat(log_density.max(axis=0), kinds)
    log_density -= tops[light]
    density = np.exp(np.maximum(log_density, -60.0, out=log_density), out=log_density)
    heavy, other = (tops + np.log(np.add.reduceat(density.sum(axis=0), kinds))).tolist()
    return Row(density, tops, scale, size, np.array([np.logaddexp(heavy, other), heavy]))
