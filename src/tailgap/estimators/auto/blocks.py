"""The sample as `auto` sees it: the values at a few dozen ranks, however large it is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.auto.shapes import shapes
from tailgap.samples.sample import Sample
from tailgap.samples.ties import spread_logs

_BLOCK_GROWTH = 1.2
_DEEPEST = 0.9
_SHALLOWEST_RANK = 20
_MOST_DEPTHS = 32
_USUAL_DEPTH = 0.06  # tails that reach further into the sample than this grow less likely
_ROUGH_BLOCKS, _ROUGHEST = 30, 100


def model_error(u: Floats) -> Floats:
    """The squared relative error of any shape in a block: no real data follow a formula exactly.

    Its floor keeps a very large sample from singling out one of the few shapes on offer.
    """
    return 0.004 + 0.09 * u


@dataclass(frozen=True, eq=False)
class Blocks:
    """The ranks cut into blocks. Block i holds the spacings from edges[i] + 1 to edges[i + 1]."""

    edges: Ints
    logs: Floats
    """log X at the rank after each edge."""
    positive: int

    @cached_property
    def dispersion(self) -> float:
        """How many times noisier the spacings are than those of independent values: 1 or more.

        Heaped and clustered values make the slope jump from block to block. Second differences
        measure that, whatever the count or the shape. Only a clear excess is believed.
        """
        length, last = np.diff(self.edges), self.edges[1:]
        used = np.flatnonzero((length >= 3) & (last < self.positive / 3))[:_ROUGH_BLOCKS]
        if len(used) < 6:
            return 1.0
        slope = -np.diff(self.logs) / np.diff(np.log(self.edges + 0.5))
        jumps = np.diff(np.log(np.maximum(slope[used], 1e-300)), 2) ** 2
        noise = 1 / (length[used] - 0.5) + model_error(last[used] / self.positive)
        ratio = np.minimum(jumps / np.convolve(noise, [1, 4, 1], "valid"), _ROUGHEST).mean()
        excess = ratio / (1 + 2 * np.sqrt(4 / len(jumps)))  # the root is its standard error
        return float(max(1.0, min(excess, self.edges[-1] / _SHALLOWEST_RANK)))

    @cached_property
    def ends(self) -> Ints:
        """The blocks at which the tail may end. Where there are many, every second one."""
        last = len(self.edges) - 2
        first = min(int(np.searchsorted(self.edges[1:], _SHALLOWEST_RANK * self.dispersion)), last)
        return np.arange(last, first - 1, -1 if last - first < _MOST_DEPTHS else -2)[::-1]

    @cached_property
    def log_prior(self) -> Floats:
        """The prior of each of `ends` (rows) with each shape (columns).

        A shape that steepens much into the body is less likely to reach deep, and the more so the
        larger the sample. Otherwise a light body that fits it would outvote a heavy tail.
        """
        steepening = self._log_depths(4, 2.5)
        other = np.logaddexp(steepening + np.log(0.8), self._log_depths(2.5, 1) + np.log(0.2))
        by_depth = np.where(shapes().steepens, steepening[:, None], other[:, None])
        return by_depth + shapes().log_prior

    def _log_depths(self, fall_with_depth: float, fall_with_size: float) -> Floats:
        depth = self.edges[self.ends[:-1] + 1] / self.positive / _USUAL_DEPTH
        partial = 1 / (1 + depth**fall_with_depth)
        whole = min(0.3 * (500 / self.positive) ** fall_with_size, 1 / 3)  # odds of the last block
        prior: Floats = np.append(partial / partial.sum(), whole)
        return np.log(prior)


def cut_blocks(sample: Sample) -> Blocks:
    last = int(_DEEPEST * sample.positive) - 1
    edges = [0]
    while (edge := max(edges[-1] + 1, int(edges[-1] * _BLOCK_GROWTH))) < last / 1.06:
        edges.append(edge)
    edges.append(last)
    return Blocks(np.array(edges), spread_logs(sample, np.array(edges) + 1), sample.positive)
