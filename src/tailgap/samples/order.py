"""Dependence between the large values, as the order of the rows shows it."""

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.estimate import Caveat, Notice
from tailgap.samples.rows import Rows

_FEWEST, _MOST = 12, 300
_NEAR = 2  # rows
_NEAR_EXCESS, _NEAR_ERRORS = 0.2, 3.5  # over what chance gives: as a share, in standard errors
_LAG_SHARE, _LAG_CHANCE = 0.2, 0.002
_SIEVE = 4095  # a mask: lags are first counted by their last twelve bits
_ONE_WAY = 0.8
_WALKS = 0.83  # between the 2/3 of independent noise and the 1 of a walk
_ROUGHLY_IN_ORDER, _IN_ORDER = 0.7, 0.95
_NAME_THE_ROLE = (
    "If rows repeat a unit, name it with unit= (--unit). For a series, give time= and decluster= "
    "(--time, --decluster), and for prices fit their changes. Rows sorted by a related column do "
    "this too, harmlessly."
)
_WIDEN = "One event seems to give several peaks, so lengthen decluster= (--decluster)."


def largest_rows(rows: Rows) -> Ints:
    """The places of about the top 2√n values, with all of their ties or none. Empty if too few."""
    value = rows.value
    size = len(value) - int(np.isnan(value).sum())
    if (wanted := min(int(2 * np.sqrt(size)), _MOST)) < _FEWEST:
        return np.empty(0, dtype=np.int64)
    # The same rank among every sixteenth row is a floor, which spares a partition of them all.
    some = np.fmax(value[::16], -np.inf)
    floor = np.partition(some, -wanted)[-wanted] if len(some) > 4 * wanted else -np.inf
    high = value[places := np.flatnonzero(value >= floor)]
    lowest = np.partition(high, -wanted)[-wanted]
    if len(places := places[high >= lowest]) > 2 * wanted:
        places = places[value[places] > lowest]
    return np.asarray(places if len(places) >= _FEWEST else places[:0], dtype=np.int64)


def dependence(rows: Rows, *, declustered: bool = False, series: bool = False) -> Notice | None:
    """Warn if the largest values lie next to each other, or a fixed number of rows apart.

    A `series` has a row at each step of time, and several steps to a year.
    """
    if not len(places := largest_rows(rows)):
        return None
    top, share = len(places), len(places) / len(rows)
    steps = "peaks" if declustered else "rows"
    near, chance = (np.diff(places) <= _NEAR).mean(), 1 - (1 - share) ** _NEAR
    if near - chance > max(_NEAR_EXCESS, _NEAR_ERRORS * np.sqrt(chance * (1 - chance) / top)):
        finding = f"{near:.0%} of the top {top:,} lie within two {steps} of the one before"
    else:
        lag, most = _commonest_lag(places)
        usual = top * share
        surprise = most * np.log(most / usual) - most + usual  # Chernoff's bound for a Poisson law
        if most < max(_LAG_SHARE * top, usual) or surprise < np.log(len(rows) / _LAG_CHANCE):
            return None
        finding = f"{most / top:.0%} of the top {top:,} lie exactly {lag:,} {steps} after another"
    if _merely_sorted(rows.value, places):
        return None
    opening = f"The large values do not look independent: {finding}"
    if series:
        return Caveat(
            "dependent",
            f"{opening}. That can pass for a gap, and makes the intervals too narrow. Return "
            "levels and periods count each row (such as a day) of one event as another event. "
            "Give decluster= (--decluster) to keep one peak for each, and for prices fit their "
            "changes.",
            headline="In this series the figures in years count rows (days, say), not events: give "
            "--decluster.",
            reason="It counts rows of a series (days, say), not events: give decluster= "
            "(--decluster).",
            marks=True,
        )
    step = _WIDEN if declustered else _NAME_THE_ROLE
    return Notice(
        "dependent",
        f"{opening}, as in a panel or a series. That "
        f"can pass for a gap, and makes the intervals too narrow. {step}",
    )


def _commonest_lag(places: Ints) -> tuple[int, int]:
    """The distance in rows that most pairs have, and how many do. It is exact if they are many."""
    short = places.astype(np.uint16)
    sieved = np.zeros(_SIEVE + 1, dtype=np.int64)
    for start in range(0, len(short), 40):  # in pieces that stay in the processor's cache
        apart = (short[start : start + 40, None] - short[: start + 40]) & _SIEVE
        sieved += np.bincount(apart.ravel(), minlength=_SIEVE + 1)
    sieved[0] -= len(places)
    if sieved.max() < _LAG_SHARE * len(places):
        return 0, 1
    every = places[:, None] - places
    lags, pairs = np.unique(every[every > _NEAR], return_counts=True)
    return (int(lags[pairs.argmax()]), int(pairs.max())) if len(lags) else (0, 1)


def _merely_sorted(value: Floats, places: Ints) -> bool:
    """Whether sorting put the large values together: of the whole file, or within its groups."""
    top, filled = len(places), np.flatnonzero(~np.isnan(value))
    end = max(places[places < 2 * top], places[places >= len(value) - 2 * top], key=len)
    kept = value[filled]
    rises, falls = kept[1:] > kept[:-1], kept[1:] < kept[:-1]
    against = min(rises, falls, key=np.sum)
    one_way = against.sum() <= (1 - _ONE_WAY) * (rises.sum() + falls.sum())
    # A step against a rough sort is soon undone. In a random walk, another is as likely as ever.
    if not one_way and (against[1:] & against[:-1]).mean() > _WALKS * against.mean() ** 2:
        return False
    # A trend sorts a file roughly. Sorting by the value, or nearly, leaves its top in order too.
    roughly = _orderliness(kept[:: len(kept) // _MOST + 1]) > _ROUGHLY_IN_ORDER
    if roughly and len(end) > top / 2 and _orderliness(value[end]) > _IN_ORDER:
        return True
    if not one_way:
        return False
    breaks = np.flatnonzero(against) + 1
    # Sorted groups of like values share the large ones out. Growing units of a panel do not.
    lengths = np.diff(np.r_[0, breaks, len(kept)])
    expected = (1 - (1 - top / len(kept)) ** lengths).sum()
    return bool(len(np.unique(np.searchsorted(filled[breaks], places, "right"))) > 0.6 * expected)


def _orderliness(values: Floats) -> float:
    """How strongly rank goes with place, upwards or downwards."""
    ranks = np.searchsorted(np.sort(values), values)
    return abs(np.corrcoef(ranks, np.arange(len(values)))[0, 1]) if ranks.any() else 0.0
