"""How often `tailgap check` overrules the default fit on real records, taken as they are.

CORPUS=FOLDER python benchmarks/overrules.py [--fold 1] [--write]

The folder holds index.csv and values.npz.
"""

import argparse
import csv
import os
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from page import publish, table

import tailgap as tg
from tailgap.base.arrays import Floats
from tailgap.diagnostics.checkup import check_up

KINDS = {"column": "Columns", "peaks": "Peaks of series", "maxima": "Annual maxima"}


def outcome(values: Floats, kind: str) -> list[bool]:
    """Whether the fit is overruled, fails the removal check, or passes it conclusively."""
    field = "general" if kind == "column" else "environment"
    found = check_up(tg.read(values), None, "auto", k=None, level=0.95, tables=False, field=field)
    removal = found.results.get("removal_check")
    if removal is None:
        return [found.overrules, False, False]
    return [found.overrules, not removal.passed, removal.passed and removal.conclusive]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fold", default="1")
    parser.add_argument("--write", action="store_true", help="put the table in the docs")
    arguments = parser.parse_args()
    if "CORPUS" not in os.environ:
        parser.error("set CORPUS to the folder of the corpus")
    folder = Path(os.environ["CORPUS"])
    with (folder / "index.csv").open(encoding="utf-8") as file:
        records = [row for row in csv.DictReader(file) if row["fold"] == arguments.fold]
    with np.load(folder / "values.npz") as values:
        jobs = [delayed(outcome)(values[row["key"]], row["kind"]) for row in records]
    found, kinds = np.array(Parallel(n_jobs=-1)(jobs)), np.array([row["kind"] for row in records])
    parts = {name: found[kinds == kind] for kind, name in KINDS.items()} | {"All": found}
    rows = [
        [name, f"{len(part)}", *(f"{share:.0%}" for share in part.mean(axis=0))]
        for name, part in parts.items()
    ]
    header = ["Kind", "Records", "Overruled", "Removal check fails", "Removal check passes"]
    publish("overrules", f"{table(header, rows)}\n\nFold {arguments.fold}.", write=arguments.write)


if __name__ == "__main__":
    main()
