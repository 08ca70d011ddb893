"""Coverage of a year's 1-in-200 total and of the Gini coefficient, with and without a gap.

python benchmarks/totals.py [--samples 150] [--write]
"""

import argparse
import time
import zlib
from collections.abc import Callable

import numpy as np
from joblib import Parallel, delayed
from page import hardware, publish, table
from scenarios import Quantile, burr, lognormal, pareto

import tailgap as tg
from tailgap.base.arrays import Floats
from tailgap.fits.risk.compound import Count, Severity, quantile_of_sum

SEED = 2024
PERIOD, YEARS, PER_YEAR = 200, 10, 200
Trial = Callable[[np.random.Generator, int], tuple[Callable[[], tg.Estimate], float]]
"""From a seed and a number missing, the call that gives a figure, and its true value."""


def total(law: Quantile, contagion: float = 0.0, layer: tuple[float, float] | None = None) -> Trial:
    """Ten years of dated claims, 200 a year. The truth is the same sum, over the true law."""
    (retention, limit), chance = layer or (0, np.inf), np.geomspace(1, 1e-9, 20_000)
    value = np.clip(np.r_[0, law(chance[1:]) - retention], 0, limit)
    true = quantile_of_sum(Severity(value, chance), Count(PER_YEAR, contagion), 1 / PERIOD, limit)

    def make(rng: np.random.Generator, missing: int):
        luck = rng.gamma(1 / contagion, contagion, YEARS) if contagion else np.ones(YEARS)
        years = np.repeat(np.arange(YEARS), rng.poisson(PER_YEAR * luck)).astype("M8[Y]")
        days = rng.permutation(years.astype("M8[D]") + rng.integers(365, size=len(years)))
        values = law(np.sort(1 - rng.random(len(days))))
        kept = missing + np.argsort(days[missing:], kind="stable")
        fit = tg.fit(values[kept], time=days[kept])
        return lambda: fit.annual_total(PERIOD, layer=layer), true

    return make


def gini(law: Quantile, size: int, *, asked: int = 0, listed: int = 0) -> Trial:
    """A whole population, or a survey that oversamples its rich. The truth is the population's."""

    def make(rng: np.random.Generator, missing: int):
        values, rank = law(np.sort(1 - rng.random(size))), np.arange(1, size + 1)
        kept, roles = rank > listed + missing, {"known_top": values[:listed]} if listed else {}
        if asked:
            chance = rank**-0.5 * rng.lognormal(0, 0.5, size)
            chance = np.minimum(chance * asked / chance.sum(), 1)
            kept &= rng.random(size) < chance
            roles["weights"] = 1 / chance[kept]
        true = (size + 1 - 2 * rank) @ values / (size * values.sum())
        return tg.fit(values[kept], **roles).gini, true

    return make


_GPD = burr(0.5, 0.5)
DESIGNS: dict[str, tuple[Trial, int]] = {
    "Year's total: Pareto, γ = 0.7": (total(pareto(0.7)), 20),
    "Year's total: lognormal, counts that vary by 20%": (total(lognormal(1.5), 0.04), 20),
    "Year's total: GPD, in the layer 40 xs 20": (total(_GPD, layer=(20, 40)), 20),
    "Gini: all of 2,000, Pareto, γ = 0.6": (gini(pareto(0.6), 2000), 20),
    "Gini: a survey of 3,000 in 200,000, GPD": (gini(_GPD, 200_000, asked=3000), 200),
    "Gini: the same, with a list of 100": (gini(_GPD, 200_000, asked=3000, listed=100), 200),
}


def run(name: str, missing: int, samples: int, seed: int = SEED) -> Floats:
    """The coverage, the median over the truth, and the longest time that a figure took."""
    scores = []
    for repetition in range(samples):
        rng = np.random.default_rng([seed, zlib.crc32(name.encode()), missing, repetition])
        figure, true = DESIGNS[name][0](rng, missing)
        start, found = time.process_time(), figure()
        held = found.low * (1 - 1e-9) <= true <= found.high * (1 + 1e-9)  # rounding apart
        scores.append([held, found.value / true, time.process_time() - start])
    covered, ratio, seconds = np.transpose(scores)
    return np.array([covered.mean(), np.median(ratio), seconds.max()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=150)
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    arguments = parser.parse_args()
    cells = [(name, missing) for name, (_, gap) in DESIGNS.items() for missing in (0, gap)]
    jobs = (delayed(run)(name, missing, arguments.samples) for name, missing in cells)
    found = np.reshape(Parallel(n_jobs=-1)(jobs), (len(DESIGNS), 2, -1))
    rows = [
        [name, f"{whole[0]:.2f}", f"{whole[1]:.2f}", f"{gap}", f"{cut[0]:.2f}", f"{cut[1]:.2f}"]
        for (name, (_, gap)), (whole, cut) in zip(DESIGNS.items(), found, strict=True)
    ]
    header = ["Design", "Coverage, no gap", "Median ÷ truth", "Gap", "Coverage", "Median ÷ truth"]
    text = (
        f"{table(header, rows)}\n\n{arguments.samples} samples a cell. The slowest figure took "
        f"{found[..., 2].max():.2f} s with its interval. {hardware()}"
    )
    publish("totals", text, write=arguments.write)


if __name__ == "__main__":
    main()
