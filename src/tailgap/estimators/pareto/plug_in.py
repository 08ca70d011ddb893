"""The count that Beirlant et al. (2023, section 3.1) derive from a classical estimate of γ."""

import numpy as np
from scipy.special import gammaincinv

from tailgap.base.arrays import Floats
from tailgap.base.estimate import Estimate, Notice
from tailgap.estimators.inference import Inference, Model
from tailgap.estimators.pareto.count_equation import plug_in_count
from tailgap.estimators.pareto.exact import SIGNIFICANCE, ParetoTop
from tailgap.estimators.pareto.sums import sums

UNCORRECTED = Notice(
    "uncorrected",
    "This method's γ and risk figures assume that nothing is missing. Its count is only what "
    "that γ implies, and is too low when values are missing.",
)


def gamma_law_interval(count: float, level: float) -> Estimate:
    """The paper's interval for a count: the central part of Gamma(m̂, 1)."""
    if count < 1e-300:
        return Estimate(count, 0.0, 0.0)
    return Estimate(count, *gammaincinv(count, [(1 - level) / 2, (1 + level) / 2]))


def classical_inference(top: Floats, level: float, gamma: Estimate, model: Model) -> Inference:
    """Complete a fit that assumes nothing is missing with the plug-in count and the exact test.

    The count's interval is the exact one, which does not depend on γ. The paper's own is in the
    details: it is centred on a count that is too low whenever values are missing.
    """
    k = len(top) - 1
    a, b = sums(top)
    exact = ParetoTop(a, b, k)
    count = float(plug_in_count(np.array([b]), np.array([gamma.value]), np.array([k]))[0])
    p_value = exact.p_value()
    low, high = exact.count_bounds(level)
    if k == 1:  # one spacing says nothing of the count
        low, high = 0.0, np.inf
    found = [UNCORRECTED]
    details = {}
    if np.isnan(count):
        found.append(
            Notice(
                "no_count",
                f"γ is estimated at {gamma.value:.3g}, and only a positive γ implies a count. "
                "Use the default method to estimate the number missing.",
            )
        )
    else:
        paper = gamma_law_interval(count, level)
        details = {"gamma_law_low": paper.low, "gamma_law_high": paper.high}
        low, high = min(low, count), max(high, count)
    return Inference(
        gamma=gamma,
        missing=Estimate(count, low, high),
        k=k,
        shortfall=p_value < SIGNIFICANCE,
        p_nothing_missing=p_value,
        model=model,
        details=details,
        warnings=tuple(found),
    )
