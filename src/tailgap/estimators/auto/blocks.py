"""The sample as `auto` sees it: sums over a few dozen blocks of ranks, however large it is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma, polygamma

from tailgap.base.arrays import Floats
from tailgap.estimators.auto import priors
from tailgap.estimators.auto.censoring import Censoring, split_censored
from tailgap.estimators.auto.runs import Run, cut, deepest
from tailgap.estimators.gaps import Gap
from tailgap.samples.sample import Sample


@dataclass(frozen=True, eq=False)
class Blocks:
    """The blocks of any known top, then one across the hole below it, then those of the rows."""

    rows: Run
    """The uncensored rows."""
    censoring: Censoring
    top: Run | None
    positive: int
    """How many uncensored rows there are."""
    population: float
    """The weight of the positive rows, censored ones included."""

    @property
    def step(self) -> float:
        return self.rows.step

    @property
    def known(self) -> int:
        return 0 if self.top is None else int(self.top.edges[-1]) + 1

    @property
    def offset(self) -> int:
        """How many blocks come before those of the rows."""
        return 0 if self.top is None else len(self.top.edges)

    @cached_property
    def falls(self) -> Floats:
        """Each block's sum of log-spacings."""
        logs = self.rows.logs if self.top is None else np.r_[self.top.logs, self.rows.logs]
        return np.maximum(-np.diff(logs), 1e-300)

    @cached_property
    def reached(self) -> Floats:
        """The weight at risk at each edge of the rows, censored rows included."""
        return self.rows.above + self.censoring.above

    @cached_property
    def _at_risk(self) -> Floats:
        return self.rows.middle + self.censoring.mean

    def inflation(self, gap: Gap, early: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """Kaplan and Meier's factor at each edge, to apply before the gap and after it.

        Values lost early, by their true size, join the Kaplan–Meier ranks of the rows. Those lost
        by their recorded size were never censored, and so are at risk throughout.
        """
        before = self.censoring.inflation(0.0)
        if not early.any():
            return np.ones_like(before), self.censoring.inflation(gap.missing + self.known)
        after = self.censoring.inflation(gap.missing + self.known)
        return np.where(early, before, 1.0), np.where(early, 1.0, after)

    def expect(self, gap: Gap, early: NDArray[np.bool_]) -> tuple[Floats, Floats, Floats]:
        """For each gap (a column vector) and block: w, its squared relative error, and u."""
        before, after = self.inflation(gap, early)
        stretch = np.sqrt(before[:, 1:] * before[:, :-1])
        recorded = np.minimum(self._at_risk * stretch, (self.reached * before)[:, 1:])
        true = gap.true_rank(recorded)
        ranks = true + self.known
        w = self.rows.expected(gap.log_slope(recorded) * stretch * true / ranks)
        noise = self.rows.noise[None, :]
        size = self.population + self.known + gap.missing
        u = ranks * np.sqrt(after[:, 1:] * after[:, :-1]) / size
        if self.top is None:
            return w, noise, u

        def joined(top: Floats, hole: Floats, rows: Floats) -> Floats:
            parts = top[..., : self.offset - 1], hole, rows
            return np.hstack([np.broadcast_to(x, (len(w), x.shape[-1])) for x in parts])

        first = self.rows.weight[0]
        rank = (first + self.censoring.above[0]) * before[:, :1]
        true = gap.true_rank(rank)
        below = self.known + true
        hole = digamma(below) - digamma(self.known)
        stride = np.maximum(true * gap.log_slope(rank) * first * before[:, :1] - 1, 0)
        variance = polygamma(1, self.known) - polygamma(1, below) + (stride / below) ** 2
        part = after[:, :1] / size
        return (
            joined(self.top.expected(1 / self.top.middle), hole, w),
            joined(self.top.noise, np.minimum(variance / hole**2, 1), noise),
            joined(self.top.middle * part, np.sqrt(self.known * below) * part, u),
        )

    @cached_property
    def depth(self) -> Floats:
        """u of each block if nothing is missing."""
        scale = self.censoring.inflation(self.known)[0, 1:]
        u = (self._at_risk + self.known) * scale / (self.population + self.known)
        return np.append(np.zeros(self.offset), u)

    def top_of(self, missing: Floats) -> Floats:
        """t = −log u of the population's largest value, or with weights of its largest row."""
        return np.log((self.population + self.known + missing) / (1 if self.known else self.step))

    @cached_property
    def log_power(self) -> float:
        """The log of the power that brings the slope among those that the families know."""
        own = slice(self.offset, None)
        slope = self.falls[own] / self.rows.expected(1 / (self._at_risk + self.known))
        level = np.average(slope, weights=self.rows.weight * (1 - self.depth[own]) ** 4)
        return float(np.log(level / np.clip(level, *priors.LEVELS)))


def cut_blocks(sample: Sample) -> Blocks:
    rows, censored = split_censored(sample)
    run = cut(rows, deepest(rows))
    known = len(sample.known_top)
    top = cut(Sample(sample.known_top, None, known), known - 1) if known else None
    population = sample.population - sample.zero_weight - sample.negative_weight
    return Blocks(run, censored.over(run.logs), top, rows.positive, population)
