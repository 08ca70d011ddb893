"""`truncated`: a Pareto tail cut off at an unknown point.

The estimators are those of Aban, Meerschaert and Panorska (2006) and of Beirlant, Fraga Alves and
Gomes (2016). γ solves the equation of `spacings` without a penalty. With u = X_{k+1}, r values
trimmed, a = (k + 1)/(n + 1) and s = (u/X_{r+1})^(1/γ), the odds of being cut off are

    D = max(0, a·(s − (r + 1)/(k + 1))/(1 − s)),    and n·D values are missing.

The papers give no intervals, so those are the exact ones for a Pareto top. The verdict comes from
the exact test behind them, and the papers' own, weaker test is among the details.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from tailgap.base.arrays import Floats, Ints
from tailgap.base.estimate import Estimate, Notice
from tailgap.estimators import spacings
from tailgap.estimators.inference import (
    DRAWS,
    Inference,
    Model,
    Tail,
    draw_share,
    generator,
    single_tail,
    summarise,
)


@dataclass(frozen=True, eq=False)
class TruncatedTail(Tail):
    """The tail of what can be observed: Q(1 − p) = anchor·((D + share)/(D + p))^γ."""

    odds: Floats
    cut: Floats
    """(anchor/x)^(1/γ) at the x where the probability of exceeding it reaches 0."""

    def log_quantile(self, log_p: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            below = np.logaddexp(np.log(self.odds), log_p)
        log_x: Floats = self.log_anchor + self.gamma * (np.log(self.odds + self.share) - below)
        return log_x

    def exceedance(self, log_x: float) -> Floats:
        """P(X > x) for x from the anchor up.

        The published estimate ends at the largest value used, and the published quantile at the
        estimated endpoint, so the one is not quite the inverse of the other.
        """
        pareto = np.exp(np.minimum(self.log_anchor - log_x, 0) / self.gamma)
        chance: Floats = self.share * np.maximum(pareto - self.cut, 0) / (1 - self.cut)
        return chance


def estimate(top: Floats, n: int, level: float, *, trim: int = 0) -> Inference:
    k = len(top) - 1
    exact = spacings.estimate(top, n, level, penalty=0.0, trim=trim)
    gamma, anchor, share = exact.gamma.value, top[-1], (k + 1) / (n + 1)
    cut = np.array([(anchor / top[trim]) ** (1 / gamma)])
    odds = _odds(cut, np.array([k]), n, trim)
    count = float(n * odds[0])
    parent = single_tail(count, gamma, anchor, (odds[0] + share) / (1 + odds[0]))
    observed = TruncatedTail(**vars(single_tail(0.0, gamma, anchor, share)), odds=odds, cut=cut)
    statistic = _test_statistic(top)
    limit = _limit(top, n, level, exact)
    notices = [notice for notice in exact.warnings if notice.code == "outlier"]
    if count == 0:
        notices.append(
            Notice(
                "on_bound",
                "The odds of truncation are estimated at 0, the edge of their range, so the "
                "truncated tail and its parent have the same quantiles. Go by the interval.",
            )
        )
    return Inference(
        gamma=Estimate(gamma, min(exact.gamma.low, gamma), max(exact.gamma.high, gamma)),
        missing=Estimate(
            count, min(max(exact.missing.low, 0.0), count), max(exact.missing.high, count)
        ),
        k=k,
        shortfall=exact.shortfall,
        p_nothing_missing=exact.p_nothing_missing,
        model=Model(exact.model.draws, parent),
        truncated_model=Model(_draw_observed(top, n, trim, exact.model.draws.gamma), observed),
        details={
            "odds": float(odds[0]),
            "endpoint": limit.value,
            "endpoint_low": limit.low,
            "endpoint_high": limit.high,
            "test_statistic": statistic,
            "test_p_value": float(ndtr(statistic)),
        },
        warnings=tuple(notices),
    )


def path(top: Floats, n: int, ks: Ints, *, trim: int = 0) -> tuple[Floats, Floats]:
    gamma, _ = spacings.path(top, n, ks, penalty=0.0, trim=trim)
    if np.isnan(gamma).all():
        return gamma, gamma.copy()
    return gamma, n * _odds(np.exp(np.log(top[ks] / top[trim]) / gamma), ks, n, trim)


def _odds(cut: Floats, ks: Ints, n: int, trim: int) -> Floats:
    odds: Floats = np.maximum(((ks + 1) * cut - (trim + 1)) / ((n + 1) * (1 - cut)), 0.0)
    return odds


def _limit(top: Floats, n: int, level: float, exact: Inference) -> Estimate:
    """The point of truncation, with no upper bound where the count may be 0.

    It lies above every value, so the largest one places it even if that was trimmed.
    """
    draws = _draw_observed(top, n, 0, exact.model.draws.gamma)
    with np.errstate(divide="ignore", over="ignore"):
        ends = np.maximum(top[-1] * draws.cut**-draws.gamma, top[0])
    limit = summarise(ends, level, _endpoint(top, exact.gamma.value))
    return limit if exact.missing.low > 0 else replace(limit, high=np.inf)


def _endpoint(top: Floats, gamma: float) -> float:
    """The point of truncation, which is infinite when the data show none."""
    k = len(top) - 1
    beyond = ((k + 1) * (top[-1] / top[0]) ** (1 / gamma) - 1) / k
    if beyond <= 0:
        return np.inf
    with np.errstate(over="ignore"):
        return float(max(top[0], top[-1] * beyond**-gamma))


def _test_statistic(top: Floats) -> float:
    """Close to standard normal without truncation, and negative with it. It takes no trimming."""
    excess = np.log(top[:-1]) - np.log(top[-1])
    mean = np.exp(-excess / excess.mean()).mean()
    return float(np.sqrt(12 * len(excess)) * (mean - 0.5) / (1 - mean))


def _draw_observed(top: Floats, n: int, trim: int, gamma: Floats) -> TruncatedTail:
    """Given γ, the (anchor/X_j)^(1/γ) are uniform from the true cut to 1, which places the cut."""
    k, rng, nothing = len(top) - 1, generator().spawn(3)[2], np.zeros(DRAWS)
    span = -np.expm1(np.log(top[-1] / top[trim]) / gamma) / rng.beta(k - trim, trim + 1, DRAWS)
    cut = np.clip(1 - span, 0.0, 1 - 1e-15)
    share, noise = draw_share(rng, nothing, k, n)
    log_anchor = np.full(DRAWS, np.log(top[-1]))
    return TruncatedTail(nothing, gamma, log_anchor, share, noise, share * cut / (1 - cut), cut)
