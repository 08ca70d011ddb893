"""The plain figures of the sample: weighted, with every value at face value, and with no model.

Each is None where the recorded values do not give it.
"""

import numpy as np

from tailgap.samples.sample import NOISE, Sample, entries, positive_total


def quantile(sample: Sample, p: float) -> float | None:
    """The lowest recorded value that at most the part p exceeds, if a row lies above it."""
    rows = entries(sample)
    reached, wanted = np.cumsum(rows.weights()), p * sample.population * (1 + NOISE)
    if wanted < reached[0] / rows.counts()[0]:
        return None
    if wanted >= reached[-1]:
        return sample.origin if wanted < reached[-1] + sample.zero_weight else None
    return float(rows.value[np.searchsorted(reached, wanted, "right")])


def exceedance(sample: Sample, x: float) -> float | None:
    """The part of the recorded values that lies above x."""
    if x < sample.origin:
        return None if sample.negatives else 1.0
    rows = entries(sample)
    return float(rows.weights() @ (rows.value > x) / sample.population)


def layer(sample: Sample, retention: float, limit: float) -> float | None:
    """The burning cost of each value: the mean of min(max(X − retention, 0), limit)."""
    if retention < sample.origin and sample.negatives:
        return None
    rows = entries(sample)
    cost = rows.weights() @ np.clip(rows.value - retention, 0, limit)
    cost += sample.zero_weight * np.clip(sample.origin - retention, 0, limit)
    return float(cost / sample.population)


def mean_of_top(sample: Sample, p: float) -> float | None:
    """The mean of the top part p. A row on its edge is split."""
    rows, wanted = entries(sample), p * sample.population
    weights = rows.weights()
    at_origin = max(wanted - weights.sum(), 0)
    if at_origin > sample.zero_weight:
        return None
    inside = np.clip(wanted - (np.cumsum(weights) - weights), 0, weights)
    return float((inside @ rows.value + at_origin * sample.origin) / wanted)


def top_share(sample: Sample, p: float) -> float | None:
    """The part of the recorded total that the top part p holds."""
    mean, total = mean_of_top(sample, p), positive_total(sample) + sample.rest_total
    if mean is None or not 0 < total < np.inf:
        return None
    return mean * p * sample.population / total
