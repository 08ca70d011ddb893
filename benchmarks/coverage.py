"""Measure how often the single-k intervals hold the truth, and how often the checks fire.

    python benchmarks/coverage.py [methods] [scattered] [removal] [--samples 400]

It prints the Markdown tables of docs/paper-methods.md and docs/checks.md. Every row has a fixed
seed, so one part can be rerun alone.
"""

import argparse
import zlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

import tailgap as tg

GAMMA = 0.5
Draw = Callable[[np.random.Generator, int], np.ndarray]
LAWS: dict[str, Draw] = {
    "Pareto": lambda rng, size: rng.random(size) ** -GAMMA,
    "Fréchet": lambda rng, size: rng.exponential(size=size) ** -GAMMA,
    "Burr": lambda rng, size: (2 * rng.random(size) ** -2.0 - 2) ** 0.25,
    "GPD": lambda rng, size: (rng.random(size) ** -GAMMA - 1) / GAMMA,
    "Student 2.5": lambda rng, size: rng.standard_t(2.5, size),
    "Pareto, rounded": lambda rng, size: np.rint(10 * rng.random(size) ** -GAMMA),
    "Pareto, small integers": lambda rng, size: np.rint(rng.random(size) ** -GAMMA),
    "lognormal": lambda rng, size: rng.lognormal(size=size),
    "exponential": lambda rng, size: rng.exponential(size=size),
    "Pareto, largest × 100": lambda rng, size: _with_outlier(rng.random(size) ** -GAMMA),
    "Pareto, top 10 × 5": lambda rng, size: _with_outlier(rng.random(size) ** -GAMMA, 10, 5),
}


def _with_outlier(values: np.ndarray, how_many: int = 1, factor: float = 100) -> np.ndarray:
    values[np.argsort(values)[-how_many:]] *= factor
    return values


def samples(law: str, size: int, missing: int, among: int, repeats: int) -> Iterator[tg.Sample]:
    """Samples that lack `missing` of their top `among` values."""
    rng = np.random.default_rng([zlib.crc32(law.encode()), size, missing, among])
    for _ in range(repeats):
        values = np.sort(LAWS[law](rng, size))[::-1]
        yield tg.read(np.delete(values, rng.choice(among, missing, replace=False)))


def holds(estimate: tg.Estimate, truth: float) -> bool:
    return estimate.low <= truth <= estimate.high


def header(*names: str) -> None:
    print()
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells: Any) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def share(flags: Sequence[bool]) -> str:
    return f"{100 * np.mean(flags):.0f}" if len(flags) else "–"


def methods(repeats: int) -> None:
    """Pareto samples of 5,000. The quantile is the one exceeded once in such a sample."""
    size = 5000
    header("Method", "k", "Missing", "Solved", "γ", "Count", "Quantile", "Gap found")
    runs = [(method, None) for method in tg.METHODS[1:]]
    for method, held in runs + [(method, GAMMA) for method, _ in runs if "hewe" in method]:
        given = method in ("censored", "regression")
        for k, missing in ((500, 0), (500, 5), (50, 10), (200, 40)):
            if method in ("hill", "moment", "gpd") and missing not in (0, 5):
                continue
            if held and missing not in (0, 40):
                continue
            options = {"k": k, "missing": missing if given else None, "gamma": held}
            fits = []
            for sample in samples("Pareto", size, missing, missing, repeats):
                try:
                    fits.append(tg.fit(sample, method, **options))
                except tg.NoSolutionError:
                    continue
            row(
                f"`{method}`{', γ held' if held else ''}",
                k,
                missing,
                f"{100 * len(fits) / repeats:.0f}",
                share([holds(fit.gamma, GAMMA) for fit in fits if not held]),
                share([holds(fit.missing, missing) for fit in fits if not given]),
                share([holds(fit.quantile(1 - 1 / size), size**GAMMA) for fit in fits if not held]),
                share([fit.shortfall for fit in fits if not given]),
            )


def scattered(repeats: int) -> None:
    """The first rows are the designs of Xu et al. and of Beirlant et al."""
    header("Data", "N", "Missing", "k", "Fires", "Median count", "Count held", "Depth held")
    designs: list[tuple[str, int, int, int, int | None]] = [
        ("Pareto", 5000, 50, 100, None),
        ("Fréchet", 5000, 50, 100, None),
        ("Pareto", 500, 25, 50, None),
        *(("Pareto", size, m, m, None) for size, m in ((500, 0), (500, 25), (5000, 0), (5000, 5))),
        *((law, 5000, 0, 0, None) for law in list(LAWS)[1:9]),
        *((law, 5000, 50, 50, None) for law in ("Fréchet", "Burr")),
        ("Fréchet", 500, 0, 0, None),
        ("Fréchet", 50_000, 0, 0, None),
        ("GPD", 50_000, 0, 0, None),
    ]
    for law, size, missing, among, k in designs:
        found = [tg.scattered(s, k) for s in samples(law, size, missing, among, repeats)]
        row(
            law,
            f"{size:,}",
            _lack(missing, among),
            f"{found[0].k:,}",
            share([f.detected for f in found]),
            f"{np.median([f.missing.value for f in found]):.0f}",
            share([holds(f.missing, missing) for f in found]),
            share([holds(f.depth, among - missing) for f in found]),
        )


def removal(repeats: int) -> None:
    """How often the check fails, with its default removals and with larger ones."""
    columns: dict[str, dict[str, Any]] = {
        "`auto`": {},
        "`auto`, 20, 50, 100": {"remove": [20, 50, 100]},
        "`spacings`, k = 500": {"method": "spacings", "k": 500},
        "`hill`, k = 500": {"method": "hill", "k": 500},
    }
    header("Data, N = 2,000", "Missing", *columns)
    designs = [("Pareto", 0, 0), ("Pareto", 25, 25), ("Fréchet", 0, 0), ("Pareto", 50, 100)]
    for law, missing, among in (*designs, *((law, 0, 0) for law in list(LAWS)[7:])):
        data = list(samples(law, 2000, missing, among, repeats))
        failed = [
            [not tg.removal_check(sample, **options).passed for sample in data]
            for options in columns.values()
        ]
        row(law, _lack(missing, among), *map(share, failed))


def _lack(missing: int, among: int) -> str:
    return (
        f"{missing} of the top {among}" if among > missing else f"top {missing}" if missing else "0"
    )


def main() -> None:
    parts = {part.__name__: part for part in (methods, scattered, removal)}
    parser = argparse.ArgumentParser(description="Measure coverage and false alarms.")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--samples", type=int, default=400, help="samples for each row")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part {min(unknown)!r}")
    for name in arguments.parts or parts:
        parts[name](arguments.samples)


if __name__ == "__main__":
    main()
