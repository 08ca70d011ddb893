"""The mean and variance of S(t) = t·H(t) = Σ_{j≤t} j·V_j (Zou et al. 2020, Theorem 2.1).

S is close to a Gaussian process with independent increments. From t = a to t = b, with x running
from m + a to m + b, an increment has mean γ·ΔG + c·ΔF and variance γ²·ΔM:

    ΔG = ∫ (1 − m/x) dx        ΔM = ∫ (1 − m/x)² dx        ΔF = ∫ (1 − m/x)·x^(−ρ) dx

The closed forms cancel badly when t ≪ m, so each is arranged here as a sum of positive terms.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from tailgap.base.arrays import Floats

_TINY = 1e-100  # stands in for m = 0 and ρ = 0, at which every formula is continuous


class Increments:
    """The increments from `start` to `stop` with `missing` values missing. All three broadcast."""

    def __init__(self, start: Floats | float, stop: Floats | float, missing: Floats | float):
        self._start, self._stop = start, stop
        self._missing = np.maximum(missing, _TINY)
        self._low = self._missing + start
        self._growth = np.subtract(stop, start) / self._low
        self._log = np.log1p(self._growth)
        self._fall = self._growth / (1 + self._growth)

    @cached_property
    def _parts(self) -> tuple[Floats, Floats]:
        """cosh(z) − 1 and sinh(z) − z, where z = log((m + stop)/(m + start))."""
        z = self._log
        square = z * z
        series = z * square * (1 / 6 + square * (1 / 120 + square * (1 / 5040 + square / 362880)))
        odd = np.where(z < 0.05, series, (self._growth + self._fall) / 2 - z)
        return self._growth * self._fall / 2, odd

    @property
    def mean(self) -> Floats:
        """ΔG."""
        even, odd = self._parts
        return self._low * (even + odd) + self._start * self._log

    @property
    def variance(self) -> Floats:
        """ΔM."""
        start, low = self._start, self._low
        return start * (start / low * self._fall + 2 * self._bow) + 2 * low * self._parts[1]

    @property
    def slope(self) -> Floats:
        """∂ΔG/∂m = −∫ (x − m)/x² dx."""
        return -(self._bow + self._start / self._low * self._fall)

    @property
    def _bow(self) -> Floats:
        """z − 1 + exp(−z)."""
        even, odd = self._parts
        return np.where(self._log < 1, even - odd, self._log - self._fall)

    def bias(self, rho: Floats | float, unit: Floats | float) -> Floats:
        """ΔF, with x measured in this unit inside the power."""
        beta, z = np.maximum(np.negative(rho), _TINY), self._log
        high = self._missing + self._stop
        flat = np.expm1(-beta * z) / -beta
        # ∫ (1 − exp(−s))·exp(−β·s) ds from 0 to z.
        lost = (flat * (1 + beta * self._fall) - self._fall) / (1 + beta)
        if np.any(small := z * (1 + np.max(beta)) < 1e-4):
            tail = (1 + 2 * beta) / 6 - z * (1 + 3 * beta * (1 + beta)) / 24
            lost = np.where(small, z * z * (0.5 - z * tail), lost)
        bias: Floats = np.exp(beta * np.log(high / unit)) * (self._stop * flat - high * lost)
        return bias


def information(cuts: Floats, missing: float) -> Floats:
    """Xu et al.'s matrix (3.8) for (log γ, m), from the blocks between these cut points."""
    blocks = Increments(cuts[:-1], cuts[1:], missing)
    gradient = np.array([blocks.mean, blocks.slope])
    matrix: Floats = gradient / blocks.variance @ gradient.T
    return matrix


def standard_errors(matrix: Floats, gamma: float, missing: float, held: bool) -> dict[str, float]:
    """The details of a fit, from the information matrix for (log γ, m).

    The paper's theorems need m > 0. At 0 only the error of γ has a limit (Proposition 3.1).
    """
    (b, d), (_, e) = matrix
    if held:
        return {"missing_standard_error": float(1 / np.sqrt(e)) if missing > 0 else np.nan}
    determinant = b * e - d * d
    return {
        "gamma_standard_error": float(gamma * np.sqrt(e / determinant)),
        "missing_standard_error": float(np.sqrt(b / determinant)) if missing > 0 else np.nan,
        "correlation": float(-d / np.sqrt(b * e)) if missing > 0 else np.nan,
    }
