"""Fewer points, for a curve with far more of them than the figure has pixels."""

from itertools import pairwise

import numpy as np

from tailgap.base.arrays import Floats, Ints

BINS = 400


def thinned(x: Ints, y: Floats) -> tuple[Ints, Floats]:
    """The ends, and the lowest and highest point in each of 400 bins on a log scale of x.

    So every spike survives, and so does a gap (NaN) that fills a bin. `x` must increase.
    """
    if len(x) <= 3 * BINS:
        return x, y
    cuts = np.rint(np.geomspace(max(int(x[0]), 1), int(x[-1]), BINS + 1)).astype(np.int64)
    edges = np.unique(np.r_[0, np.searchsorted(x, cuts[1:-1]), len(x)]).tolist()
    kept = [0, len(x) - 1]
    for start, stop in pairwise(edges):
        part = y[start:stop]
        lowest, highest = part.argmin(), part.argmax()
        if np.isnan(part[lowest]) and not np.isnan(part).all():
            lowest, highest = np.nanargmin(part), np.nanargmax(part)
        kept += [start + int(lowest), start + int(highest)]
    index = np.unique(kept)
    return x[index], y[index]
