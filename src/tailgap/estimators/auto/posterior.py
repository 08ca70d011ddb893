"""The posterior over the gap's form and count and the family, on a grid that follows the mass.

A rough pass with two families covers every form on a ladder of counts. Only the rungs that hold
some mass are evaluated with all, and the steps between them are then split where they are coarse.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.auto import priors
from tailgap.estimators.auto.families import Families
from tailgap.estimators.auto.laplace import Curves
from tailgap.estimators.auto.likelihood import Likelihood

_PROMISING = 3e-3  # of the mass, for a rung or a family
_SPILLING = 6e-3  # a rung with this much mass has its neighbours evaluated
_COARSEST = 0.04  # the most that a step's relative width, times the mass beside it, may be
_SPLITS = np.array([0.25, 0.5, 0.75])


@dataclass(frozen=True, eq=False)
class Posterior:
    """Gaps in order of form and count. Each stands for the whole numbers of steps nearest to it."""

    model: Likelihood
    families: Families
    form: Ints
    steps: Floats
    where: Ints
    """The place of each among the batches' gaps, or −1 if it is not evaluated."""
    batches: tuple[Curves, ...] = ()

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
    def _given(self) -> tuple[Floats, float]:
        """The probabilities given a heavy textbook law or given none, and that of such a law."""
        (low, high), heavy = self.bounds, self.families.heavy
        log_mass = np.concatenate([batch.log_evidence for batch in self.batches])[self.where]
        log_mass += np.where(self.where >= 0, np.log(high - low), -np.inf)[:, None]
        highest = [log_mass[:, part].max(initial=-1e300) for part in (heavy, ~heavy)]
        mass = np.exp(log_mass - np.where(heavy, *highest))
        totals = np.maximum([mass[:, part].sum() for part in (heavy, ~heavy)], 1)
        odds = highest[0] - highest[1] + np.log(totals[0] / totals[1])
        return mass / np.where(heavy, *totals), float(expit(odds))

    @property
    def p_heavy(self) -> float:
        return self._given[1]

    @cached_property
    def joint(self) -> Floats:
        """The probability of each gap and family."""
        share = priors.TEXTBOOK_HOLDS * self.p_heavy
        return self._given[0] * np.where(self.families.heavy, share, 1 - share)

    @cached_property
    def mass(self) -> Floats:
        mass: Floats = self.joint.sum(axis=1)
        return mass

    def below(self, steps: Floats) -> Floats:
        """The probability of a count below each of these."""
        low, high = self.bounds
        below: Floats = np.clip((steps[:, None] - low) / (high - low), 0, 1) @ self.mass
        return below

    def with_counts(self, form: Ints, steps: Floats) -> Posterior:
        """Evaluate these gaps, in place of any entry that they have."""
        batches = (*self.batches, self.model.curves(form, steps, self.families))
        where = np.append(self.where.max() + 1 + np.arange(len(form)), self.where)
        form, steps = np.append(form, self.form), np.append(steps, self.steps)
        order = np.lexsort((steps, form))
        order = order[np.append(True, (np.diff(form[order]) != 0) | (np.diff(steps[order]) != 0))]
        return Posterior(
            self.model, self.families, form[order], steps[order], where[order], batches
        )

    def without_dead_families(self) -> Posterior:
        live = self.joint.sum(axis=0) > _PROMISING
        batches = tuple(
            Curves(evidence[:, live], mode[:, live], root.compress(live, axis=-1))
            for evidence, mode, root in self.batches
        )
        return replace(self, families=self.families.only(live), batches=batches)


def find_posterior(model: Likelihood, families: Families, known: float | None) -> Posterior:
    if known is not None:
        return _tried(model, families, *_allowed(model, np.array([known / model.blocks.step])))
    most = priors.MOST_MISSING * model.blocks.positive
    form, steps = _allowed(model, np.unique(np.r_[0, 3, most, 2.0 ** np.arange(np.log2(most))]))
    # A partial form is tried on every other rung, and on its first and last.
    rung = (form == 0) | (np.log2(np.maximum(steps, 1)) % 2 == 0)
    rung |= (np.diff(form, prepend=-1) > 0) | (np.diff(form, append=-1) != 0)
    form, steps = form[rung], steps[rung]
    rough = _tried(model, families.likeliest(), form, steps)
    found = _tried(model, families, form, steps, (rough.mass > _PROMISING) | (steps == 0))
    found = found.without_dead_families()
    while len((more := _next_counts(found))[0]):
        found = found.with_counts(*more)
    return found


def _allowed(model: Likelihood, counts: Floats) -> tuple[Ints, Floats]:
    form = np.repeat(np.arange(len(model.forms)), len(counts))
    steps = np.tile(counts, len(model.forms))
    allowed = model.allows(form, steps)
    return form[allowed], steps[allowed]


def _tried(
    model: Likelihood,
    families: Families,
    form: Ints,
    steps: Floats,
    these: NDArray[np.bool_] | slice = np.s_[:],
) -> Posterior:
    untried = Posterior(model, families, form, steps, np.full(len(form), -1))
    return untried.with_counts(form[these], steps[these])


def _next_counts(found: Posterior) -> tuple[Ints, Floats]:
    """Untried neighbours of gaps with mass, and counts between those that are too far apart."""
    mass, joined = found.mass, found.joined
    pair = np.maximum(mass[1:], mass[:-1]) * joined
    untried = (found.where < 0) & (np.maximum(np.append(pair, 0), np.append(0, pair)) > _SPILLING)
    low, high = found.steps[:-1], found.steps[1:]
    ratio = high / np.maximum(low, 0.5)
    split = (high - low > 1) & (pair * (ratio - 1) > _COARSEST)
    between = np.rint(low[split, None] * ratio[split, None] ** _SPLITS)
    fresh = (np.diff(between, prepend=low[split, None]) > 0) & (between < high[split, None])
    return (
        np.append(found.form[untried], found.form[1:][split].repeat(fresh.sum(axis=1))),
        np.append(found.steps[untried], between[fresh]),
    )
