"""Draws of the tail from `auto`'s posterior: a gap, a family and a curve each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtri

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.auto import priors
from tailgap.estimators.auto.curved_tail import CurvedTail, log_slope
from tailgap.estimators.auto.laplace import KNOTS, inverse
from tailgap.estimators.auto.posterior import Posterior
from tailgap.estimators.inference import generator
from tailgap.samples.sample import Sample

_DEPTHS = 200


@dataclass(frozen=True, eq=False)
class Draws:
    """Stratified over the gaps and families."""

    found: Posterior
    count: int

    @cached_property
    def _cells(self) -> tuple[Ints, Ints]:
        joint = self.found.joint
        cell = np.searchsorted(joint.cumsum(), (np.arange(self.count) + 0.5) / self.count)
        return cell // joint.shape[1], cell % joint.shape[1]

    @cached_property
    def _modes(self) -> Floats:
        """For each gap and family."""
        modes = np.concatenate([batch.mode for batch in self.found.batches])
        return modes[self.found.where] + self.found.model.blocks.log_power

    @cached_property
    def _curves(self) -> Floats:
        found, (gap, family) = self.found, self._cells
        starts = np.flatnonzero(np.diff(gap, prepend=-1) | np.diff(family, prepend=-1))
        gap, family = gap[starts], family[starts]
        roots = np.concatenate([batch.root for batch in found.batches], axis=2)
        spreads = inverse(roots[:, :, found.where[gap], family]) / np.sqrt(priors.TEMPER)
        scores, curves = _scores(self.count), np.empty((self.count, len(KNOTS)))
        for spread, start, end in zip(spreads, starts, [*starts[1:], self.count], strict=True):
            np.dot(scores[start:end], spread, out=curves[start:end])
        curves += self._modes[self._cells]
        steepest = np.log(priors.STEEPEST) + max(found.model.blocks.log_power, 0)
        np.minimum(curves, steepest, out=curves)
        return curves

    @cached_property
    def _top(self) -> Floats:
        """t of the population's largest value."""
        blocks = self.found.model.blocks
        return blocks.top_of(self.found.steps * blocks.step)[self._cells[0]]

    @cached_property
    def votes(self) -> Floats:
        """The weight of each draw in γ and k."""
        heavy = self.found.families.heavy[self._cells[1]]
        mass, even = self.found.p_heavy, priors.HEAVY_FROM
        votes = np.where(heavy, mass / even, (1 - mass) / (1 - even)) ** 3
        votes /= np.where(heavy, heavy.sum(), (~heavy).sum())
        return np.asarray(votes / votes.sum())

    def gamma(self) -> Floats:
        """A heavy law's limiting slope, or else the slope at the top."""
        heavy = self.found.families.heavy[self._cells[1]]
        return np.exp(log_slope(self._curves, np.where(heavy, KNOTS[-1], self._top)))

    def light(self) -> float:
        """The probability that the slope is still falling at the top."""
        far, near = (log_slope(self._curves, (self._top + 1) * part) for part in (1, 0.5))
        return float(np.mean(far - near < np.log(priors.FALLING)))

    def dispersion(self) -> float:
        return float(1 + self.found.families.roughness[self._cells[1], 0].mean())

    def depths(self) -> Floats:
        """The ranks down to which the fitted slope stays near one value."""
        blocks = self.found.model.blocks
        some = np.searchsorted(self.votes.cumsum(), (np.arange(_DEPTHS) + 0.5) / _DEPTHS)
        gap, family = (x[some] for x in self._cells)
        modes = self._modes[gap, family]
        missing = self.found.steps[gap] * blocks.step / blocks.population
        t = np.log1p(missing) - np.log(blocks.depth[blocks.offset :, None] + missing)
        slopes = log_slope(modes, t)
        apart = np.maximum.accumulate(slopes) - np.minimum.accumulate(slopes)
        near = (apart < 2 * np.log(priors.NEAR)).sum(axis=0)
        edges = blocks.rows.edges
        return np.asarray(np.maximum(edges[near], min(10, edges[-1])) + blocks.known, np.float64)

    def tail(self, sample: Sample) -> CurvedTail:
        """Anchor each draw at a recorded value, and draw the part of the population above that."""
        found, (picked, family) = self.found, self._cells
        blocks, rows = found.model.blocks, found.model.blocks.rows
        rng = generator()
        low, high = (bound[picked] - found.steps[picked] for bound in found.bounds)
        steps = found.steps[picked] + np.rint(low + rng.random(self.count) * (high - low))
        gap = found.model.gap(found.form[picked], steps)
        edge = int(np.searchsorted(rows.edges[:-1], priors.ANCHOR * np.sqrt(blocks.positive)))
        added = gap.missing + blocks.known
        every = found.model.gap(found.form[:, None], found.steps[:, None])
        before, after = (
            np.broadcast_to(factor[:, edge], len(found.steps))[picked]
            for factor in blocks.inflation(every, found.model.early(found.form)[:, None])
        )
        positive, size = blocks.population + added, sample.population + added
        grain = rows.grain[edge - 1]
        rank = (gap.true_rank((blocks.reached[edge] + grain) * before) + blocks.known) * after
        # In effective rows, the part above an order statistic has a Beta law.
        grains = grain * before * after
        above, below = rank / grains, np.maximum((positive - rank) / grains + 1, 1)
        below += (size - positive - sample.rest_censored_weight) / grains
        above *= 1 + sample.rest_censored_weight / positive
        share, mean = rng.beta(above, below), above / (above + below)

        horizon = np.where(found.families.real[family], self._top + priors.HORIZON, np.inf)
        horizon = np.minimum(horizon, KNOTS[-1])
        return CurvedTail(
            gap.missing,
            np.exp(log_slope(self._curves, horizon)),
            np.full(self.count, rows.logs[edge]),
            share,
            (share - mean) / np.sqrt(mean * (1 - mean) / (above + below + 1)),
            self._curves,
            horizon,
            np.log((positive + sample.rest_censored_weight) / size),
            even=gap.even,
            power=gap.power,
        )


@cache
def _scores(count: int) -> Floats:
    """Normal scores for each draw and knot, each column in its own order."""
    scores = np.tile(ndtri((np.arange(count) + 0.5) / count), (len(KNOTS), 1))
    return generator().spawn(1)[0].permuted(scores, axis=1).T.copy()
