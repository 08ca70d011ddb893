"""Rows that repeat a unit, as in a panel or in multiple imputations."""

from dataclasses import replace

import numpy as np

from tailgap.base.arrays import Ints
from tailgap.samples.rows import Rows

SLICES = 5


def draw_slices(rows: Rows, unit: Ints) -> list[Rows]:
    """Tables with one row from each unit, which carries the weight of all that unit's rows.

    Without weights it carries their number, as a multiple of the mean, so that counts are of units.
    A unit repeats no row until it has used them all. The draw depends only on the ranks of the
    values, not on the order of the rows or the names of the units. Empty if no unit repeats.
    """
    _, unit, sizes = np.unique(unit, return_inverse=True, return_counts=True)
    if len(sizes) == len(rows):
        return []
    rng = np.random.default_rng(0)
    rank = 2 * np.unique(rows.value, return_inverse=True)[1]
    if rows.censored is not None:
        rank += rows.censored
    fingerprint = np.zeros(len(sizes), dtype=np.int64)
    np.add.at(fingerprint, unit, rng.integers(1 << 40, size=rank.max() + 1)[rank])
    weight = None if rows.weight is None else np.bincount(unit, rows.weight).astype(np.float64)
    if weight is None and sizes.min() < sizes.max():
        weight = sizes / sizes.mean()
    units = np.lexsort((fingerprint,) if weight is None else (weight, fingerprint))
    place, sizes = np.argsort(units)[unit], sizes[units]
    order = np.argsort(place * (rank.max() + 1) + rank)
    order = order[np.argsort(place[order] + rng.random(len(rows)) / 2)]
    starts = np.cumsum(sizes) - sizes
    return [
        replace(
            rows[order[starts + turn % sizes]], weight=None if weight is None else weight[units]
        )
        for turn in range(SLICES)
    ]
