"""The posterior over the form of the gap and its count, on a grid that follows the mass.

A rough pass with a few shapes covers every form on a ladder of counts. Only the rungs that hold
some mass are evaluated in full, and the steps between them are then split where they are coarse.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.auto import priors
from tailgap.estimators.auto.blocks import Blocks
from tailgap.estimators.auto.likelihood import Cells, Likelihood
from tailgap.estimators.auto.shapes import few_shapes, shapes

_PROMISING = 1e-3  # of the rough mass
_LOW_RUNGS, _DIED_AWAY = 16, 3  # a count, and a fall in log mass
_SPILLING = 2e-3  # a rung with this much mass has its neighbours evaluated
# The most mass that may lie beside a step in m, for steps wider than each ratio.
_HEAVIEST_CELL = ((1.0, 0.2), (1.12, 0.08), (1.3, 0.03))


@dataclass(frozen=True, eq=False)
class Posterior:
    """Gaps in order of form and count. Each stands for the whole numbers of steps nearest to it."""

    model: Likelihood
    form: Ints
    steps: Floats
    log_mass: Floats
    """For each, summed over K and the shapes: all, and the heavy ones. −∞ if not evaluated."""
    where: Ints
    """Each one's batch, and its place in that batch."""
    batches: tuple[Cells, ...] = ()

    @property
    def blocks(self) -> Blocks:
        return self.model.blocks

    @cached_property
    def joined(self) -> NDArray[np.bool_]:
        """Whether each gap and the next have the same form."""
        return np.asarray(self.form[1:] == self.form[:-1])

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        between = np.floor(np.sqrt(self.steps[1:] * self.steps[:-1])) + 0.5
        low, high = self.steps - 0.5, self.steps + 0.5
        low[1:][self.joined] = high[:-1][self.joined] = between[self.joined]
        return low, high

    @cached_property
    def mass(self) -> Floats:
        """The probability of each gap: a column among all shapes, and one among the heavy."""
        low, high = self.bounds
        mass = np.exp(self.log_mass - self.log_mass.max(axis=0)) * (high - low)[:, None]
        probabilities: Floats = mass / mass.sum(axis=0)
        return probabilities

    def light(self) -> float:
        """The probability of the light shapes."""
        some = self.mass[:, 0] > 0
        heavy = self.mass[some, 0] @ np.exp(np.diff(self.log_mass[some])[:, 0])
        return max(0.0, 1 - float(heavy))

    def below(self, steps: Floats) -> Floats:
        """The probability of a count below each of these."""
        low, high = self.bounds
        inside = np.clip((steps[:, None] - low) / (high - low), 0, 1)
        below: Floats = (inside * self.mass[:, 0]).sum(axis=1)
        return below

    def with_counts(self, form: Ints, steps: Floats) -> Posterior:
        """Evaluate these gaps, in place of any entry that they have."""
        cells = self.model.cells(form, steps)
        by_shape = cells.density.sum(axis=1)
        sums = [by_shape.sum(axis=1), by_shape[:, : self.model.shapes.heavy].sum(axis=1)]
        where = [np.full(len(form), len(self.batches)), np.arange(len(form))]
        form, steps = np.r_[form, self.form], np.r_[steps, self.steps]
        order = np.lexsort((steps, form))
        order = order[np.r_[True, (np.diff(form[order]) != 0) | (np.diff(steps[order]) != 0)]]
        return Posterior(
            self.model,
            form[order],
            steps[order],
            np.vstack([(np.log(sums) + cells.log_unit).T, self.log_mass])[order],
            np.vstack([np.transpose(where), self.where])[order],
            (*self.batches, cells),
        )


def find_posterior(blocks: Blocks, gap: str, known: float | None = None) -> Posterior:
    model = Likelihood(blocks, shapes(), priors.forms_for(blocks, gap))
    if known is not None:
        form, steps = _allowed(model, np.array([known / blocks.step]))
        return _untried(model, form, steps).with_counts(form, steps)
    most = priors.MOST_MISSING * blocks.positive
    ladder = np.unique(np.r_[0, 3, most, 2.0 ** np.arange(np.log2(most))])
    form, steps = _allowed(model, ladder)
    promising = _promising(Likelihood(blocks, few_shapes(), model.forms), form, steps)
    found = _untried(model, form, steps).with_counts(form[promising], steps[promising])
    while len((more := _next_counts(found))[0]):
        found = found.with_counts(*more)
    return found


def _promising(rough: Likelihood, form: Ints, steps: Floats) -> NDArray[np.bool_]:
    """Which rungs hold some mass. A partial form climbs on only if it has not died low down."""
    low = (form == 0) | (steps <= 4 * rough.survivors[form] + _LOW_RUNGS)
    found = _untried(rough, form, steps).with_counts(form[low], steps[low])
    log_mass = found.log_mass[:, 0] + np.log1p(steps)
    best = np.full(len(rough.forms), -np.inf)
    np.maximum.at(best, form, log_mass)
    alive = low[:-1] & ~low[1:] & found.joined & (log_mass > best[form] - _DIED_AWAY)[:-1]
    if (higher := ~low & np.isin(form, form[:-1][alive])).any():
        found = found.with_counts(form[higher], steps[higher])
    return np.asarray((found.mass.max(axis=1) > _PROMISING) | (steps == 0))


def _allowed(model: Likelihood, counts: Floats) -> tuple[Ints, Floats]:
    form = np.repeat(np.arange(len(model.forms)), len(counts))
    steps = np.tile(counts, len(model.forms))
    allowed = model.allows(form, steps)
    return form[allowed], steps[allowed]


def _untried(model: Likelihood, form: Ints, steps: Floats) -> Posterior:
    shape = (len(form), 2)
    return Posterior(model, form, steps, np.full(shape, -np.inf), np.full(shape, -1))


def _next_counts(found: Posterior) -> tuple[Ints, Floats]:
    """Untried neighbours of gaps with mass, and counts between those that are too far apart."""
    mass, joined = found.mass.max(axis=1), found.joined
    pair = np.maximum(mass[1:], mass[:-1]) * joined
    beside = np.maximum(np.r_[pair, 0], np.r_[0, pair])
    untried = (found.where[:, 0] < 0) & (beside > _SPILLING)
    low, high = found.steps[:-1], found.steps[1:]
    ratios, heaviest = np.array(_HEAVIEST_CELL).T
    allowed = heaviest[np.searchsorted(ratios, high / np.maximum(low, 0.5)) - 1]
    split = (high - low > 1) & (pair > allowed)
    return (
        np.r_[found.form[untried], found.form[1:][split]],
        np.r_[found.steps[untried], np.rint(np.sqrt(low * high)[split])],
    )
