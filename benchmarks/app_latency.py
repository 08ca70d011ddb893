"""How quickly the app answers nine visitors while a tenth has it read a 28 MB file.

    python benchmarks/app_latency.py [--write]

It starts its own server on the loopback, and takes about two minutes. The visitors speak the
browser's protocol with no browser, since ten of those would measure the browsers. A time runs from
sending a changed control to having the new result. Each of the nine has 2,500 claims of their own,
and looks at each result for 2 to 6 seconds. The tenth uploads its file again and again.
The exit status is 1 if the 95th percentile is over 2 seconds.
"""

import io
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from page import hardware, publish, table

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from browsing import running_app
from visiting import visitor

OTHERS = 9
LARGE = 28_000_000
SECONDS = 45
"""Of each of the two rounds."""
PAUSE = (2, 6)
GOAL = 2.0
CHANGES = [
    {"level": "0.9"},
    {"plot": "hill"},
    {"years": "100", "per_year": "227"},
    {"plot": "return-levels"},
    {"remove": 10},
    {"plot": "survival"},
    {"remove": 0},
    {"method": "spacings"},
    {"k": 200},
    {"plot": "gamma-path"},
    {"method": "auto", "k": None, "level": "0.95", "years": "", "per_year": "", "plot": "qq"},
]
"""In order, and round again. Each visitor begins at another place."""


def claims(rows: int, seed: int) -> bytes:
    values, text = 1000 * np.random.default_rng(seed).random(rows) ** -0.7, io.BytesIO()
    np.savetxt(text, values, "%.2f", header="loss", comments="")
    return text.getvalue()


def large_file() -> bytes:
    text = claims(LARGE // 8, OTHERS)
    return text[: text.rindex(b"\n", 0, LARGE) + 1]


def use_controls(address: str, seed: int, rounds: threading.Barrier) -> list[list[float]]:
    rng, turn, times = np.random.default_rng(seed), seed, []
    state = {name: value for change in CHANGES[:seed] for name, value in change.items()}
    with visitor(address, **state) as guest:
        guest.upload("claims.csv", claims(2500, seed))
        guest.sees("claims.csv, loss")
        for _ in range(2):
            rounds.wait(300)
            times.append([])
            end = time.monotonic() + SECONDS
            time.sleep(rng.uniform(0, PAUSE[1]))
            while (start := time.monotonic()) < end:
                guest.set(**CHANGES[turn % len(CHANGES)])
                guest.sees("<svg")
                times[-1].append(time.monotonic() - start)
                turn += 1
                time.sleep(rng.uniform(*PAUSE))
    return times


def read_large(address: str, rounds: threading.Barrier) -> list[float]:
    content, times = large_file(), []
    with visitor(address) as guest:
        for _ in range(2):
            rounds.wait(300)
        end = time.monotonic() + SECONDS
        while (start := time.monotonic()) < end:
            name = f"large{len(times)}.csv"
            guest.upload(name, content)
            guest.sees(f"{name}, loss")
            times.append(time.monotonic() - start)
    return times


def main() -> int:
    rounds = threading.Barrier(OTHERS + 1)
    with (
        tempfile.TemporaryDirectory() as folder,
        running_app(Path(folder)) as address,
        ThreadPoolExecutor(OTHERS + 1) as pool,
    ):
        large = pool.submit(read_large, address, rounds)
        others = [pool.submit(use_controls, address, seed, rounds) for seed in range(OTHERS)]
        quiet, busy = (np.concatenate(t) for t in zip(*(o.result() for o in others), strict=True))
        cases = {
            "A control, with nine visitors": quiet,
            "A control, while a tenth has 28 MB read": busy,
            "The 28 MB file, from upload to result": np.array(large.result()),
        }
    rows = [
        [name, str(len(times)), *(f"{x:.2f}" for x in np.quantile(times, [0.5, 0.95, 1]))]
        for name, times in cases.items()
    ]
    text = table(["Seconds for", "Times", "Median", "95th percentile", "Slowest"], rows)
    publish("app", f"{text}\n\n{hardware('shiny')}", write="--write" in sys.argv)
    return int(np.quantile(busy, 0.95) > GOAL)


if __name__ == "__main__":
    sys.exit(main())
