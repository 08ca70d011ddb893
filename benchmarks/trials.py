"""Trials on a real record whose answers are known, because we hid them, and their scores."""

import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import special

import tailgap as tg
from tailgap.base.arrays import Floats
from training.corpus import Record

Scores = Iterator[tuple[str, Any]]
RETURN_PERIOD, YEARS_SHOWN = 50, 30


class Trial(NamedTuple):
    name: str
    shown: Floats
    hidden: int = 0
    rank: int = 0
    """Of the record's value that is to be foreseen, if any."""


def _generator(record: Record) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(record.key.encode()))


def trials(record: Record) -> list[Trial]:
    x, rng = record.values, _generator(record)
    found = [Trial("as it is", x)]
    if record.kind == "maxima":
        return found
    if record.kind == "peaks":
        found.append(Trial("top hidden", x[10:], 10, 5))
        parts, rank = 5, 2
    else:
        found += [Trial("top hidden", x[m:], m, m // 2) for m in (10, 25, 100) if 12 * m <= len(x)]
        found.append(Trial("one survivor", np.append(rng.choice(x[:26]), x[26:]), 25))
        parts, rank = 20, 10
    if record.kind == "peaks" or len(x) >= 4000:
        found += [Trial("part", rng.choice(x, len(x) // parts, False), 0, rank) for _ in range(3)]
    return found


def judged(estimate: tg.Estimate, truth: float, shift: float = 0) -> tuple[float, float, float]:
    """Of logarithms: whether it covers, its width, and the weighted interval score.

    The score is that of Bracher, Ray, Gneiting and Reich (2021), for a median and one interval. It
    equals the pinball losses of the three quantiles, times two thirds.
    """
    points = np.log(np.minimum([estimate.low, estimate.value, estimate.high], 1e300) + shift)
    above = np.log(truth + shift) - points
    loss = pinball(above, np.array([0.025, 0.5, 0.975]))
    return above[0] >= 0 >= above[2], points[2] - points[0], loss.sum() * 2 / 3


def pinball(above: Floats, part: Floats | float) -> Floats:
    return above * (part - (above < 0))


def gev_by_l_moments(x: Floats, p: float) -> float:
    """The level that the part p exceeds, after Hosking, Wallis and Wood (1985)."""
    ranks = np.arange(len(x))
    b = [np.sort(x) @ special.comb(ranks, r) / special.comb(len(x), r + 1) for r in range(3)]
    spread, skewed = b[1] - b[0], b[2] - b[0]
    shape = np.polyval([2.9554, 7.859, 0], spread / skewed - np.log(2) / np.log(3))
    reduced = (-np.log(1 - p)) ** shape / special.gamma(1 + shape)
    return float(b[0] + spread * (1 - reduced) / (1 - 0.5**shape))


def scores(record: Record, field: str) -> Scores:
    """Each score with its name. Caps are not looked for, so that every record tries the prior."""

    def fit(values: Floats, method: str = "auto", **options: Any) -> tg.Fit:
        return tg.fit(values, method, cap=np.inf, **options)

    for name, shown, hidden, rank in trials(record):
        name = f"{record.kind}, {name}"
        fits = {"auto": fit(shown, field=field)}
        yield f"{name}, flagged", fits["auto"].shortfall
        if hidden:
            yield f"{name}, count", judged(fits["auto"].missing, hidden, shift=1)
        if not rank:
            continue
        if not hidden:
            fits["complete"] = fits["auto"].naive
        try:
            fits["gpd"] = fit(shown, "gpd", k=max(len(shown) // 10, 10))
        except tg.NoSolutionError:
            yield "gpd failed", True
        for method, found in fits.items():
            # The median chance of exceeding the value of this rank.
            value = found.quantile(1 - (rank - 1 / 3) / len(record.values))
            yield f"{name}, {method}", judged(value, record.values[rank - 1])
    if record.kind == "maxima":
        shown, rest = np.split(_generator(record).permutation(record.values), [YEARS_SHOWN])
        p = 1 / RETURN_PERIOD
        levels = [fit(shown, field=field).quantile(1 - p).value, gev_by_l_moments(shown, p)]
        yield "maxima, loss", [pinball(np.log(rest / level), 1 - p).mean() for level in levels]
