"""`hewe`: the Gaussian likelihood of Zou, Davis and Samorodnitsky (2020, section 3).

With cut points t = first, first + 1, …, k, their equation 11 is, in counts,

    −2·log L = 2s·log γ + Σ log ΔM + Σ (ΔS − γ·ΔG − c·ΔF)² / (γ²·ΔM).

The paper's bias parameter λ is c·k^(½ − ρ), when its unit k_n is taken to be k.
"""

from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import NoSolutionError
from tailgap.base.estimate import Notice
from tailgap.estimators.hewe.moments import Increments
from tailgap.estimators.hewe.profile import BentTail, infer, inflation
from tailgap.estimators.hewe.rank_sums import condense
from tailgap.estimators.hewe.search import Surface, Terms, along
from tailgap.estimators.hewe.ties import tie_notices, untied_spacings
from tailgap.estimators.inference import Inference
from tailgap.estimators.pareto.sums import sums

FIRST = 5
RHO_RANGE = (-10.0, -0.05)
"""ΔF turns into ΔG as ρ → 0, and into a spike at the last rank as ρ → −∞."""

_FEWEST_TERMS = 5  # one more than there are parameters


def estimate(
    top: Floats, n: int, level: float, *, gamma: float | None = None, first: int = FIRST
) -> Inference:
    likelihood = _likelihood(top, gamma, first)
    peak = likelihood.maximise()
    found = infer(likelihood, peak, top, n, level, inflation(1))
    k, rho = likelihood.k, -float(np.exp(peak.y))
    # The point model holds c·(m + k)^(−ρ), the bias term at the last rank.
    at_anchor = float(cast(BentTail, found.model.point).bend[0])
    notices = found.warnings + tie_notices(top)
    if peak.y in likelihood.y_range:
        rho = RHO_RANGE[1 if peak.y == likelihood.y_range[0] else 0]
        notices += (
            Notice(
                "rho_on_bound",
                f"ρ is estimated at {rho:g}, an end of the range searched. That is usual when the "
                "tail hardly bends, and ρ and λ then say little. The intervals allow for it.",
            ),
        )
    explained = peak.gamma * Increments(0.0, k, peak.missing).mean / sums(top)[0]
    if not 0.5 < explained < 2:
        notices += (
            Notice(
                "large_bias",
                "The fitted bias term is too large to be a correction, so γ rests on the scatter "
                "of the spacings and not on their size. Do not rely on it: try a smaller k.",
            ),
        )
    details = {"rho": rho, "lambda": at_anchor * k**0.5 * (1 + peak.missing / k) ** rho}
    return replace(found, details=details, warnings=notices)


def path(
    top: Floats, n: int, ks: Ints, *, gamma: float | None = None, first: int = FIRST
) -> tuple[Floats, Floats]:
    return along(top, ks, partial(_likelihood, gamma=gamma, first=first))


def _likelihood(top: Floats, gamma: float | None, first: int) -> Surface:
    k = len(top) - 1
    size = k - first + 1
    if size < _FEWEST_TERMS:
        raise NoSolutionError(
            f"With the first cut point at {first:,}, hewe needs k of at least "
            f"{first + _FEWEST_TERMS - 1:,}, not {k:,}. Use a larger k or a smaller first."
        )
    steps = np.arange(1, k + 1) * untied_spacings(top)
    powers = np.arange(3)[:, None]
    nodes, weights = condense(first + 1, steps[first:] ** powers)
    ones, linear, squares = np.c_[steps[:first].sum() ** powers, weights]
    start, stop = np.r_[0, nodes - 1], np.r_[first, nodes]

    def terms(missing: Floats, rho: Floats) -> Terms:
        m = missing[:, None, None]
        increments = Increments(start, stop, m)
        g, variance = increments.mean, increments.variance
        f = increments.bias(rho[:, None], m + k)
        weight = 1 / variance
        weighted = f * weight
        ff, fs, fg = (weighted * f) @ ones, weighted @ linear, (weighted * g) @ ones
        return Terms(
            size,
            square=weight @ squares - fs * fs / ff,
            cross=(g * weight) @ linear - fs * fg / ff,
            rest=(g * g * weight + np.log(variance)) @ ones - fg * fg / ff,
            bend=(fs / ff, fg / ff, 1 / np.sqrt(ff)),
        )

    steep, flat = np.log(np.negative(RHO_RANGE))
    return Surface(terms, k, gamma, (float(flat), float(steep)))
