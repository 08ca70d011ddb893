"""Coverage of every answer when the gap is sharp, and when it is not.

python benchmarks/gaps.py [--samples 100] [--write]
"""

import argparse
import zlib
from collections.abc import Callable

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import NDArray
from page import publish, table
from scenarios import Quantile, burr, pareto
from scipy import integrate

import tailgap as tg
from tailgap.base.arrays import Floats

SEED = 2024  # the constants of `auto` were set on others
SIZE = 5000
RANK = np.arange(1, SIZE + 1)
Keeps = Callable[[Floats], NDArray[np.bool_]]
"""Which ranks are kept, given a uniform number for each."""

LAWS = (pareto(0.5), burr(0.5, 0.5), pareto(1.0))
GAPS: list[tuple[str, Keeps, str]] = [
    ("The top 50 lost", lambda u: RANK > 50, "any"),
    ("Ranks 2 to 51 lost", lambda u: (RANK == 1) | (RANK > 51), "any"),
    ("95% of the top 60 lost", lambda u: (RANK > 60) | (u > 0.95), "any"),
    ("80% of the top 60 lost", lambda u: (RANK > 60) | (u > 0.8), "any"),
    ("Kept with chance 1/(1 + (50/rank)⁴)", lambda u: u < 1 / (1 + (50 / RANK) ** 4), "any"),
    ('The power 2, with `gap="partial"`', lambda u: u < 1 / (1 + (50 / RANK) ** 2), "partial"),
]


def layer_of(law: Quantile) -> tuple[float, float, float]:
    """The layer between the values at ranks 25 and 1, and its true cost."""
    low, high = law(np.array([25, 1]) / SIZE)
    inside = integrate.quad(lambda u: law(np.array(u)) - low, 1 / SIZE, 25 / SIZE)[0]
    return low, high - low, inside + (high - low) / SIZE


def run(name: str, keeps: Keeps, gap: str, law: int, samples: int) -> Floats:
    retention, limit, cost = layer_of(LAWS[law])
    scores = []
    for repetition in range(samples):
        rng = np.random.default_rng([SEED, zlib.crc32(name.encode()), law, repetition])
        values, kept = LAWS[law](np.sort(1 - rng.random(SIZE))), keeps(rng.random(SIZE))
        fit = tg.fit(values[kept], gap=gap)
        pairs = [
            (fit.missing, SIZE - kept.sum()),
            (fit.quantile(1 - 1 / SIZE), LAWS[law](np.array(1 / SIZE))),
            (fit.missing_total(), values[~kept].sum()),
            (fit.layer(retention, limit), cost),
            (fit.top_share(0.01), values[: SIZE // 100].sum() / values.sum()),
        ]
        scores.append([*(e.low <= true <= e.high for e, true in pairs), fit.shortfall])
    return np.mean(scores, axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    arguments = parser.parse_args()
    jobs = (delayed(run)(*gap, law, arguments.samples) for gap in GAPS for law in range(len(LAWS)))
    found = np.reshape(Parallel(n_jobs=-1)(jobs), (len(GAPS), len(LAWS), -1))
    rows = [
        [name, *(f"{x:.2f}" for x in low[:-1]), f"{low[-1]:.0%}–{high:.0%}"]
        for (name, _, _), low, high in zip(GAPS, found.min(1), found[..., -1].max(1), strict=True)
    ]
    header = ["Gap", "Count", "Quantile", "Missing total", "Layer", "Top share", "Found"]
    text = f"{table(header, rows)}\n\n{arguments.samples} samples for each gap and law."
    publish("gaps", text, write=arguments.write)


if __name__ == "__main__":
    main()
