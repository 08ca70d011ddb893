"""The form of a gap: where the missing values lie among the recorded ones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Gap:
    """m missing values, which move the recorded rank j to the true rank t(j).

    - Sharp, where `even` and `power` are 0: t = j + m.
    - Lost evenly from among the top k₀ = `even` recorded values (Xu et al. 2022):
      t = j·(k₀ + m)/k₀ up to k₀, and j + m beyond.
    - Lost with a chance that rises with size, where a = `power`: t = j^a·(j + M)^(1 − a), with
      M = m/(1 − a).

    The arrays hold one gap for each draw or hypothesis. With weights, a rank is a running weight.
    """

    missing: Floats
    even: Floats
    power: Floats

    @property
    def partial(self) -> Floats:
        """1 where some recorded values lie among the missing ones, and else 0."""
        return np.sign(self.even + self.power)

    def true_rank(self, rank: Floats | float) -> Floats:
        shift = self.missing / (1 - self.power) * (rank / np.maximum(self.even, rank))
        true: Floats = (rank + shift) * (rank / (rank + shift)) ** self.power
        return true

    def log_slope(self, rank: Floats | float) -> Floats:
        """d log t/dj."""
        beyond = (1 - self.power) / (rank + self.missing / (1 - self.power))
        return np.where(rank <= self.even, 1 / rank, self.power / rank + beyond)

    def recorded_rank(self, true: Floats) -> Floats:
        """The inverse of `true_rank`. It is 0 or less within a sharp gap."""
        rank = true - self.missing
        if self.even.any():
            rank = np.maximum(rank, true * self.even / np.maximum(self.even + self.missing, 1e-300))
        for these, table in self._rising():
            missing = self.missing[these]
            part = np.maximum(true[..., these] / missing, 0)
            rank[..., these] = missing * (part - np.interp(part, table.true, table.lost))
        return rank

    def lost_rank(self, part: Floats) -> Floats:
        """The true rank above which this part of the missing values lies."""
        rank = part * (self.missing + self.even)
        for these, table in self._rising():
            rank[..., these] *= np.interp(part[..., these], table.lost, table.true / table.lost)
        return rank

    def _rising(self) -> Iterator[tuple[NDArray[np.bool_], _Unit]]:
        for power in np.unique(self.power[self.power > 0]).tolist():
            yield self.power == power, _unit_gap(power)

    def survivors(self) -> Floats:
        """How many recorded values lie among the missing ones, or among the top m of all."""
        return np.where(self.power > 0, self.recorded_rank(self.missing), self.even)


class _Unit(NamedTuple):
    """True ranks t of a gap with m = 1, and the part t − j of it that lies above each."""

    true: Floats
    lost: Floats


@cache
def _unit_gap(power: float) -> _Unit:
    rank = np.geomspace(1e-30, 1e4, 2000)
    true = rank**power * (rank + 1 / (1 - power)) ** (1 - power)
    return _Unit(true, true - rank)
