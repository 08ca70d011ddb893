"""The three tables of Crato (2000): estimates of α when the number missing is known."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.estimators.known_count.censored import alpha_standard_error
from tailgap.estimators.registry import METHODS
from tailgap.studies.crato_tables import ALPHAS, TABLE_I, TABLE_II, TABLE_III, Table
from tailgap.studies.results import Curves, Outcome, Panel, Row
from tailgap.studies.runner import Runner
from tailgap.studies.sampling import Design
from tailgap.studies.tabulate import ALPHA, Subject, beside, tally

REPETITIONS = 1000

_METHODS = ("hill", "censored", "regression")
_NAMES = (
    "hill, censored and regression are the paper's Hill, T. Hill and Regression, and equation 6 "
    "is its theoretical standard deviation of censored. k is its r, rounded down."
)


def table_1(runner: Runner) -> Outcome:
    return _pareto(runner, TABLE_I, percent=5)


def table_3(runner: Runner) -> Outcome:
    return _pareto(runner, TABLE_III, percent=1)


def table_2(runner: Runner) -> Outcome:
    designs = _designs("stable", TABLE_II, skew=1.0)
    results = runner.repeat([partial(_both_readings, design, 5) for design in designs])
    effort = runner.repetitions / REPETITIONS
    absolute = _rows(designs, [r[0] for r in results], TABLE_II, 5, effort, "absolute ")
    signed = _rows(designs, [r[1] for r in results], TABLE_II, 5, effort, "signed ")
    note = (
        "The paper draws stable values with the largest skew to the right, and does not say what "
        f"it does with their signs. With absolute values {tally(absolute)} figures agree; with "
        f"the same values and their signs, {tally(signed)}."
    )
    return Outcome(absolute + signed, _panels(absolute, "Absolute stable"), [note, _NAMES])


def _pareto(runner: Runner, table: Table, percent: int) -> Outcome:
    designs = _designs("pareto", table)
    results = runner.repeat([partial(_trial, design, percent) for design in designs])
    rows = _rows(designs, results, table, percent, runner.repetitions / REPETITIONS)
    return Outcome(rows, _panels(rows, "Pareto"), [_NAMES])


def _designs(distribution: str, table: Table, **more: float) -> list[Design]:
    return [
        Design(distribution, n, missing, {"gamma": 1 / alpha, **more})
        for alpha in ALPHAS
        for n, missing in table
    ]


def _k(design: Design, percent: int) -> int:
    return percent * (design.n - design.missing) // 100


def _trial(design: Design, percent: int, rng: np.random.Generator) -> Floats:
    return _alphas(design.complete(rng), design, percent)


def _both_readings(design: Design, percent: int, rng: np.random.Generator) -> Floats:
    values = design.complete(rng)
    return np.array([_alphas(reading, design, percent) for reading in (np.abs(values), values)])


def _alphas(complete: Floats, design: Design, percent: int) -> Floats:
    k, missing = _k(design, percent), design.missing
    top = np.sort(complete)[::-1][missing : missing + k + 1]
    if top[-1] <= 0:
        return np.full(len(_METHODS), np.nan)
    arguments = top, design.n - missing, np.array([k])
    fits = (
        METHODS["hill"].path(*arguments),
        METHODS["censored"].path(*arguments, missing=missing),
        METHODS["regression"].path(*arguments, missing=missing),
    )
    return 1 / np.concatenate([gamma for gamma, _ in fits])


def _rows(
    designs: Sequence[Design],
    results: Sequence[Floats],
    table: Table,
    percent: int,
    effort: float,
    reading: str = "",
) -> list[Row]:
    rows = []
    for index, (design, result) in enumerate(zip(designs, results, strict=True)):
        column, k = index // len(table), _k(design, percent)
        subject = partial(
            Subject,
            design,
            k=k,
            quantity=ALPHA,
            truth=ALPHAS[column],
            distribution=reading + design.label,
        )
        ours = []
        for method, estimates in zip(_METHODS, result, strict=True):
            ours += subject(method).rows(estimates, ("mean", "sd"))
            if method == "censored":
                formula = alpha_standard_error(ALPHAS[column], k)
                ours.append(subject("equation 6").row("sd", (formula, 0.0)))
        printed = table[design.n, design.missing]
        rows += [beside(row, line[column], effort) for row, line in zip(ours, printed, strict=True)]
    return rows


def _panels(rows: Sequence[Row], title: str) -> list[Panel]:
    panels: list[Panel] = []
    for n, missing in dict.fromkeys((row.n, row.missing) for row in rows):
        means = [r for r in rows if (r.n, r.missing, r.statistic) == (n, missing, "mean")]
        ratios = {
            method: np.array([r.value for r in means if r.method == method]) / np.array(ALPHAS)
            for method in _METHODS
        }
        panels.append(
            Curves(
                title=f"{title}, {missing} of {n:,} missing",
                x_label=f"true {ALPHA}",
                y_label="mean estimate ÷ true value",
                x=np.array(ALPHAS),
                series=ratios,
                truth=1.0,
            )
        )
    return panels
