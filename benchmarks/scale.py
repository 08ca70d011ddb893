"""Time and memory of the whole command on large Parquet and CSV files.

    python benchmarks/scale.py [--rows 50000000]

It writes its files to a temporary folder, deletes them, and exits with 1 if a target is missed.
It needs about 1.5 GB of disk, and Linux or macOS.
"""

import argparse
import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

GAMMA = 0.5
LOST = 0.005
BARE = """
import sys, duckdb
duckdb.execute("SET enable_progress_bar = false")
duckdb.execute(
    "SELECT floor(ln(x) * 1024), count(*) FROM read_parquet(?) GROUP BY 1", [sys.argv[1]]
).fetchall()
"""
# Pareto values from a hash of the row number, so that every run writes the same file. Files are
# written by a child, because a process starts with its parent's memory counted in its own peak.
WRITE = """
import sys, duckdb
duckdb.execute("SET enable_progress_bar = false")
duckdb.execute("SET preserve_insertion_order = false")
print(duckdb.execute(f"COPY ({sys.argv[1]}) TO ?", [sys.argv[2]]).fetchone()[0])
"""


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    output: str
    cpu_seconds: float


def run(*arguments: object) -> Run:
    """Run Python in a process of its own, and measure its wall time and its peak memory."""
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"Failed: {command}")
    unit = 1 if sys.platform == "darwin" else 1024
    seconds, cpu_seconds = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return Run(seconds, usage.ru_maxrss * unit / 1e9, output, cpu_seconds)


def compile_package() -> None:
    """As an installation does. A checkout may otherwise be compiled again in each run."""
    compileall.compile_dir(Path(find_spec("tailgap").origin).parent, quiet=1)


def fit(path: Path, *options: str) -> Run:
    return run("-m", "tailgap", "fit", path, "--json", *options)


def write(query: str, path: Path) -> int:
    """Write the rows of a query, and return how many there are."""
    return int(run("-c", WRITE, query, path).output)


def uniform(number: str) -> str:
    """SQL for a number between 0 and 1 that depends only on an integer."""
    return f"((hash(hash({number})) >> 11) + 0.5) / 2 ** 53"


def write_values(path: Path, rows: int) -> int:
    """Write a sample that has lost its top 0.5%, and return how many values it lost."""
    drawn = round(rows / (1 - LOST))
    sample = f"SELECT i, {uniform('i')} AS u FROM range({drawn}) t(i)"
    query = f"SELECT i AS id, u ** -{GAMMA} AS x FROM ({sample}) WHERE u > {LOST}"
    return drawn - write(query, path)


def verdict(claim: str, met: bool) -> bool:
    print(f"{'ok    ' if met else 'MISSED'} {claim}", flush=True)
    return met


def measure(folder: Path, suffix: str, rows: int, repeats: int) -> list[bool]:
    small, large = folder / f"small.{suffix}", folder / f"large.{suffix}"
    write_values(small, rows // 10)
    truth = write_values(large, rows)
    tenths, wholes, bares = [], [], []
    for _ in range(repeats):  # in turn, so that a busy spell slows them alike
        tenths.append(fit(small, "--column", "x"))
        wholes.append(fit(large, "--column", "x"))
        if suffix == "parquet":
            bares.append(run("-c", BARE, large))
    tenth, whole = min(tenths), min(wholes)
    memory = max(each.gigabytes for each in wholes)
    missing = json.loads(whole.output)["missing"]["value"]
    print(f"{suffix}, {rows:,} rows, {large.stat().st_size / 1e6:,.0f} MB")
    for name, runs in (("a tenth", tenths), ("all", wholes), ("bare DuckDB", bares)):
        if runs:
            print(
                f"       {name}: {min(each.cpu_seconds for each in runs):.2f} s of processor time"
            )
    growth = whole.seconds / tenth.seconds
    results = [
        verdict(f"{missing:,.0f} missing, truly {truth:,}", abs(missing / truth - 1) <= 0.1),
        verdict(f"peak memory {memory:.2f} GB (under 1)", memory < 1),
        verdict(
            f"{whole.seconds:.2f} s, {growth:.1f} times the {tenth.seconds:.2f} s for a tenth of "
            "the rows (at most 10)",
            growth <= 10,
        ),
    ]
    if bares:
        ratio = whole.seconds / min(bares).seconds
        claim = f"{ratio:.2f} times the {min(bares).seconds:.2f} s of bare DuckDB (at most 2)"
        results.append(verdict(claim, ratio <= 2))
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=50_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="the quickest run counts")
    parser.add_argument("--format", choices=["parquet", "csv"], help="by default, both")
    options = parser.parse_args()
    compile_package()
    results = []
    for suffix in [options.format] if options.format else ["parquet", "csv"]:
        with tempfile.TemporaryDirectory() as folder:
            results += measure(Path(folder), suffix, options.rows, options.repeats)
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
