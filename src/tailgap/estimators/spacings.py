"""`spacings`: the penalised likelihood of Beirlant, Bladt, Maribe and Verster (2023).

    log L = −k·log γ + Σ log(j + m) − (A + m·B)/γ − λ·m

Trimming k₀ values (their section 2.3) is the same fit on the data less its top k₀, with k₀ then
taken off the count.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import NoSolutionError
from tailgap.base.estimate import Estimate, Notice
from tailgap.estimators.inference import DRAWS, Inference, Model, generator, pareto_model
from tailgap.estimators.known_count import censored
from tailgap.estimators.pareto.count_equation import PENALTY, solve
from tailgap.estimators.pareto.exact import SIGNIFICANCE, ParetoTop
from tailgap.estimators.pareto.plug_in import gamma_law_interval
from tailgap.estimators.pareto.sums import drops, sums, sums_along


def estimate(
    top: Floats,
    n: int,
    level: float,
    *,
    missing: int | None = None,
    penalty: float = PENALTY,
    interval: str = "exact",
    trim: int = 0,
) -> Inference:
    if missing is None:
        found = _unknown_count(top[trim:], n - trim, level, penalty, interval, trim)
    else:
        found = censored.estimate(top[trim:], n - trim, level, missing=missing + trim)
        found = replace(found, shortfall=missing > 0)
    return _less_trimmed(found, trim) if trim else found


def path(
    top: Floats,
    n: int,
    ks: Ints,
    *,
    missing: int | None = None,
    penalty: float = PENALTY,
    trim: int = 0,
) -> tuple[Floats, Floats]:
    if trim:
        gamma, count = np.full((2, len(ks)), np.nan)
        if np.any(usable := ks >= trim + 2):
            total = None if missing is None else missing + trim
            gamma[usable], count[usable] = path(
                top[trim:], n - trim, ks[usable] - trim, missing=total, penalty=penalty
            )
        return gamma, count - trim
    if missing is not None:
        return censored.path(top, n, ks, missing=missing)
    return solve(*sums_along(drops(top), ks), ks, penalty)


def solution(top: Floats, penalty: float) -> tuple[float, float]:
    """γ and m at k = len(top) − 1."""
    k = len(top) - 1
    a, b = sums(top)
    gamma, missing = solve(np.array([a]), np.array([b]), np.array([k]), penalty)
    if np.isnan(gamma[0]):
        raise NoSolutionError(
            f"The likelihood equations have no solution with these {k:,} spacings: they do not "
            f"widen towards the top (H/B = {a / k / b:.3f}, and it must be below 0.5). Try a "
            "larger k, the method spacings with a positive penalty, or the default method."
        )
    return float(gamma[0]), float(missing[0])


def normal_law(gamma: float, missing: float, k: int) -> tuple[float, float, float]:
    """The standard errors of γ̂ and m̂, and their correlation, from the paper's Theorem 2."""
    delta = max(missing / k, 1e-300)
    squared = delta * (1 + delta) * np.log1p(1 / delta) ** 2
    # For large δ the difference from 1 is lost to rounding, and its series takes over.
    d = 1 - squared if delta < 1e3 else 1 / (12 * delta * (1 + delta))
    return gamma / np.sqrt(k * d), np.sqrt(k * delta * (1 + delta) / d), np.sqrt(1 - d)


def _unknown_count(
    top: Floats, n: int, level: float, penalty: float, interval: str, trim: int
) -> Inference:
    k = len(top) - 1
    gamma, missing = solution(top, penalty)
    exact = ParetoTop(*sums(top), k)
    gamma_error, missing_error, correlation = normal_law(gamma, missing, k)
    z, rng = ndtri((1 + level) / 2), generator()

    def normal(value: float, error: float) -> Estimate:
        return Estimate(value, max(value - z * error, 0.0), value + z * error)

    index = normal(gamma, gamma_error)
    if interval == "exact":
        index = Estimate(gamma, *exact.gamma_bounds(level))
        count = Estimate(missing, *exact.count_bounds(level))
        counts = exact.draw_counts((np.arange(DRAWS) + 0.5) / DRAWS)
        gammas = exact.draw_gammas(rng, counts)
    elif interval == "gamma":
        count = gamma_law_interval(missing, level)
        counts = rng.gamma(missing, size=DRAWS)
        gammas = exact.draw_gammas(rng, counts)
    else:
        count = normal(missing, missing_error)
        first, second = rng.standard_normal((2, DRAWS))
        counts = np.maximum(missing + missing_error * first, 0.0)
        mixed = correlation * first + np.sqrt(1 - correlation**2) * second
        gammas = np.maximum(gamma + gamma_error * mixed, 0.0)

    p_value = exact.p_value(trim)
    return Inference(
        gamma=index,
        missing=count,
        k=k,
        shortfall=p_value < SIGNIFICANCE,
        p_nothing_missing=p_value,
        model=pareto_model(top, n, (missing, gamma), counts, gammas),
        details={
            "penalty": penalty,
            "gamma_standard_error": gamma_error,
            "missing_standard_error": missing_error,
            "correlation": correlation,
        },
        warnings=tuple(_notices(index, count, penalty, interval)),
    )


def _notices(gamma: Estimate, count: Estimate, penalty: float, interval: str) -> list[Notice]:
    if interval != "exact":
        return [
            Notice(
                "approximate_interval",
                f"The paper's {interval} interval for the count is asymptotic, and can hold the "
                "truth far less often than its level says. The default interval is exact.",
            )
        ]
    if count.high == 0:
        return [
            Notice(
                "outlier",
                "The largest values are too large for this Pareto tail even with nothing missing, "
                "so the count's interval is 0 to 0. Check them for a typo or a total.",
            )
        ]
    if penalty and (count.value < count.low or gamma.value < gamma.low):
        return [
            Notice(
                "penalty",
                f"The penalty {penalty:g} has pulled the estimate below its interval, which takes "
                "no penalty. With so many missing, use penalty=0 (--penalty 0).",
            )
        ]
    return []


def _less_trimmed(found: Inference, trim: int) -> Inference:
    count = Estimate(
        *(x - trim for x in (found.missing.value, found.missing.low, found.missing.high))
    )
    draws, point = (
        replace(tail, missing=tail.missing - trim)
        for tail in (found.model.draws, found.model.point or found.model.draws)
    )
    notices = found.warnings
    if count.value < 0:
        notices += (
            Notice(
                "negative_count",
                f"The count is below 0: the other values suggest fewer than the {trim:,} that "
                "were trimmed. Read it as no sign of anything missing.",
            ),
        )
    model = Model(draws, point)
    return replace(found, missing=count, k=found.k + trim, model=model, warnings=notices)
