"""What the posteriors of a sample's slices say together. Most samples are one slice."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.estimate import Estimate
from tailgap.estimators.auto import families, priors
from tailgap.estimators.auto.blocks import cut_blocks
from tailgap.estimators.auto.likelihood import likelihood
from tailgap.estimators.auto.posterior import Posterior, find_posterior
from tailgap.estimators.gaps import Gap
from tailgap.samples.sample import Sample


@dataclass(frozen=True, eq=False)
class Pooled:
    parts: list[Posterior]

    def mean(self, figure: Callable[[Posterior], float]) -> float:
        return float(sum(map(figure, self.parts)) / len(self.parts))

    @property
    def step(self) -> float:
        return self.mean(lambda one: one.model.blocks.step)

    @property
    def p_nothing(self) -> float:
        return min(self.mean(lambda one: one.mass[0]), 1.0)

    @property
    def shortfall(self) -> bool:
        return self.p_nothing < priors.SHORTFALL_BELOW

    @cached_property
    def _by_form(self) -> Floats:
        """The probability of a gap of each form."""
        forms = len(self.parts[0].model.forms)
        each = [np.bincount(p.form, p.mass * (p.steps > 0), forms) for p in self.parts]
        by_form: Floats = np.mean(each, axis=0)
        return by_form

    @cached_property
    def _by_partial_form(self) -> Floats:
        forms = self.parts[0].model.forms
        return np.where([form.survivors + form.power > 0 for form in forms], self._by_form, 0.0)

    @property
    def p_partial(self) -> float:
        """Given a gap, the probability that it is not sharp."""
        return float(self._by_partial_form.sum() / max(self._by_form.sum(), 1e-300))

    @property
    def p_late(self) -> float:
        """Given a gap, the probability that its values were at risk with the censored rows."""
        late = [not form.early for form in self.parts[0].model.forms]
        return float(self._by_form[late].sum() / max(self._by_form.sum(), 1e-300))

    def below(self, counts: Floats) -> Floats:
        """The probability of a count below each of these."""
        below: Floats = np.mean(
            [one.below(counts / one.model.blocks.step) for one in self.parts], axis=0
        )
        return below

    def count(self, level: float) -> Estimate:
        """The median and the interval of the number lost, in whole steps."""
        grid = np.unique(
            np.concatenate([np.r_[one.bounds] * one.model.blocks.step for one in self.parts])
        )
        counts = np.interp([0.5, (1 - level) / 2, (1 + level) / 2], self.below(grid), grid)
        return Estimate(*np.maximum(np.rint(counts / self.step), 0) * self.step + 0.0)

    def typical(self, missing: float) -> Gap:
        """A gap of this size in the likeliest form. It is sharp unless that is the less likely."""
        form = int(np.argmax(self._by_partial_form)) if self.p_partial > 0.5 and missing else 0
        gap = self.parts[0].model.gap(np.array([form]), np.zeros(1))
        return Gap(np.array([float(missing)]), gap.even, gap.power)

    def survivors(self, gap: Gap) -> float:
        """How many rows lie among the missing values of the typical gap."""
        if gap.even[0]:
            return float(self.parts[0].model.forms[int(np.argmax(self._by_partial_form))].survivors)
        blocks = self.parts[0].model.blocks
        return float(np.ceil(np.interp(gap.survivors()[0], blocks.reached, blocks.rows.edges)))


def find_pooled(sample: Sample, field: str, gap: str, missing: float | None = None) -> Pooled:
    models = [likelihood(cut_blocks(part), gap) for part in sample.slices or (sample,)]
    prior = families.learned(field).for_rows(models[0].blocks.positive)
    return Pooled([find_posterior(model, prior, missing) for model in models])
