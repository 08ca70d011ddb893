"""`censored` and `hill` on rows that have weights or are censored.

With weights a, a threshold t and m lost above the largest row,

    γ̂ = (Σ a·log(X/t) + m·log(X₁/t)) / (Σ a over the uncensored rows)

Its law is taken to be that of the plain estimate from an effective number of rows.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import gammaincc, gammaincinv

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import TailgapError
from tailgap.base.estimate import Estimate, known
from tailgap.estimators.inference import (
    DRAWS,
    Inference,
    Model,
    Tail,
    draw_share,
    generator,
    single_tail,
)
from tailgap.samples.sample import Sample, entries
from tailgap.samples.ties import spread_logs

_ENDLESS = 1e7  # m over the weight of the top, beyond which nothing changes any more


@dataclass(frozen=True, eq=False)
class WeightedTop:
    """The top k + 1 rows one by one. Equal rows share their weight evenly."""

    logs: Floats
    weight: Floats
    square: Floats
    exact: Floats
    """1 for an uncensored row, else 0."""

    @classmethod
    def of(cls, sample: Sample, k: int, *, spread: bool = False) -> WeightedTop:
        """`spread` spreads ties over their rounding cells."""
        logs = spread_logs(sample, np.arange(1, k + 2)) if spread else np.log(sample.top(k + 1))
        rows = entries(sample)
        counts = rows.counts()
        entry = np.searchsorted(np.cumsum(counts[: k + 1]), np.arange(1, k + 1))
        weight, square = (x[entry] / counts[entry] for x in (rows.weights(), rows.squares()))
        exact = np.ones(k) if rows.censored is None else np.where(rows.censored[entry], 0.0, 1.0)
        return cls(logs, weight, square, exact)

    @cached_property
    def at_risk(self) -> Floats:
        return np.cumsum(self.weight)

    @cached_property
    def first(self) -> int:
        """The place of the largest uncensored row, or k if there is none."""
        return int(np.append(self.exact, 1).argmax())

    @property
    def unsized(self) -> float:
        """The weight of the censored rows that lie above every other. They count as missing."""
        return float(self.weight[: self.first].sum())

    def gammas(self, missing: float) -> Floats:
        """γ̂ at each k from 1. NaN where it has no spread or no uncensored row to go by."""
        exposure = np.cumsum((self.at_risk + missing) * -np.diff(self.logs))
        events = np.cumsum(self.weight * self.exact)
        return np.where(exposure > 0, exposure, np.nan) / np.where(events > 0, events, np.nan)

    def effective_size(self) -> float:
        """The number of uncensored rows, over the factor by which weights inflate the variance."""
        excess, rows = self.logs[:-1] - self.logs[-1], self.exact.sum()
        events = self.weight @ self.exact
        squared = (excess - self.exact * (self.weight @ excess) / events) ** 2
        # A heavy row must count even where its own residual happens to be small.
        squared = squared + self.exact * squared.mean() + 1e-300
        inflation = (self.square @ squared) / squared.sum() * (rows / events) ** 2
        return float(np.clip(rows / inflation, 1, rows))

    def p_value(self, missing: float = 0.0) -> float:
        """The p-value of "no more than `missing` are lost".

        It compares the drop from the largest uncensored row with the exposure over it. Their ratio
        is a mean of 1/(R + m) with random weights, whose law is matched by a Gamma's.
        """
        below = slice(self.first, None)
        at_risk, spacings = self.at_risk[below] + missing, -np.diff(self.logs)[below]
        weight, square = (x[below] * self.exact[below] for x in (self.weight, self.square))
        excess = (self.at_risk[-1] - self.at_risk[below]) / at_risk
        if self.exact.sum() < 2 or not spacings.any():  # one spacing says nothing of the count
            return 0.5
        total = weight.sum()
        mean, seen = weight @ excess / total, (at_risk * spacings) @ excess / (at_risk @ spacings)
        spread = square @ (excess - mean) ** 2 / (total**2 + square.sum())
        skew = (square**2 / self.weight[below]) @ (excess - mean) ** 3 / total**3
        scale = max(skew / max(spread, 1e-300), 0.01 * np.sqrt(spread), 1e-300)
        shape = spread / scale**2
        return float(1 - gammaincc(shape, max(shape + (seen - mean) / scale, 0.0)))

    def count_at(self, probability: float) -> float:
        """The number lost at which `p_value` reaches this probability, or infinity."""
        from scipy.optimize import brentq

        unit, far = float(self.weight[:10].mean()), np.log1p(_ENDLESS * len(self.weight))

        def excess(log_m: float) -> float:
            return self.p_value(unit * np.expm1(log_m)) - probability

        if excess(0.0) >= 0:
            return 0.0
        return np.inf if excess(far) < 0 else unit * float(np.expm1(brentq(excess, 0.0, far)))

    def implied_counts(self) -> Floats:
        """At each k, the plug-in count of Hill's estimate, with the unsized rows."""
        drop = np.maximum(self.logs[self.first] - self.logs[1:], 0)
        with np.errstate(divide="ignore", over="ignore"):
            lost: Floats = (self.at_risk - self.unsized) / np.expm1(drop / self.gammas(0))
        return self.unsized + lost


