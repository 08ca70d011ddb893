"""What other packages estimate for γ when the largest values are gone.

python benchmarks/peers.py [--write]
"""

import logging
import sys
import warnings

import heavytails
import numpy as np
import powerlaw
import tailestim
from joblib import Parallel, delayed
from page import hardware, publish, table
from scenarios import Scenario, frechet, pareto

import tailgap as tg

SIZE, SAMPLES, SEED = 2000, 20, 2023
SCENARIOS = [
    Scenario(f"{name} γ = {gamma:g}", law(gamma), gamma, SIZE, round(share * SIZE))
    for name, law, gamma in (("Fréchet", frechet, 0.5), ("Pareto", pareto, 1))
    for share in (0, 0.001, 0.01, 0.05)
]


def estimates(scenario: Scenario, repetition: int) -> list[float]:
    logging.disable(logging.WARNING)  # tailestim logs every retry
    values = scenario.draw(SEED, repetition)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Its exponent is that of the density, 1 + 1/γ, and is capped at 3 unless told otherwise.
        exponent = powerlaw.Fit(values, parameter_ranges={"alpha": [1, 100]}, verbose=0).alpha
        bootstrap = tailestim.HillEstimator(base_seed=repetition)
        try:
            bootstrap.fit(values)
            hill = bootstrap.get_result().xi_star_
        except RuntimeError:  # its bootstrap gave up
            hill = np.nan
        reduced = heavytails.bias_reduced_hill_estimator(values.tolist(), SIZE // 10, rho=-1.0)
    return [tg.fit(values).gamma.value, 1 / (exponent - 1), hill, reduced]


def cell(values: np.ndarray, truth: float) -> str:
    failed = np.isnan(values).sum()
    if failed == len(values):
        return "no result"
    text = f"{np.nanmedian(values):.2f} ({np.nanmean(np.abs(values - truth)):.2f})"
    return f"{text}, {failed} failed" if failed else text


def main() -> None:
    rows = []
    for scenario in SCENARIOS:
        found = np.array(Parallel(-1)(delayed(estimates)(scenario, r) for r in range(SAMPLES)))
        cells = (cell(column, scenario.gamma) for column in found.T)
        rows.append([scenario.name, f"{100 * scenario.missing / SIZE:g}%", *cells])
    peers = ("powerlaw", "tailestim", "heavytails")
    text = table(["Data", "Removed", "tailgap", *peers], rows)
    text += f"\n\nN = {SIZE:,}, {SAMPLES} samples a row. {hardware(*peers)}"
    publish("peers", text, write="--write" in sys.argv)


if __name__ == "__main__":
    main()
