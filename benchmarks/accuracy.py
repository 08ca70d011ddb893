"""The error and coverage of `auto`, beside the baseline: `spacings` as its paper recommends it.

python benchmarks/accuracy.py [--samples 200] [--write] [GROUP ...]
"""

import argparse

import numpy as np
from joblib import Parallel, delayed
from page import publish, table
from scenarios import GROUPS, LIGHT, MAIN, Scenario

import tailgap as tg
from tailgap.base.arrays import Floats

SEED = 2024  # the constants of `auto` were set on others
ERRORS, COVERED, FOUND, SPAN = slice(0, 3), slice(3, 6), 6, 7


def score(fit: tg.Fit, scenario: Scenario) -> list[float]:
    truth = (scenario.gamma, scenario.missing, scenario.true_quantile)
    estimates = (fit.gamma, fit.missing, fit.quantile(1 - 1 / scenario.size))
    return [
        abs(fit.gamma.value - truth[0]),
        abs(fit.missing.value - truth[1]),
        abs(np.log(estimates[2].value / truth[2])),
        *(e.low <= true <= e.high for e, true in zip(estimates, truth, strict=True)),
        fit.shortfall,
        np.log(fit.gamma.high / fit.gamma.low) if fit.method == "auto" else np.nan,
    ]


def run(scenario: Scenario, samples: int) -> Floats:
    """Mean scores: a row for `auto` and a row for the baseline."""
    scores = []
    for repetition in range(samples):
        sample = tg.read(scenario.draw(SEED, repetition))
        fits = tg.fit(sample), tg.fit(sample, "spacings", interval="gamma")
        scores.append([score(fit, scenario) for fit in fits])
    return np.mean(scores, axis=0)


def three(values: Floats, digits: int = 2) -> str:
    return ", ".join(f"{value:.{digits}f}" for value in values)


def by_scenario(scenarios: list[Scenario], results: Floats) -> str:
    header = [
        "Scenario",
        "Error ÷ baseline's",
        "Coverage",
        "Baseline's coverage",
        "Shortfall found",
    ]
    return table(
        header,
        (
            [
                scenario.label,
                three(auto[ERRORS] / baseline[ERRORS]),
                three(auto[COVERED]),
                three(baseline[COVERED]),
                f"{auto[FOUND]:.1%}",
            ]
            for scenario, (auto, baseline) in zip(scenarios, results, strict=True)
        ),
    )


def light_tails(results: Floats) -> str:
    return table(
        ["Scenario", "False alarms", "Quantile's coverage", "Baseline's exact test alarms"],
        (
            [scenario.label, f"{auto[FOUND]:.1%}", f"{auto[5]:.2f}", f"{baseline[FOUND]:.1%}"]
            for scenario, (auto, baseline) in zip(LIGHT, results, strict=True)
        ),
    )


def overview(results: dict[str, Floats], samples: int) -> str:
    columns = []
    for name, found in results.items():
        if name == "light":
            continue
        ratios, covered = found[:, 0, ERRORS] / found[:, 1, ERRORS], found[:, 0, COVERED]
        complete = [scenario.missing == 0 for scenario in GROUPS[name]]
        columns.append(
            [
                f"{name.capitalize()} ({len(found)})",
                three(np.exp(np.log(np.maximum(ratios, 0.01)).mean(axis=0))),
                three(ratios.max(axis=0)),
                three(covered.min(axis=0)),
                three(covered.mean(axis=0), 3),
                f"{found[complete, 0, FOUND].max():.1%}",
                f"×{np.exp(found[np.logical_not(complete), 0, SPAN].mean()):.1f}",
            ]
        )
    labels = [
        "γ, count, quantile",
        "Error ÷ baseline's (0.01 at least), geometric mean",
        "The same, worst scenario",
        "Coverage, worst scenario",
        "Coverage, mean",
        "False alarms, worst scenario",
        "Span of γ's interval with a gap",
    ]
    header, *rows = zip(labels, *columns, strict=True)
    text = table(header, rows)
    if "main" in results:
        text += "\n"
        for missing in (25, 5):
            power = results["main"][[(s.size, s.missing) == (500, missing) for s in MAIN], 0, FOUND]
            span = f"{power.min():.0%} to {power.max():.0%}"
            text += f"\n- {missing} missing of 500 are found in {span} of samples, by law."
    if "light" in results:
        light = results["light"][:, 0]
        text += (
            f"\n- On exponential and lognormal data, false alarms are at most "
            f"{light[:, FOUND].max():.1%}, and the quantile's coverage is at least "
            f"{light[:, 5].min():.2f}."
        )
    return f"{text}\n\n{samples} samples a scenario."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--write", action="store_true", help="put the overview in the docs")
    arguments = parser.parse_args()
    results = {}
    for name in arguments.groups or GROUPS:
        jobs = (delayed(run)(scenario, arguments.samples) for scenario in GROUPS[name])
        found = results[name] = np.array(Parallel(n_jobs=-1)(jobs))
        text = light_tails(found) if name == "light" else by_scenario(GROUPS[name], found)
        print(f"\n{text}\n", flush=True)
    whole = arguments.write and not arguments.groups
    publish("overview", overview(results, arguments.samples), write=whole)


if __name__ == "__main__":
    main()
