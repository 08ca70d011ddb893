"""Peaks, drift, and dependence in the order of the rows."""

import numpy as np
import pytest
from gapped import codes

from tailgap.samples.build import from_rows
from tailgap.samples.rows import Rows
from tailgap.samples.series import peaks

DAYS = np.arange("2000-01-01", "2020-01-01", dtype="M8[D]")


def heavy(rng, size):
    return rng.random(size) ** -0.5


@pytest.mark.parametrize("days", [1, 2, 7, 30, 5000])
def test_peaks_equal_a_literal_search(days):
    rng, window = np.random.default_rng(days), np.timedelta64(days, "D")
    time, value = rng.choice(DAYS[:900], 400), np.floor(3 * heavy(rng, 400))
    literal = [
        i
        for i in range(400)
        if all(
            (value[i], time[j], j) >= (value[j], time[i], i)
            for j in np.flatnonzero(abs(time - time[i]) <= window)
        )
    ]
    assert sorted(peaks(Rows(value), time, window)) == literal


def clustered(rng, size, index):
    """A series whose large values come in runs of mean length 1/index."""
    decay = np.log(1 - index) * np.arange(size)
    return np.exp(
        0.4 * (np.maximum.accumulate(-np.log(rng.exponential(size=size)) - decay) + decay)
    )


def test_declustering_keeps_the_years_and_ends_the_warning():
    rows = Rows(clustered(np.random.default_rng(0), len(DAYS), 0.2), time=DAYS)
    every, few = (from_rows(rows, decluster=window, in_order=True) for window in (None, "7d"))
    assert (few.years, few.largest) == (every.years, every.largest)
    assert few.n < every.n / 8
    assert (codes(every), codes(few)) == ({"dependent"}, set())


def test_a_window_shorter_than_the_events_is_said():
    rng = np.random.default_rng(0)
    floods = np.repeat(heavy(rng, 244), 30)[: len(DAYS)] * rng.lognormal(0, 0.05, len(DAYS))
    short, long = (from_rows(Rows(floods, time=DAYS), decluster=window) for window in ("2d", "30d"))
    assert "lengthen decluster=" in short.warnings[0].message
    assert codes(long) == set()


@pytest.mark.parametrize(("growth", "least", "most"), [(0, 0, 3), (0.08, 57, 60), (-0.08, 57, 60)])
def test_drift(growth, least, most):
    rng, found = np.random.default_rng(0), 0
    for day in rng.integers(len(DAYS), size=(60, 2000)):
        value = heavy(rng, 2000) * np.exp(growth * day / 365)
        found += "drift" in codes(from_rows(Rows(value, time=DAYS[day])))
    assert least <= found <= most


def test_clusters_and_gaps_are_no_drift():
    rng, time = np.random.default_rng(0), np.r_[DAYS[:1000], DAYS[3000:]]
    series = (Rows(clustered(rng, len(time), 0.1), time=time) for _ in range(100))
    assert sum("drift" in codes(from_rows(rows)) for rows in series) <= 5


def settled_early(rng, delay):
    """Three years of claims, by month. Those not yet settled are absent."""
    month, value = rng.integers(36, size=6000), heavy(rng, 6000)
    settled = month + rng.gamma(2, 3 * value**delay) < 36
    return Rows(value, time=np.datetime64("2020-01") + month)[settled]


def test_large_claims_that_settle_late_are_said_in_a_short_record():
    """The delay is in proportion to the size. A third of the top then lie in the later half."""
    rng = np.random.default_rng(0)
    late, alike = ([from_rows(settled_early(rng, x)) for _ in range(40)] for x in (1, 0))
    assert sum("drift" in codes(sample) for sample in alike) <= 2
    said = [w.message for sample in late for w in sample.warnings if w.code == "drift"]
    assert len(said) >= 36
    assert all("settle late" in text and "too low" in text for text in said)


def test_more_rows_of_the_same_sizes_are_a_drift_in_exposure():
    rng = np.random.default_rng(0)
    time = DAYS[(len(DAYS) * rng.random(3000) ** 0.4).astype(int)]
    (found,) = from_rows(Rows(heavy(rng, 3000), time=time)).warnings
    assert "exposure" in found.message
    assert "too low" in found.message


def test_the_seasons_of_a_short_series_are_no_drift():
    rng, season = np.random.default_rng(0), np.exp(np.cos(2 * np.pi * np.arange(550) / 365))
    series = (Rows(heavy(rng, 550) * season, time=DAYS[:550]) for _ in range(20))
    assert not any("drift" in codes(from_rows(rows)) for rows in series)


def panel(rng, growth=0.0):
    """A row for each of 150 units, and a column for each of 12 periods."""
    return heavy(rng, (150, 1)) * rng.lognormal(growth * np.arange(12), 0.05, (150, 12))


ORDERS = {
    "series": (True, lambda rng: clustered(rng, 2000, 0.3)),
    "prices": (True, lambda rng: np.exp(np.cumsum(rng.normal(0.001, 0.02, 2000)))),
    "steadily rising prices": (True, lambda rng: np.exp(np.cumsum(rng.normal(2e-3, 6e-3, 3000)))),
    "nearly sorted": (False, lambda rng: np.sort(heavy(rng, 2000)) * rng.lognormal(0, 0.003, 2000)),
    "by unit": (True, lambda rng: panel(rng).ravel()),
    "by unit, growing": (True, lambda rng: np.sort(panel(rng, 0.02)).ravel()),
    "by period": (True, lambda rng: panel(rng).T.ravel()),
    "independent": (False, lambda rng: heavy(rng, 2000)),
    "whole numbers": (False, lambda rng: np.floor(heavy(rng, 300))),
    "sorted": (False, lambda rng: np.sort(heavy(rng, 2000))),
    "sorted down, tied": (False, lambda rng: np.sort(np.floor(heavy(rng, 2000)))[::-1]),
    "sorted in groups": (False, lambda rng: np.sort(heavy(rng, (20, 100))).ravel()),
    "sorted, then added to": (False, lambda rng: np.r_[np.sort(heavy(rng, 2000)), heavy(rng, 40)]),
}


@pytest.mark.parametrize("name", ORDERS)
def test_dependence_shows_in_the_order_of_the_rows(name):
    (dependent, make), rng = ORDERS[name], np.random.default_rng(0)
    found = ["dependent" in codes(from_rows(Rows(make(rng)), in_order=True)) for _ in range(40)]
    assert found.count(dependent) >= 38


def test_naming_the_unit_ends_the_warning():
    rows = Rows(panel(np.random.default_rng(0)).ravel(), unit=np.repeat(np.arange(150), 12))
    assert codes(from_rows(rows, in_order=True)) == set()
