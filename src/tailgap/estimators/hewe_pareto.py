"""`hewe-pareto`: the mixed likelihood of Xu, Davis and Samorodnitsky (2022, section 4).

The first block, up to rank `first`, has the Gaussian term of `hewe-blocks`. Each later spacing has
its exact exponential density, which adds 2·log(γ/(j + m)) + 2·(j + m)·V_j/γ to −2·log L.

In the paper's symbols, first = ε·k_n + 1 and k = k_n + ε·k_n.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from tailgap.arrays import Floats, Ints
from tailgap.errors import NoSolutionError
from tailgap.estimators.hewe_blocks import gaussian_terms
from tailgap.estimators.hewe_moments import information, standard_errors
from tailgap.estimators.hewe_profile import infer
from tailgap.estimators.hewe_search import Likelihood, Table, along
from tailgap.estimators.rank_sums import condense
from tailgap.estimators.sums import log_spacings
from tailgap.tails import Inference

FIRST = 2


def estimate(
    top: Floats, n: int, level: float, *, gamma: float | None = None, first: int = FIRST
) -> Inference:
    likelihood = _likelihood(top, gamma, first)
    peak = likelihood.maximise()
    matrix = mixed_information(likelihood.k, first, peak.missing)
    return replace(
        infer(likelihood, peak, top, n, level, 1.0),
        details=standard_errors(matrix, peak.gamma, peak.missing, gamma is not None),
    )


def path(
    top: Floats, n: int, ks: Ints, *, gamma: float | None = None, first: int = FIRST
) -> tuple[Floats, Floats]:
    return along(top, ks, partial(_likelihood, gamma=gamma, first=first))


def mixed_information(k: int, first: int, missing: float) -> Floats:
    """The paper's matrix (4.3) for (log γ, m), with sums over the ranks for its integrals."""
    if missing == 0:  # in the limit the first block is spent on m
        return np.diag([float(k - first), 1.0])
    gradient = np.array([np.ones(k - first), -1 / (np.arange(first + 1, k + 1) + missing)])
    matrix: Floats = information(np.array([0.0, first]), missing) + gradient @ gradient.T
    return matrix


def _likelihood(top: Floats, gamma: float | None, first: int) -> Likelihood:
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

    def terms(missing: Floats, _: Floats) -> Table:
        block, m = gaussian_terms(cuts, head, missing), missing[:, None]
        rates = np.log(nodes + m) @ weights
        return Table(
            k - first + 1, block.square, block.cross - (a + m * b), block.rest - 2 * rates[:, None]
        )

    return Likelihood(terms, k, gamma)
