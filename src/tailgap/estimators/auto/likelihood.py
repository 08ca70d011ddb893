"""The posterior of one gap, over the depth K of the tail and its shape.

Each block's sum of log-spacings T is Gamma with mean γ·w·f(u) in the first K blocks, where w is
Σ d log t/dj over the block, and t(j) the true rank. Beyond K, log(T/w) is a random walk. γ is
integrated out under 1/γ, and the prior on the slope is applied at its estimate.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.auto import priors
from tailgap.estimators.auto.blocks import Blocks, model_error
from tailgap.estimators.auto.shapes import Shapes, locate
from tailgap.estimators.gaps import Gap

_WALK_STEP = (0.08, 0.3)  # a + b·u: the body changes faster than the tail
_CACHED = 40_000  # numbers in an array that stays in the processor's cache
_UNTHREADED = 250_000  # products; beyond, BLAS starts threads that cost more than they save


class Cells(NamedTuple):
    """For each gap, over K and the shape. Given both, γ is `scale`/Gamma(`size`)."""

    density: Floats
    scale: Floats
    size: Floats
    log_unit: Floats
    """What each gap's `density` is measured in."""


@dataclass(frozen=True, eq=False)
class Likelihood:
    blocks: Blocks
    shapes: Shapes
    forms: list[priors.Form]

    @cached_property
    def _forms(self) -> Floats:
        """The forms' weights, k₀ as a running weight, powers, usual counts and orders."""
        table = np.array(self.forms, dtype=np.float64).T
        blocks = self.blocks
        late, early = (
            np.interp(table[1], blocks.rows.edges, ranks)
            for ranks in (blocks.reached, blocks.reached * blocks.censoring.inflation(0.0)[0])
        )
        reached = np.where(table[4], early, late)
        table[1] = np.where(table[1] > 0, reached, 0)
        return table

    @cached_property
    def _log_prior(self) -> Floats:
        return priors.of_depth(self.blocks, self.shapes)

    @cached_property
    def survivors(self) -> Ints:
        return np.array([form.survivors for form in self.forms])

    def gap(self, form: Ints, steps: Floats) -> Gap:
        return Gap(steps * self.blocks.step, self._forms[1, form], self._forms[2, form])

    def early(self, form: Ints) -> NDArray[np.bool_]:
        return np.asarray(self._forms[4, form] > 0)

    def allows(self, form: Ints, steps: Floats) -> NDArray[np.bool_]:
        """Whether these counts can have these forms. A few lost values are always a sharp gap."""
        survivors = self.survivors[form]
        enough = steps >= np.maximum(survivors, priors.FEWEST_SCATTERED)
        fits = steps + survivors <= priors.MOST_SCATTERED * self.blocks.positive
        sharp = (self.gap(form, steps).partial == 0) & (steps > 0)
        return np.asarray((form == 0) | sharp | (enough & fits))

    def cells(self, form: Ints, steps: Floats) -> Cells:
        """Evaluate the gaps of these forms and counts."""
        blocks, shapes, gap = self.blocks, self.shapes, self.gap(form[:, None], steps[:, None])
        early = self.early(form)[:, None]
        w, noise, u = blocks.expect(gap, early)
        s = 1 / (noise + model_error(blocks.depth))
        y = np.log(blocks.falls / w)
        ends = blocks.offset + blocks.ends - 1
        size = np.cumsum(s, axis=1)[:, ends]
        common = np.cumsum(s * y + (s * np.log(s) - gammaln(s)), axis=1) + _walk(y, s, blocks)
        common = common[:, ends] + gammaln(size)
        weight, _, _, usual, _ = self._forms[:, form]
        common += priors.of_count(steps, blocks.positive, weight, usual)[:, None]
        depth = blocks.reached * blocks.inflation(gap, early)[0]
        common += priors.of_reach(gap.missing + gap.even, depth[:, blocks.ends])
        light = priors.of_light(steps)[:, None, None]

        largest = blocks.step / (blocks.population + gap.missing)
        left, part = locate(np.log(np.hstack([u, largest])))
        size = np.broadcast_to(size, common.shape)
        through = (np.arange(y.shape[1]) <= ends[:, None]).astype(np.float64)
        data, sizes = s * np.exp(y), through * s[:, None, :]
        sizes = np.broadcast_to(sizes, (len(form), *through.shape))
        density, scale = np.empty((2, len(form), *self._log_prior.shape))
        log_unit = np.empty(len(form))
        stride = max(1, _CACHED // (y.shape[1] * len(shapes.log_prior)))
        for start in range(0, len(form), stride):
            i = slice(start, start + stride)
            log_f = shapes.log_f(left[i], part[i])
            penalty = _product(sizes[i], log_f[:, :-1], np.empty_like(scale[i]))
            inverse = np.exp(np.negative(log_f, out=log_f), out=log_f)
            _product(through * data[i, None, :], inverse[:, :-1], scale[i])
            cell = np.log(scale[i], out=density[i])
            cell *= -size[i, :, None]
            cell -= penalty
            cell += common[i, :, None]
            cell += self._log_prior
            cell[:, :, shapes.heavy :] += light[i]
            log_unit[i] = cell.max(axis=(1, 2))
            cell -= log_unit[i, None, None]
            np.exp(np.maximum(cell, -200.0, out=cell), out=cell)
            slope = np.divide(scale[i], inverse[:, -1:], out=penalty)
            slope /= size[i, :, None]
            cell /= priors.against_slope(slope)
        return Cells(density, scale, size, log_unit)


def _walk(y: Floats, s: Floats, blocks: Blocks) -> Floats:
    """The log density of the blocks beyond each: Student steps with 4 degrees of freedom."""
    noise, drift = _trigamma(s), _WALK_STEP[0] + _WALK_STEP[1] * blocks.depth[1:]
    variance = noise[:, 1:] + noise[:, :-1] + drift**2
    steps = np.log(3 / 8) - np.log(variance) / 2 - 2.5 * np.log1p(np.diff(y) ** 2 / (4 * variance))
    beyond = np.zeros_like(y)
    beyond[:, :-1] = np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]
    return beyond


def _trigamma(x: Floats) -> Floats:
    """ψ′ to six digits, and many times faster than scipy's."""
    y = 1 / (x + 2)
    series = y * (1 + y * (1 / 2 + y * (1 / 6 + y * y * (-1 / 30 + y * y / 42))))
    return 1 / x**2 + 1 / (x + 1) ** 2 + series


def _product(left: Floats, right: Floats, out: Floats) -> Floats:
    """A stack of matrix products, a few rows at a time."""
    rows = max(1, _UNTHREADED // right[0].size)
    for start in range(0, left.shape[1], rows):
        np.matmul(left[:, start : start + rows], right, out=out[:, start : start + rows])
    return out
