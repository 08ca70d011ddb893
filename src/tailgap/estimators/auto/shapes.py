"""The ways in which a tail may bend, with their prior weights.

A shape is a function f of u, the part of the positive population that lies above a value. The
local slope of the Pareto QQ-plot is γ·f(u). Heavy shapes have f → 1 far out, light ones f → 0.
Raising the data to a power changes γ and leaves f alone, so no shape favours a particular γ.

The weights were set on the accuracy benchmark, whose page in the docs says how.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tailgap.base.arrays import Floats, Ints

_GRID = np.linspace(-7.0, 6.5, 361)  # log(−log u)

_USED, _FEW = 100, 8

_Family = tuple[float | Floats, Floats]
"""A prior weight, shared equally or given for each member, and log f with a column for each."""


def _heavy_families(u: Floats) -> Iterator[_Family]:
    yield 0.25, np.zeros_like(u)  # Pareto

    # Bends so slow that a sample looks straight while its slope still moves, a little or a lot.
    yield 0.15, np.array([-0.5, -0.2, 0.2]) * u**0.25
    yield 0.05, np.array([0.8, 1.2, 1.7, 2.3]) * u**0.15

    # Any gentle bend, up or down, that fades as a power of u.
    for weight, power, spread, step, steps in (
        (0.08, 0.25, 0.8, 0.35, 6),
        (0.05, 0.5, 1.5, 0.35, 9),
        (0.035, 1.0, 1.5, 0.45, 7),
        (0.02, 2.0, 1.5, 0.6, 5),
    ):
        bends = step * np.r_[-steps:0, 1 : steps + 1]
        normal = np.exp(-((bends / spread) ** 2) / 2)
        yield weight * normal / normal.sum(), bends * u**power

    # A power of a Pareto variable that was shifted down, or up.
    powers = 0.3 * 2 ** (np.arange(6) / 2)
    for shift in (0.5, 0.75, 0.9):
        yield 0.04, -np.log1p(-shift * u ** np.r_[0.15, 0.21, powers])
    for shift in (1.0, 2.0, 4.0, 8.0, 16.0, 32.0):
        yield 0.006, -np.log1p(shift * u**powers)

    # Laws that reach down to zero. Burr's includes the log-logistic and the GPD.
    yield 0.055, -np.log1p(-(u ** (2 ** (np.arange(-14, 9) / 4))))
    yield 0.09, _inverse_gamma(u, np.array([1.0]))  # Fréchet
    yield 0.025, _inverse_gamma(u, 2 ** (np.r_[-3:0, 1:8] / 3))
    yield 0.06, _half_student(u, 2 ** (np.arange(-6, 5) / 3))

    # A Weibull or a lognormal body, whose slope levels off into a Pareto tail.
    joins = 0.25 * 0.4 ** np.arange(5)
    for body in (_weibull, _lognormal):
        yield 0.03, np.maximum(body(u) - body(joins), 0)


def _light_families(u: Floats) -> Iterator[_Family]:
    """Powers of a Gamma variable, which include the normal and Weibull tails, and the lognormal."""
    order = np.array([0.5, 1.0, 4.0])
    x = special.gammainccinv(order, u)
    yield 0.125, np.log(u) + x - order * np.log(x)
    yield 0.07, _lognormal(u)

    # Tails that end, but far beyond the data: the GPD with γ = −0.15 and −0.3.
    powers = u ** np.array([0.15, 0.3])
    yield 0.015, np.log(powers) - np.log1p(-powers)


def _weibull(u: Floats) -> Floats:
    return -np.log(-np.log(u))


def _lognormal(u: Floats) -> Floats:
    return np.log(u) + special.ndtri(u) ** 2 / 2


def _inverse_gamma(u: Floats, order: Floats) -> Floats:
    u = np.maximum(u, 1e-60)  # f is 1 by then, and x would underflow
    x = special.gammaincinv(order, u)
    log_f: Floats = np.log(u) + special.gammaln(order + 1) + x - order * np.log(x)
    return log_f


def _half_student(u: Floats, order: Floats) -> Floats:
    """The positive side of Student's law with 2·order degrees of freedom."""
    u = np.maximum(u, 1e-30)
    x = special.betaincinv(order, 0.5, u)
    log_f: Floats = np.log(u * order) + special.betaln(order, 0.5)
    log_f -= order * np.log(x) + np.log1p(-x) / 2
    return log_f


