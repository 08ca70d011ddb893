"""`hewe-blocks`: the pseudo-likelihood of Xu, Davis and Samorodnitsky (2022, section 3).

It is the likelihood of `hewe` without the bias term, on a few equal blocks of ranks:

    −2·log L = 2s·log γ + Σ log ΔM + Σ (ΔS − γ·ΔG)² / (γ²·ΔM)
"""

from dataclasses import replace
from functools import partial

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import NoSolutionError
from tailgap.estimators.hewe.moments import Increments, information, standard_errors
from tailgap.estimators.hewe.profile import infer, inflation
from tailgap.estimators.hewe.search import Surface, Terms, along
from tailgap.estimators.hewe.ties import tie_notices, untied_spacings
from tailgap.estimators.inference import Inference

BLOCKS = 10


def estimate(
    top: Floats, n: int, level: float, *, gamma: float | None = None, blocks: int = BLOCKS
) -> Inference:
    likelihood = _likelihood(top, gamma, blocks)
    peak = likelihood.maximise()
    found = infer(likelihood, peak, top, n, level, inflation(likelihood.k / blocks))
    cuts = cut_points(likelihood.k, blocks)
    # As m → 0 the first block is spent on m, and γ keeps the information in the others.
    matrix = information(cuts, peak.missing) if peak.missing else np.diag([cuts[-1] - cuts[1], 1])
    details = standard_errors(matrix, peak.gamma, peak.missing, gamma is not None)
    return replace(found, details=details, warnings=found.warnings + tie_notices(top))


def path(
    top: Floats, n: int, ks: Ints, *, gamma: float | None = None, blocks: int = BLOCKS
) -> tuple[Floats, Floats]:
    return along(top, ks, partial(_likelihood, gamma=gamma, blocks=blocks))


def cut_points(k: int, blocks: int) -> Floats:
    """0 and ⌊i·k/blocks⌋ for i = 1 … blocks."""
    if blocks > k:
        raise NoSolutionError(
            f"The top k = {k:,} values cannot be cut into {blocks:,} blocks. Use fewer blocks or "
            "a larger k."
        )
    return (np.arange(blocks + 1) * k // blocks).astype(np.float64)


def asymptotic_bias(
    k: int, blocks: int, gamma: float, missing: float, rho: float, lam: float
) -> tuple[float, float]:
    """The bias of γ̂ and of m̂ under a second-order term (equations 3.7 and 3.9), with k_n = k."""
    cuts = cut_points(k, blocks)
    increments = Increments(cuts[:-1], cuts[1:], missing)
    shift = lam / np.sqrt(k) * increments.bias(rho, k) / increments.variance
    score = np.array([increments.mean, increments.slope]) @ shift
    of_gamma, of_missing = np.linalg.solve(information(cuts, missing), score)
    return float(of_gamma), float(of_missing / gamma)


def _likelihood(top: Floats, gamma: float | None, blocks: int) -> Surface:
    k = len(top) - 1
    cuts = cut_points(k, blocks)
    steps = np.add.reduceat(np.arange(1, k + 1) * untied_spacings(top), cuts[:-1].astype(np.int64))
    return Surface(lambda missing, _: gaussian_terms(cuts, steps, missing), k, gamma)


def gaussian_terms(cuts: Floats, steps: Floats, missing: Floats) -> Terms:
    """The likelihood of the increments `steps` of S between these cut points."""
    increments = Increments(cuts[:-1], cuts[1:], missing[:, None, None])
    g, variance = increments.mean, increments.variance
    return Terms(
        len(steps),
        square=(1 / variance) @ steps**2,
        cross=(g / variance) @ steps,
        rest=(g * g / variance + np.log(variance)).sum(axis=-1),
    )
