"""A quantile of the sum of a random number of independent values, by the Fourier transform."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Floats

_SIZE, _BEFORE = 2048, 64
_NODES = np.arange(_SIZE, dtype=np.float64) - _BEFORE
"""The grid, in steps. It starts below 0, where `_on_grid` puts a small correction."""
_TILT = np.exp(-20 * _NODES / _SIZE)
"""Damps the sums beyond the grid, which the transform would wrap round to its start."""
_LOWEST, _HIGHEST = _SIZE // 5, _SIZE * 4 // 5
_PASSES = 40
_Numbers = NDArray[np.float64 | np.complex128]


class Severity(NamedTuple):
    """P(X > value) = chance, and is linear between the points. The values rise from 0."""

    value: Floats
    chance: Floats


class Count(NamedTuple):
    """A number with the variance mean + contagion·mean²: Poisson, or else negative binomial."""

    mean: float
    contagion: float = 0.0

    def generating(self, z: _Numbers) -> _Numbers:
        """E z^N."""
        log = self.mean * (z - 1)
        if self.contagion > 1e-9:
            log = -np.log(1 - self.contagion * log) / self.contagion
        chances: _Numbers = np.exp(log)
        return chances


def quantile_of_sum(severity: Severity, count: Count, p: float, limit: float = np.inf) -> float:
    """The sum that is exceeded with the chance p.

    The values' `limit`, if they have one, lies on the grid, so that whole limits come out exact.
    """
    if count.generating(1 - severity.chance[:1])[0] >= 1 - p or not severity.value[-1]:
        return 0.0
    guess = _single_loss(severity, count, p)
    for _ in range(_PASSES):
        if not guess < 1e290:
            return np.inf
        step = guess / (_SIZE / 2)
        if step <= limit < np.inf:
            step = limit / (limit // step)
        one = np.fft.rfft(np.roll(_on_grid(severity, step) * _TILT, -_BEFORE))
        mass = np.roll(np.fft.irfft(count.generating(one)), _BEFORE) / _TILT
        reached = np.cumsum(mass)[_BEFORE:_HIGHEST] >= 1 - p
        node = int(np.argmax(reached)) if reached.any() else _SIZE
        if _LOWEST <= node < _SIZE:
            break
        guess = max(node, 1) * step
    return node * step


def _single_loss(severity: Severity, count: Count, p: float) -> float:
    """Roughly the quantile: one value so rare, and a high sum of the others."""
    value, chance = severity
    large = float(np.interp(p / count.mean, chance[::-1], value[::-1])) or value[value > 0][0]
    below, between = np.minimum(value / large, 1), (chance[1:] + chance[:-1]) / 2
    mean, square = (count.mean * float(np.diff(below**power) @ between) for power in (1, 2))
    return large * (1 + mean + math.sqrt(square + count.contagion * mean**2))


def _on_grid(severity: Severity, step: float) -> Floats:
    """The chance of each node. Values beyond the last are left out, as no smaller sum has one.

    A value is split between its two nodes so as to keep its mean. That adds variance, which would
    swamp a sum of many values far below one step. So those are spread over the nodes −1 to 2,
    with Lagrange's weights, which keep three moments.
    """
    value, chance, nodes = severity.value / step, severity.chance, _NODES[_BEFORE:]
    areas = np.append(0, np.cumsum(np.diff(value) * (chance[1:] + chance[:-1]) / 2))
    left, at_node = np.searchsorted(value, nodes, "right") - 1, np.interp(nodes, value, chance)
    beyond = np.minimum(nodes, value[-1]) - value[left]
    limited = areas[left] + beyond * (chance[left] + at_node) / 2  # E min(X, node)
    mass = np.zeros(_SIZE)
    mass[_BEFORE:-1] = -np.diff(limited, 2, prepend=-1)

    small = np.minimum(value, 1)
    between = (chance[:-1] + np.maximum(chance[1:], at_node[1])) / 2
    first, second, third = (np.diff(small**power) @ between for power in (1, 2, 3))
    lowest, highest = (3 * second - 2 * first - third) / 6, (third - first) / 6
    mass[_BEFORE - 1 : _BEFORE + 3] += np.convolve([lowest, highest], [1, -2, 1])
    return mass
