"""The generalised Pareto tail that `moment` and `gpd` extrapolate with. γ may have either sign."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from tailgap.base.arrays import Floats
from tailgap.estimators.inference import Model, Tail, pareto_model


@dataclass(frozen=True, eq=False)
class ExcessTail(Tail):
    """Q(1 − p) = anchor + σ·((share/p)^γ − 1)/γ."""

    log_scale: Floats
    """log σ."""

    def log_quantile(self, log_p: Floats) -> Floats:
        depth = np.maximum(np.log(self.share) - log_p, 0.0)
        power = self.gamma * depth
        with np.errstate(divide="ignore"):
            log_excess = np.maximum(power, 0) + np.log(depth * exprel(-np.abs(power)))
        log_x: Floats = np.logaddexp(self.log_anchor, self.log_scale + log_excess)
        return log_x


def excess_model(
    top: Floats, n: int, point: tuple[float, float], gamma: Floats, log_scale: Floats
) -> Model:
    """The model with nothing missing. `point` is (γ, log σ), and the arrays are draws of both."""
    pareto = pareto_model(top, n, (0.0, point[0]), np.zeros(len(gamma)), gamma)
    return Model(
        ExcessTail(**vars(pareto.draws), log_scale=log_scale),
        ExcessTail(**vars(pareto.point), log_scale=np.array([point[1]])),
    )
