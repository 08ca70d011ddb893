"""Plausible complete data sets: the recorded rows, with what they lack drawn from the fit.

Each data set takes one draw of the tail. Given that draw, the missing values and the true sizes of
the censored rows are independent, and follow the same laws as in the risk figures.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import TailgapError
from tailgap.fits.risk import Risk, unseen
from tailgap.fits.risk.population import Population
from tailgap.samples.rows import NO_ROW, Flags, Rows
from tailgap.samples.sample import NOISE, Sample

Columns: TypeAlias = dict[str, NDArray[Any]]

MOST_ROWS = 20_000_000
"""In all the draws together."""
SINGLE = 1000
"""So many of the largest values get a row each, and all others share at most as many rows."""
_RAREST = 1e-30


def completed(risk: Risk, draws: int, seed: int) -> Columns:
    """The data sets, one after another. Asking for more draws leaves the first ones as they are."""
    rows = _analysed(risk.recorded)
    if draws * len(rows) > MOST_ROWS:
        raise TailgapError(
            f"{draws:,} draws of {len(rows):,} rows are too many to hold: the limit is "
            f"{MOST_ROWS:,} rows in all. Ask for fewer draws (--draws) at a time, each time with "
            "another seed (--seed)."
        )
    rows, units = _with_cap(rows, risk), _unit_labels(risk.recorded._unit_names)
    generators = np.random.default_rng(seed).spawn(draws)
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        sets = [_one_set(risk, rows, units, rng) for rng in generators]
    found = {name: np.concatenate([each[name] for each in sets]) for name in sets[0]}
    if "edges" in risk.recorded.source.options:
        found["value"] = np.rint(found["value"])
    sizes = [len(each["row"]) for each in sets]
    return {"draw": np.repeat(np.arange(1, draws + 1), sizes), **found}


def _analysed(sample: Sample) -> Rows:
    """The rows that were read, less the largest if they were removed or were codes."""
    if (rows := sample._rows) is None:
        raise TailgapError(
            "The completed data need every row in memory, but these data were too large for that, "
            f"and only a summary was kept. If there is room for all {sample.n + sample.blanks:,} "
            "rows, read them with a keep= (--keep) above that number. Otherwise draw_missing() "
            "gives the missing values alone."
        )
    if not (gone := rows.size - sample.n):
        return rows
    count = np.ones(len(rows), np.int64) if rows.count is None else rows.count
    order = np.lexsort((~_flags(rows), -rows.value))
    left = np.empty_like(count)
    left[order] = np.clip(np.cumsum(count[order]) - gone, 0, count[order])
    if rows.count is not None:
        weight = None if rows.weight is None else rows.weight * left / count
        rows = replace(rows, count=left, weight=weight)
    return rows[left > 0]


def _unit_labels(names: tuple[str, ...]) -> NDArray[Any]:
    """By their codes, of which 0 is for no unit. They are whole numbers if all of them are."""
    if all(re.fullmatch(r"0|[1-9][0-9]{0,17}", name) for name in names[1:]):
        return np.array([NO_ROW, *map(int, names[1:])], np.int64)
    return np.array(names)


def _flags(rows: Rows) -> Flags:
    return np.zeros(len(rows), bool) if rows.censored is None else rows.censored


def _with_cap(rows: Rows, risk: Risk) -> Rows:
    """As they were fitted: censored at any cap, and with a weight each."""
    cap = risk.cap
    if cap is None and risk.sample.censored > risk.recorded.censored:  # beside a known top
        cap = risk.sample.largest + risk.recorded.origin
    rows = replace(rows, censored=_flags(rows))
    if cap is not None:
        capped = rows.value >= cap - abs(cap) * NOISE
        rows = replace(
            rows, value=np.where(capped, cap, rows.value), censored=_flags(rows) | capped
        )
    if rows.count is not None:
        return _unbundled(rows, rows.count)
    return replace(rows, weight=_weights(rows))


def _weights(rows: Rows) -> Floats:
    return np.ones(len(rows)) if rows.masses is None else np.asarray(rows.masses, np.float64)


def _unbundled(rows: Rows, count: Ints) -> Rows:
    """The censored values that one row of a table counts will differ, so they get rows apart."""
    pieces = np.where(_flags(rows), np.minimum(count, SINGLE), 1)
    each = np.repeat(np.arange(len(rows)), pieces)
    turn = np.arange(len(each)) - (np.cumsum(pieces) - pieces)[each]
    share = (count // pieces)[each] + (turn < (count % pieces)[each])
    return replace(rows[each], count=share, weight=(_weights(rows) / count)[each] * share)


def _one_set(risk: Risk, rows: Rows, units: NDArray[Any], rng: np.random.Generator) -> Columns:
    population, sample = risk.draw_population(rng), risk.recorded
    origin, censored, grain = sample.origin, _flags(rows), unseen.grain_of(population)
    value, weight = rows.value.copy(), _weights(rows)
    if sample.slices and not sample.weighted:  # the fit counts units, and so must the rows
        weight = weight * (population.sample.population / risk.sample.population)
    missing = max(float(population.tail.missing[0]), 0.0)
    if set_aside := sample.n - risk.sample.n:  # values at a cap, which count among the missing
        assert risk.cap is not None
        sizes = unseen.lost_sizes(population, risk.cap - origin)
        drawn = sizes(1 - rng.random((int(censored.sum()), 1)))[:, 0]
        value[censored] = np.maximum(drawn + origin, risk.cap)
    else:
        sizes = unseen.lost_sizes(population, None)
        if censored.any():
            value[censored] = origin + _above(population, value[censored] - origin, rng)
    parts, stand_for = _spread(round(max(missing - set_aside, 0) / grain), rng)
    added = sizes(parts[:, None])[:, 0] + origin if len(parts) else parts
    listed, more = sample.known_top, len(sample.known_top) + len(added)
    assert rows.row is not None
    found: Columns = {
        "row": np.r_[rows.row, np.full(more, NO_ROW)],
        "value": np.r_[value, listed, added],
        "weight": np.r_[weight, np.ones(len(listed)), stand_for * grain],
        "source": np.r_[
            np.where(censored, "censored", "recorded"),
            np.repeat(["known_top", "added"], [len(listed), len(added)]),
        ],
    }
    if rows.time is not None:
        found["time"] = np.r_[rows.time.astype("M8[us]"), np.full(more, "NaT", "M8[us]")]
    if rows.unit is not None:
        found["unit"] = units[np.r_[rows.unit, np.zeros(more, np.int64)]]
    return found


def _above(population: Population, least: Floats, rng: np.random.Generator) -> Floats:
    """For each bound, a value of the population that exceeds it, but lies below any known top."""
    bounds, each = np.unique(least, return_inverse=True)
    # P(X > bound), by bisection on the quantiles that the values are then drawn from.
    low, high = np.full(len(bounds), np.log(_RAREST)), np.zeros(len(bounds))
    for _ in range(30):
        middle = (low + high) / 2
        larger = population.quantile(np.exp(middle)[:, None])[:, 0] > bounds
        low, high = np.where(larger, middle, low), np.where(larger, high, middle)
    reach, top = np.exp(low)[each], population.sample.known_top
    start = np.minimum(population.known / population.size[0], reach)
    p = start + (1 - rng.random(len(least))) * (reach - start)
    most = top[-1] if len(top) else np.inf
    return np.clip(population.quantile(p[:, None])[:, 0], least, most)


def _spread(count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """So many uniform numbers in rising order, and how many each stands for.

    The first `SINGLE` are exact: each lies a Beta(1, left) step towards 1. The others are cut into
    runs that lengthen geometrically, and each run is stood for by one number from its stretch.
    """
    single = min(count, SINGLE)
    steps = rng.standard_exponential(single) / (float(count) - np.arange(single))
    parts: Floats = -np.expm1(-np.cumsum(steps))
    if count == single:
        return parts, np.ones(single)
    ends = np.unique(np.rint(np.geomspace(single, float(count), SINGLE + 1)))
    runs = np.diff(ends)
    place = (ends[1:] - runs * rng.random(len(runs)) - single) / float(count - single)
    return np.r_[parts, parts[-1] + (1 - parts[-1]) * place], np.r_[np.ones(single), runs]
