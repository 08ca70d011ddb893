"""Figure 17 of Beirlant et al. (2023): does the estimated count follow Gamma(m, 1)?"""

from dataclasses import replace
from functools import partial
from math import sqrt

import numpy as np
from scipy.special import gammainc, gammaincinv, gammaln

from tailgap.base.arrays import Floats
from tailgap.estimators.pareto.count_equation import plug_in_count
from tailgap.estimators.registry import METHODS
from tailgap.studies.results import Histogram, Outcome, Panel, Row
from tailgap.studies.runner import Runner
from tailgap.studies.sampling import Design
from tailgap.studies.tabulate import COUNT, Subject, histogram

REPETITIONS = 10_000

_DESIGNS = (Design("pareto", 500, 5, {"gamma": 0.5}), Design("pareto", 5000, 50, {"gamma": 0.5}))
_METHODS = ("spacings, λ = 0", "hill", "true γ")
_COVERAGE = "coverage of the 95% Gamma interval"
_NOTES = [
    "The paper shows histograms only. It sees a positive bias for spacings when 5 are missing; "
    "for hill, a close fit with 5 and a negative bias with 50.",
    "The line for the true γ is ours. Even it centres on m + 1, because the largest observed "
    "value has rank m + 1: the law in the paper's Theorem 1 is one too low.",
]


def gamma_law(runner: Runner) -> Outcome:
    table: list[Row] = []
    panels: list[Panel] = []
    results = runner.repeat([partial(_trial, design) for design in _DESIGNS])
    for design, result in zip(_DESIGNS, results, strict=True):
        m, k = design.missing, design.n - design.missing - 1
        law = Subject(design, "Gamma(m, 1)", k, COUNT, float(m))
        table += [law.row("mean", (m, 0.0)), law.row("sd", (sqrt(m), 0.0))]
        for method, counts in zip(_METHODS, result, strict=True):
            # The interval of Gamma(m̂, 1) holds m when m lies between its 2.5% and 97.5% points.
            covered = np.where(np.isnan(counts), np.nan, np.abs(gammainc(counts, m) - 0.5) <= 0.475)
            table += Subject(design, method, k, COUNT, float(m)).rows(counts, ("mean", "sd"))
            table += Subject(design, method, k, _COVERAGE, 0.95).rows(covered, ("mean",))
            panels.append(_histogram(design, method, counts))
    return Outcome(table, panels, _NOTES)


def _trial(design: Design, rng: np.random.Generator) -> Floats:
    top = design.top(rng)
    n, ks = len(top), np.array([len(top) - 1])
    known = plug_in_count(np.log(top[:1] / top[-1]), np.array([design.parameters["gamma"]]), ks)
    fits = METHODS["spacings"].path(top, n, ks, penalty=0.0), METHODS["hill"].path(top, n, ks)
    return np.concatenate([*(missing for _, missing in fits), known])


def _histogram(design: Design, method: str, counts: Floats) -> Histogram:
    m = design.missing
    x = np.linspace(float(gammaincinv(m, 1e-4)), float(gammaincinv(m, 1 - 1e-4)), 200)
    return replace(
        histogram(f"{m} of {design.n:,} missing: {method}", COUNT, counts, float(m)),
        density=(x, np.exp((m - 1) * np.log(x) - x - gammaln(m))),
        density_label=f"Gamma({m}, 1)",
    )
