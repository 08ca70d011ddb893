"""A family as the package stores it, and the smooth noise that every family has."""

from typing import Any

import autograd.numpy as anp
import numpy as np

from tailgap.base.arrays import Floats
from tailgap.estimators.auto.laplace import KNOTS

Family = dict[str, Any]
_PLACE = 6 * np.log(KNOTS + 2)  # on this scale the knots lie about 1 apart


def matern(reach: Any) -> Any:
    """The correlation between the knots of a curve that can be differentiated once."""
    distance = np.sqrt(3) * np.abs(_PLACE[:, None] - _PLACE) / reach
    return (1 + distance) * anp.exp(-distance)


def stored(weight: float, mean: Floats, covariance: Floats, roughness: Floats) -> Family:
    root = np.linalg.cholesky(covariance)[np.tril_indices(len(KNOTS))]
    return {
        "weight": max(round(float(weight), 4), 1e-4),
        "mean": (mean.round(4) + 0.0).tolist(),
        "root": (root.round(4) + 0.0).tolist(),
        "roughness": (roughness.round(5) + 0.0).tolist(),
    }
