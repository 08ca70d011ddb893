"""Rows that repeat a unit, as in a panel or in multiple imputations."""

from dataclasses import replace

import numpy as np

from tailgap.base.arrays import Ints
from tailgap.base.estimate import Notice
from tailgap.samples.rows import Rows

SLICES = 5
_TOP, _FEWEST_UNITS, _LARGE_UNIT = 0.05, 20, 5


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


def few_large_units(rows: Rows) -> Notice | None:
    """Warn if the top twentieth of the rows come from a few units with far more rows than most."""
    assert rows.unit is not None
    _, unit, sizes = np.unique(rows.unit, return_inverse=True, return_counts=True)
    held = np.bincount(unit[rows.value > np.quantile(rows.value, 1 - _TOP)], minlength=len(sizes))
    if (top := held.sum()) < 2 * _FEWEST_UNITS or held @ sizes < _LARGE_UNIT * top * sizes.mean():
        return None
    if top**2 / (held @ held) >= _FEWEST_UNITS:  # their effective number
        return None
    return Notice(
        "dependent",
        f"A few units with many rows hold most of the large values: one has {held.max():,} of the "
        f"top {top:,}. The fit takes a single row from each unit at a time, so it sees little of "
        "the top. That can pass for a gap, and tends to make the figures too high. If a unit's "
        "rows are separate events, such as claims, leave out unit= (--unit).",
    )
