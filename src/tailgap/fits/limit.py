"""A fitted tail, read as one that a physical limit cuts off and that lacks no value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.estimators.inference import Model, Tail
from tailgap.fits.risk.population import through
from tailgap.samples.sample import Sample


@dataclass(frozen=True, eq=False)
class _Cut(Tail):
    """Another tail without its top part c: Q(1 − c − p·(1 − c)) in place of Q(1 − p)."""

    shape: Tail
    cut: Floats

    def log_quantile(self, log_p: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            whole = np.logaddexp(np.log(self.cut), log_p + np.log1p(-self.cut))
        return self.shape.log_quantile(whole)


def under_limit(model: Model, sample: Sample) -> Model:
    """Each draw is cut where its missing values begin, so one with none has no limit.

    The recorded values are then a fair sample. They give the figures within their range, and the
    cut tail carries on from the largest.
    """
    draws = model.draws
    nothing, cut = np.zeros(len(draws.gamma)), draws.missing / (draws.missing + sample.n)
    tail = _Cut(nothing, draws.gamma, draws.log_anchor, draws.share, draws.noise, draws, cut)
    return Model(through(tail, sample.largest, nothing + 1, nothing + sample.n, nothing))
