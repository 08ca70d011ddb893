"""In-degrees and a fit for a generated graph the size of the Google+ crawl in the papers.

    python benchmarks/scale_graph.py [--nodes 76000000] [--edges 1440000000]

It writes about 12 GB of Parquet to a temporary folder, and deletes it. It needs pyarrow.
"""

import argparse
import json
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scale import compile_package, fit, run, verdict

GAMMA = 0.6
LOST = 20
BYTES_PER_EDGE = 8
_GROUP = 1 << 20
_SHUFFLE = 1_000_000_007  # a prime, so multiplying by it permutes the nodes
SCAN = """
import sys, duckdb
duckdb.execute("SET enable_progress_bar = false")
duckdb.execute("SELECT sum(source), sum(target) FROM read_parquet(?)", [sys.argv[1]]).fetchall()
"""


def write_graph(path: Path, nodes: int, edges: int) -> None:
    """Edges in random order, whose target has rank r with a chance proportional to r^-γ.

    The in-degrees then have a Pareto tail with that γ. Ranks start after the top `LOST`.
    """
    random, power = np.random.default_rng(0), 1 - GAMMA
    low, high = (LOST + 0.5) ** power, (nodes + LOST + 0.5) ** power
    schema = pa.schema({"source": pa.int32(), "target": pa.int32()})
    with pq.ParquetWriter(path, schema, compression="none", use_dictionary=False) as writer:
        for start in range(0, edges, _GROUP):
            size = min(_GROUP, edges - start)
            ranks = np.rint(random.uniform(low, high, size) ** (1 / power)).astype(np.int64)
            targets = (ranks * _SHUFFLE % nodes).astype(np.int32)
            sources = random.integers(nodes, size=size, dtype=np.int32)
            writer.write_table(pa.table([sources, targets], schema=schema))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nodes", type=int, default=76_000_000)
    parser.add_argument("--edges", type=int, default=1_440_000_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if shutil.disk_usage(folder).free < 1.2 * BYTES_PER_EDGE * options.edges:
            raise SystemExit(f"There is too little room in {folder}. Set TMPDIR to another disk.")
        path, start = Path(folder, "graph.parquet"), time.perf_counter()
        write_graph(path, options.nodes, options.edges)
        size, seconds = path.stat().st_size / 1e9, time.perf_counter() - start
        print(f"Wrote {options.edges:,} edges, {size:.1f} GB, in {seconds:.0f} s", flush=True)
        compile_package()
        scan, ours = run("-c", SCAN, path), fit(path, "--edges", "in")
    result = json.loads(ours.output)
    for name, each in ((f"{result['n']:,} nodes", ours), ("DuckDB's sum of both columns", scan)):
        print(f"{name} in {each.seconds:.1f} s ({each.cpu_seconds:.1f} s of processor time)")
    for name, truth in (("gamma", GAMMA), ("missing", LOST)):
        value, low, high = (result[name][key] for key in ("value", "low", "high"))
        print(f"{name} {value:.4g} ({low:.4g} to {high:.4g}), truly {truth}")
    sys.exit(not verdict(f"peak memory {ours.gigabytes:.2f} GB (under 8)", ours.gigabytes < 8))


if __name__ == "__main__":
    main()
