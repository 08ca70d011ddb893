"""Section 3.1 of Beirlant et al. (2023): five estimators against k, and three that choose k."""

from collections.abc import Mapping
from functools import partial
from math import log

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.formatting import number
from tailgap.estimators.choose_k import anderson_darling, best_k, k_statistic
from tailgap.estimators.pareto.sums import log_spacings
from tailgap.estimators.registry import METHODS
from tailgap.samples.build import from_values
from tailgap.studies.distributions import FAMILIES, INVERSES
from tailgap.studies.results import Outcome, Panel, Row
from tailgap.studies.runner import Runner
from tailgap.studies.sampling import Design
from tailgap.studies.tabulate import COUNT, GAMMA, Subject, boxes, curves

REPETITIONS = 1000

_N = 500
_MISSING = (5, 25, 50)
_KS = np.arange(20, 441, 20)
_PRINTED_KS = (100, 400, None)
_RULE = "anderson-darling"
_QUANTILE = "99.8% quantile"
_MEDIANS = ("median bias", "median absolute error")
_STATISTICS = (*_MEDIANS, "bias", "root mean squared error")

_ESTIMATORS: Mapping[str, tuple[str, dict[str, float]]] = {
    "1 spacings, λ = 0.01": ("spacings", {"penalty": 0.01}),
    "2 spacings, λ = 0": ("spacings", {"penalty": 0.0}),
    "3 hill": ("hill", {}),
    "4 moment": ("moment", {}),
    "5 gpd": ("gpd", {}),
}
_PAPERS_RULE = ("1a spacings, λ = 0.01", "2a spacings, λ = 0", "3a hill")
_AUTOMATIC = (*_PAPERS_RULE, "1a with k ≥ 50", "2a with k ≥ 50", "3a with k ≥ 50")
_LEAST_K = 3  # one more than there are parameters


def estimators(distribution: str, runner: Runner) -> Outcome:
    parameters = FAMILIES[distribution].defaults
    quantile = float(INVERSES[distribution](np.array([log(_N)]), **parameters)[0])
    designs = [Design(distribution, _N, missing, parameters) for missing in _MISSING]
    table: list[Row] = []
    panels: list[Panel] = []
    results = runner.repeat([partial(_trial, design) for design in designs])
    for design, result in zip(designs, results, strict=True):
        truths = {GAMMA: parameters["gamma"], COUNT: design.missing, _QUANTILE: quantile}
        title = f"{FAMILIES[distribution].title}, {design.missing} of {_N} missing"
        for (quantity, truth), estimates in zip(truths.items(), result, strict=True):
            rows = _rows(design, quantity, float(truth), estimates)
            automatic = estimates[-len(_AUTOMATIC) :]
            chosen = dict(zip(("1a", "2a", "3a"), automatic[: len(_PAPERS_RULE)], strict=True))
            table += rows
            panels += [curves(title, rows, quantity, statistic) for statistic in _MEDIANS]
            panels.append(boxes(title, "estimator with automatic k", quantity, chosen, truth))
    notes = [
        "The paper shows these results as figures only, and does not give their number of "
        f"repetitions; its other study of this size has {REPETITIONS:,}.",
        "Every quantile comes from equation 2.3, with the method's own γ and count. The true one "
        f"is {number(quantile, 4)}. 1a and 2a take the k with the smallest Anderson-Darling "
        f"statistic, from k = {_LEAST_K} on, and 3a takes that of 1a. A fit searches from k = 50 "
        "only, which gives the three further lines.",
        "Estimator 2 has no solution when the spacings do not widen towards the top, and is wild "
        "just short of that, so medians are more telling than means. 4 and 5 imply a count and "
        "a quantile only when their γ is positive.",
    ]
    printed = [row for row in table if row.k in _PRINTED_KS and row.statistic in _MEDIANS]
    printed.sort(key=lambda row: (row.missing, row.k or _N))
    return Outcome(table, panels, notes, printed)


def _rows(design: Design, quantity: str, truth: float, estimates: Floats) -> list[Row]:
    fixed = [(name, k) for name in _ESTIMATORS for k in _KS.tolist()]
    columns = [*fixed, *((name, None) for name in _AUTOMATIC)]
    return [
        row
        for (name, k), sample in zip(columns, estimates, strict=True)
        for row in Subject(design, name, k, quantity, truth).rows(sample, _STATISTICS)
    ]


def _trial(design: Design, rng: np.random.Generator) -> Floats:
    """γ, the count and the quantile: for each estimator at each k, then with k chosen."""
    top = design.top(rng)
    fits = [_fit(top, _KS, *estimator) for estimator in _ESTIMATORS.values()]
    penalised, plain, hill, *_ = _ESTIMATORS.values()
    chosen = np.array([_chosen_ks(top, options) for _, options in (penalised, plain)])
    for first, second in chosen.T[..., None]:
        fits += [_fit(top, first, *penalised), _fit(top, second, *plain), _fit(top, first, *hill)]
    return np.concatenate(fits, axis=1)


def _chosen_ks(top: Floats, options: Mapping[str, float]) -> tuple[int, int]:
    """The best of every k, as in the paper, and the best of those that a fit tries."""
    method = METHODS["spacings"]
    ks, statistic = k_statistic(from_values(top), method, _RULE, options)
    small, head = np.arange(_LEAST_K, ks[0]), top[: ks[0]]
    gamma, missing = method.path(head, len(top), small, **options)
    scaled = (np.arange(1, len(head)) + missing[:, None]) * log_spacings(head) / gamma[:, None]
    every = np.r_[anderson_darling(scaled, small), statistic]
    every[: len(small)][np.isnan(gamma)] = np.nan
    return best_k(np.r_[small, ks], every, _RULE), best_k(ks, statistic, _RULE)


def _fit(top: Floats, ks: Ints, method: str, options: Mapping[str, float]) -> Floats:
    n = len(top)
    gamma, missing = METHODS[method].path(top[: ks[-1] + 1], n, ks, **options)
    with np.errstate(over="ignore"):
        quantile = top[ks] * ((missing + ks) * _N / (missing + n)) ** gamma
    return np.array([gamma, missing, quantile])
