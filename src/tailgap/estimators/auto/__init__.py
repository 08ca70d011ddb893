"""`auto`: an average over the count and the form of the gap, and over the ways that tails bend.

Where units repeat, each slice is fitted, and the draws are pooled.
"""

from __future__ import annotations

import numpy as np

from tailgap.base.estimate import Estimate, known
from tailgap.estimators.auto import notices
from tailgap.estimators.auto.draws import Draws
from tailgap.estimators.auto.families import usual_field
from tailgap.estimators.auto.pooling import find_pooled
from tailgap.estimators.inference import DRAWS, Inference, Model, pooled, summarise
from tailgap.samples.sample import Sample


def estimate(
    sample: Sample,
    level: float,
    *,
    missing: float | None = None,
    gap: str = "any",
    field: str | None = None,
) -> Inference:
    field = field or usual_field(sample)
    found = find_pooled(sample, field, gap, missing)
    draws = [Draws(one, DRAWS // len(found.parts)) for one in found.parts]
    tails = list(map(Draws.tail, draws, sample.slices or (sample,)))
    gamma, votes = np.hstack([(one.gamma(), one.votes) for one in draws])
    k = summarise(np.concatenate([one.depths() for one in draws]), level)
    lost = found.count(level) if missing is None else known(missing)
    typical = found.typical(lost.value)
    censored = found.mean(lambda one: one.model.blocks.censoring.above[0])
    details = {
        "p_light_tail": float(np.mean([one.light() for one in draws])),
        "dispersion": float(np.mean([one.dispersion() for one in draws])),
        "p_partial_gap": found.p_partial,
        "survivors": found.survivors(typical),
    }
    shortfall = found.shortfall if missing is None else missing > 0
    warnings = (
        notices.partial_gap(typical, details, gap) if shortfall else None,
        notices.one_value(found) if missing is None and not shortfall else None,
        notices.light_tail(details["p_light_tail"]),
    )
    return Inference(
        gamma=summarise(gamma, level, weights=votes),
        missing=Estimate(lost.value + censored, lost.low + censored, lost.high + censored),
        k=int(k.value),
        k_range=(int(k.low), int(k.high)),
        shortfall=shortfall,
        p_nothing_missing=found.p_nothing if missing is None else None,
        model=Model(pooled(tails), gap=typical, at_risk=found.p_late),
        details=details,
        warnings=tuple(filter(None, warnings)),
        prior=field,
    )
