"""How long each plot takes to draw and save, for ten thousand values and for a million.

    python benchmarks/plot_thinning.py

Fitting and solving the paths come first, and are not timed.
"""

import time

import numpy as np

import tailgap as tg
from tailgap.present.figures import render, style

SIZES = (10_000, 1_000_000)
ROUNDS = 7


def seconds(plot, result) -> float:
    start = time.perf_counter()
    with render.blank_figure(style.SIZE) as figure:
        plot(result, figure.add_subplot())
        render.saved(figure, "png")
    return time.perf_counter() - start


def main() -> None:
    samples = [tg.read(np.random.default_rng(0).pareto(2, size) + 1) for size in SIZES]
    fits = [tg.fit(sample, remove=20) for sample in samples]
    paths = [[tg.path(sample, method) for method in ("spacings", "hill")] for sample in samples]
    print(f"{'Plot':16}" + "".join(f"{size:>12,}" for size in SIZES))
    for name in ("survival", "hill", "qq", "return_levels", "count", "path"):
        results = paths if name == "path" else fits
        times = [[seconds(getattr(tg.plots, name), r) for r in results] for _ in range(ROUNDS)]
        print(f"{name:16}" + "".join(f"{best:11.3f}s" for best in np.min(times, axis=0)))


if __name__ == "__main__":
    main()
