"""Whether the spacings at the very top agree with a count that is given."""

import numpy as np

from tailgap.samples.sample import Sample, entries, independent
from tailgap.samples.ties import spread_logs

_DEEPEST = 100


def count_p_value(sample: Sample, missing: float) -> float:
    """Near 0 if more than `missing` are lost, and near 1 if fewer are."""
    # These are slow to import, and seldom needed.
    from tailgap.estimators.known_count.weighted import WeightedTop
    from tailgap.estimators.pareto.exact import ParetoTop

    sample = independent(sample)
    k = max(5, min(_DEEPEST, sample.positive // 10))
    if sample.roles:
        rows = entries(sample)
        if rows.censored is not None:
            k += int(rows.counts()[: np.argmin(rows.censored)].sum())
        return WeightedTop.of(sample, min(k, sample.positive - 1), spread=True).p_value(missing)
    logs = spread_logs(sample, np.arange(1, k + 2))
    top = ParetoTop(float((logs[:-1] - logs[-1]).sum()), float(logs[0] - logs[-1]), k)
    return 0.5 if top.b <= 0 else top.p_value(missing)
