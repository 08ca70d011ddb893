"""The posterior of one gap, over the families of curves.

Each block's sum of log-spacings is Gamma with mean w·exp(ℓ(t)). Here w is Σ d log r/dj over the
block, for the true rank r(j), and t = −log u. A gap thus moves both the slopes and their places.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.auto import priors
from tailgap.estimators.auto.blocks import Blocks
from tailgap.estimators.auto.families import Families, shapes
from tailgap.estimators.auto.laplace import Curves, condition, hats
from tailgap.estimators.gaps import Gap


@dataclass(frozen=True, eq=False)
class Likelihood:
    blocks: Blocks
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

    def curves(self, form: Ints, steps: Floats, families: Families) -> Curves:
        """Evaluate the gaps of these forms and counts. The evidence includes their priors."""
        blocks, gap = self.blocks, self.gap(form[:, None], steps[:, None])
        w, noise, u = blocks.expect(gap, self.early(form)[:, None])
        s = shapes(families.roughness, noise, blocks.depth[None])
        y = np.log(blocks.falls / w) - blocks.log_power
        evidence, mode, root = condition(families.mean, families.precision, -np.log(u), y, s)
        weight, _, _, usual, _ = self._forms[:, form]
        prior = priors.of_count(steps, blocks.positive, weight, usual)[:, None]
        at_top = (mode @ hats(blocks.top_of(gap.missing[:, 0]))[..., None])[..., 0]
        prior = prior + families.log_weight + priors.of_slope(at_top)
        return Curves(priors.TEMPER * evidence + prior, mode, root)


def likelihood(blocks: Blocks, gap: str) -> Likelihood:
    """The sharp form comes first. Where rows are censored, each form comes in both orders."""
    forms = priors.FORMS[gap]
    if blocks.censoring.leaving.any():
        forms = [f._replace(weight=f.weight / 2, early=e) for e in (False, True) for f in forms]
    return Likelihood(blocks, forms)