def censored(sample: Sample, k: int, level: float, *, missing: float) -> Inference:
    top = WeightedTop.of(sample, k)
    if top.first == k:
        raise TailgapError(
            f"All of the top {k:,} rows are censored, so they show no tail. Use a larger k."
        )
    count, gamma, size = missing + top.unsized, top.gammas(missing)[-1], top.effective_size()
    low, high = gamma * size / gammaincinv(size, [(1 + level) / 2, (1 - level) / 2])
    # The share above the anchor is drawn as if from rows of one weight, as many as vary as much.
    above = top.at_risk[-1] + missing
    share, rows = _share(sample, k, above, missing), above * top.at_risk[-1] / top.square.sum()
    lost = np.full(DRAWS, float(missing))
    shares, noise = draw_share(generator().spawn(1)[0], 0 * lost, rows, int(rows / share) + 1)
    gammas = gamma * size / generator().gamma(size, size=DRAWS)
    return Inference(
        gamma=Estimate(gamma, low, high),
        missing=known(count),
        k=k,
        shortfall=missing > 0,
        p_nothing_missing=None,
        model=Model(
            Tail(lost, gammas, np.full(DRAWS, top.logs[-1]), shares, noise),
            single_tail(missing, gamma, float(sample.at(k + 1)), share),
        ),
        details={"effective_k": size},
    )


def _share(sample: Sample, k: int, above: float, missing: float) -> float:
    """The Kaplan–Meier estimate of the part of the population above the row after the top k."""
    population, rows = sample.population + missing, entries(sample)
    share = above / population
    weight = rows.weights()
    at_risk = np.cumsum(weight) + missing
    if rows.censored is not None:
        # Each censored row further down passes its weight on to the rows above it.
        lower = rows.censored & (np.cumsum(rows.counts()) > k)
        share *= np.prod(at_risk[lower] / np.maximum((at_risk - weight)[lower], above))
    return float(share * (1 + sample.rest_censored_weight / at_risk[-1]))


def censored_path(sample: Sample, ks: Ints, *, missing: float) -> tuple[Floats, Floats]:
    top = WeightedTop.of(sample, int(ks[-1]))
    gamma = top.gammas(missing)[ks - 1]
    return gamma, np.where(np.isnan(gamma), np.nan, missing + top.unsized)


def hill(sample: Sample, k: int, level: float) -> Inference:
    from tailgap.estimators.pareto.exact import SIGNIFICANCE
    from tailgap.estimators.pareto.plug_in import UNCORRECTED

    complete, top = censored(sample, k, level, missing=0), WeightedTop.of(sample, k)
    count, p_value = float(top.implied_counts()[-1]), top.p_value()
    low, high = (top.unsized + top.count_at((1 + side * level) / 2) for side in (-1, 1))
    return replace(
        complete,
        missing=Estimate(count, min(low, count), max(high, count)),
        shortfall=p_value < SIGNIFICANCE,
        p_nothing_missing=p_value,
        warnings=(UNCORRECTED,),
    )


def hill_path(sample: Sample, ks: Ints) -> tuple[Floats, Floats]:
    top = WeightedTop.of(sample, int(ks[-1]))
    return top.gammas(0)[ks - 1], top.implied_counts()[ks - 1]
