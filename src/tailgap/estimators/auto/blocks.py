"""The sample as `auto` sees it: sums over a few dozen blocks of ranks, however large it is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import digamma, polygamma

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.auto.censoring import Censoring, split_censored
from tailgap.estimators.gaps import Gap
from tailgap.samples.sample import Sample, entries
from tailgap.samples.ties import spread_logs

_BLOCK_GROWTH = 1.2
_DEEPEST = 0.9
_SHALLOWEST_RANK = 20
_MOST_DEPTHS = 32
_ROUGH_BLOCKS, _ROUGHEST = 30, 100
_TOP_ROWS = 10
_FLOOR, _SLOPE = 0.004, 0.09


def model_error(u: Floats) -> Floats:
    """The squared relative error of any shape in a block: no real data follow a formula exactly.

    Its floor keeps a very large sample from singling out one of the few shapes on offer.
    """
    return _FLOOR + _SLOPE * u


@dataclass(frozen=True, eq=False)
class Run:
    """Rows cut into blocks. Block i holds the spacings below rows edges[i] + 1 to edges[i + 1]."""

    edges: Ints
    logs: Floats
    """log X of the row after each edge."""
    above: Floats
    """The weight of the rows up to each edge."""
    squares: Floats
    """The sum of their squared weights."""

    @cached_property
    def weight(self) -> Floats:
        return np.diff(self.above)

    @cached_property
    def noise(self) -> Floats:
        """The squared relative error of a block's sum: 1 over its effective number of rows."""
        noise: Floats = np.diff(self.squares) / self.weight**2
        return np.clip(noise, 1 / np.diff(self.edges), 1)

    @cached_property
    def middle(self) -> Floats:
        """The mean of the running weight R over a block's rows."""
        return self.above[:-1] + self.weight * (1 + self.noise) / 2

    def expected(self, slope: Floats) -> Floats:
        """w = Σ a_j·slope(R_j), from the slope at the middle, for one that falls like 1/R."""
        first = self.weight * slope
        return first * (1 + first**2 * (1 - self.noise**2) / 12)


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
    step: float
    """The weight of a typical row at the top. Counts are tried in multiples of it."""
    first: float
    """The weight of the largest row."""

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

    def expect(self, gap: Gap) -> tuple[Floats, Floats, Floats]:
        """For each gap (a column vector) and block: w, its squared relative error, and u."""
        true = gap.true_rank(self._at_risk)
        ranks = true + self.known
        w = self.rows.expected(gap.log_slope(self._at_risk) * true / ranks)
        noise = self.rows.noise[None, :] * self.dispersion
        scale = self.censoring.inflation(gap.missing + self.known)
        size = self.population + self.known + gap.missing
        u = ranks * np.sqrt(scale[:, 1:] * scale[:, :-1]) / size
        if self.top is None:
            return w, noise, u

        def joined(top: Floats, hole: Floats, rows: Floats) -> Floats:
            parts = top[..., : self.offset - 1], hole, rows
            return np.hstack([np.broadcast_to(x, (len(w), x.shape[-1])) for x in parts])

        rank = self.first + self.censoring.above[0]
        true = gap.true_rank(rank)
        below = self.known + true
        hole = digamma(below) - digamma(self.known)
        stride = np.maximum(true * gap.log_slope(rank) * self.first - 1, 0)
        variance = polygamma(1, self.known) - polygamma(1, below) + (stride / below) ** 2
        part = scale[:, :1] / size
        return (
            joined(self.top.expected(1 / self.top.middle), hole, w),
            joined(self.top.noise, np.minimum(variance / hole**2, 1), noise),
            joined(self.top.middle * part, np.sqrt(self.known * below) * part, u),
        )

    @cached_property
    def depth(self) -> Floats:
        """u of each block if nothing is missing."""
        scale = self.censoring.inflation(np.full((1, 1), float(self.known)))[0, 1:]
        u = (self._at_risk + self.known) * scale / (self.population + self.known)
        return np.append(np.zeros(self.offset), u)

    @cached_property
    def dispersion(self) -> float:
        """How many times noisier the spacings are than those of independent values: 1 or more.

        Heaped and clustered values make the slope jump from block to block. Second differences
        measure that, whatever the count or the shape. Only a clear excess is believed.
        """
        edges, own = self.rows.edges, slice(self.offset, None)
        used = np.flatnonzero((np.diff(edges) >= 3) & (edges[1:] < self.positive / 3))
        if len(used := used[:_ROUGH_BLOCKS]) < 6:
            return 1.0
        slope = self.falls[own] / self.rows.expected(1 / (self._at_risk + self.known))
        jumps = np.diff(np.log(slope[used]), 2) ** 2
        noise = (1 / (1 / self.rows.noise - 0.5) + model_error(self.depth[own]))[used]
        ratio = np.minimum(jumps / np.convolve(noise, [1, 4, 1], "valid"), _ROUGHEST).mean()
        excess = ratio / (1 + 2 * np.sqrt(4 / len(jumps)))  # the root is its standard error
        return float(max(1.0, min(excess, edges[-1] / _SHALLOWEST_RANK)))

    @cached_property
    def ends(self) -> Ints:
        """The edges of the rows at which the tail may end. Where there are many, every second."""
        edges = self.rows.edges
        last = len(edges) - 1
        first = min(int(np.searchsorted(edges, _SHALLOWEST_RANK * self.dispersion)), last)
        return np.arange(last, first - 1, -1 if last - first < _MOST_DEPTHS else -2)[::-1]


def cut_blocks(sample: Sample) -> Blocks:
    rows, censored = split_censored(sample)
    run = _cut(rows, int(_DEEPEST * rows.positive) - 1)
    top = None
    if known := len(sample.known_top):
        top = _cut(Sample(sample.known_top, None, known), known - 1)
    weights = np.diff(_running(rows, np.arange(min(_TOP_ROWS, rows.positive) + 1))[0])
    population = sample.population - sample.zero_weight - sample.negative_weight
    return Blocks(
        run,
        censored.over(run.logs),
        top,
        rows.positive,
        population,
        float(np.median(weights)),
        float(weights[0]),
    )


def _cut(rows: Sample, last: int) -> Run:
    ranks = [0]
    while (edge := max(ranks[-1] + 1, int(ranks[-1] * _BLOCK_GROWTH))) < last / 1.06:
        ranks.append(edge)
    edges = np.unique([*ranks, last])
    return Run(edges, spread_logs(rows, edges + 1), *_running(rows, edges))


def _running(rows: Sample, ranks: Ints) -> tuple[Floats, Floats]:
    """The sums of the weights and of their squares down to these increasing ranks, from 0."""
    if not rows.weighted:
        return ranks.astype(np.float64), ranks.astype(np.float64)
    found = entries(rows)
    terms = [x[: ranks[-1]] for x in (found.weights(), found.squares())]
    if found.count is None:
        reached, terms = ranks, [np.add.reduceat(x, ranks[:-1]) for x in terms]
    else:
        reached = np.append(0, np.cumsum(found.count[: ranks[-1]]))
    weight, square = (np.interp(ranks, reached, np.append(0, np.cumsum(x))) for x in terms)
    return weight, square
