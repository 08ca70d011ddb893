"""A simulated book of insurance claims, whose truth is known."""

from typing import NamedTuple

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.samples.rows import Flags, Times

CLAIMS, LOST = 5000, 15
FIRST_YEAR, YEARS = 2005, 20
MEDIAN, GAMMA = 20_000, 0.5
"""Losses are log-logistic: P(loss > x) = 1 / (1 + (x / MEDIAN)^(1 / GAMMA))."""
_LIMITS = (100_000.0, 200_000.0, 10_000_000.0, 10_000_000.0, 10_000_000.0)
_SEED = 0


class Book(NamedTuple):
    """Every claim, in order of date. The file shows neither `loss` nor the rows that are `lost`."""

    date: Times
    loss: Floats
    limit: Floats
    paid: Floats
    lost: Flags


def simulated_book() -> Book:
    """Dates, losses and limits are independent. The records of the largest payments are lost."""
    when, size, policy = np.random.default_rng(_SEED).random((3, CLAIMS))
    start, end = (np.datetime64(f"{year}-01-01") for year in (FIRST_YEAR, FIRST_YEAR + YEARS))
    date = start + np.sort(when) * (end - start)
    loss = np.ceil(MEDIAN * (size / (1 - size)) ** GAMMA)
    limit = np.array(_LIMITS)[(policy * len(_LIMITS)).astype(np.int64)]
    paid = np.minimum(loss, limit)
    return Book(date, loss, limit, paid, lost=paid >= np.sort(paid)[-LOST])
