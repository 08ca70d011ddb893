"""`auto`: an average over k, over the count and the form of the gap, and over how a tail bends.

The count, the verdict and the risk figures come from all shapes. γ comes from the heavy ones, since
a light tail has none to report. Where units repeat, each slice is fitted, and the draws are pooled.
"""

from __future__ import annotations

import numpy as np

from tailgap.base.estimate import Estimate, known
from tailgap.estimators.auto import notices
from tailgap.estimators.auto.draws import pick, tail_of
from tailgap.estimators.auto.pooling import find_pooled
from tailgap.estimators.inference import DRAWS, Inference, Model, pooled, summarise
from tailgap.samples.description import declustered
from tailgap.samples.sample import Sample


def estimate(
    sample: Sample,
    level: float,
    *,
    missing: float | None = None,
    gap: str = "any",
    field: str | None = None,
) -> Inference:
    found = find_pooled(sample, gap, missing)
    each = DRAWS // len(found.parts)
    picks = [pick(one, each, heavy=False) for one in found.parts]
    tails = list(map(tail_of, sample.slices or (sample,), found.parts, picks))
    gammas = [pick(one, each, heavy=True).gamma for one in found.parts]
    k = summarise(np.concatenate([one.depth for one in picks]), level)
    lost = found.count(level) if missing is None else known(missing)
    typical = found.typical(lost.value)
    censored = found.mean(lambda one: one.blocks.censoring.above[0])
    details = {
        "p_light_tail": found.mean(lambda one: one.light()),
        "dispersion": found.mean(lambda one: one.blocks.dispersion),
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
        gamma=summarise(np.concatenate(gammas), level),
        missing=Estimate(lost.value + censored, lost.low + censored, lost.high + censored),
        k=int(k.value),
        k_range=(int(k.low), int(k.high)),
        shortfall=shortfall,
        p_nothing_missing=found.p_nothing if missing is None else None,
        model=Model(pooled(tails), gap=typical, at_risk=found.p_late),
        details=details,
        warnings=tuple(filter(None, warnings)),
        prior=field or usual_field(sample),
    )


def usual_field(sample: Sample) -> str:
    """The field that the way of reading the data implies."""
    if sample.source.options.get("edges"):
        return "network"
    return "environment" if declustered(sample) else "general"
