"""The law of the complete population, once for each draw: a fitted tail, and the data below it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.estimators.gaps import Gap
from tailgap.estimators.inference import Tail
from tailgap.fits.risk.ranks import Ranks
from tailgap.samples.sample import Sample

_STRIPS = 100


@dataclass(frozen=True, eq=False)
class _Moved(Tail):
    """Another tail's shape, through a new anchor."""

    shape: Tail

    def log_quantile(self, log_p: Floats) -> Floats:
        rise = self.shape.log_quantile(log_p) - self.shape.log_quantile(np.log(self.share))
        return self.log_anchor + rise

    @property
    def index(self) -> Floats:
        return self.shape.index


def through(tail: Tail, value: float, rank: Floats, size: Floats, missing: Floats) -> Tail:
    """The tail, moved to pass through a value whose rank among `size` is certain."""
    part = rank / size
    share = part * np.maximum(1 + tail.noise * np.sqrt((1 - part) / rank) / 3, 0.05) ** 3
    anchor = np.full(len(share), np.log(value))
    return _Moved(
        missing, tail.gamma, anchor, share, tail.noise, tail, even=tail.even, power=tail.power
    )


@dataclass(frozen=True, eq=False)
class Population:
    """Values are measured from the origin. The last axis of every array runs over the draws."""

    ranks: Ranks
    tail: Tail

    @property
    def sample(self) -> Sample:
        return self.ranks.sample

    @property
    def known(self) -> int:
        return len(self.sample.known_top)

    @cached_property
    def gap(self) -> Gap:
        return self.tail.gap

    @cached_property
    def size(self) -> Floats:
        return self.sample.population + self.known + self.tail.missing

    def quantile(self, p: Floats) -> Floats:
        """The value that the part p exceeds."""
        if self.known:
            return self._quantile_with_list(p)
        tail = self.tail
        fitted = np.exp(tail.log_quantile(np.log(np.minimum(p, tail.share))))
        if np.all(p <= tail.share):
            return fitted
        # Below the fitted tail: the observed value at the rank that p has among all n + m.
        true = p * self.size
        true = true - tail.noise * np.sqrt(true * np.maximum(1 - p, 0) * self._grain(true))
        return np.where(p <= tail.share, fitted, np.minimum(self._observed(true), fitted))

    def _observed(self, true: Floats) -> Floats:
        rank = self.gap.recorded_rank(true - self.known)
        observed = self.ranks.value_at(rank)
        if self.sample.zeros + self.sample.negatives:
            return np.where(rank > self.ranks.last, 0.0, observed)
        return observed

    def _quantile_with_list(self, p: Floats) -> Floats:
        """From the known top, across the hole below it, and then from the rows."""
        from scipy.special import log_ndtr  # so that importing tailgap stays quick

        tail, top, expected = self.tail, self.sample.known_top, p * self.size
        true = np.maximum(expected, 1)
        at_first = tail.log_quantile(np.log(np.minimum(true / self.size, tail.share)))
        shift = tail.noise * np.sqrt(true * np.maximum(1 - p, 0))
        census = np.minimum(true - shift, self.known)  # the error of weights stops at the list
        true = np.maximum(true - shift * np.sqrt(self._grain(true)), census)
        true += tail.noise**2 / 6  # so near the top, a count is skewed
        listed = np.log(top)[np.clip(np.ceil(true), 1, self.known).astype(np.int64) - 1]
        # The part above the largest value is exponential, in units of one value.
        lift = np.log(np.maximum(-log_ndtr(-tail.noise) / np.maximum(expected, 1), 1))
        listed = np.where(true < 0.5, np.maximum(at_first, listed + tail.index * lift), listed)

        # Beyond the list, its lead over the fitted tail fades, but no faster than the tail rises.
        fitted, lead = tail.log_quantile(np.log(np.minimum(p, tail.share))), listed - at_first
        rise = np.maximum(fitted - at_first, 0)
        faded = lead * np.exp(-rise / np.maximum(lead, np.abs(tail.gamma)))
        listed = np.where(expected < 1, fitted + faded, listed)

        span, fall = self._hole
        across = np.log(np.maximum(true / self.known, 1)) / span
        return np.where(across < 1, np.exp(listed - fall * across), self._observed(true))

    def exceedance(self, x: float) -> Floats:
        """P(X > x), for x from 0 up."""
        tail, top = self.tail, self.sample.known_top
        rank = float(self.ranks.above(x))
        above = self.known + (self.gap.true_rank(rank) if rank else tail.missing)
        if self.known and x >= self.ranks.values[0]:
            span, fall = self._hole
            across = max(np.log(top[-1] / x), 0) / fall
            above = np.count_nonzero(top > x) * np.exp(span * across)
        # Below the fitted tail: the observed frequency, moved as in Wilson's interval.
        grain, z = self._grain(above), tail.noise
        above, size = above / grain, self.size / grain
        spread = z * np.sqrt(above * np.maximum(1 - above / size, 0) + z * z / 4)
        observed = np.minimum((above + z * z / 2 + spread) / (size + z * z), 1.0)
        log_x = np.log(x)
        if self.known and x < top[0]:
            return observed
        if self.known:
            return np.minimum(tail.exceedance(log_x), self.exceedance(np.nextafter(top[0], 0)))
        beyond = log_x >= tail.log_anchor
        fitted = tail.exceedance(log_x) if beyond.any() else 0.0
        return np.where(beyond, fitted, np.maximum(observed, tail.share))

    def mean_of_top(self, p: Floats) -> Floats:
        """The mean of the top part p."""
        # Over the fitted part, u = edge·exp(−s/rate) takes out the Pareto growth of Q(1 − u), and
        # leaves a slowly varying factor against exp(−s). The trapezium rule in log s integrates it.
        tail = self.tail
        finite = tail.index < 1
        edge = np.minimum(p, tail.share)
        rate = np.where(finite, 1 - np.maximum(tail.index, 0), 1.0)
        step = 0.3
        s = np.exp(np.arange(-21, 4, step))[:, None]
        log_terms = tail.log_quantile(np.log(edge) - s / rate) - s / rate
        integral = edge * step * (s * np.exp(log_terms)).sum(axis=0) / rate
        if np.any(p > edge):
            values, widths = self._strips(edge, p)
            integral += (values * widths).sum(axis=0)
        return np.where(finite, integral / p, np.inf)

    def layer(self, retention: float, limit: float) -> Floats:
        """The mean of min(max(X − retention, 0), limit), which is ∫ P(X > x) dx over the layer."""
        entering = np.maximum(self.exceedance(retention), 1e-200)
        if np.isinf(limit):
            return entering * np.maximum(self.mean_of_top(entering) - retention, 0)
        exhausting = np.clip(self.exceedance(retention + limit), entering * 1e-30, entering)
        values, widths = self._strips(exhausting, entering)
        inside: Floats = (np.clip(values - retention, 0, limit) * widths).sum(axis=0)
        return limit * exhausting + inside

    def _strips(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Quantiles and widths for an integral over p. The strips narrow towards `high`."""
        cuts = high * (low / high) ** np.linspace(1, 0, _STRIPS + 1)[:, None] ** 1.5
        return self.quantile(np.sqrt(cuts[1:]) * np.sqrt(cuts[:-1])), np.diff(cuts, axis=0)

    def _grain(self, true: Floats) -> Floats | float:
        rank = true - self.known - self.tail.missing
        grain = self.ranks.grain(rank)
        if not self.known:
            return grain
        # A known top is a census. Only the part that the rows stand for has their sampling error.
        return 1 + (grain - 1) * np.clip(rank / np.maximum(true, 1), 0, 1)

    @cached_property
    def _hole(self) -> tuple[Floats, float]:
        """From the known top to the first row: how far log rank rises, and log X falls."""
        first = self.gap.true_rank(float(self.ranks.through(np.array([1]))[0]))
        fall = np.log(self.sample.known_top[-1] / self.ranks.values[0])
        return np.log1p(first / self.known), float(fall)
