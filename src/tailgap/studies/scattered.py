"""Figure 2 of Beirlant et al. (2023): trimming, when the missing values are scattered."""

from dataclasses import replace
from functools import partial

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.estimators.registry import METHODS
from tailgap.studies.results import Outcome, Panel, Row
from tailgap.studies.runner import Runner
from tailgap.studies.sampling import Design
from tailgap.studies.tabulate import COUNT, GAMMA, Subject, curves

REPETITIONS = 1000

_DESIGNS = {
    "25 of the top 50 missing": Design("pareto", 500, 25, {"gamma": 0.5}, among=50),
    "the top 25 missing": Design("pareto", 500, 25, {"gamma": 0.5}),
}
_K = 474
_TRIMS = (*range(5), *range(5, 50, 5), *range(50, 151, 25))
_PRINTED_TRIMS = (0, 5, 10, 20, 25, 50, 100)
_STATISTICS = ("bias", "root mean squared error")
_NOTE = (
    "The paper shows figures only. It expects the estimates to rise until 25 values are trimmed "
    "and then to level off, and to be level throughout when the very top is missing. The fit is "
    "that of its equation 2.7, with no penalty."
)


def scattered(runner: Runner) -> Outcome:
    table: list[Row] = []
    panels: list[Panel] = []
    results = runner.repeat([partial(_trial, design) for design in _DESIGNS.values()])
    for (title, design), result in zip(_DESIGNS.items(), results, strict=True):
        truths = {GAMMA: design.parameters["gamma"], COUNT: float(design.missing)}
        for (quantity, truth), estimates in zip(truths.items(), result, strict=True):
            subject = Subject(design, "spacings", _K, quantity, truth)
            rows = [
                row
                for trim, sample in zip(_TRIMS, estimates, strict=True)
                for row in replace(subject, trim=trim).rows(sample, _STATISTICS)
            ]
            table += rows
            drawn = [curves(f"Pareto, {title}", rows, quantity, s, by="trim") for s in _STATISTICS]
            one_sample = replace(
                drawn[0],
                title=f"Pareto, {title}",
                y_label=f"{quantity}: one sample",
                series={subject.method: estimates[:, 0]},
                truth=truth,
            )
            panels += [one_sample, *drawn]
    return Outcome(table, panels, [_NOTE], [row for row in table if row.trim in _PRINTED_TRIMS])


def _trial(design: Design, rng: np.random.Generator) -> Floats:
    """γ and the count for each number trimmed."""
    top, ks = design.top(rng), np.array([_K])
    fits = [METHODS["spacings"].path(top, len(top), ks, penalty=0.0, trim=trim) for trim in _TRIMS]
    return np.concatenate(fits, axis=1)
