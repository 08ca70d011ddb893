"""Section 4 of Zou, Davis and Samorodnitsky (2020): `hewe` against `truncated`."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.estimators.registry import METHODS
from tailgap.studies.results import Outcome, Panel, Row
from tailgap.studies.runner import Runner
from tailgap.studies.sampling import Design
from tailgap.studies.tabulate import ALPHA, COUNT, GAMMA, Subject, boxes, curves

REPETITIONS = 200
ROBUSTNESS_REPETITIONS = 100

_METHODS = ("hewe", "truncated")
_STATISTICS = ("mean", "median", "root mean squared error")
_FIFTHS = range(1, 6)
_SEARCH = (
    "The paper shows these results as figures only. It searches a grid of α and δ whose range it "
    "does not give; hewe has no such bounds, so a few wild estimates can sway a mean."
)
_RANGE = "The paper's text does not give its range of k, so that is our choice."


def pareto(runner: Runner) -> Outcome:
    designs = [Design("pareto", 500, missing, {"gamma": 2.0}) for missing in (50, 0)]
    return _against_k(runner, designs, 0.5, np.arange(60, 421, 40), (100, 180, 420))


def cauchy(runner: Runner) -> Outcome:
    designs = [Design("cauchy", 2000, missing) for missing in (100, 0)]
    return _against_k(runner, designs, 1.0, np.arange(80, 621, 60), (140, 320, 620))


def student(runner: Runner) -> Outcome:
    designs = [Design("student", 10_000, 200, {"gamma": 1 / 2.5})]
    return _against_k(runner, designs, 2.5, np.arange(200, 1101, 100), (300, 600, 1100))


def robustness(runner: Runner) -> Outcome:
    """Figures 14 to 17. Each has a fixed k, and five designs."""
    figures = [
        (180, [Design("pareto", 500, 50, {"gamma": 5 / i}) for i in _FIFTHS]),
        (180, [Design("pareto", 500, 10 * i, {"gamma": 2.0}) for i in _FIFTHS]),
        (320, [Design("cauchy", 2000, 20 * i) for i in _FIFTHS]),
        (440, [Design("cauchy", 4000, 40 * i) for i in _FIFTHS]),
    ]
    trials = [partial(_trial, d, ("hewe",), np.array([k])) for k, five in figures for d in five]
    results = iter(runner.repeat(trials))
    table: list[Row] = []
    panels: list[Panel] = []
    for k, designs in figures:
        fits = [next(results)[0, :, 0] for _ in designs]
        rows, drawn = _box_figure(designs, k, fits)
        table += rows
        panels += drawn
    note = "The paper gives no k for its Figure 15, which here has that of Figure 14."
    return Outcome(table, panels, [_SEARCH, note])


def exponential(runner: Runner) -> Outcome:
    """Figure 18, which the paper makes from a single sample."""
    design, ks = Design("exponential", 500), np.arange(20, 201, 20)
    ((fit,),) = runner.repeat([partial(_trial, design, ("hewe",), ks)])
    table: list[Row] = []
    panels: list[Panel] = []
    for quantity, estimates in zip((GAMMA, COUNT), fit, strict=True):
        for k, sample in zip(ks.tolist(), estimates, strict=True):
            table += Subject(design, "hewe", k, quantity, 0.0).rows(sample, _STATISTICS)
        by_k = dict(zip(map(str, ks), estimates, strict=True))
        panels.append(boxes("Exponential, none of 500 missing", "k", quantity, by_k, 0.0))
    note = (
        "The paper fits one sample, and gets γ from 0.30 to 0.33 and counts from 0 to 3.6. One "
        "sample cannot be matched, so this study shows the spread over many. The true γ is 0."
    )
    return Outcome(table, panels, [note, _RANGE])


def _trial(design: Design, methods: Sequence[str], ks: Ints, rng: np.random.Generator) -> Floats:
    """By method, γ and the count at each k."""
    top, n = design.top(rng)[: ks[-1] + 1], design.n - design.missing
    return np.array([METHODS[method].path(top, n, ks) for method in methods])


def _against_k(
    runner: Runner, designs: Sequence[Design], alpha: float, ks: Ints, printed: Sequence[int]
) -> Outcome:
    table: list[Row] = []
    panels: list[Panel] = []
    results = runner.repeat([partial(_trial, design, _METHODS, ks) for design in designs])
    for design, result in zip(designs, results, strict=True):
        title = f"{design.label}, {design.missing} of {design.n:,} missing"
        for quantity, truth, estimates in (
            (COUNT, float(design.missing), result[:, 1]),
            (ALPHA, alpha, 1 / result[:, 0]),
        ):
            rows = [
                row
                for i, k in enumerate(ks.tolist())
                for method, sample in zip(_METHODS, estimates[:, i], strict=True)
                for row in Subject(design, method, k, quantity, truth).rows(sample, _STATISTICS)
            ]
            table += rows
            panels += [curves(title, rows, quantity, statistic) for statistic in _STATISTICS]
    return Outcome(table, panels, [_SEARCH, _RANGE], [row for row in table if row.k in printed])


def _box_figure(
    designs: Sequence[Design], k: int, fits: Sequence[Floats]
) -> tuple[list[Row], list[Panel]]:
    alphas = [1 / design.parameters.get("gamma", 1.0) for design in designs]
    counts = [float(design.missing) for design in designs]
    first = designs[0]
    if len(set(counts)) == 1:
        title, varied, settings = f"Pareto, {first.missing} of {first.n:,} missing", ALPHA, alphas
    else:
        title, varied, settings = f"{first.label}, n = {first.n:,}", COUNT, counts
    rows: list[Row] = []
    panels: list[Panel] = []
    for quantity, truths, samples in (
        (ALPHA, alphas, [1 / gamma for gamma, _ in fits]),
        (COUNT, counts, [missing for _, missing in fits]),
    ):
        for design, truth, sample in zip(designs, truths, samples, strict=True):
            subject = Subject(design, "hewe", k, quantity, truth)
            rows += subject.rows(sample, ("median", "median absolute error"))
        named = {f"{x:g}": sample for x, sample in zip(settings, samples, strict=True)}
        panels.append(boxes(title, f"true {varied}", quantity, named, truths))
    return rows, panels
