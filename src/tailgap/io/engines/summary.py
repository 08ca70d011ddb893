"""The summary of large data, which is its top rows over narrow bins, and numpy's way to it.

An engine gives entries: `low` and `high` for the extremes of their values, a `count`, and if
there are such roles, `weight`, `square`, `censored` and `group`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import TailgapError
from tailgap.io.engines.spool import Spool
from tailgap.io.intake import Intake
from tailgap.io.request import Request
from tailgap.io.roles import Parts, joined, select
from tailgap.samples.build import refuse_infinite

_LEAST_KEPT = 1000
_LARGEST_TABLE = 1 << 23


class Engine(Protocol):
    def histogram(self) -> Iterable[Parts]:
        """Entries that each lie within one bin."""

    def top(self, floors: Floats, expected: float) -> Iterable[Parts]:
        """Entries of one value each, for the rows whose size reaches their group's floor."""


def rounded(x: Any, bits: int = 11) -> Any:
    """Veltkamp's splitting, which costs less than a logarithm. It is x / 2**(54 - bits), to so
    many bits, and is the same in every engine."""
    large = x * (0.5 + 2.0 ** (bits - 54))
    return large - (large - x * 2.0 ** (bits - 54))


def entries(rows: Parts) -> Parts:
    parts = {role: part for role, part in rows.items() if role != "value"}
    parts |= {"low": rows["value"], "high": rows["value"]}
    parts.setdefault("count", np.ones(len(rows["value"])))
    if "weight" in parts and "square" not in parts:
        parts["square"] = parts["weight"] ** 2 / np.maximum(parts["count"], 1)
    return parts


class SpoolEngine:
    def __init__(self, spools: Sequence[Spool], request: Request) -> None:
        self._spools, self._request = spools, request

    def histogram(self) -> Iterator[Parts]:
        for rows in (batch.parts for spool in self._spools for batch in spool if len(batch.rows)):
            if np.isinf(rows["value"]).any():
                parts = (values for spool in self._spools for _, values in spool.filled())
                refuse_infinite(sum(int(np.isinf(values).sum()) for values in parts))
            yield _merged(entries(rows), _bins(self._request))

    def top(self, floors: Floats, expected: float) -> Iterator[Parts]:
        for rows in (batch.parts for spool in self._spools for batch in spool):
            wanted = self._request.size(rows["value"]) >= floors[rows.get("group", 0)]
            yield entries(select(rows, wanted))


def summarise(engines: Sequence[Engine], intake: Intake) -> tuple[Parts, Any]:
    """Two passes: a histogram, then in each group every row from the bin of rank `keep` up."""
    request, key = intake.request, _bins(intake.request)
    bins = _merged(_collected((part for each in engines for part in each.histogram()), key), key)
    bins = select(bins, bins["count"] > 0)
    if not len(bins["count"]):
        return {"value": np.zeros(0)}, None
    for end in ("low", "high"):  # sizes below 1e-310 share the bin of zero
        bins[end][rounded(request.size(bins[end])) == 0] = request.origin or 0.0
    groups = max(len(intake.labels["group"]), 1)
    keep = min(request.keep, max(request.keep // groups, _LEAST_KEPT))
    size = np.minimum(request.size(bins["low"]), request.size(bins["high"]))
    order = np.lexsort((-size, bins.get("group", np.zeros(len(size)))))
    bins, size = select(bins, order), size[order]
    group = bins.get("group", np.zeros(len(size), np.int64))
    count = np.where(size > 0, bins["count"], 0)
    above = np.cumsum(count) - count
    wanted = (size > 0) & (above - above[np.searchsorted(group, group)] < keep)
    floors = np.full(groups, np.inf)
    np.minimum.at(floors, group[wanted], size[wanted])
    # A bin has an entry for each flag and sign, and all of them are fetched or none.
    wanted = (size > 0) & (rounded(size) >= rounded(np.minimum(floors, 1e308))[group])
    np.minimum.at(floors, group[wanted], size[wanted])
    exact = np.bincount(group, count * wanted, groups)
    pieces = (part for engine in engines for part in engine.top(floors, exact.sum()))
    top = _collected(pieces, lambda values: values.view(np.int64))
    if abs(top["count"].sum() - exact.sum()) > 1e-13 * exact.sum():
        raise TailgapError(
            "The data changed between the two passes over them. If the frame is random or still "
            "being written, save or cache it first."
        )
    parts = joined([select(bins, np.flatnonzero(~wanted)[::-1]), top])
    low, high = parts.pop("low"), parts.pop("high")
    for role in parts.keys() & {"weight", "square"}:  # threads add in any order
        parts[role] = rounded(parts[role], 40) * 2.0**14
    parts |= {"value": low + (high - low) / 2, "count": parts["count"].astype(np.int64)}
    return parts, exact


def _bins(request: Request) -> Callable[[Floats], Ints]:
    def key(values: Floats) -> Ints:
        bins: Ints = (rounded(request.size(values)) * 2.0**42 + 0.0).view(np.int64) >> 42
        return 2 * bins + (values < 0) if request.tail == "both" else bins

    return key


def _collected(pieces: Iterable[Parts], key: Callable[[Floats], Ints]) -> Parts:
    """The entries end to end, merged whenever they have grown many."""
    held, size, room = list[Parts](), 0, _LARGEST_TABLE // 2
    for piece in pieces:
        held.append(piece)
        if (size := size + len(piece["low"])) > room:
            held = [_merged(joined(held), key)]
            size = len(held[0]["low"])
            room = max(room, 2 * size)
    return joined(held)


def _merged(parts: Parts, key: Callable[[Floats], Ints]) -> Parts:
    """One entry for each key, flag and group."""
    slots = _numbered(key(parts["low"]))
    for role in sorted(parts.keys() & {"censored", "group"}):
        slots = _numbered(parts[role] * (slots.max(initial=0) + 1) + slots)
    size, merged = slots.max(initial=-1) + 1, {}
    for role, part in parts.items():
        if role in ("count", "weight", "square"):
            merged[role] = np.bincount(slots, part, size)
            continue
        merged[role] = np.empty(size, part.dtype)
        merged[role][slots] = part
        if role in ("low", "high"):
            with np.errstate(invalid="ignore"):
                (np.minimum if role == "low" else np.maximum).at(merged[role], slots, part)
    return merged


def _numbered(keys: Ints) -> Ints:
    """Each key's place among the distinct ones."""
    if not len(keys) or int(keys.max()) - int(keys.min()) > _LARGEST_TABLE:
        return np.unique(keys, return_inverse=True)[1]
    keys = keys - keys.min()
    seen, places = np.zeros(keys.max() + 1, np.bool_), np.empty(keys.max() + 1, np.int64)
    seen[keys] = True
    places[seen] = np.arange(np.count_nonzero(seen))
    return np.asarray(places[keys])
