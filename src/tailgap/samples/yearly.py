"""The years of a record: how much their counts vary, and what their values add up to."""

from typing import NamedTuple

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.samples.rows import Rows
from tailgap.samples.timeline import Timeline, seconds_of

_FEWEST_YEARS = 3
_FULL = 0.9  # of the time that rows could come in the other years
_WIDER, _NARROWER = 0.05, 1e-4  # chances


class Spread(NamedTuple):
    """Of the counts of the calendar years that were observed in full."""

    calendar: tuple[int, ...]
    """Which they are, counted from 1970."""
    mean: float
    """In rows, or with weights their effective number."""
    ratio: float
    """The variance over the mean, which is 1 for events at random."""

    @property
    def years(self) -> int:
        return len(self.calendar)

    @property
    def wider(self) -> bool:
        """Whether the years clearly differ by more than chance."""
        return self._chance < _WIDER

    @property
    def narrower(self) -> bool:
        """Whether they are far too alike for chance, as in a series."""
        return self._chance > 1 - _NARROWER

    @property
    def _chance(self) -> float:
        from scipy.special import chdtrc

        return float(chdtrc(self.years - 1, (self.years - 1) * self.ratio))


def yearly_spread(rows: Rows, line: Timeline, origin: float) -> Spread | None:
    """Of the values above the origin. None with too few full years to tell."""
    assert rows.time is not None
    first, last = line.moments[[0, -1]]
    starts = np.arange(first.astype("M8[Y]"), last.astype("M8[Y]") + 2).astype("M8[s]")
    seconds, step = seconds_of(line.moments), line.open.mean()
    passed = np.cumsum(np.r_[0, line.open, step])
    edges = (starts - first) / np.timedelta64(1, "s")
    observed = np.diff(np.interp(edges, np.r_[seconds, seconds[-1] + step], passed))
    usual = np.quantile(observed[observed > 0], 0.75)
    full = observed > _FULL * usual
    kept = (rows.value > origin) & (rows.time >= first) & (rows.time <= last)
    rows = rows if kept.all() else rows[kept]
    if full.sum() < _FEWEST_YEARS or rows.time is None or not len(rows):
        return None
    bounds = starts.astype(rows.time.dtype).view(np.int64)
    counts = np.histogram(rows.time.view(np.int64), bounds, weights=rows.masses)[0]
    counts = counts[full] * usual / observed[full]
    if rows.weight is not None:
        counts /= (rows.weight**2 / (1 if rows.count is None else rows.count)).sum() / rows.mass
    if not (mean := float(counts.mean())):
        return None
    calendar = starts[:-1][full].astype("M8[Y]").astype(np.int64).tolist()
    return Spread(tuple(calendar), mean, float(counts.var(ddof=1)) / mean)


def layer_costs(rows: Rows, layer: tuple[float, float] | None) -> Floats:
    """What each entry adds to a year's total, gross or in a layer."""
    retention, limit = layer or (0.0, np.inf)
    return np.clip(rows.value - retention, 0, limit) * (1 if rows.masses is None else rows.masses)


def twelve_month_totals(rows: Rows, layer: tuple[float, float] | None) -> tuple[Floats, ...]:
    """The sums in a layer, by calendar year and by year from the first month. Ends may be short."""
    assert rows.time is not None
    cost, months = layer_costs(rows, layer), rows.time.astype("M8[M]").astype(np.int64)
    starts = (months.min() // 12 * 12, months.min())
    return tuple(np.bincount((months - start) // 12, cost).astype(np.float64) for start in starts)
