"""A folder of real records: `index.csv` lists them, and `values.npz` holds each one's values."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tailgap.base.arrays import Floats

KINDS = ("column", "peaks", "maxima")
_FEWEST = 30


class CorpusError(ValueError):
    """The folder cannot be trained on."""


class Record(NamedTuple):
    key: str
    kind: str
    domain: str
    fold: str
    """Records that may depend on each other share one."""
    values: Floats
    """Positive, largest first."""


def read_corpus(folder: Path) -> list[Record]:
    try:
        with (folder / "index.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        with np.load(folder / "values.npz") as stored:
            arrays = {key: stored[key].astype(np.float64).ravel() for key in stored}
    except (OSError, ValueError) as error:
        raise CorpusError(
            f"Cannot read the records in {folder}: {error}. It needs index.csv, with the columns "
            "key and kind, and values.npz, with an array of numbers for each key."
        ) from error
    if not rows or not {"key", "kind"} <= rows[0].keys():
        raise CorpusError("index.csv needs the columns key and kind, and a row for each record.")
    return [_record(row, arrays) for row in rows]


def _record(row: dict[str, str], arrays: dict[str, Floats]) -> Record:
    key, kind = row["key"], row["kind"]
    if kind not in KINDS:
        raise CorpusError(f"The kind of {key!r} is {kind!r}. Use one of {', '.join(KINDS)}.")
    if key not in arrays:
        raise CorpusError(f"values.npz has no array {key!r}. Add it, or drop its row of index.csv.")
    values = arrays[key]
    if not np.all(np.isfinite(values) & (values > 0)):
        raise CorpusError(f"{key!r} has values that are not positive and finite. Leave those out.")
    if len(values) < _FEWEST:
        raise CorpusError(f"{key!r} has under {_FEWEST} values. Drop its row of index.csv.")
    return Record(key, kind, row.get("domain", ""), row.get("fold", ""), np.sort(values)[::-1])
