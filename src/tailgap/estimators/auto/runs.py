"""Rows in order of size, cut into blocks that grow geometrically."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.auto import priors
from tailgap.samples.sample import Sample, entries
from tailgap.samples.ties import runs_at, spread_logs

_TOP_ROWS, _PROBES = 10, 100
_WINDOW, _WINDOWS = 12, 20  # the rows among which the weights' noise is measured
_SMOOTHING = 20  # rows on either side, for each unit of the weights' squared relative noise


@dataclass(frozen=True, eq=False)
class Run:
    """Block i holds the spacings below rows edges[i] + 1 to edges[i + 1]."""

    edges: Ints
    logs: Floats
    """log X of the row after each edge."""
    above: Floats
    """The weight of the rows up to each edge."""
    noise: Floats
    """The squared relative error of a block's sum: 1 over its effective number of rows."""
    grain: Floats
    """Σ a²/Σ a up to each edge but the first: what one effective row weighs."""

    @cached_property
    def weight(self) -> Floats:
        return np.diff(self.above)

    @cached_property
    def length(self) -> Ints:
        return np.diff(self.edges)

    @cached_property
    def step(self) -> float:
        """The weight of a typical row at the top. Counts are tried in multiples of it."""
        return float(np.median((self.weight / self.length)[:_TOP_ROWS]))

    @cached_property
    def middle(self) -> Floats:
        """The mean of the running weight R over a block's rows."""
        return self.above[:-1] + self.weight * (1 + 1 / self.length) / 2

    def expected(self, slope: Floats) -> Floats:
        """w = Σ a_j·slope(R_j), from the slope at the middle, for one that falls like 1/R."""
        first = self.weight * slope
        return first * (1 + first**2 * ((1 - self.length**-2.0) / 12))


def deepest(rows: Sample) -> int:
    """The last row to use. Long runs of small whole numbers hide the slope, and are left out."""
    last = int(priors.DEEPEST * rows.positive) - 1
    runs = runs_at(rows, np.geomspace(1, last, _PROBES).astype(np.int64))
    coarse = (runs.cell >= priors.COARSE_CELL * runs.value) & (runs.above >= priors.FEWEST_FINE)
    return int(np.min(runs.above[coarse] - 1, initial=last))


def cut(rows: Sample, last: int) -> Run:
    """Blocks down to the row `last`, of uncensored rows."""
    ranks = [0]
    while (edge := max(ranks[-1] + 1, int(ranks[-1] * priors.GROWTH))) < last / 1.1:
        ranks.append(edge)
    edges = np.unique([*ranks, last])
    logs, length = spread_logs(rows, edges + 1), np.diff(edges)
    if not rows.weighted:
        return Run(edges, logs, edges.astype(np.float64), 1 / length, np.ones(len(length)))

    # A spacing depends on how densely the survey samples there, of which one row's weight is a
    # noisy sign. So uneven weights are averaged over their neighbours, mirrored at the top.
    reach = _reach(rows)
    around = np.minimum(edges[:, None] + np.arange(-reach, reach + 1), rows.positive)
    weight, square = np.sign(around) * _running(rows, np.abs(around))
    above = weight.mean(axis=1)
    above[0] = 0
    start = np.maximum(around[:-1, 0], 0)
    inside, squares = (x[1:, -1] - np.maximum(x[:-1, 0], 0) for x in (weight, square))
    uneven = np.maximum(squares / inside**2 - 1 / (around[1:, -1] - start), 0)
    return Run(edges, logs, above, 1 / length + uneven, square[1:, -1] / weight[1:, -1])


def _reach(rows: Sample) -> int:
    """Over how many rows on either side to average the weights: 0 if they change smoothly."""
    ranks = _WINDOW * np.arange(min(_WINDOWS, rows.positive // _WINDOW) + 1)
    if len(ranks) < 2:
        return 0
    weight, square = np.diff(_running(rows, ranks))
    noise = float(np.mean(_WINDOW * square / weight**2 - 1))
    return min(int(_SMOOTHING * noise), rows.positive // 10)


def _running(rows: Sample, ranks: Ints) -> Floats:
    """The sums of the weights, and of their squares, down to these ranks."""
    found, last = entries(rows), int(ranks.max())
    found = type(found)(*(x if x is None else x[:last] for x in found))  # type: ignore[arg-type]
    terms = [found.weights(), found.squares()]
    if found.count is None:
        reached = np.union1d(0, ranks)
        terms = [np.add.reduceat(x, reached[:-1]) for x in terms]
    else:
        reached = np.append(0, np.cumsum(found.count))
    return np.array([np.interp(ranks, reached, np.append(0, np.cumsum(x))) for x in terms])
