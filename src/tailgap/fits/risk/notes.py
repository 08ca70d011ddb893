"""What a reader must know about a risk figure, beyond its interval."""

from dataclasses import replace

import numpy as np

from tailgap.base.estimate import Estimate, noted
from tailgap.base.formatting import datum, number
from tailgap.samples.sample import Sample

_NOT_EVENTS = "It adds up independent events, and these values do not look like such."


def of_mean(mean: Estimate) -> Estimate:
    if np.isinf(mean.value):
        return noted(mean, "The mean is infinite, because γ is 1 or more.")
    if np.isinf(mean.high):
        return noted(mean, "No upper bound: γ ≥ 1, and so an infinite mean, remains possible.")
    return mean


def from_amount(found: Estimate, sample: Sample, start: float) -> Estimate:
    """For a figure that rests on the losses from `start` up."""
    if not sample.deductible or start >= sample.deductible:
        return found
    return noted(
        found,
        f"It lacks the losses that a deductible, of up to {datum(sample.deductible)}, kept "
        "unreported.",
    )


def of_gini(found: Estimate, sample: Sample) -> Estimate:
    if sample.weighted:
        return found
    return noted(
        found,
        "It is that of these values and any missing ones. For a sample of a larger population, "
        "give weights= (--weights).",
    )


def of_annual_total(total: Estimate, sample: Sample, retention: float) -> Estimate:
    """What it takes for granted. It is marked where the data speak against that."""
    spread = sample._spread
    dependent = any(warning.code == "dependent" for warning in sample.warnings)
    if dependent or (spread is not None and spread.narrower):
        return replace(total, note=_NOT_EVENTS, reliable=False)
    if spread is None:
        how = "by chance alone (Poisson). If years differ more, the total is too low"
    elif spread.wider:
        how = (
            f"as in the years observed, whose counts spread {number(spread.ratio**0.5, 2)} times "
            "as widely as chance would make them, with any trend (negative binomial)"
        )
    else:
        how = "by chance alone (Poisson), as in the years observed"
    note = f"The number of values a year is taken to vary {how}."
    if sample.negatives and retention < sample.origin:
        note += f" Values below {datum(sample.origin)} count at their mean."
    elif sample.negatives and not retention:
        note += " Negative values count as 0."
    return from_amount(noted(total, note), sample, retention)
