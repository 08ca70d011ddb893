"""The sums of log-spacings that every estimator is made of.

With V_j = log(X_j / X_{j+1}): A = Σ j·V_j and B = Σ V_j over j ≤ k, and Hill's estimate is A/k.
"""

import numpy as np

from tailgap.arrays import Floats, Ints


def log_spacings(top: Floats) -> Floats:
    """V_1 … V_k of the k + 1 largest values."""
    logs = np.log(top)
    return logs[:-1] - logs[1:]


def sums(top: Floats) -> tuple[float, float]:
    """A and B at k = len(top) − 1."""
    logs = np.log(top)
    return float((logs[:-1] - logs[-1]).sum()), float(logs[0] - logs[-1])


def sums_along(logs: Floats, ks: Ints) -> tuple[Floats, Floats]:
    """A and B at each of the increasing `ks`, from the logs of the largest values."""
    drop = logs[0] - logs
    total = np.cumsum(drop)
    # A slice is much faster than an index when every k is asked for.
    at = slice(ks[0], ks[-1] + 1) if ks[-1] - ks[0] + 1 == len(ks) else ks
    b = drop[at]
    return (ks + 1) * b - total[at], b
