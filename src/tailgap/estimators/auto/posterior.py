"""The posterior over the count m, the depth K of the tail, and its shape."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln

from tailgap.arrays import Floats, Ints
from tailgap.estimators.auto import shapes
from tailgap.sample import Sample
from tailgap.ties import spread_logs

_BLOCK_GROWTH = 1.2
_DEEPEST = 0.9
_SHALLOWEST_RANK = 20
_MODEL_ERROR = 0.09
_WALK_STEP = 0.15
_MOST_MISSING = 5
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


def cut_blocks(sample: Sample) -> Blocks:
    last = max(int(_DEEPEST * sample.positive) - 1, 1)
    edges = [0]
    while edges[-1] < last:
        edges.append(min(max(edges[-1] + 1, int(edges[-1] * _BLOCK_GROWTH)), last))
    return Blocks(np.array(edges), spread_logs(sample, np.array(edges) + 1), sample.positive)


@dataclass(frozen=True, eq=False)
class Posterior:
    """Arrays over m, then K, then the shape. Given all three, γ is `scale`/Gamma(`size`)."""

    counts: Ints
    """The m that were evaluated, in order. Each stands for the whole numbers nearest to it."""
    log_density: Floats
    scale: Floats
    size: Floats

    @property
    def cells(self) -> Floats:
        """The bounds of the range that each count stands for."""
        middles = (self.counts[1:] + self.counts[:-1]) / 2
        return np.r_[self.counts[0] - 0.5, middles, self.counts[-1] + 0.5]

    def weights(self, first_shapes: int | None = None) -> Floats:
        """The probability of each entry, among all shapes or only the first ones."""
        log_density = self.log_density[..., :first_shapes]
        weights: Floats = np.exp(log_density - log_density.max())
        weights *= np.diff(self.cells)[:, None, None]
        return weights / weights.sum()


def posterior(blocks: Blocks, known: int | None) -> Posterior:
    """Evaluate a coarse grid of counts, then halve every cell that holds too much of the mass."""
    if known is not None:
        return _evaluate(blocks, np.array([known]))
    most = _MOST_MISSING * blocks.positive
    steps = int(np.log(most / 6) / np.log(_COARSE_GROWTH)) + 2
    found = _evaluate(
        blocks, np.unique(np.r_[:6, np.rint(np.geomspace(6, most, steps))]).astype(np.int64)
    )
    while True:
        mass = np.maximum(*(found.weights(s).sum(axis=(1, 2)) for s in (None, shapes.HEAVY)))
        split = np.maximum(mass[1:], mass[:-1]) > _HEAVIEST_CELL
        middles = (found.counts[1:] + found.counts[:-1])[split] // 2
        middles = np.setdiff1d(middles, found.counts)
        if not middles.size:
            return found
        more = _evaluate(blocks, middles)
        order = np.argsort(np.r_[found.counts, more.counts])
        found = Posterior(
            *(
                np.concatenate([old, new])[order]
                for old, new in zip(vars(found).values(), vars(more).values(), strict=True)
            )
        )


def _trigamma(x: Floats) -> Floats:
    y = 1 / (x + 2)
    series = y * (1 + y * (1 / 2 + y * (1 / 6 + y * y * (-1 / 30 + y * y / 42))))
    return 1 / x**2 + 1 / (x + 1) ** 2 + series


def _evaluate(blocks: Blocks, counts: Ints) -> Posterior:
    m = counts[:, None].astype(np.float64)
    ranks = blocks.edges + 1 + m
    w = np.diff(digamma(ranks))
    u = (np.sqrt((blocks.edges[:-1] + 1.0) * blocks.edges[1:]) + m) / (blocks.positive + m)
    s = 1 / (-np.diff(_trigamma(ranks)) / w**2 + _MODEL_ERROR * u)
    y = np.log(np.maximum(-np.diff(blocks.logs), 1e-300) / w)

    variance = _trigamma(s[:, 1:]) + _trigamma(s[:, :-1]) + _WALK_STEP**2
    steps = np.log(3 / 8) - np.log(variance) / 2 - 2.5 * np.log1p(np.diff(y) ** 2 / (4 * variance))
    beyond = np.zeros_like(y)
    beyond[:, :-1] = np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]

    first = blocks.first
    log_f = shapes.log_shapes(u)
    size = np.cumsum(s, axis=1)[:, first:]
    scale = np.cumsum((s * np.exp(y))[..., None] * np.exp(-log_f), axis=1)[:, first:]
    common = (np.cumsum(s * (np.log(s) + y) - gammaln(s), axis=1) + beyond)[:, first:]
    common += gammaln(size) - 3 * np.log1p(m / blocks.positive) - np.log1p(m)
    log_density = common[..., None] + shapes.log_prior() - size[..., None] * np.log(scale)
    log_density -= np.cumsum(s[..., None] * log_f, axis=1)[:, first:]
    return Posterior(counts, log_density, scale, size)
