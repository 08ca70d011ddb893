"""Ties in the HEWE methods that read the variance of the spacings.

Rounding turns a run of ordinary spacings into zeros and one large step. That leaves their sum
alone but multiplies their variance, which a Gaussian likelihood takes for a larger γ.
"""

import numpy as np

from tailgap.arrays import Floats
from tailgap.results import Notice
from tailgap.sample import from_values
from tailgap.ties import jittered_logs


def untied_spacings(top: Floats) -> Floats:
    """V_1 … V_k, as recorded unless there are enough ties to matter."""
    if not _ties_that_matter(top):
        return -np.diff(np.log(top))
    # `top` may end part-way through a run, whose length is taken to be that of the run before.
    last = int(np.sum(top == top[-1]))
    before = int(np.sum(top == top[-last - 1]))
    whole = np.r_[top, np.full(max(before - last, 0), top[-1])]
    return -np.diff(jittered_logs(from_values(whole), len(top)))


def tie_notices(top: Floats) -> tuple[Notice, ...]:
    ties = _ties_that_matter(top)
    message = (
        f"{ties:,} of the top {len(top):,} values repeat another, which would distort this "
        "method. They were spread at random within their rounding, from a fixed seed."
    )
    return (Notice("ties_broken", message),) if ties else ()


def _ties_that_matter(top: Floats) -> int:
    """How many spacings are zero, or 0 if they would move γ by less than its standard error."""
    ties = int(np.sum(top[1:] == top[:-1]))
    return ties if ties > np.sqrt(len(top) - 1) else 0
