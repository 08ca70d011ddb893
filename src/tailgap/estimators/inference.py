"""A fitted tail, as a batch of draws of its quantile function, and what an estimator returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self, TypeVar

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.estimate import Estimate, Notice
from tailgap.estimators.gaps import Gap

DRAWS = 4000
_SMALLEST_LOG_P = -740.0


@dataclass(frozen=True, eq=False)
class Tail:
    """Pareto tails, one for each entry of the arrays: Q(1 − p) = anchor · (share / p)^γ.

    A subclass with another shape overrides `log_quantile`.
    """

    missing: Floats
    gamma: Floats
    log_anchor: Floats
    """The log of the value at which the fitted tail takes over from the data, X_{k+1}."""
    share: Floats
    """The part of the complete population that lies above the anchor."""
    noise: Floats
    """How many standard errors `share` lies from its mean. It moves the ranks below the anchor."""
    even: Floats | None = field(default=None, kw_only=True)
    power: Floats | None = field(default=None, kw_only=True)
    """The form of each draw's gap, as in `Gap`. Without them every gap is sharp."""

    @property
    def gap(self) -> Gap:
        if self.even is None or self.power is None:
            return Gap(self.missing, *np.zeros((2, len(self.missing))))
        return Gap(self.missing, self.even, self.power)

    @property
    def index(self) -> Floats:
        """The extreme value index of each draw, which says whether its mean is finite."""
        return self.gamma

    def __getitem__(self, part: slice) -> Self:
        return replace(self, **{name: x[part] for name, x in _arrays(self).items()})

    def log_quantile(self, log_p: Floats) -> Floats:
        """log Q(1 − p) for p ≤ share. The last axis of `log_p` runs over the draws."""
        return self.log_anchor + self.gamma * (np.log(self.share) - log_p)

    def exceedance(self, log_x: float) -> Floats:
        """P(X > x) for x from the anchor up, by inverting the quantile function."""
        low, high = np.full(len(self.share), _SMALLEST_LOG_P), np.log(self.share)
        beyond_endpoint = self.log_quantile(low) <= log_x
        for _ in range(52):
            middle = (low + high) / 2
            larger = self.log_quantile(middle) > log_x
            low, high = np.where(larger, middle, low), np.where(larger, high, middle)
        return np.where(beyond_endpoint, 0.0, np.exp(high))


_Draws = TypeVar("_Draws", bound=Tail)


def pooled(tails: Sequence[_Draws]) -> _Draws:
    """The draws of each in turn."""
    names = _arrays(tails[0])
    joined: dict[str, Any] = {n: np.concatenate([getattr(t, n) for t in tails]) for n in names}
    return replace(tails[0], **joined)


def _arrays(tail: Tail) -> dict[str, Any]:
    return {f.name: x for f in fields(tail) if (x := getattr(tail, f.name)) is not None}


@dataclass(frozen=True, eq=False)
class Model:
    """What the risk figures come from."""

    draws: Tail
    """Where units repeat, an equal number from each slice in turn."""
    point: Tail | None = None
    """A single tail that gives each figure's value. Without it the value is the draws' median."""
    gap: Gap | None = None
    """The one gap that is reported, where the draws have several forms."""
    at_risk: float = 1.0
    """The part of the missing values that Kaplan and Meier's ranks count as at risk."""


@dataclass(frozen=True, eq=False)
class Inference:
    """What every estimator returns."""

    gamma: Estimate
    missing: Estimate
    k: int
    shortfall: bool
    p_nothing_missing: float | None
    model: Model
    truncated_model: Model | None = None
    """The distribution that was actually observed, for a method that has one."""
    k_range: tuple[int, int] | None = None
    details: Mapping[str, float] = field(default_factory=dict)
    """Figures that only this method has."""
    warnings: tuple[Notice, ...] = ()
    prior: str | None = None
    """The field whose real tails the method leaned on."""


def generator() -> np.random.Generator:
    """The source of every draw behind an interval. Its seed is fixed, so results repeat."""
    return np.random.default_rng(20_000_101)


def draw_share(
    rng: np.random.Generator, missing: Floats, k: int | Floats, n: int
) -> tuple[Floats, Floats]:
    """Draw `Tail.share` from Beta(m + k + 1, n − k), its exact law, with its `Tail.noise`."""
    share = rng.beta(missing + k + 1, n - k)
    mean = (missing + k + 1) / (missing + n + 1)
    return share, (share - mean) / np.sqrt(mean * (1 - mean) / (missing + n + 2))


def single_tail(missing: float, gamma: float, anchor: float, share: float) -> Tail:
    """One Pareto tail, to serve as `Model.point`."""
    return Tail(*(np.array([x]) for x in (missing, gamma, np.log(anchor), share, 0.0)))


def pareto_model(
    top: Floats, n: int, point: tuple[float, float], missing: Floats, gamma: Floats
) -> Model:
    """Weissman's extrapolation on corrected ranks (Beirlant et al. 2023, equation 2.3).

    `top` holds the k + 1 largest values, `point` is (m, γ), and the arrays are draws of the two.
    """
    k = len(top) - 1
    share, noise = draw_share(generator().spawn(1)[0], missing, k, n)
    draws = Tail(missing, gamma, np.full(len(gamma), np.log(top[-1])), share, noise)
    return Model(draws, single_tail(*point, top[-1], (point[0] + k) / (point[0] + n)))


def summarise(
    draws: Floats, level: float, value: float | None = None, weights: Floats | None = None
) -> Estimate:
    """The central interval of the draws, around `value` or else their median."""
    wanted = [0.5, (1 - level) / 2, (1 + level) / 2]
    median, low, high = np.quantile(draws, wanted, method="inverted_cdf", weights=weights)
    if value is None:
        return Estimate(median, low, high)
    return Estimate(value, min(low, value), max(high, value))
