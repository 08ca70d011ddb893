"""Rows sorted by value, with equal ones merged."""

import numpy as np

from tailgap.samples.rows import Rows


def merged(rows: Rows) -> Rows:
    """Largest first. Unless they are plain values, equal ones become one entry for each flag."""
    if rows.count is None and rows.weight is None and rows.censored is None:
        return Rows(np.sort(rows.value)[::-1])
    rows = _descending(rows)
    new = np.r_[True, rows.value[1:] != rows.value[:-1]]
    if rows.count is None and new.all():
        return rows
    starts = np.flatnonzero(new)
    value, entry, censored = rows.value[starts], np.cumsum(new) - 1, None
    if rows.censored is not None:
        entry = 2 * entry + ~rows.censored
        used = np.bincount(entry) > 0
        slots, entry = np.flatnonzero(used), (np.cumsum(used) - 1)[entry]
        value, censored = value[slots // 2], slots % 2 == 0
    count = np.zeros(len(value), dtype=np.int64)
    np.add.at(count, entry, 1 if rows.count is None else rows.count)
    if rows.weight is None:
        return Rows(value, count, censored=censored)
    square = rows.square
    if square is None:
        square = rows.weight**2 / (1 if rows.count is None else rows.count)
    weight, square = (np.bincount(entry, x).astype(np.float64) for x in (rows.weight, square))
    return Rows(value, count, weight, square, censored=censored)


def _descending(rows: Rows) -> Rows:
    """Sort integers that hold each value's leading bits and its place: an argsort is far slower.

    That leaves only very close values, and negative ones, for a second sort to put right.
    """
    places = (1 << len(rows).bit_length()) - 1
    keys = np.asarray(rows.value, dtype=np.float64).view(np.int64) & ~places
    keys |= np.arange(len(rows))
    keys.sort()
    rows = rows[keys[::-1] & places]
    if (rows.value[1:] > rows.value[:-1]).any():
        rows = rows[np.argsort(-rows.value, kind="stable")]
    return rows
