"""Large values that come more often at one end of the time than at the other."""

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.estimate import Caveat
from tailgap.samples.order import largest_rows
from tailgap.samples.rows import Rows
from tailgap.samples.timeline import Timeline

_PERIODS, _FEWEST_PERIODS = 20, 4
_CHANCE = 0.01
_CLUSTERED = 0.05  # a chance
_LEAST_SLOPE = 2 / 3  # of the mean rate: twice as many at one end as at the other
_REMEDY = "or compare years with fit_by (--by)."


def drift(rows: Rows, line: Timeline) -> Caveat | None:
    """Compare the dates of the largest values with those of all rows, and then with the time."""
    assert rows.time is not None
    if len(line.strays):
        rows = rows[(rows.time >= line.moments[0]) & (rows.time <= line.moments[-1])]
    if rows.time is None or not len(large := largest_rows(rows)):
        return None
    mass, size = rows.masses, len(line.moments)
    places = np.searchsorted(line.moments, rows.time[large])
    tops = np.bincount(places, None if mass is None else mass[large], size).astype(np.float64)
    tops *= len(large) / tops.sum()
    top, years = f"the top {len(large):,}", min(_PERIODS, int(line.years))
    # Over a few years, a series' seasons would pass for a drift, and so would those of a count.
    periods = years if line.regular or years >= _PERIODS else _PERIODS
    if (late := _late_share(tops, _mass_at(rows, line), periods)) is not None:
        return _caveat(_among_rows(late, top))
    if (late := _late_share(tops, line.cover(), years)) is not None:
        return _caveat(_in_time(late, top))
    return None


def _caveat(message: str) -> Caveat:
    return Caveat(
        "drift",
        message,
        headline="The large values drift with time, so figures in years may be far off: see the "
        "warning.",
        reason="The large values drift with time, so it may be far off.",
    )


def _mass_at(rows: Rows, line: Timeline) -> Floats:
    """The weight of the rows at each date."""
    assert rows.time is not None
    time, mass = rows.time, rows.masses
    if mass is None:
        time = np.sort(time.view(np.int64)).view(time.dtype)  # which makes the search quick
        if np.array_equal(time, line.moments):
            return np.ones(len(time))
    places = np.searchsorted(line.moments, time)
    return np.bincount(places, mass, len(line.moments)).astype(np.float64)


def _late_share(tops: Floats, exposure: Floats, periods: int) -> float | None:
    """The part of `tops` in the later half of the exposure, if they clearly drift.

    Their rate in each period is regressed on its place. The scatter about the line, where that is
    more than chance would give, allows for events that come in clusters or in bad years.
    """
    from scipy.special import chdtrc, ndtr, stdtr

    if periods < _FEWEST_PERIODS:
        return None
    exposure = exposure / exposure.sum()
    place = np.cumsum(exposure) - exposure / 2
    starts = np.unique(np.searchsorted(place, np.arange(periods) / periods))
    starts = starts[starts < len(place)]
    sums = np.array([np.add.reduceat(x, starts) for x in (tops, exposure, exposure * place)])
    counts, weight, moment = sums[:, sums[1] > 0]
    if (freedom := len(counts) - 2) < _FEWEST_PERIODS - 2:
        return None
    x, rate, mean = moment / weight - 0.5, counts / weight, counts.sum()
    spread = weight @ x**2
    slope = counts @ x / spread
    scatter = weight @ (rate - mean - slope * x) ** 2 / freedom
    if chdtrc(freedom, freedom * scatter / mean) < _CLUSTERED:
        chance = 2 * stdtr(freedom, -abs(slope) * np.sqrt(spread / scatter))
    else:
        chance = 2 * ndtr(-abs(slope) * np.sqrt(spread / mean))
    if chance > _CHANCE or abs(slope) < _LEAST_SLOPE * mean:
        return None
    early, late = (counts[half].sum() / weight[half].sum() for half in (x < 0, x >= 0))
    return float(late / (early + late))


def _among_rows(late: float, top: str) -> str:
    if late > 0.5:
        return (
            f"The large values drift with time: about {late:.0%} of {top} fall in the later half "
            "of the rows, as with inflation, or where the dates are those of settlement. The "
            "figures mix the years, and are too low for the "
            f"latest. Adjust the values to one date, fit a recent period, {_REMEDY}"
        )
    return (
        f"The large values drift with time: only about {late:.0%} of {top} fall in the later half "
        "of the rows. Large claims settle late, so if these are settled claims, the recent large "
        "ones are absent and the figures are too low: fit only the periods old enough to be "
        "complete. If the values really shrink, the figures are too high for today: fit a recent "
        f"period, {_REMEDY}"
    )


def _in_time(late: float, top: str) -> str:
    half, way = ("second", "low") if late > 0.5 else ("first", "high")
    return (
        f"The large values drift with time: about {max(late, 1 - late):.0%} of {top} fall in the "
        f"{half} half of the time, as with a change in exposure or in what is recorded. The "
        f"return levels and yearly figures mix the years, and are too {way} for the latest rate. "
        f"Fit a recent period, {_REMEDY}"
    )
