"""The two rules for choosing k of Beirlant et al. (2023, section 2.5)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import NoSolutionError, TailgapError
from tailgap.estimators.pareto.count_equation import PENALTY, solve
from tailgap.estimators.pareto.sums import sums_along
from tailgap.estimators.registry import Method
from tailgap.samples.caps import capped_count
from tailgap.samples.sample import Sample
from tailgap.samples.ties import jittered_logs, runs_at, spread_logs

_SMALLEST_K = 50
_EVERY_K_UP_TO = 3000
_GRID_POINTS = 300
_MOST_SPACINGS = 4000  # a larger k is judged on this many of its spacings, evenly spread
_ROWS = 32
_NEARBY = 10  # rows on either side


def choose_k(sample: Sample, method: Method, rule: str, options: Mapping[str, Any]) -> int:
    """The k at which the fit of `spacings` looks most like a Pareto top."""
    ks, statistic = k_statistic(sample, method, rule, options)
    return best_k(ks, statistic, rule)


def best_k(ks: Ints, statistic: Floats, rule: str) -> int:
    if np.isnan(statistic).all():
        raise NoSolutionError(
            "The likelihood equations have no solution at any k, so none can be chosen. Give k, "
            "use a positive penalty, or use the default method."
        )
    return int(ks[np.nanargmax(statistic if rule == "correlation" else -statistic)])


def k_statistic(
    sample: Sample, method: Method, rule: str, options: Mapping[str, Any]
) -> tuple[Ints, Floats]:
    """The k that are tried, and the rule's statistic at each. It is NaN without a solution."""
    trim, known = options.get("trim", 0), options.get("missing")
    if method.ignores_gap:  # it keeps the values at a cap, but they say nothing about k
        trim = capped_count(sample)
    if sample.roles:
        return _weighted_statistic(sample, _candidates(sample, method, trim), rule, known or 0)
    ks = _candidates(sample, method, trim) - trim
    logs = jittered_logs(sample, int(ks[-1]) + trim + 1)[trim:]
    a, b = sums_along(logs[0] - logs, ks)
    if known is None:
        gamma, missing = solve(a, b, ks, options.get("penalty", PENALTY))
    else:
        missing = np.full(len(ks), float(known + trim))
        gamma = (a + missing * b) / ks
    statistic = np.empty(len(ks))
    for start in range(0, len(ks), _ROWS):
        rows = slice(start, start + _ROWS)
        index, used = _thinned(ks[rows])
        with np.errstate(divide="ignore", invalid="ignore"):
            if rule == "correlation":
                statistic[rows] = _correlation(logs, index, used, missing[rows])
            else:
                scaled = (index + 1 + missing[rows, None]) * (logs[index] - logs[index + 1])
                statistic[rows] = anderson_darling(scaled / gamma[rows, None], used)
    return ks + trim, np.where(np.isnan(gamma), np.nan, statistic)


def _weighted_statistic(sample: Sample, ks: Ints, rule: str, missing: float) -> tuple[Ints, Floats]:
    """The same rules, on the exposure between one uncensored row and the next.

    That is exponential, with a mean in proportion to the weight that is usual at that rank.
    """
    from tailgap.estimators.known_count.weighted import WeightedTop

    ks = ks[:: len(ks) // _GRID_POINTS or 1]
    top, logs = WeightedTop.of(sample, int(ks[-1])), jittered_logs(sample, int(ks[-1]) + 1)
    at_risk, exact = top.at_risk + missing, np.flatnonzero(top.exact)
    near = np.clip(np.arange(len(at_risk)) + np.array([[-_NEARBY], [_NEARBY + 1]]), 0, len(at_risk))
    usual = np.diff(np.r_[0, top.at_risk][near], axis=0)[0] / (near[1] - near[0])
    scaled = np.diff(np.r_[0, np.cumsum(at_risk / usual * -np.diff(logs))][exact])
    hazard = np.cumsum((top.weight / at_risk)[exact])
    statistic = np.full(len(ks), np.nan)
    for i, rows in enumerate(np.searchsorted(exact, ks)):
        if rows > 3:
            (index,), used = _thinned(np.array([rows - 1]))
            if rule == "correlation":
                statistic[i] = np.corrcoef(-hazard[index], logs[exact[index]])[0, 1]
            else:
                with np.errstate(divide="ignore"):
                    statistic[i] = anderson_darling(
                        scaled[None, index] / scaled[index].mean(), used
                    )[0]
    return ks, statistic


def _candidates(sample: Sample, method: Method, trim: int) -> Ints:
    most = sample.exact - 1
    least = trim + max(min(_SMALLEST_K, (sample.positive - trim) // 3), method.least_k, 3)
    if least > most:
        raise TailgapError(
            f"Too few values to choose k: {method.name} needs the top {least + 1:,}, and "
            f"{most + 1:,} are at hand. Use the default method, or trim fewer."
        )
    if most <= _EVERY_K_UP_TO:
        ks = np.arange(least, most + 1)
    else:
        ks = np.unique(np.rint(np.geomspace(least, most, _GRID_POINTS)).astype(np.int64))
    # The fit itself takes the values as recorded, so X_{k+1} is off by up to half a rounding cell
    # unless it lies mid-way through its run of ties. Where that matters, move k there.
    runs = runs_at(sample, ks + 1)
    rounding = np.abs(np.log(runs.value) - spread_logs(sample, ks + 1))
    slope = (spread_logs(sample, ks // 2 + 1) - spread_logs(sample, ks + 1)) / np.log(2)
    middle = np.clip(runs.above + (runs.length - 1) // 2, least, most)
    ks = np.where(rounding > 0.25 * slope / np.sqrt(ks), middle, ks)
    return np.unique(ks)


def _thinned(ks: Ints) -> tuple[Ints, Ints]:
    """For each k a row of the spacings to use, padded to one length, and its true length."""
    used = np.minimum(ks, _MOST_SPACINGS)
    columns = np.arange(used.max())
    if ks[-1] <= _MOST_SPACINGS:
        return columns[None, :], used
    return np.minimum(columns * ks[:, None] // used[:, None], ks[:, None] - 1), used


def anderson_darling(scaled: Floats, used: Ints) -> Floats:
    """W² of each row against the standard exponential law."""
    columns = np.arange(scaled.shape[1])
    padding = columns >= used[:, None]
    scaled[padding] = np.inf
    scaled.sort(axis=1)
    log_u = np.log(-np.expm1(-scaled))  # 0 in the padding
    scaled[padding] = 0.0  # and log(1 − u) is −scaled
    weights = 2.0 * columns + 1
    total = (log_u + scaled) @ weights - 2 * used * scaled.sum(axis=1)
    statistic: Floats = -used - total / used
    return statistic


def _correlation(logs: Floats, index: Ints, used: Ints, missing: Floats) -> Floats:
    """The correlation of each corrected Pareto QQ-plot."""
    weights = (np.arange(index.shape[1]) < used[:, None]) / used[:, None]
    x, y = -np.log(index + 1 + missing[:, None]), logs[index]
    x, y = (z - (weights * z).sum(axis=1, keepdims=True) for z in (x, y))
    xy, xx, yy = ((weights * z).sum(axis=1) for z in (x * y, x * x, y * y))
    correlation: Floats = xy / np.sqrt(xx * yy)
    return correlation
