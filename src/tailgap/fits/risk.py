"""Risk figures for the complete population, from a fitted tail and the data below it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.errors import TailgapError
from tailgap.base.estimate import Estimate, Total, known
from tailgap.estimators.inference import Model, Tail, generator, summarise
from tailgap.samples.sample import Sample, count_above, positive_total

_DRAWN_ONE_BY_ONE = 32


@dataclass(frozen=True, eq=False)
class Risk:
    """Computes each figure once for every draw of the tail, and summarises them."""

    sample: Sample
    """The values that were fitted, without any at a cap."""
    model: Model
    level: float
    recorded: Sample
    """The same with the capped values."""
    cap: float | None

    def quantile(self, p: float) -> Estimate:
        """The value that the part p of the population exceeds."""
        self._require_positive_side(p)
        return self._estimate(lambda tail: self._quantile(tail, np.full(len(tail.gamma), p)))

    def exceedance(self, x: float) -> Estimate:
        """P(X > x)."""
        if x < 0 and self.sample.negatives:
            raise TailgapError(
                "Negative values are counted but not kept, so the threshold must be 0 or more. "
                "For the other side read the data with tail='lower' and drop the sign."
            )
        return known(1.0) if x < 0 else self._estimate(lambda tail: self._exceedance(tail, x))

    def expected_shortfall(self, p: float) -> Estimate:
        """The mean of the top part p of the population."""
        self._require_positive_side(p)
        estimate = self._estimate(lambda tail: self._mean_of_top(tail, p))
        if np.isinf(estimate.value):
            return replace(estimate, note="The mean is infinite, because γ is 1 or more.")
        if np.isinf(estimate.high):
            return replace(
                estimate, note="No upper bound: γ ≥ 1, and so an infinite mean, remains possible."
            )
        return estimate

    def missing_total(self) -> Total:
        """The median and interval of the amount that the data lack, and of its share."""
        tail = self.model.counted_draws()
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            lacking = self._draw_missing_total(tail)
            lacking = np.where(np.isnan(lacking), np.inf, lacking)  # two sums overflowed
            share = 1 / (1 + positive_total(self.recorded) / lacking)
        total = summarise(lacking, self.level)
        notes = []
        if self.cap:
            notes.append("For the capped values it counts only what was not recorded.")
        if total.high > 0 and summarise(self.model.draws.gamma, self.level).high >= 1:
            notes.append("This is a median: where γ is 1 or more, the mean is infinite.")
        return Total(
            total.value, total.low, total.high, summarise(share, self.level), note=" ".join(notes)
        )

    def _estimate(self, figure: Callable[[Tail], Floats]) -> Estimate:
        # An extreme draw may overflow. It then sorts last, which is all that an interval needs.
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            value = None if self.model.point is None else float(figure(self.model.point)[0])
            return summarise(figure(self.model.draws), self.level, value)

    def _require_positive_side(self, p: float) -> None:
        sample, missing = self.sample, float(np.median(self.model.draws.missing))
        reach = (sample.positive + sample.zeros + missing) / (sample.n + missing)
        if sample.negatives and p > reach:
            raise TailgapError(
                f"That quantile lies among the {sample.negatives:,} values on the other side of "
                f"zero, which are counted but not kept. Ask for one above {1 - reach:.4g}."
            )

    def _quantile(self, tail: Tail, p: Floats) -> Floats:
        fitted = np.exp(tail.log_quantile(np.log(np.minimum(p, tail.share))))
        if np.all(p <= tail.share):
            return fitted
        # Below the fitted tail: the observed value at the rank that p has among all n + m.
        size = self.sample.n + tail.missing
        rank = np.rint(p * size + 0.5 - tail.noise * np.sqrt(size * p * (1 - p)) - tail.missing)
        last = self.sample.positive
        observed = self.sample.at(np.clip(rank, 1, last).astype(np.int64))
        if self.sample.n > last:
            observed = np.where(rank > last, 0.0, observed)
        return np.where(p <= tail.share, fitted, np.minimum(observed, fitted))

    def _exceedance(self, tail: Tail, x: float) -> Floats:
        # Below the fitted tail: the observed frequency, moved as in Wilson's interval.
        size, z = self.sample.n + tail.missing, tail.noise
        above = count_above(self.sample, x) + tail.missing
        spread = z * np.sqrt(above * np.maximum(1 - above / size, 0) + z * z / 4)
        observed = np.maximum((above + z * z / 2 + spread) / (size + z * z), tail.share)
        log_x = np.log(x)
        return np.where(log_x >= tail.log_anchor, tail.exceedance(log_x), np.minimum(observed, 1.0))

    def _mean_of_top(self, tail: Tail, p: float) -> Floats:
        # Over the fitted part, u = edge·exp(−s/rate) takes out the Pareto growth of Q(1 − u), and
        # leaves a slowly varying factor against exp(−s). The trapezium rule in log s integrates it.
        finite = tail.gamma < 1
        edge = np.minimum(p, tail.share)
        rate = np.where(finite, 1 - np.maximum(tail.gamma, 0), 1.0)
        step = 0.3
        s = np.exp(np.arange(-21, 4, step))[:, None]
        log_terms = tail.log_quantile(np.log(edge) - s / rate) - s / rate
        integral = edge * step * (s * np.exp(log_terms)).sum(axis=0) / rate
        if np.any(p > edge):
            cuts = edge * (p / edge) ** np.linspace(0, 1, 201)[:, None]
            middles = (cuts[1:] + cuts[:-1]) / 2
            integral += (self._quantile(tail, middles) * np.diff(cuts, axis=0)).sum(axis=0)
        return np.where(finite, integral / p, np.inf)

    def _draw_missing_total(self, tail: Tail) -> Floats:
        """The missing values are independent draws from the tail, above the largest one seen.

        The largest few are drawn one by one. The sum of the others is close to normal.
        """
        rng = generator().spawn(2)[1]
        missing = np.maximum(np.rint(tail.missing), self.recorded.n - self.sample.n)
        floor = self.cap or self.sample.largest
        log_edge = np.log(np.minimum((missing + 1) / (self.sample.n + missing + 1), tail.share))
        log_scale = np.log(floor) - tail.log_quantile(log_edge)

        def value(log_u: Floats) -> Floats:
            logs: Floats = log_scale + tail.log_quantile(log_edge + log_u)
            return np.exp(logs)

        # The smallest of m uniforms, in order: each lies a Beta(1, left) step towards 1.
        left = missing - np.arange(_DRAWN_ONE_BY_ONE)[:, None]
        steps = rng.standard_exponential(left.shape) / np.maximum(left, 1)
        log_u = np.log(-np.expm1(-np.cumsum(steps, axis=0)))
        total = np.where(left > 0, value(log_u), 0.0).sum(axis=0)

        others = np.maximum(missing - _DRAWN_ONE_BY_ONE, 0)
        nodes, weights = np.polynomial.legendre.leggauss(24)
        log_v = log_u[-1] * (nodes[:, None] + 1) / 2
        density = weights[:, None] * np.exp(log_v)
        density /= density.sum(axis=0)
        values = value(log_v)
        mean = (density * values).sum(axis=0)
        spread = np.sqrt(others * (density * (values / mean - 1) ** 2).sum(axis=0))
        bulk = mean * (others + spread * rng.standard_normal(len(others)))
        total += np.where(others > 0, np.maximum(bulk, others * floor), 0.0)
        if self.cap:
            total -= positive_total(self.recorded) - positive_total(self.sample)
        lacking: Floats = np.maximum(total, 0.0)
        return lacking
