"""Tails whose log slope is a curve, linear between the knots."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.auto.laplace import KNOTS
from tailgap.estimators.inference import Tail

_WIDTHS = np.diff(KNOTS)


@dataclass(frozen=True, eq=False)
class CurvedTail(Tail):
    """log Q(1 − p) = log anchor + ∫ exp ℓ(t) dt, from the anchor's t up to that of p."""

    curve: Floats
    """ℓ at the knots, with a row for each draw."""
    horizon: Floats
    """From this t on, the slope stays at `gamma`."""
    origin: Floats
    """t + log p. It is 0 if all the population is positive."""

    def log_quantile(self, log_p: Floats) -> Floats:
        return self._base + self._rise(log_p)

    @cached_property
    def _base(self) -> Floats:
        return self.log_anchor - self._rise(np.log(self.share))

    @cached_property
    def _areas(self) -> Floats:
        """The integral from the first knot to each."""
        pieces = np.exp(self.curve[:, :-1]) * _mean_growth(np.diff(self.curve)) * _WIDTHS
        return np.hstack([np.zeros((len(pieces), 1)), pieces.cumsum(axis=1)])

    def _rise(self, log_p: Floats) -> Floats:
        t = self.origin - log_p
        inside = np.clip(t, KNOTS[0], self.horizon)
        knot, way, moved = _along(self.curve, inside)
        ahead = way * _mean_growth(moved) + np.exp(moved) * (t - inside)
        rise: Floats = self._areas.take(knot) + np.exp(self.curve.take(knot)) * ahead
        return rise


def log_slope(curve: Floats, t: Floats) -> Floats:
    """ℓ(t), where the last axis of t runs over the curves."""
    knot, _, moved = _along(curve, np.clip(t, KNOTS[0], KNOTS[-1]))
    return curve.take(knot) + moved


def _along(curve: Floats, t: Floats) -> tuple[Ints, Floats, Floats]:
    """The knot before each t, as a flat index; the way from it; and how far ℓ has moved."""
    left = np.searchsorted(KNOTS[1:-1], t)
    way, knot = t - KNOTS[left], left + len(KNOTS) * np.arange(len(curve))
    return knot, way, (curve.take(knot + 1) - curve.take(knot)) * (way / _WIDTHS[left])


def _mean_growth(x: Floats) -> Floats:
    """The mean of exp from 0 to x. It is several times faster than scipy's `exprel`."""
    x = x + 1e-300
    return np.expm1(x) / x
