"""`hill`: Hill's (1975) estimator A/k with Weissman's quantiles. Both ignore any gap."""

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.inference import Inference
from tailgap.estimators.known_count import censored
from tailgap.estimators.pareto.count_equation import plug_in_count
from tailgap.estimators.pareto.plug_in import classical_inference
from tailgap.estimators.pareto.sums import drops, sums_along


def estimate(top: Floats, n: int, level: float) -> Inference:
    complete = censored.estimate(top, n, level, missing=0)
    return classical_inference(top, level, complete.gamma, complete.model)


def path(top: Floats, n: int, ks: Ints) -> tuple[Floats, Floats]:
    a, b = sums_along(drops(top), ks)
    gamma = np.where(b > 0, a / ks, np.nan)
    return gamma, plug_in_count(b, gamma, ks)
