"""Speed as ratios, each pair timed side by side, with peak memory. Linux or macOS.

python benchmarks/speed.py [--write]
"""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import tailestim
from page import hardware, publish, table

import tailgap as tg
from tailgap.base.arrays import Floats

Work = Callable[[], object]
# A child's peak includes its parent's memory, so a small process has to start the one measured.
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], capture_output=True, check=True)
unit = 1 if sys.platform == "darwin" else 1024
print(unit * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def values(size: int) -> Floats:
    """Pareto values in random order, whose top 0.5% are gone."""
    return np.random.default_rng(size).uniform(0.005, 1, size) ** -0.5


def hill_path(x: Floats) -> Floats:
    logs = np.log(np.sort(x))[::-1]
    return np.cumsum(logs[:-1]) / np.arange(1, len(x)) - logs[1:]


def seconds(work: Work) -> float:
    """The mean time of a call, over as many calls as fill a fifth of a second."""
    calls, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < 0.2:
        work()
        calls += 1
    return elapsed / calls


def peak(work: Work) -> float:
    tracemalloc.start()
    work()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def row(
    name: str, ours: Work, other: str, theirs: Work, rounds: int, peaks: list[float] | None = None
) -> list[str]:
    sizes = peaks or [peak(ours), peak(theirs)]  # this also warms both up
    times = [(seconds(ours), seconds(theirs)) for _ in range(rounds)]
    mine, yours = (median(column) for column in zip(*times, strict=True))
    costs = [
        f"{1000 * t:,.1f} ms, {size / 1e6:,.0f} MB"
        for t, size in zip((mine, yours), sizes, strict=True)
    ]
    ratio = f"{mine / yours:.2f}×" if mine > yours / 10 else f"{yours / mine:,.0f}× faster"
    return [name, costs[0], other, costs[1], ratio]


def whole_process() -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "claims.csv"
        file.write_text("year,loss\n" + "".join(f"2000,{x:.6f}\n" for x in values(2500)))
        commands = (
            [str(Path(sys.executable).with_name("tailgap")), "fit", str(file), "--column", "loss"],
            [sys.executable, "-c", "import numpy, scipy.special"],
        )
        peaks = [float(subprocess.check_output([sys.executable, "-c", PEAK, *c])) for c in commands]
        ours, theirs = (
            partial(subprocess.run, c, capture_output=True, check=True) for c in commands
        )
        name = "`tailgap fit`, 2,500 rows, whole process"
        return row(name, ours, "importing numpy and scipy.special", theirs, 15, peaks)


def main() -> None:
    small, medium, million, large = (values(size) for size in (2500, 10**5, 10**6, 10**7))
    tg.fit(small)
    hill = partial(hill_path, million)
    rows = [
        row(
            "`tg.fit`, 100,000 values",
            partial(tg.fit, medium),
            "tailestim's Hill with its bootstrap",
            lambda: tailestim.HillEstimator(base_seed=0).fit(medium),
            7,
        ),
        row(
            "`tg.fit`, 10 million values",
            partial(tg.fit, large),
            "`np.sort`",
            partial(np.sort, large),
            11,
        ),
        row(
            "`tg.path`, every k of a million",
            partial(tg.path, million),
            "numpy Hill path",
            hill,
            21,
        ),
        row(
            "`spacings` choosing k, a million values",
            partial(tg.fit, million, "spacings"),
            "numpy Hill path",
            hill,
            11,
        ),
        *(
            row(
                f"`{method}` at k = 500",
                partial(tg.fit, small, method, k=500),
                "`auto`, 2,500 values",
                partial(tg.fit, small),
                21,
            )
            for method in ("hewe", "hewe-blocks", "hewe-pareto")
        ),
        whole_process(),
    ]
    text = table(["Work", "Time, peak memory", "Beside", "Time, peak memory", "Ratio"], rows)
    publish("speed", f"{text}\n\n{hardware('tailestim')}", write="--write" in sys.argv)


if __name__ == "__main__":
    main()
