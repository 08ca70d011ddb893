"""Speed as ratios, each pair timed side by side.

python benchmarks/speed.py [--write]
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import pyextremes
import tailestim
from designs import DESIGNS
from page import hardware, publish, table
from scale import compile_package

import tailgap as tg
from tailgap.base.arrays import Floats

Work = Callable[[], object]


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


def row(name: str, ours: Work, other: str, theirs: Work, rounds: int) -> list[str]:
    if rounds > 1:
        ours(), theirs()  # to warm both up
    times = [(seconds(ours), seconds(theirs)) for _ in range(rounds)]
    mine, yours = (median(column) for column in zip(*times, strict=True))
    ratio = f"{mine / yours:.2f}×" if mine > yours / 10 else f"{yours / mine:,.0f}× faster"
    return [name, f"{1000 * mine:,.1f} ms", other, f"{1000 * yours:,.1f} ms", ratio]


def whole_process() -> list[str]:
    """The command gives the linear algebra one thread, so the bare imports get the same."""
    compile_package()
    one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "claims.csv"
        file.write_text("year,loss\n" + "".join(f"2000,{x:.6f}\n" for x in values(2500)))
        commands = (
            [str(Path(sys.executable).with_name("tailgap")), "fit", str(file), "--column", "loss"],
            [sys.executable, "-c", "import numpy, scipy.special"],
        )
        ours, theirs = (
            partial(subprocess.run, c, capture_output=True, check=True, env=one_thread)
            for c in commands
        )
        name = "`tailgap fit`, 2,500 rows, whole process"
        return row(name, ours, "importing numpy and scipy.special", theirs, 15)


def with_roles(million: Floats) -> list[list[str]]:
    rng = np.random.default_rng(0)
    roles = {
        "weights": rng.lognormal(size=len(million)),
        "censored": rng.random(len(million)) < 0.2,
    }
    rows = [
        row(
            f"`{role}=`, a million values",
            partial(tg.fit, million, **{role: column}),
            "A plain fit and an `argsort`",
            lambda: (tg.fit(million), np.argsort(million)),
            7,
        )
        for role, column in roles.items()
    ]
    daily, periods = DESIGNS[-1].draw(0, 0, 0), [10, 50, 100]
    series = pd.Series(daily.values, pd.DatetimeIndex(daily.roles["time"]))

    def resample() -> None:
        model = pyextremes.EVA(series)
        model.get_extremes("POT", threshold=series.quantile(0.95), r="30D")
        model.fit_model()
        model.get_summary(periods, alpha=0.95, n_samples=1000)

    def levels() -> object:
        return tg.fit(daily.values, **daily.roles).return_level(periods)

    rows.append(
        row("60 years of days to return levels", levels, "pyextremes, 1,000 resamples", resample, 1)
    )
    groups = {"loss": values(500_000), "group": np.arange(500_000) % 1000}
    by = partial(tg.fit_by, groups, "group", column="loss", progress=False)
    return [*rows, row("`fit_by`, 1,000 groups", by, "On one core", partial(by, cores=1), 1)]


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
        *with_roles(million),
        whole_process(),
    ]
    text = table(["Work", "Time", "Beside", "Time", "Ratio"], rows)
    publish(
        "speed", f"{text}\n\n{hardware('tailestim', 'pyextremes')}", write="--write" in sys.argv
    )


if __name__ == "__main__":
    main()
