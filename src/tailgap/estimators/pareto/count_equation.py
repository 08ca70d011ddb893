"""The likelihood equations of Beirlant et al. (2023), solved for every k at once.

    γ = H + m·B/k        m = k / (exp(λ + B/γ) − 1)

With t = B/γ they become one equation, 1/t − 1/(exp(λ + t) − 1) = H/B, whose left side falls as t
grows. It starts from ½ when λ = 0, so there is then no solution if H/B ≥ ½.
"""

from functools import lru_cache

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.pareto.sums import chunks

PENALTY = 0.01
"""The default λ, which is the paper's."""

_FLAT = 1e-9  # H/B this close to ½ leaves t to rounding error


def solve(a: Floats, b: Floats, ks: Ints, penalty: float) -> tuple[Floats, Floats]:
    """γ and m from the sums A and B, which they overwrite. NaN where there is no solution."""
    gamma, missing = b, a
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for part in chunks(len(ks)):
            k = ks[part].astype(np.float64)
            t = _root(a[part] / (k * b[part]), penalty)
            np.divide(b[part], t, out=gamma[part])
            np.divide(k, np.expm1(t + penalty), out=missing[part])
    return gamma, missing


def _root(ratio: Floats, penalty: float) -> Floats:
    inverse = 1 / ratio
    if penalty == 0:
        inverse[ratio >= 0.5 - _FLAT] = np.nan
    knots, offsets = _first_guess(penalty)
    t = inverse + np.interp(inverse, knots, offsets)
    for _ in range(30):
        left, right = _terms(t, penalty)
        slope = left * left - right * (right + 1)
        if penalty == 0 and np.any(small := t < 0.02):
            # The two terms nearly cancel here, so their difference comes from its series.
            s = t[small]
            left[small], right[small] = 0.5 - s / 12 + s**3 / 720 - s**5 / 30240, 0.0
            slope[small] = 1 / 12 - s * s / 240
        step = (left - right - ratio) / slope
        t += step
        # Newton's error after a step is about the square of that step.
        if not np.any(np.abs(step) > 1e-6 * t):
            break
    return t


def _terms(t: Floats, penalty: float) -> tuple[Floats, Floats]:
    return 1 / t, 1 / np.expm1(t + penalty)


@lru_cache(maxsize=8)
def _first_guess(penalty: float) -> tuple[Floats, Floats]:
    """A table of t − B/H against B/H. The difference vanishes for large t."""
    t = np.geomspace(1e-4, 60, 8192)
    left, right = _terms(t, penalty)
    knots = 1 / (left - right)
    start = 2.0 if penalty == 0 else 0.0
    return np.r_[start, knots], np.r_[-start, t - knots]


def plug_in_count(b: Floats, gamma: Floats, ks: Ints) -> Floats:
    """The count that any estimate of γ implies: k / (exp(B/γ) − 1). NaN unless γ > 0."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(gamma > 0, ks / np.expm1(b / gamma), np.nan)
