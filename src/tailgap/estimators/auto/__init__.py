"""`auto`: an average over k, over the count, and over the ways in which a tail bends.

The count and the verdict come from all shapes. γ and the risk figures come from the heavy ones,
since a light tail has no γ to report and would understate the risk if it were wrong.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri

from tailgap.base.arrays import Floats, Ints
from tailgap.base.estimate import Estimate, Notice, known
from tailgap.estimators.auto.blocks import Blocks, cut_blocks
from tailgap.estimators.auto.posterior import Posterior, find_posterior
from tailgap.estimators.auto.shapes import shapes
from tailgap.estimators.inference import (
    DRAWS,
    Inference,
    Model,
    Tail,
    draw_share,
    generator,
    summarise,
)
from tailgap.samples.sample import Sample

SHORTFALL_BELOW = 0.10
_LIGHT_ABOVE = 0.9
_ANCHOR = 4  # times √n: the deepest rank from which a quantile is extrapolated
_KEPT_WHOLE, _KEPT_BELOW, _KEPT_ABOVE = 0.25, 0.5, 0.8
_SURELY_FLATTENS = 0.7


@dataclass(frozen=True, eq=False)
class _CurvedTail(Tail):
    """log Q(1 − p) = log anchor + γ·∫ f(u)/u du, from p to `share`."""

    shape: Ints
    log_positive: Floats
    """The log of the positive part of the population, of which u is a part."""

    def log_quantile(self, log_p: Floats) -> Floats:
        start = shapes().rise(self.shape, np.log(self.share) - self.log_positive)
        rise = shapes().rise(self.shape, log_p - self.log_positive) - start
        return self.log_anchor + self.gamma * rise


def estimate(
    sample: Sample, level: float, *, missing: int | None = None, gap: str = "any"
) -> Inference:
    blocks = cut_blocks(sample)
    found = find_posterior(blocks, missing)
    draws, ks = _draw(sample.n, blocks, found, heavy=True)
    by_count, light = found.mass(heavy=False), found.light()
    k = summarise(ks.astype(np.float64), level)
    p_nothing = min(float(by_count[0]), 1.0)
    return Inference(
        gamma=_calibrated(draws, level, k.value),
        missing=_count(found, by_count, level) if missing is None else known(missing),
        k=int(k.value),
        k_range=(int(k.low), int(k.high)),
        shortfall=p_nothing < SHORTFALL_BELOW if missing is None else missing > 0,
        p_nothing_missing=p_nothing if missing is None else None,
        model=Model(draws, counted=partial(_counted, sample.n, blocks, missing)),
        details={"p_light_tail": light, "dispersion": blocks.dispersion},
        warnings=(_LIGHT_TAIL,) if light > _LIGHT_ABOVE else (),
    )


_LIGHT_TAIL = Notice(
    "light_tail",
    "A lighter tail (lognormal or exponential-like) fits these data as well. γ and the risk "
    "figures assume a heavy one, so beyond the data they may overstate the risk. A heavy tail "
    "that settles slowly also gives this warning.",
)


def _calibrated(draws: _CurvedTail, level: float, k: float) -> Estimate:
    """γ, with the far ends of a wide interval drawn in, since the posterior is too cautious there.

    They come from slow bends that no sample can rule out. On a log scale, the part of a bound that
    lies beyond `_KEPT_WHOLE` and beyond Hill's sampling error is shortened. A tail that is seen to
    flatten may go on doing so, and keeps its lower bound.
    """
    gamma = summarise(draws.gamma, level)
    flattening = min(shapes().flattens[draws.shape].mean() / _SURELY_FLATTENS, 1)
    kept = max(_KEPT_WHOLE, 2 / np.sqrt(k))
    below, above = (
        min(reach, kept + part * (reach - kept))
        for reach, part in (
            (np.log(gamma.value / gamma.low), _KEPT_BELOW + (1 - _KEPT_BELOW) * flattening),
            (np.log(gamma.high / gamma.value), _KEPT_ABOVE),
        )
    )
    return Estimate(gamma.value, gamma.value * np.exp(-below), gamma.value * np.exp(above))


def _count(found: Posterior, by_count: Floats, level: float) -> Estimate:
    wanted = [0.5, (1 - level) / 2, (1 + level) / 2]
    return Estimate(*np.rint(np.interp(wanted, np.r_[0, np.cumsum(by_count)], found.cells)) + 0.0)


def _counted(n: int, blocks: Blocks, missing: int | None) -> Tail:
    """Draws from all shapes. They are seldom needed, so a fit keeps only the blocks."""
    return _draw(n, blocks, find_posterior(blocks, missing), heavy=False)[0]


def _draw(n: int, blocks: Blocks, found: Posterior, *, heavy: bool) -> tuple[_CurvedTail, Ints]:
    """Stratified draws of the tail, and the k of each."""
    rng = generator()
    uniform = (np.arange(DRAWS) + 0.5) / DRAWS
    reached = np.r_[0, np.cumsum(found.mass(heavy=heavy))]
    row = np.searchsorted(reached, uniform) - 1
    within = (uniform - reached[row]) / (reached[row + 1] - reached[row])
    block, shape = np.empty((2, DRAWS), dtype=np.int64)
    size, scale = np.empty((2, DRAWS))
    for i, start, length in zip(
        *np.unique(row, return_index=True, return_counts=True), strict=True
    ):
        part, entry = slice(start, start + length), found.rows[found.counts[i]]
        weights = entry.weights(heavy=heavy)
        cumulative = np.cumsum(weights)
        picked = np.searchsorted(cumulative, within[part] * cumulative[-1])
        block[part], shape[part] = np.unravel_index(picked, weights.shape)
        size[part], scale[part] = entry.size[block[part]], entry.scale[block[part], shape[part]]
    # Wilson and Hilferty's cube turns normal scores into Gamma draws, smoothly in `size`.
    cube = 1 - 1 / (9 * size) + rng.permutation(ndtri(uniform)) / (3 * np.sqrt(size))
    gamma = scale / (size * cube**3)
    edge = blocks.ends[block] + 1
    missing, k = found.counts[row].astype(np.float64), blocks.edges[edge]
    # Further down, the data give a quantile better than any shape does.
    edge = np.minimum(edge, np.searchsorted(blocks.edges, _ANCHOR * np.sqrt(blocks.positive)))
    share, noise = draw_share(rng, missing, blocks.edges[edge].astype(np.float64), n)
    log_positive = np.log((blocks.positive + missing) / (n + missing))
    return _CurvedTail(missing, gamma, blocks.logs[edge], share, noise, shape, log_positive), k
