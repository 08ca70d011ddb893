"""The maximum of a HEWE likelihood, found without starting values.

Once the bias coefficient c, which is linear, is at its best, all three likelihoods have the form

    −2·log L = 2·N·log γ + P/γ² − 2·R/γ + C,

where P, R and C depend on m and ρ alone. The best γ is the positive root of N·γ² + R·γ − P. That
leaves m, and for `hewe` ρ, to a grid and then a polish.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import NoSolutionError

_KNEE = 0.1  # the search is linear in m below this, and logarithmic above
_ENDLESS = 1e4  # m/k beyond which a likelihood no longer changes
_STEP = 1e-5


@dataclass(frozen=True)
class Terms:
    """The terms of −2·log L, with a row for each m and a column for each ρ."""

    size: int
    square: Floats
    cross: Floats
    rest: Floats
    bend: tuple[Floats, Floats, Floats] | None = None
    """(u, v, w): given γ, the best c·(m + k)^(−ρ) is u − γ·v, with standard error γ·w."""

    @property
    def best_gamma(self) -> Floats:
        spread = np.abs(self.cross) + np.sqrt(self.cross**2 + 4 * self.size * self.square)
        root: Floats = np.where(self.cross > 0, 2 * self.square / spread, spread / (2 * self.size))
        return root

    def at(self, gamma: Floats) -> Floats:
        """−2·log L."""
        fit = (self.square / gamma - 2 * self.cross) / gamma
        value: Floats = 2 * self.size * np.log(gamma) + fit + self.rest
        return value


class Grid(NamedTuple):
    table: Terms
    gamma: Floats
    value: Floats
    """−2·log L at that γ."""


class Peak(NamedTuple):
    x: float
    y: float
    value: float
    gamma: float

    @property
    def missing(self) -> float:
        return float(count_at(self.x))


def count_at(x: Floats | float) -> Floats:
    """The m at a coordinate of the search."""
    count: Floats = _KNEE * np.expm1(x)
    return count


@dataclass(frozen=True)
class Surface:
    """A likelihood in the coordinates of the search: x, which gives m, and y = log(−ρ)."""

    terms: Callable[[Floats, Floats], Terms]
    """From a vector of m and a vector of ρ."""
    k: int
    gamma: float | None
    """The value at which γ is held, if it is."""
    y_range: tuple[float, float] = (0.0, 0.0)

    @cached_property
    def far(self) -> float:
        """The x that stands for an infinite m."""
        return float(np.log1p(_ENDLESS * self.k / _KNEE))

    @property
    def has_rho(self) -> bool:
        return self.y_range[0] < self.y_range[1]

    def grid(self, x: Floats, y: Floats) -> Grid:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            table = self.terms(count_at(x), -np.exp(y))
            gamma = table.best_gamma if self.gamma is None else np.full_like(table.rest, self.gamma)
            value = table.at(gamma)
        return Grid(table, gamma, np.where(np.isfinite(value), value, np.inf))

    def maximise(self) -> Peak:
        x, y = np.linspace(0, self.far, 24), np.linspace(*self.y_range, 10 if self.has_rho else 1)
        value = self.grid(x, y).value
        if not np.isfinite(value).all():
            raise NoSolutionError(
                f"The likelihood cannot be computed from these {self.k:,} spacings"
                + (". Use a larger k." if self.gamma is None else " at that γ. Try another γ.")
            )
        for _ in range(8 if self.has_rho else 0):
            # Which ρ is best shows only once the grid of m is finer than the peak is wide.
            near = np.flatnonzero(value.min(axis=1) < value.min() + 4)
            if len(near) >= 6:
                break
            x = np.linspace(x[max(near[0] - 1, 0)], x[min(near[-1] + 1, len(x) - 1)], 14)
            value = self.grid(x, y).value
        by_rho = np.r_[np.inf, value.min(axis=0), np.inf]
        rivals = by_rho[1:-1] <= np.minimum(np.minimum(by_rho[:-2], by_rho[2:]), value.min() + 0.3)
        peaks = [
            self._polish(x[value[:, j].argmin()], y[j], value.min()) for j in np.flatnonzero(rivals)
        ]
        peak = min(peaks, key=lambda found: found.value)
        if peak.x > self.far - 1:
            raise NoSolutionError(
                f"The likelihood of these {self.k:,} spacings keeps rising with the number "
                "missing, so it has no maximum. "
                + ("Try a larger k" if self.gamma is None else "Try a smaller γ")
                + ", or the default method."
            )
        return peak

    def _polish(self, x: float, y: float, base: float) -> Peak:
        def value_and_gradient(point: Floats) -> tuple[float, Floats]:
            xs = np.maximum(point[0] + np.array([-_STEP, 0, _STEP]), 0)
            ys = point[1] + np.array([-_STEP, 0, _STEP]) if self.has_rho else np.zeros(1)
            value = self.grid(xs, ys).value
            middle = len(ys) // 2
            along_x = (value[2, middle] - value[0, middle]) / (xs[2] - xs[0])
            along_y = (value[1, -1] - value[1, 0]) / (2 * _STEP)
            return float(value[1, middle] - base), np.array([along_x, along_y])[: len(point)]

        free = 2 if self.has_rho else 1
        found = minimize(
            value_and_gradient,
            np.array([x, y])[:free],
            jac=True,
            method="L-BFGS-B",
            bounds=[(0.0, self.far), self.y_range][:free],
            options={"ftol": 1e-11, "gtol": 1e-5},
        ).x
        x, y = float(found[0]), float(found[1] if self.has_rho else y)
        best = self.grid(np.array([x]), np.array([y]))
        return Peak(x, y, float(best.value[0, 0]), float(best.gamma[0, 0]))


def along(top: Floats, ks: Ints, build: Callable[[Floats], Surface]) -> tuple[Floats, Floats]:
    """γ and m at each k, and NaN where there is no solution."""
    gamma, missing = np.full((2, len(ks)), np.nan)
    for i, k in enumerate(ks):
        if top[0] == top[k]:
            continue
        try:
            peak = build(top[: k + 1]).maximise()
        except NoSolutionError:
            continue
        gamma[i], missing[i] = peak.gamma, peak.missing
    return gamma, missing
