"""Sums over a million ranks at the cost of two hundred.

A likelihood adds up data times a smooth function of the rank, again for each trial value of its
parameters. Within each doubling of the rank a polynomial through a few nodes matches that function
to about eight digits, so the data can be moved onto those nodes once and for all.
"""

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from tailgap.base.arrays import Floats

_NODES = chebpts1(12)
_TO_NODES = np.linalg.inv(chebvander(_NODES, len(_NODES) - 1))
_ONE_BY_ONE = 2 * len(_NODES)


def condense(first: int, data: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights with Σ data[i, j]·f(first + j) ≈ Σ weights[i]·f(nodes), for each row i."""
    ranks = np.arange(first, first + data.shape[1], dtype=np.float64)
    nodes, weights = [ranks[:0]], [data[:, :0]]
    start = 0
    while start < len(ranks):
        part = slice(start, start + max(first + start, _ONE_BY_ONE))
        block = ranks[part]
        if len(block) <= len(_NODES) or block[0] < _ONE_BY_ONE:
            nodes.append(block)
            weights.append(data[:, part])
        else:
            middle, half = (block[-1] + block[0]) / 2, (block[-1] - block[0]) / 2
            angles = np.arccos((block - middle) / half)
            moments = data[:, part] @ np.cos(angles[:, None] * np.arange(len(_NODES)))
            nodes.append(middle + half * _NODES)
            weights.append(moments @ _TO_NODES)
        start = part.stop
    return np.concatenate(nodes), np.concatenate(weights, axis=1)
