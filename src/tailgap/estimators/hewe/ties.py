"""Ties in the HEWE methods that read the variance of the spacings.

Rounding turns a run of ordinary spacings into zeros and one large step. That leaves their sum
alone but multiplies their variance, which a Gaussian likelihood takes for a larger γ.
"""

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.estimate import Notice
from tailgap.estimators.pareto.sums import log_spacings, sums
from tailgap.samples.build import from_values
from tailgap.samples.ties import jittered_logs


def untied_spacings(top: Floats) -> Floats:
    """V_1 … V_k, as recorded unless there are enough ties to matter."""
    if not _ties_that_matter(top):
        return log_spacings(top)
    values, counts = np.unique(top, return_counts=True)
    # `top` may end part-way through a run. Its full length is taken from the run before it, by a
    # Pareto density with Hill's index, so that it fills only its share of the rounding cell.
    hill = sums(top)[0] / (len(top) - 1)
    growth = min((1 + 1 / hill) * (np.log(values[1]) - np.log(values[0])), 2.0)
    counts[0] = max(counts[0], round(counts[1] * np.exp(growth)))
    return -np.diff(jittered_logs(from_values(values, counts, keep=len(top)), len(top)))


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
