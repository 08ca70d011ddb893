"""The ways in which a tail may bend, with their prior weights.

A shape is a function f of u, the part of the positive population that lies above a value. The
local slope of the Pareto QQ-plot is γ·f(u). Heavy shapes have f → 1 far out, light ones f → 0. No
shape involves γ, so none favours a particular γ.
"""

from functools import cache

import numpy as np
from scipy.special import ndtri

from tailgap.arrays import Floats, Ints

_POWERS = np.array([0.25, 0.5, 1.0, 2.0])
_BENDS = np.linspace(-3.75, 3.75, 21)
HEAVY = 1 + len(_POWERS) * len(_BENDS)
"""The heavy shapes come first, and there are this many."""


def log_shapes(u: Floats) -> Floats:
    """log f(u), with a last axis added that runs over the shapes."""
    log_u = np.log(u)[..., None]
    bent = (np.exp(log_u * _POWERS)[..., None] * _BENDS).reshape(*u.shape, -1)
    lognormal = log_u + ndtri(u)[..., None] ** 2 / 2
    return np.concatenate([np.zeros_like(log_u), bent, -np.log(-log_u), lognormal], axis=-1)


@cache
def log_prior() -> Floats:
    bends = np.exp(-((_BENDS / 1.5) ** 2) / 2)
    bent = np.tile(bends / bends.sum() / len(_POWERS), len(_POWERS))
    return np.log(np.r_[0.1, 0.4 * bent, 0.25, 0.25])


_TABLE = np.linspace(-9.0, 6.5, 513)  # log(−log u)


def depth(shape: Ints, log_u: Floats) -> Floats:
    """∫ f(v)/v dv from u to near 1: how far log Q(1 − u) has risen, in units of γ."""
    position = (np.log(np.maximum(-log_u, np.exp(_TABLE[0]))) - _TABLE[0]) / (_TABLE[1] - _TABLE[0])
    left = np.minimum(position.astype(np.int64), len(_TABLE) - 2)
    table = _integrals()
    before, after = table[left, shape], table[left + 1, shape]
    rise: Floats = before + (after - before) * (position - left) - log_u * (shape < HEAVY)
    return rise


@cache
def _integrals() -> Floats:
    """`depth` on a grid, less its straight part, by the midpoint rule."""
    t = np.exp(_TABLE)
    slopes = np.exp(log_shapes(np.exp(-np.sqrt(t[1:] * t[:-1]))))
    slopes[:, :HEAVY] -= 1
    return np.cumsum(np.r_[slopes[:1] * 0, slopes * np.diff(t)[:, None]], axis=0)
