"""A profile likelihood on the scale of a standard normal variable."""

import numpy as np

from tailgap.base.arrays import Floats


def signed_root(deviance: Floats, peak: int) -> Floats:
    """±√deviance along a grid, negative before the index `peak`, and never falling.

    Where the profile has a second hump, the dip before it is filled in. An interval read off the
    result therefore holds every value that the likelihood ratio accepts.
    """
    root = np.sqrt(np.maximum(deviance, 0.0))
    before = np.minimum.accumulate(root[:peak])
    after = np.minimum.accumulate(root[:peak:-1])[::-1]
    return np.concatenate([-before, [0.0], after])
