"""`gpd`: maximum likelihood for the excesses Y_j = X_j − X_{k+1} (Smith 1987). It ignores any gap.

    log L = −k·log σ − (1 + 1/γ)·Σ log(1 + τ·Y_j),    τ = γ/σ

The best σ for a given γ solves mean(1/(1 + τ·Y)) = 1/(1 + γ), so the whole profile likelihood of
γ > −1 is a curve in τ. The likelihood is unbounded for γ < −1, and also as γ → ∞ when an excess is
0, so the estimate is the highest local maximum between the two.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import NoSolutionError
from tailgap.base.estimate import Estimate, Notice
from tailgap.estimators.classical.excess_tail import excess_model
from tailgap.estimators.inference import DRAWS, Inference, generator
from tailgap.estimators.pareto.count_equation import plug_in_count
from tailgap.estimators.pareto.plug_in import classical_inference
from tailgap.estimators.pareto.signed_root import signed_root

_CELLS = 2**16  # how many terms are held at a time


class _Points(NamedTuple):
    """Points of the profile likelihood, with σ in units of the largest excess."""

    gamma: Floats
    log_scale: Floats
    log_likelihood: Floats
    rise: Floats
    """Has the sign of the profile's slope."""
    information: Floats
    """For log σ, given γ."""


class _Profile:
    """The profile as a curve in w = log(1 + τ·Y₁), which runs over the whole line."""

    def __init__(self, top: Floats) -> None:
        self.k = len(top) - 1
        self.excess = (top[:-1] - top[-1]) / (top[0] - top[-1])
        self.lowest = -np.log(self.k) - 8
        self.highest = min(8 - np.log(self.excess[self.excess > 0][-1]), 700.0)

    def at(self, w: Floats) -> _Points:
        tau = np.expm1(np.where(np.abs(w) < 1e-7, 1e-7, w))  # τ = 0 is a removable 0/0
        logs, shares, curved = np.zeros((3, len(w)))
        step = max(_CELLS // len(w), 1)
        for start in range(0, self.k, step):
            scaled = tau[:, None] * self.excess[start : start + step]
            inverse = 1 / (1 + scaled)
            logs += np.log1p(scaled).sum(axis=1)
            scaled *= inverse
            shares += scaled.sum(axis=1)
            curved += np.einsum("ij,ij->i", scaled, inverse)
        gamma = shares / (self.k - shares)
        log_scale = np.log(gamma / tau)
        log_likelihood = -self.k * log_scale - (1 + 1 / gamma) * logs
        rise = (logs / self.k - gamma) / gamma**2
        return _Points(gamma, log_scale, log_likelihood, rise, (1 + 1 / gamma) * curved)

    def peak(self) -> float:
        w = np.sinh(np.linspace(np.arcsinh(self.lowest), np.arcsinh(self.highest), 48))
        with np.errstate(divide="ignore", invalid="ignore"):
            rise = self.at(w).rise
        peaks = [
            brentq(lambda v: self.at(np.array([v])).rise[0], w[i], w[i + 1], xtol=1e-10)
            for i in np.flatnonzero((rise[:-1] > 0) & (rise[1:] <= 0))
        ]
        if not peaks:
            why = (
                "they end too abruptly, as they do when many of the largest are missing"
                if rise[0] <= 0 and not np.any(rise > 0)
                else "too many of them are tied, or they are too few"
            )
            raise NoSolutionError(
                f"The generalised Pareto likelihood of the top {self.k:,} values has no maximum "
                f"with γ above −1: {why}. Try another k, or the default method."
            )
        return float(peaks[np.argmax(self.at(np.array(peaks)).log_likelihood)])

    def around(self, peak: float, reach: float) -> tuple[Floats, _Points]:
        """Points on both sides of the peak, out to `reach` standard errors, and their roots."""
        best = self.at(np.array([peak])).log_likelihood[0]
        ends = []
        for limit in (min(self.lowest, peak - 1), max(self.highest, peak + 1)):
            w = peak + (limit - peak) * np.geomspace(1e-5, 1, 16)
            with np.errstate(divide="ignore", invalid="ignore"):
                drop = np.nan_to_num(2 * (best - self.at(w).log_likelihood), nan=-np.inf)
            # Beyond its lowest point the profile climbs towards one of its two poles.
            ends.append(w[np.argmax(np.minimum(drop, reach**2))])
        steps = np.linspace(0, 1, 21)[1:] ** 1.5
        points = self.at(peak + np.r_[(ends[0] - peak) * steps[::-1], 0, (ends[1] - peak) * steps])
        return signed_root(2 * (best - points.log_likelihood), len(steps)), points


def estimate(top: Floats, n: int, level: float) -> Inference:
    profile, z = _Profile(top), float(ndtri((1 + level) / 2))
    roots, points = profile.around(profile.peak(), max(3.5, z + 0.5))
    middle = len(roots) // 2
    gamma, log_scale = float(points.gamma[middle]), points.log_scale + np.log(top[0] - top[-1])
    low, high = np.interp([-z, z], roots, points.gamma, left=-1.0, right=np.inf)

    first, second = generator().standard_normal((2, DRAWS))
    error = 1 / np.sqrt(np.interp(first, roots, points.information))
    model = excess_model(
        top,
        n,
        (gamma, log_scale[middle]),
        np.interp(first, roots, points.gamma),
        np.interp(first, roots, log_scale) + error * second,
    )
    found = classical_inference(top, level, Estimate(gamma, low, high), model)
    notices = found.warnings
    if low < -0.5:
        notices += (
            Notice(
                "irregular",
                "γ may be below −0.5, where the theory behind this method's intervals fails, and "
                "the search stops at −1. Treat the intervals as rough.",
            ),
        )
    details = {"scale": float(np.exp(log_scale[middle])), **found.details}
    return replace(found, details=details, warnings=notices)


def path(top: Floats, n: int, ks: Ints) -> tuple[Floats, Floats]:
    gamma = np.full(len(ks), np.nan)
    for i, k in enumerate(ks):
        if top[0] == top[k]:
            continue
        profile = _Profile(top[: k + 1])
        try:
            gamma[i] = profile.at(np.array([profile.peak()])).gamma[0]
        except NoSolutionError:
            continue
    return gamma, plug_in_count(np.log(top[0]) - np.log(top[ks]), gamma, ks)
