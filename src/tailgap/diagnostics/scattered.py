"""Values missing from among the largest ones, and not only above them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from tailgap import notices
from tailgap.arrays import Floats
from tailgap.errors import TailgapError, probability, whole_number
from tailgap.estimators.exact import SIGNIFICANCE
from tailgap.estimators.signed_root import signed_root
from tailgap.estimators.thinning import Thinning
from tailgap.fitting import prepare
from tailgap.formatting import count, number, percent
from tailgap.io import as_sample
from tailgap.results import Estimate, Notice, interval_text
from tailgap.sample import Sample
from tailgap.tails import generator
from tailgap.ties import jittered_logs

_SIMULATIONS = 1999
_LEAST_K = 20


@dataclass(frozen=True, eq=False, repr=False)
class Scattered:
    """What `tailgap.scattered` found. The estimates mean little unless `detected` is true."""

    missing: Estimate
    """How many values are missing from among the top `missing + depth`. Capped ones are extra."""
    depth: Estimate
    """How many observed values lie among the missing ones. 1 stands for only the very top."""
    detected: bool
    p_value: float
    """Of "at most the very top is missing". It is simulated, and never below 0.0005."""
    statistic: float
    """Twice the log of the likelihood ratio."""
    verdict: str
    k: int
    level: float
    warnings: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        from tailgap.present.checks import scattered_record

        return scattered_record(self)

    def __repr__(self) -> str:
        from tailgap.present.checks import scattered_text, with_warnings

        return with_warnings(scattered_text(self), self.warnings)


def scattered(
    data: Any, k: int | None = None, *, level: float = 0.95, tail: str | None = None
) -> Scattered:
    """Estimate how many values are missing among the top how many, and test for such gaps.

    The model thins a Pareto top evenly down to some depth. It is tested against "only the very top
    is missing" by a likelihood ratio, whose law is simulated from a fixed seed.

    Args:
        data: A `Sample`, or anything that `read` takes.
        k: How many top values to use. Gaps are sought in the first half of them. A larger k finds
            more, but takes a bending tail for gaps more often.
        level: The level of the intervals. The test is always at 5%.
        tail: As in `read`.
    """
    level = probability("level", level)
    k = None if k is None else whole_number("k", k, _LEAST_K)
    prepared = prepare(as_sample(data, tail=tail))
    sample = prepared.fitted
    k = _default_k(sample) if k is None else k
    if k >= sample.positive:
        raise TailgapError(
            f"The search for scattered gaps needs the top {k + 1:,} values, but there are only "
            f"{sample.positive:,} to fit. " + ("Use a smaller k." if k > _LEAST_K else "Add data.")
        )
    if sample.top(k + 1)[-1] == sample.largest:
        raise TailgapError(
            f"The top {k + 1:,} values are all equal, so they show no tail. Use a larger k."
        )
    model = Thinning(k, prepared.capped)
    sums = model.sums(-np.diff(jittered_logs(sample, k + 1)))
    counts, by_depth = (column[:, 0] for column in model.profile(*sums))
    statistic = 2 * float(by_depth.max() - by_depth[0])
    _, simulated = model.profile(*model.draw_sums(generator(), counts[0], _SIMULATIONS))
    as_large = np.sum(2 * (simulated.max(axis=0) - simulated[0]) >= statistic - 1e-6)
    p_value = float(as_large + 1) / (_SIMULATIONS + 1)

    # With nothing missing every depth is as good, and rounding must not pick one.
    best = int(np.argmax(by_depth >= by_depth.max() - 1e-7))
    z = float(ndtri((1 + level) / 2))
    grid = np.union1d(model.counts, [counts[best]])
    by_count = model.log_likelihood(*sums, grid).max(axis=0)
    missing = _estimate(grid, by_count, int(grid.searchsorted(counts[best])), z)
    rough = _estimate(model.depths.astype(np.float64), by_depth, best, z)
    depth = Estimate(rough.value, np.floor(rough.low), np.ceil(rough.high))

    found = notices.for_sample(prepared.analysed, sample)
    if counts[best] == model.counts[-1] or best == len(by_depth) - 1:
        found += (
            Notice(
                "on_bound",
                "The best fit of scattered gaps lies at the edge of the range searched, so its "
                "figures are only lower bounds. A bending tail does that too. Try another k.",
            ),
        )
    detected = p_value <= SIGNIFICANCE
    if detected:
        verdict = _alarm(missing, depth, p_value, level, prepared.analysed.removed, prepared.capped)
    else:
        verdict = (
            f"No clear sign of gaps below the largest value (p-value {number(p_value, 2)}, from "
            f"the top {k:,} values). The test is weak, so that does not rule them out."
        )
    return Scattered(missing, depth, detected, p_value, statistic, verdict, k, level, found)


def _default_k(sample: Sample) -> int:
    """A fifth of the values, and in large samples a share that shrinks as n^(−1/3).

    At that rate the bend of a typical tail (ρ = −1) stays the same size against the noise.
    """
    k = min(sample.positive / 5, 3.5 * sample.positive ** (2 / 3), sample.exact - 1)
    return max(int(k), _LEAST_K)


def _estimate(grid: Floats, log_likelihood: Floats, best: int, z: float) -> Estimate:
    """The profile-likelihood interval. It has no upper bound if it reaches the end of the grid."""
    roots = signed_root(2 * (log_likelihood[best] - log_likelihood), best)
    return Estimate(grid[best], *np.interp([-z, z], roots, grid, right=math.inf))


def _alarm(
    missing: Estimate, depth: Estimate, p_value: float, level: float, removed: int, capped: int
) -> str:
    amount, deep = round(missing.value), round(depth.value)
    remove = removed + capped + deep
    return (
        f"Values appear to be missing from among the largest (p-value {number(p_value, 2)}): about "
        f"{amount:,} of the top {amount + deep:,}{' below the cap' if capped else ''} "
        f"({percent(level)} interval {interval_text(missing, count)} missing). To refit, drop the "
        f"values that lie among the gaps with remove={remove} (--remove {remove}), and take "
        f"{remove:,} off the count that the fit reports. A tail that bends can look the same."
    )
