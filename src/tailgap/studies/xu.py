"""Tables 1 and 2 of Xu, Davis and Samorodnitsky (2022, section 5.1)."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.estimators.registry import METHODS
from tailgap.studies.results import Outcome, Panel, Row
from tailgap.studies.runner import Runner
from tailgap.studies.sampling import Design
from tailgap.studies.statistics import correlation
from tailgap.studies.tabulate import GAMMA, Subject, beside, histogram, tally

REPETITIONS = 1000

_UNIT = 200  # the paper's k_n
_KS = {"hewe-blocks": _UNIT, "hewe-pareto": _UNIT + 1}
_DELTA = f"share missing δ = m/{_UNIT}"
_BOTH = "correlation of the estimates of δ and γ"

# By the number missing, a line for each method: the mean and standard deviation of δ̂, those of γ̂,
# their correlation, and the asymptotic correlation.
_Table = Mapping[int, tuple[tuple[float, ...], ...]]
_TABLE_1: _Table = {
    20: ((0.113, 0.057, 1.015, 0.143, 0.858, 0.829), (0.104, 0.049, 1.006, 0.129, 0.841, 0.796)),
    40: ((0.222, 0.104, 1.025, 0.187, 0.915, 0.894), (0.207, 0.096, 1.010, 0.177, 0.915, 0.878)),
    100: ((0.547, 0.285, 1.040, 0.309, 0.965, 0.956), (0.515, 0.254, 1.014, 0.282, 0.962, 0.951)),
}
_TABLE_2: _Table = {
    20: ((0.106, 0.050, 0.992, 0.130, 0.829, 0.829), (0.101, 0.045, 0.988, 0.122, 0.826, 0.796)),
    40: ((0.208, 0.094, 0.993, 0.176, 0.906, 0.894), (0.196, 0.085, 0.981, 0.165, 0.904, 0.878)),
    100: ((0.535, 0.287, 1.011, 0.300, 0.961, 0.956), (0.502, 0.252, 0.985, 0.274, 0.961, 0.951)),
}
_NAMES = (
    "hewe-blocks and hewe-pareto are the paper's estimators a and b. The second one's cut points "
    f"end at rank {_KS['hewe-pareto']}, since its ε is 1/{_UNIT}."
)


def table_1(runner: Runner) -> Outcome:
    ((rows, panels),) = _run(runner, "pareto", _TABLE_1, {"Pareto": 0.0})
    return Outcome(rows, panels, [_NAMES])


def table_2(runner: Runner) -> Outcome:
    shifts = {"Fréchet": 0.0, "Fréchet + 1": 1.0}
    (plain, panels), (shifted, more) = _run(runner, "frechet", _TABLE_2, shifts)
    note = (
        f"The paper names the standard Fréchet law, with which {tally(plain)} figures agree. With "
        f"1 added to the same values, which bends the tail the other way, {tally(shifted)} do."
    )
    return Outcome(plain + shifted, panels + more, [note, _NAMES])


def _run(
    runner: Runner, distribution: str, published: _Table, shifts: Mapping[str, float]
) -> list[tuple[list[Row], list[Panel]]]:
    """The rows and histograms for each shift of the values."""
    designs = [Design(distribution, 5000, missing, {"gamma": 1.0}) for missing in published]
    results = runner.repeat([partial(_trial, design, list(shifts.values())) for design in designs])
    effort = runner.repetitions / REPETITIONS
    found = []
    for index, label in enumerate(shifts):
        rows: list[Row] = []
        panels: list[Panel] = []
        for design, result in zip(designs, results, strict=True):
            lines = zip(_KS, result[index], published[design.missing], strict=True)
            for method, (gamma, missing), line in lines:
                ours = _rows(design, label, method, gamma, missing / _UNIT)
                rows += [beside(*pair, effort) for pair in zip(ours, line, strict=True)]
                if method == "hewe-pareto":
                    panels += _histograms(design, label, gamma, missing / _UNIT)
        found.append((rows, panels))
    return found


def _trial(design: Design, shifts: Sequence[float], rng: np.random.Generator) -> Floats:
    top, n = design.top(rng), design.n - design.missing
    fits = [
        [METHODS[method].path(top[: k + 1] + shift, n, np.array([k])) for method, k in _KS.items()]
        for shift in shifts
    ]
    return np.array(fits)[..., 0]


def _rows(design: Design, label: str, method: str, gamma: Floats, delta: Floats) -> list[Row]:
    k = _KS[method]
    subject = partial(Subject, design, method, k, distribution=label)
    return [
        *subject(_DELTA, design.missing / _UNIT).rows(delta, ("mean", "sd")),
        *subject(GAMMA, 1.0).rows(gamma, ("mean", "sd")),
        subject(_BOTH, None).row("sample", correlation(delta, gamma), int(np.isnan(gamma).sum())),
        subject(_BOTH, None).row("asymptotic", (_asymptotic(method, design.missing), 0.0)),
    ]


def _asymptotic(method: str, missing: int) -> float:
    """The correlation that a fit would report at the true number missing."""
    # Imported here, since they bring in scipy.optimize, and listing the studies should be quick.
    from tailgap.estimators.hewe import blocks as hewe_blocks
    from tailgap.estimators.hewe import moments as hewe_moments
    from tailgap.estimators.hewe import pareto as hewe_pareto

    k = _KS[method]
    if method == "hewe-blocks":
        matrix = hewe_moments.information(hewe_blocks.cut_points(k, hewe_blocks.BLOCKS), missing)
    else:
        matrix = hewe_pareto.mixed_information(k, hewe_pareto.FIRST, missing)
    return float(-matrix[0, 1] / np.sqrt(matrix[0, 0] * matrix[1, 1]))


def _histograms(design: Design, label: str, gamma: Floats, delta: Floats) -> list[Panel]:
    title = f"{label}, {design.missing} of {design.n:,} missing: hewe-pareto"
    return [
        histogram(title, _DELTA, delta, design.missing / _UNIT),
        histogram(title, GAMMA, gamma, 1.0),
    ]
