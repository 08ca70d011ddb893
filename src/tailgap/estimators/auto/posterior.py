"""The posterior over the count m, the depth K of the tail, and its shape.

Each block's sum of log-spacings T is Gamma with mean γ·w·f(u) in the first K blocks, where w is
Σ 1/(j + m) over the block. Beyond K, log(T/w) is a random walk. γ is integrated out under 1/γ.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import digamma, gammaln

from tailgap.arrays import Floats, Ints
from tailgap.estimators.auto.shapes import shapes
from tailgap.sample import Sample
from tailgap.ties import spread_logs

_BLOCK_GROWTH = 1.2
_DEEPEST = 0.9
_SHALLOWEST_RANK = 20
_USUAL_DEPTH = 0.06  # tails that reach further into the sample than this grow less likely
_WHOLE_SAMPLE = 0.2  # the prior probability that one shape holds for every block
_MODEL_ERROR = 0.06  # times u, the squared relative error of any shape in a block
_WALK_STEP = (0.08, 0.3)  # a + b·u: the body changes faster than the tail
_NOTHING_MISSING = 1.25  # extra prior weight on m = 0
_LIGHT_DECAY = 0.3  # a light tail with many missing is two surprises: its prior falls faster
_MOST_MISSING = 5  # times the number of positive values
_COARSE_GROWTH = 1.3
_HEAVIEST_CELL = 0.05


@dataclass(frozen=True, eq=False)
class Blocks:
    """The ranks cut into blocks. Block i holds the spacings from edges[i] + 1 to edges[i + 1]."""

    edges: Ints
    logs: Floats
    """log X at the rank after each edge."""
    positive: int

    @property
    def first(self) -> int:
        """The first block at which the tail may end."""
        return min(int(np.searchsorted(self.edges[1:], _SHALLOWEST_RANK)), len(self.edges) - 2)

    @cached_property
    def log_depth_prior(self) -> Floats:
        """For each block from `first` on, the prior that the tail ends there."""
        partial = 1 / (1 + (self.edges[self.first + 1 : -1] / self.positive / _USUAL_DEPTH) ** 2.5)
        return np.log(np.r_[(1 - _WHOLE_SAMPLE) * partial / partial.sum(), _WHOLE_SAMPLE])


def cut_blocks(sample: Sample) -> Blocks:
    last = int(_DEEPEST * sample.positive) - 1
    edges = [0]
    while (edge := max(edges[-1] + 1, int(edges[-1] * _BLOCK_GROWTH))) < last / 1.06:
        edges.append(edge)
    edges.append(last)
    return Blocks(np.array(edges), spread_logs(sample, np.array(edges) + 1), sample.positive)


@dataclass(frozen=True, eq=False)
class Row:
    """The posterior at one m, over K and the shape. Given both, γ is `scale`/Gamma(`size`)."""

    log_density: Floats
    scale: Floats
    size: Floats
    log_mass: Floats
    """Summed over K and the shapes: all of them, and the heavy ones only."""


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

    def mass(self, *, heavy: bool) -> Floats:
        """The probability of each count, among the heavy shapes or among all."""
        log_mass = np.array([self.rows[m].log_mass[int(heavy)] for m in self.counts])
        mass = np.exp(log_mass - log_mass.max()) * np.diff(self.cells)
        probabilities: Floats = mass / mass.sum()
        return probabilities

    def light(self) -> float:
        """The probability of the light shapes."""
        log_mass = np.array([self.rows[m].log_mass for m in self.counts])
        return max(0.0, 1 - float(self.mass(heavy=False) @ np.exp(np.diff(log_mass)[:, 0])))


def posterior(blocks: Blocks, known: int | None) -> Posterior:
    """Evaluate a coarse grid of counts, then halve every cell that holds too much of the mass."""
    if known is not None:
        return Posterior(_evaluate(blocks, np.array([known])))
    most = _MOST_MISSING * blocks.positive
    steps = int(np.log(most / 6) / np.log(_COARSE_GROWTH)) + 2
    new = np.unique(np.r_[:6, np.rint(np.geomspace(6, most, steps))]).astype(np.int64)
    found = Posterior({})
    while new.size:
        found = Posterior(found.rows | _evaluate(blocks, new))
        mass = np.maximum(found.mass(heavy=False), found.mass(heavy=True))
        split = (np.maximum(mass[1:], mass[:-1]) > _HEAVIEST_CELL) & (np.diff(found.counts) > 1)
        new = (found.counts[1:] + found.counts[:-1])[split] // 2
    return found


def _trigamma(x: Floats) -> Floats:
    """ψ′ to six digits, and many times faster than scipy's."""
    y = 1 / (x + 2)
    series = y * (1 + y * (1 / 2 + y * (1 / 6 + y * y * (-1 / 30 + y * y / 42))))
    return 1 / x**2 + 1 / (x + 1) ** 2 + series


def _evaluate(blocks: Blocks, counts: Ints) -> dict[int, Row]:
    m = counts[:, None].astype(np.float64)
    ranks = blocks.edges + 1 + m
    w = np.diff(digamma(ranks))
    u = (np.sqrt((blocks.edges[:-1] + 1.0) * blocks.edges[1:]) + m) / (blocks.positive + m)
    s = 1 / (-np.diff(_trigamma(ranks)) / w**2 + _MODEL_ERROR * u)
    y = np.log(np.maximum(-np.diff(blocks.logs), 1e-300) / w)

    # The walk beyond each block has Student steps with 4 degrees of freedom.
    noise = _trigamma(s)
    variance = noise[:, 1:] + noise[:, :-1] + (_WALK_STEP[0] + _WALK_STEP[1] * u[:, 1:]) ** 2
    steps = np.log(3 / 8) - np.log(variance) / 2 - 2.5 * np.log1p(np.diff(y) ** 2 / (4 * variance))
    beyond = np.zeros_like(y)
    beyond[:, :-1] = np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]

    first = blocks.first
    size = np.cumsum(s, axis=1)[:, first:]
    common = (np.cumsum(s * (np.log(s) + y) - gammaln(s), axis=1) + beyond)[:, first:]
    common += gammaln(size) + blocks.log_depth_prior
    common -= 3 * np.log1p(m / blocks.positive) + np.log1p(m) - np.log(_NOTHING_MISSING) * (m == 0)

    # One count at a time, so that the arrays over blocks and shapes stay in the processor's cache.
    table, rows = shapes(), {}
    through = np.tri(s.shape[1])[first:]  # a product with this is a running sum, and a quick one
    for i, count in enumerate(counts.tolist()):
        log_f = table.log_f(u[i])
        scale = (through * (s[i] * np.exp(y[i]))) @ np.exp(-log_f)
        log_density = common[i, :, None] + table.log_prior - (through * s[i]) @ log_f
        log_density -= size[i, :, None] * np.log(scale)
        log_density[:, table.heavy :] -= _LIGHT_DECAY * np.log1p(count)
        heavy = _log_sum(log_density[:, : table.heavy])
        every = np.logaddexp(heavy, _log_sum(log_density[:, table.heavy :]))
        rows[count] = Row(log_density, scale, size[i], np.array([every, heavy]))
    return rows


def _log_sum(logs: Floats) -> float:
    top = logs.max()
    # The floor keeps exp out of the subnormal range, where it is slow.
    return float(top + np.log(np.exp(np.maximum(logs - top, -60.0)).sum()))
