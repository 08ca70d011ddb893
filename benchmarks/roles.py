"""Coverage and false alarms of `auto` on tables with weights, limits, units, dates or a known top.

python benchmarks/roles.py [--samples 200] [--write]
"""

import argparse

import numpy as np
from designs import DESIGNS, GAMMA, Design
from joblib import Parallel, delayed
from page import publish, table

import tailgap as tg
from tailgap.base.arrays import Floats

SEED = 2024  # the constants of `auto` were set on others


def run(design: Design, missing: int, samples: int, seed: int = SEED) -> Floats:
    """The coverage of γ, the count and the far quantile, and how often a gap is reported."""
    scores = []
    for repetition in range(samples):
        data = design.draw(seed, repetition, missing)
        fit = tg.fit(data.values, **data.roles)
        far = fit.return_level(100) if "time" in data.roles else fit.quantile(data.q)
        pairs = (fit.gamma, GAMMA), (fit.missing, data.count), (far, data.quantile)
        scores.append([*(e.low <= true <= e.high for e, true in pairs), fit.shortfall])
    return np.mean(scores, axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    arguments = parser.parse_args()
    jobs = (delayed(run)(d, m, arguments.samples) for d in DESIGNS for m in (0, d.gap))
    found = np.reshape(Parallel(n_jobs=-1)(jobs), (len(DESIGNS), -1))
    rows = [
        [
            design.name,
            "/".join(f"{x:.2f}" for x in row[:3]),
            f"{row[3]:.1%}",
            f"{design.gap:,}",
            "/".join(f"{x:.2f}" for x in row[4:7]),
            f"{row[7]:.0%}",
        ]
        for design, row in zip(DESIGNS, found, strict=True)
    ]
    header = ["Design", "Coverage, no gap", "False alarms", "Gap", "Coverage", "Found"]
    text = f"{table(header, rows)}\n\n{arguments.samples} samples a cell."
    publish("roles", text, write=arguments.write)


if __name__ == "__main__":
    main()
