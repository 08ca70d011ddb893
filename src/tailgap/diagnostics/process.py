"""The HEWE process and its Gaussian limit (Zou et al. 2020, Theorem 2.1), in counts."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailgap.base.arrays import Floats
from tailgap.base.errors import OptionError, positive_number, real_number, whole_number
from tailgap.estimators.hewe.blocks import BLOCKS, asymptotic_bias
from tailgap.estimators.hewe.moments import Increments
from tailgap.estimators.pareto.sums import drops, sums_along
from tailgap.fits.keywords import sample_from
from tailgap.samples.sample import from_origin, refuse_roles, without_top

_MOST_CELLS = 10**8


def statistic(
    data: Any,
    k: ArrayLike | None = None,
    *,
    remove: int = 0,
    tail: str | None = None,
    **reading: Any,
) -> Floats:
    """Hill's estimator at each k, after dropping the `remove` largest values (equation 2).

    The result has the shape of `k`. By default k is 1, 2, … as far as the data go. The values are
    taken exactly as they are, with any ties or cap.

    Example:
        >>> tg.hewe.statistic(np.exp([4, 3, 2, 1]), k=[1, 2, 3])
        array([1. , 1.5, 2. ])
    """
    whole = sample_from(data, tail=tail, **reading)
    refuse_roles(whole, "the HEWE statistic")
    sample = from_origin(without_top(whole, whole_number("remove", remove)))
    ks = np.arange(1.0, max(sample.exact, 2)) if k is None else _ranks("k", k)
    if np.any(ks != np.rint(ks)):
        raise OptionError("k must be one or more whole numbers, such as range(1, 501).")
    top = sample.top(int(ks.max()) + 1)
    totals, _ = sums_along(drops(top), np.arange(1, len(top)))
    hill: Floats = totals[ks.astype(np.int64) - 1] / ks
    return hill


def mean(k: ArrayLike, *, gamma: float, missing: float = 0) -> Floats:
    """The mean curve γ·g of the statistic for a Pareto tail, in the shape of `k`.

    Example:
        >>> tg.hewe.mean([10, 1000], gamma=0.5, missing=10).round(2)
        array([0.15, 0.48])
    """
    ks = _ranks("k", k)
    return positive_number("gamma", gamma) * Increments(0.0, ks, _count(missing)).mean / ks


def bias(k: ArrayLike, *, rho: float, lam: float, unit: float, missing: float = 0) -> Floats:
    """What a bending tail adds to `mean`: λ·b/√k_n, in the shape of `k`.

    `rho` and `lam` are the paper's ρ and λ. λ has a meaning only together with the paper's k_n,
    which is `unit`. For the figures in the `details` of a `hewe` fit, the unit is the fit's k.

    Example:
        >>> tg.hewe.bias([100], rho=-1, lam=1, unit=100).round(2)
        array([0.05])
    """
    ks, unit = _ranks("k", k), positive_number("unit", unit)
    with np.errstate(over="ignore"):
        curve = Increments(0.0, ks, _count(missing)).bias(_rho(rho), unit) / ks
    scaled: Floats = real_number("lam", lam) / np.sqrt(unit) * curve
    return scaled


def covariance(
    k: ArrayLike,
    other_k: ArrayLike | None = None,
    *,
    gamma: float,
    missing: float = 0,
    other_missing: float | None = None,
) -> Floats:
    """The covariance of the statistic at each `k` with the statistic at each `other_k`.

    The second is computed on the same complete sample with `other_missing` values missing. Both
    default to the first. The result has the shape of `k` followed by that of `other_k`. It is 0
    where the two share no ranks.

    Example:
        >>> tg.hewe.covariance([100], gamma=0.5).round(4)  # γ²/k
        array([[0.0025]])
    """
    first = _ranks("k", k)
    second = first if other_k is None else _ranks("other_k", other_k)
    one = _count(missing)
    other = one if other_missing is None else _count(other_missing, "other_missing")
    _require_room(first.size * second.size, "Ask for fewer k.")
    most = max(one, other)
    overlap = np.minimum.outer(first + (one - most), second + (other - most))
    shared = Increments(0.0, np.maximum(overlap, 0.0), most)
    total = shared.variance - abs(one - other) * shared.slope
    matrix: Floats = positive_number("gamma", gamma) ** 2 * total / np.multiply.outer(first, second)
    return matrix


def simulate(
    k: ArrayLike, *, gamma: float, missing: float = 0, paths: int = 50, seed: int = 0
) -> Floats:
    """Paths of the Gaussian limit for a Pareto tail, one in each row, at these k.

    For a bending tail, add `bias` to them. The same seed gives the same paths.

    Example:
        >>> tg.hewe.simulate(range(1, 101), gamma=0.5, missing=10, paths=3).shape
        (3, 100)
    """
    ks = np.atleast_1d(_ranks("k", k))
    cuts, places = np.unique(ks, return_inverse=True)
    paths = whole_number("paths", paths, 1)
    _require_room(paths * ks.size, "Ask for fewer paths or fewer k.")
    steps = Increments(np.r_[0.0, cuts[:-1]], cuts, _count(missing))
    noise = np.random.default_rng(whole_number("seed", seed)).standard_normal((paths, len(cuts)))
    totals = np.cumsum(steps.mean + np.sqrt(steps.variance) * noise, axis=1)
    return positive_number("gamma", gamma) * (totals / cuts)[:, places.reshape(ks.shape)]


def blocks_bias(
    k: int, *, gamma: float, missing: float, rho: float, lam: float, blocks: int = BLOCKS
) -> tuple[float, float]:
    """The asymptotic bias of `hewe-blocks` in γ and in the count, when the tail bends.

    These are equations 3.7 and 3.9 of Xu et al. (2022), with k_n = k. They need missing > 0.

    Example:
        >>> in_gamma, in_count = tg.hewe.blocks_bias(200, gamma=0.5, missing=20, rho=-1, lam=1)
        >>> bool(in_gamma > 0)
        True
    """
    k, blocks = whole_number("k", k, 2), whole_number("blocks", blocks, 2)
    if blocks > k:
        raise OptionError(f"blocks must be at most k = {k:,}, not {blocks:,}.")
    return asymptotic_bias(
        k,
        blocks,
        positive_number("gamma", gamma),
        positive_number("missing", missing),
        _rho(rho),
        real_number("lam", lam),
    )


def _ranks(name: str, k: ArrayLike) -> Floats:
    try:
        values = np.asarray(k)
    except ValueError:  # rows of unequal length
        values = np.array([])
    if (
        values.dtype.kind not in "iuf"
        or not values.size
        or not np.all((values > 0) & (values < 1e18))
    ):
        raise OptionError(f"{name} must be one or more numbers above 0, such as range(1, 501).")
    return values.astype(np.float64)


def _count(value: object, name: str = "missing") -> float:
    count = real_number(name, value)
    if count < 0:
        raise OptionError(f"{name} must be 0 or more, not {value}.")
    return count


def _rho(value: object) -> float:
    rho = real_number("rho", value)
    if rho > 0:
        raise OptionError(f"rho must be 0 or less, not {value}. A Cauchy tail has −2.")
    return rho


def _require_room(cells: int, advice: str) -> None:
    if cells > _MOST_CELLS:
        raise OptionError(f"The result would hold {cells:,} numbers, which is too many. {advice}")
