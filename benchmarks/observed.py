"""Coverage of a return level where the time observed is not simply the span of the dates.

python benchmarks/observed.py [--samples 200] [--write]
"""

import argparse
import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from page import publish, table

import tailgap as tg
from tailgap.base.arrays import Floats

SEED = 2024
GAMMA = 0.3
YEAR = 365.2425


class Trial(NamedTuple):
    fit: tg.Fit
    years: float
    """The time that was observed."""
    per_year: float
    """How many values of the Pareto law a year brings."""
    period: float = 10


def _days(years: int) -> np.ndarray:
    return np.arange("1970", str(1970 + years), dtype="datetime64[D]")


def _months(days: np.ndarray) -> np.ndarray:
    return days.astype("datetime64[M]").astype(int) % 12 + 1


def _pareto(rng: np.random.Generator, size: int) -> Floats:
    return (1 - rng.random(size)) ** -GAMMA


def summers(rng: np.random.Generator) -> Trial:
    days = _days(30)
    days = days[np.isin(_months(days), (6, 7, 8))]
    return Trial(tg.fit(_pareto(rng, len(days)), time=days), 30, 92)


def by_month(rng: np.random.Generator) -> Trial:
    """July is judged. The other months share a group, which spares fitting each."""
    days = _days(30)
    july = np.where(_months(days) == 7, "July", "other")
    groups = tg.fit_by(_pareto(rng, len(days)), july, time=days, progress=False)
    return Trial(groups["July"], 30, 31)


def days_then_hours(rng: np.random.Generator) -> Trial:
    """Each day has a peak. In the last five years, its other hours are recorded too."""
    days = _days(50)
    peaks, change = _pareto(rng, len(days)), len(_days(45))
    hours = days[change:, None] + np.arange(24).astype("timedelta64[h]")
    shape = np.exp(-np.abs(np.arange(24) - 12) / 4)
    values = np.r_[peaks[:change], np.outer(peaks[change:], shape).ravel()]
    time = np.r_[days[:change] + np.timedelta64(12, "h"), hours.ravel()]
    return Trial(tg.fit(values, time=time, decluster="2d"), 50, YEAR)


def wet_days(rng: np.random.Generator) -> Trial:
    """Wet spells last 4 days on average, and dry ones 12."""
    days = _days(30)
    spells = rng.geometric([1 / 12, 1 / 4], (len(days), 2)).ravel()
    wet = days[np.repeat(np.arange(len(spells)) % 2 == 1, spells)[: len(days)]]
    return Trial(tg.fit(_pareto(rng, len(wet)), time=wet), 30, YEAR / 4)


def unrecorded(choose: Callable[[np.random.Generator], np.ndarray]) -> Callable:
    def make(rng: np.random.Generator) -> Trial:
        days = rng.choice(_days(50), rng.poisson(50 * 20))
        days = days[~np.isin(days.astype("datetime64[Y]").astype(int), choose(rng))]
        return Trial(tg.fit(_pareto(rng, len(days)), time=days), 25, 20)

    return make


def panel(rng: np.random.Generator) -> Trial:
    """Eight yearly waves of 2,000 units, which stand for 1 to 3 each."""
    unit, wave = np.divmod(np.arange(2000 * 8), 8)
    noise = rng.lognormal(-(0.05**2) / 2 / GAMMA, 0.05, len(unit))
    values, weights = _pareto(rng, 2000)[unit] * noise, rng.uniform(1, 3, 2000)[unit]
    time = np.datetime64("2010") + wave
    return Trial(tg.fit(values, weights=weights, unit=unit, time=time), 8, 4000, period=1)


DESIGNS = {
    "A gauge that runs from June to August": summers,
    "July, as a group of a daily series": by_month,
    "45 years of days, then 5 of hours": days_then_hours,
    "Only wet days, which come in spells": wet_days,
    "Events, with 25 years in a row of 50 unrecorded": unrecorded(lambda _: np.arange(12, 37)),
    "Events, with any 25 years of 50 unrecorded": unrecorded(lambda rng: rng.permutation(50)[:25]),
    "A panel with weights, units and dates (the 1-year level)": panel,
}


def run(name: str, samples: int, seed: int = SEED) -> list[str]:
    scores = []
    for repetition in range(samples):
        trial = DESIGNS[name](np.random.default_rng([seed, zlib.crc32(name.encode()), repetition]))
        level = trial.fit.return_level(trial.period)
        true = (trial.period * trial.per_year) ** GAMMA
        years = trial.fit.sample.years / trial.years
        scores.append([level.low <= true <= level.high, level.value / true, years])
    covered, ratio, years = np.transpose(scores)
    return [
        name,
        f"{covered.mean():.2f}",
        f"{np.median(ratio):.2f}",
        f"{years.min():.2f} to {years.max():.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    arguments = parser.parse_args()
    rows = Parallel(n_jobs=-1)(delayed(run)(name, arguments.samples) for name in DESIGNS)
    header = ["Design", "Coverage of the 10-year level", "Median ÷ truth", "Years counted ÷ truth"]
    text = f"{table(header, rows)}\n\n{arguments.samples} samples a row."
    publish("observed", text, write=arguments.write)


if __name__ == "__main__":
    main()
