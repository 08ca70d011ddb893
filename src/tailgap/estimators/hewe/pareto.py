"""`hewe-pareto`: the mixed likelihood of Xu, Davis and Samorodnitsky (2022, section 4).

The first block, up to rank `first`, has the Gaussian term of `hewe-blocks`. Each later spacing has
its exact exponential density, which adds 2·log(γ/(j + m)) + 2·(j + m)·V_j/γ to −2·log L.

In the paper's symbols, first = ε·k_n + 1 and k = k_n + ε·k_n.

The method assumes a Pareto top, for which there are exact intervals and an exact test. They are
used here, since the profile of this likelihood raises about 13% false alarms.
"""

from functools import partial

import numpy as np
from scipy.special import betainc, btdtria, ndtr, ndtri

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import NoSolutionError
from tailgap.base.estimate import Estimate, known
from tailgap.estimators.hewe.blocks import gaussian_terms
from tailgap.estimators.hewe.moments import information, standard_errors
from tailgap.estimators.hewe.profile import bound_notices
from tailgap.estimators.hewe.rank_sums import condense
from tailgap.estimators.hewe.search import Surface, Terms, along
from tailgap.estimators.inference import DRAWS, Inference, generator, pareto_model
from tailgap.estimators.pareto.exact import SIGNIFICANCE, ParetoTop
from tailgap.estimators.pareto.sums import log_spacings, sums

FIRST = 2


def estimate(
    top: Floats, n: int, level: float, *, gamma: float | None = None, first: int = FIRST
) -> Inference:
    k, peak = len(top) - 1, _likelihood(top, gamma, first).maximise()
    exact = ParetoTop(*sums(top), k)
    uniform = (np.arange(DRAWS) + 0.5) / DRAWS
    if gamma is None:
        index = _around(peak.gamma, *exact.gamma_bounds(level))
        count = _around(peak.missing, *exact.count_bounds(level))
        p_value, counts = exact.p_value(), exact.draw_counts(uniform)
        gammas = exact.draw_gammas(generator(), counts)
    else:
        # Given γ, exp(−B/γ) is Beta(m + 1, k), and it holds all that the data say about m.
        ratio = max(np.exp(-exact.b / gamma), 1e-300)
        ends = np.array([(1 - level) / 2, (1 + level) / 2])
        scores = np.linspace(-4, 4, 33)
        bounds = np.maximum(btdtria(1 - np.r_[ends, ndtr(scores)], k, ratio) - 1, 0.0)
        index, count = known(gamma), _around(peak.missing, *bounds[:2])
        p_value = float(betainc(k, 1, 1 - ratio))
        counts, gammas = np.interp(ndtri(uniform), scores, bounds[2:]), np.full(DRAWS, gamma)
    matrix = mixed_information(k, first, peak.missing)
    return Inference(
        gamma=index,
        missing=count,
        k=k,
        shortfall=p_value < SIGNIFICANCE,
        p_nothing_missing=p_value,
        model=pareto_model(top, n, (peak.missing, peak.gamma), counts, gammas),
        details=standard_errors(matrix, peak.gamma, peak.missing, gamma is not None),
        warnings=bound_notices(peak),
    )


def path(
    top: Floats, n: int, ks: Ints, *, gamma: float | None = None, first: int = FIRST
) -> tuple[Floats, Floats]:
    return along(top, ks, partial(_likelihood, gamma=gamma, first=first))


def mixed_information(k: int, first: int, missing: float) -> Floats:
    """The paper's matrix (4.3) for (log γ, m). In this limit the first block ends at ε·k_n."""
    if missing == 0:  # the first block is then spent on m
        return np.diag([float(k - first), 1.0])
    head = first - 1.0
    length, low = k - head, missing + head
    mixed = -np.log1p(length / low)
    matrix = np.array([[length, mixed], [mixed, length / (low * (low + length))]])
    if head:
        matrix += information(np.array([0.0, head]), missing)
    return matrix


def _around(value: float, low: float, high: float) -> Estimate:
    return Estimate(value, min(low, value), max(high, value))


def _likelihood(top: Floats, gamma: float | None, first: int) -> Surface:
    k = len(top) - 1
    if k < first + 2:
        raise NoSolutionError(
            f"With the first cut point at {first:,}, hewe-pareto needs k of at least "
            f"{first + 2:,}, not {k:,}. Use a larger k or a smaller first."
        )
    spacings = log_spacings(top)
    steps = np.arange(1, k + 1) * spacings
    cuts, head = np.array([0.0, first]), steps[:first].sum(keepdims=True)
    a, b = steps[first:].sum(), spacings[first:].sum()
    nodes, (weights,) = condense(first + 1, np.ones((1, k - first)))

    def terms(missing: Floats, _: Floats) -> Terms:
        block, m = gaussian_terms(cuts, head, missing), missing[:, None]
        rates = np.log(nodes + m) @ weights
        return Terms(
            k - first + 1, block.square, block.cross - (a + m * b), block.rest - 2 * rates[:, None]
        )

    return Surface(terms, k, gamma)
