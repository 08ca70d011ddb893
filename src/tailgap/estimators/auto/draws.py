"""Draws of the tail from `auto`'s posterior."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.auto.posterior import Posterior
from tailgap.estimators.auto.shapes import shapes
from tailgap.estimators.inference import Tail, generator
from tailgap.samples.sample import Sample

_ANCHOR = 4  # times √n: the deepest rank from which a quantile is extrapolated


@dataclass(frozen=True, eq=False)
class CurvedTail(Tail):
    """log Q(1 − p) = log anchor + γ·∫ f(u)/u du, from p to `share`."""

    shape: Ints
    log_positive: Floats
    """The log of the positive part of the population, of which u is a part."""

    def log_quantile(self, log_p: Floats) -> Floats:
        start = shapes().rise(self.shape, np.log(self.share) - self.log_positive)
        rise = shapes().rise(self.shape, log_p - self.log_positive) - start
        return self.log_anchor + self.gamma * rise

    @property
    def index(self) -> Floats:
        return self.gamma * (self.shape < shapes().heavy)


class Picks(NamedTuple):
    gap: Ints
    edge: Ints
    """Where the tail ends."""
    depth: Floats
    """How many values it holds."""
    shape: Ints
    gamma: Floats


def pick(found: Posterior, count: int, *, heavy: bool) -> Picks:
    """Stratified draws, from the heavy shapes or from all."""
    uniform, normal = _strata(count)
    reached = np.r_[0, np.cumsum(found.mass[:, int(heavy)])]
    gap = np.searchsorted(reached, uniform) - 1
    within = (uniform - reached[gap]) / (reached[gap + 1] - reached[gap])
    width = shapes().heavy if heavy else len(shapes().log_prior)
    end, shape = np.empty((2, count), dtype=np.int64)
    size, scale = np.empty((2, count))
    starts = np.flatnonzero(np.r_[True, np.diff(gap) > 0, True]).tolist()
    for part in map(slice, starts, starts[1:]):
        batch, place = found.where[gap[part.start]]
        cells = found.batches[batch]
        cumulative = cells.density[place, :, :width].cumsum()
        picked = cumulative.searchsorted(within[part] * cumulative[-1])
        end[part], shape[part] = at = np.divmod(picked, width)
        size[part], scale[part] = cells.size[place, at[0]], cells.scale[place][at]
    # Wilson and Hilferty's cube turns normal scores into Gamma draws, smoothly in `size`.
    cube = 1 - 1 / (9 * size) + normal / (3 * np.sqrt(size))
    edge = found.blocks.ends[end]
    depth = found.blocks.rows.edges[edge].astype(np.float64) + found.blocks.known
    return Picks(gap, edge, depth, shape, scale / (size * cube**3))


@cache
def _strata(count: int) -> tuple[Floats, Floats]:
    uniform = (np.arange(count) + 0.5) / count
    return uniform, generator().permutation(ndtri(uniform))


def tail_of(sample: Sample, found: Posterior, picks: Picks) -> CurvedTail:
    """Anchor each draw at a recorded value, and draw the part of the population above that."""
    blocks, rows = found.blocks, found.blocks.rows
    rng, (low, high) = generator(), (bound[picks.gap] for bound in found.bounds)
    steps = found.steps[picks.gap] + np.rint(
        low + rng.random(len(low)) * (high - low) - found.steps[picks.gap]
    )
    gap = found.model.gap(found.form[picks.gap], steps)
    # Further down, the data give a quantile better than any shape does.
    edge = np.minimum(picks.edge, np.searchsorted(rows.edges, _ANCHOR * np.sqrt(blocks.positive)))
    added = gap.missing + blocks.known
    every = found.model.gap(found.form[:, None], found.steps[:, None])
    before, after = (
        np.broadcast_to(factor, (len(found.steps), len(rows.edges)))[picks.gap, edge]
        for factor in blocks.inflation(every, found.model.early(found.form)[:, None])
    )
    positive, size = blocks.population + added, sample.population + added
    recorded = blocks.reached[edge]
    grain = rows.grain[edge - 1]
    rank = (gap.true_rank((recorded + grain) * before) + blocks.known) * after
    # In effective rows, the part above an order statistic has a Beta law.
    grains = grain * before * after
    above, below = rank / grains, np.maximum((positive - rank) / grains + 1, 1)
    outside = (size - positive - sample.rest_censored_weight) / grains
    below = below + outside
    above = above * (1 + sample.rest_censored_weight / positive)
    share, mean = rng.beta(above, below), above / (above + below)
    return CurvedTail(
        gap.missing,
        picks.gamma,
        rows.logs[edge],
        share,
        (share - mean) / np.sqrt(mean * (1 - mean) / (above + below + 1)),
        picks.shape,
        np.log((positive + sample.rest_censored_weight) / size),
        even=gap.even,
        power=gap.power,
    )