@dataclass(frozen=True, eq=False)
class Shapes:
    """Every shape, tabulated. The first `heavy` columns are the heavy ones."""

    log_prior: Floats
    heavy: int
    _log_f: Floats
    _steps: Floats
    _integrals: Floats
    """`rise` on the grid, less its straight part."""

    @cached_property
    def steepens(self) -> NDArray[np.bool_]:
        """Whether the slope at the median is over 2.5 times that far out, as for a light tail."""
        at_median = self.log_f(*locate(np.log([0.5])))[0]
        return np.asarray(at_median - self._log_f[-1] > np.log(2.5))

    def log_f(self, left: Ints, part: Floats) -> Floats:
        """log f at the u that `locate` placed, with a column for each shape."""
        between = self._steps.take(left, axis=0)
        between *= part[..., None]
        between += self._log_f.take(left, axis=0)
        return between

    def rise(self, shape: Ints, log_u: Floats) -> Floats:
        """∫ f(v)/v dv from u to near 1: how far log Q(1 − u) has risen, in units of γ."""
        left, part = locate(log_u)
        below, above = self._integrals[left, shape], self._integrals[left + 1, shape]
        rise: Floats = below + (above - below) * part - log_u * (shape < self.heavy)
        return rise


def locate(log_u: Floats) -> tuple[Ints, Floats]:
    """The grid row before each u, and how far it lies towards the next."""
    position = np.log(np.maximum(-log_u, 1e-300)) - _GRID[0]
    position = np.clip(position / (_GRID[1] - _GRID[0]), 0, len(_GRID) - 1)
    left = np.minimum(position.astype(np.int64), len(_GRID) - 2)
    return left, position - left


@cache
def shapes() -> Shapes:
    """The shapes that a fit uses. Many members of the families are nearly alike."""
    return _merged(every_shape(), _USED, np.geomspace(1e-6, 0.9, 16), level=1)


@cache
def few_shapes() -> Shapes:
    """Those of a rough pass, which needs only the likelihood, and so not the level of f."""
    return _merged(shapes(), _FEW, np.geomspace(1e-4, 0.6, 12), level=0)


def _merged(table: Shapes, count: int, u: Floats, level: float) -> Shapes:
    """So many shapes, chosen one by one, each with the weight of those that are nearest to it."""
    weight, curves = np.exp(table.log_prior), table.log_f(*locate(np.log(u)))
    curves -= (1 - level) * curves.mean(axis=0)
    light = np.arange(len(weight)) >= table.heavy
    distance = np.sqrt(((curves[:, :, None] - curves[:, None, :]) ** 2).sum(axis=0))
    distance += 1e3 * (light[:, None] != light)
    cost, chosen = distance * np.sqrt(weight), [0]
    left = cost[0]
    while len(chosen) < count:
        # Rounded, so that a tie falls the same way on every processor.
        chosen.append(int(np.argmin(np.minimum(cost, left).sum(axis=1).round(9))))
        left = np.minimum(left, cost[chosen[-1]])
    chosen.sort()
    merged = np.bincount(distance[chosen].round(9).argmin(axis=0), weight)
    columns = (x[:, chosen].copy() for x in (table._log_f, table._steps, table._integrals))
    return Shapes(np.log(merged), int((~light[chosen]).sum()), *columns)


def every_shape() -> Shapes:
    t = np.exp(_GRID)[:, None]
    heavy_families = list(_heavy_families(np.exp(-t)))
    families = [*heavy_families, *_light_families(np.exp(-t))]
    heavy = sum(log_f.shape[1] for _, log_f in heavy_families)
    prior = np.concatenate(
        [
            w if isinstance(w, np.ndarray) else np.full(f.shape[1], w / f.shape[1])
            for w, f in families
        ]
    )
    log_f = np.concatenate([f for _, f in families], axis=1)
    excess = (np.exp(log_f) - (np.arange(len(prior)) < heavy)) * t
    steps = (excess[1:] + excess[:-1]) / 2 * (_GRID[1] - _GRID[0])
    integrals = np.cumsum(np.r_[0 * steps[:1], steps], axis=0)
    return Shapes(np.log(prior), heavy, log_f, np.diff(log_f, axis=0), integrals)
