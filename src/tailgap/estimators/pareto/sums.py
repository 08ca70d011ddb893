"""The sums of log-spacings that every estimator is made of.

With V_j = log(X_j / X_{j+1}): A = Σ j·V_j and B = Σ V_j over j ≤ k, and Hill's estimate is A/k.
"""

from collections.abc import Iterator

import numpy as np

from tailgap.base.arrays import Floats, Ints

_CHUNK = 8192


def log_spacings(top: Floats) -> Floats:
    """V_1 … V_k of the k + 1 largest values."""
    logs = np.log(top)
    return logs[:-1] - logs[1:]


def sums(top: Floats) -> tuple[float, float]:
    """A and B at k = len(top) − 1."""
    logs = np.log(top)
    return float((logs[:-1] - logs[-1]).sum()), float(logs[0] - logs[-1])


def drops(top: Floats) -> Floats:
    """log(X_1 / X_j) for each of the largest values."""
    drop = np.log(top)
    np.subtract(drop[0], drop, out=drop)
    return drop


def sums_along(drop: Floats, ks: Ints) -> tuple[Floats, Floats]:
    """A and B at each of the increasing `ks`, from the `drops` of the largest values."""
    # With a million k, fresh memory costs more than arithmetic. Hence a slice, and one buffer.
    at = slice(ks[0], ks[-1] + 1) if ks[-1] - ks[0] + 1 == len(ks) else ks
    a, b = np.cumsum(drop)[at], drop[at]
    for part in chunks(len(ks)):
        a[part] = (ks[part] + 1) * b[part] - a[part]
    return a, b


def chunks(length: int) -> Iterator[slice]:
    """Pieces small enough for their temporaries to stay in the processor's cache."""
    return (slice(start, start + _CHUNK) for start in range(0, length, _CHUNK))
