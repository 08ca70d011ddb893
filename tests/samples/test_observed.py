"""The time observed, and what is said about it."""

import numpy as np
import pytest
from gapped import codes

import tailgap as tg
from tailgap.samples.build import from_rows
from tailgap.samples.description import describe_sample
from tailgap.samples.rows import Rows

DAYS = np.arange("2000-01-01", "2020-01-01", dtype="M8[D]")
HOURS = np.arange("2018", "2020", dtype="M8[h]")
DAY, YEAR = np.timedelta64(1, "D"), np.timedelta64(31_556_952, "s")


def month(time):
    return time.astype("M8[M]").astype(int) % 12 + 1


def year(time):
    return time.astype("M8[Y]").astype(int) + 1970


def heavy(size):
    return np.random.default_rng(0).random(size) ** -0.5


def sample(time, value=None, **options):
    return from_rows(Rows(heavy(len(time)) if value is None else value, time=time), **options)


def said(found, code="time_holes"):
    return next((warning.message for warning in found.warnings if warning.code == code), "")


def in_months(time, *months):
    return time[np.isin(month(time), months)]


def in_half(time, rng):
    """The first and the last year stay, and eight others."""
    return time[np.isin(year(time), [2000, 2019, *rng.permutation(range(2001, 2019))[:8]])]


def wet_days(rng):
    spells = rng.geometric([1 / 10, 1 / 4], (len(DAYS), 2)).ravel()
    return DAYS[np.repeat(np.arange(len(spells)) % 2 == 1, spells)[: len(DAYS)]]


def maxima(rng):
    """One in each water year."""
    return DAYS[(month(DAYS) == 10) & (DAYS.astype("M8[M]") == DAYS)] + rng.integers(365, size=20)


def storms(rng):
    return np.repeat(rng.choice(DAYS, 150), 20) + rng.integers(86_400, size=3000).astype("m8[s]")


def trading_hours(_):
    return HOURS[np.is_busday(HOURS.astype("M8[D]")) & (HOURS.astype(int) % 24 < 7)]


# The dates, their years, the tolerance that chance needs, and whether `time_holes` is due.
RECORDS = {
    "daily": (lambda _: DAYS, 20, 0.001, False),
    "weekdays": (lambda _: DAYS[np.is_busday(DAYS)], 20, 0.001, False),
    "monthly": (lambda _: np.unique(DAYS.astype("M8[M]")), 20, 0.001, False),
    "by year": (lambda _: DAYS.astype("M8[Y]"), 20, 0.001, False),
    "trading hours": (trading_hours, 2, 0.003, False),
    "days, then hours": (lambda _: np.r_[DAYS[year(DAYS) < 2018], HOURS], 20, 0.001, False),
    "events": (lambda rng: rng.choice(DAYS, 1500), 20, 0.005, False),
    "storms": (storms, 20, 0.05, False),
    "wet days": (wet_days, 20, 0.01, False),
    "annual maxima": (maxima, 20, 0.01, False),  # held to their span and a step
    "a hole": (lambda _: np.r_[DAYS[:1461], DAYS[-1461:]], 8, 0.001, True),
    "winters": (lambda _: in_months(DAYS + 180, 12, 1, 2), 20, 0.001, True),
    "two summers": (lambda _: in_months(DAYS[:730], 6, 7, 8), 2, 0.001, True),
    "two seasons": (lambda _: in_months(DAYS, 3, 4, 9, 10), 20, 0.001, True),
    "wet Julys": (lambda rng: in_months(wet_days(rng), 7), 20, 0.11, True),
    "half of the summers": (lambda rng: in_half(in_months(DAYS, 6, 7, 8), rng), 10, 0.01, True),
    "half, events": (lambda rng: in_half(rng.choice(DAYS, 400), rng), 10, 0.06, True),
    "half, by year": (lambda rng: in_half(DAYS.astype("M8[Y]"), rng), 10, 0.001, True),
    "maxima, less three": (lambda rng: np.delete(maxima(rng), [4, 9, 10]), 17, 0.001, True),
}
EACH = pytest.mark.parametrize("name", RECORDS)


def record(name, seed):
    return RECORDS[name][0](np.random.default_rng(seed)).astype("M8[s]")


@EACH
def test_the_years(name):
    """Chance leaves a hole among random events about once in a hundred records."""
    _, years, tolerance, due = RECORDS[name]
    found = [sample(record(name, seed)) for seed in range(20)]
    assert sum(one.years == pytest.approx(years, rel=tolerance) for one in found) >= 19
    assert sum(("time_holes" in codes(one)) == due for one in found) >= 19


@EACH
@pytest.mark.parametrize("stray", ["1900-01-01", "9999-12-31", "0001-01-01"])
def test_a_stray_date_adds_nothing_and_is_named(name, stray):
    time = record(name, 0)
    plain, found = sample(time), sample(np.r_[time, np.datetime64(stray)])
    assert found.years == pytest.approx(plain.years, rel=0.002)
    assert (found.dates, found.n) == (plain.dates, plain.n + 1)
    assert f"--blank {stray}" in said(found)


@EACH
def test_neither_the_order_of_the_rows_nor_the_century_matters(name):
    time = record(name, 0)
    moved = np.random.default_rng(0).permutation(time) - 146_097 * DAY
    assert sample(moved).years == pytest.approx(sample(time).years)


def test_the_years_never_exceed_the_span_and_a_step_or_a_closed_season():
    rng = np.random.default_rng(0)
    for _ in range(300):
        pieces = []
        for size in rng.choice([2, 3, 12, 40, 200], rng.integers(1, 5)):
            steps = [np.ones(size), rng.exponential(size=size), rng.pareto(1, size).clip(0, 300)]
            step = rng.choice([3600, 86_400, 2_629_746, 31_556_952])
            pieces.append(rng.normal(0, 1e8) + step * steps[rng.integers(3)].cumsum())
        time = np.unique(np.concatenate(pieces).astype(np.int64).astype("M8[s]"))
        span, found = (time[-1] - time[0]) / YEAR, sample(time)
        step = 1 if "closed season" in said(found) else np.diff(time).max() / YEAR
        assert 0 < found.years <= span + step + 1e-9


def test_events_at_random_seldom_have_a_hole():
    rng = np.random.default_rng(0)
    found = [sample(rng.choice(DAYS, size)) for size in (30, 100, 1000) * 60]
    assert sum("time_holes" in codes(one) for one in found) <= 5


@pytest.mark.parametrize("name", ["daily", "wet days", "events"])
def test_no_month_has_a_higher_return_level_than_the_year(name):
    time = record(name, 0)
    value = heavy(len(time)) ** 0.6 * np.where(month(time) == 7, 1.5, 1)
    whole = tg.fit(value, time=time, missing=0)
    months = tg.fit_by(value, month(time), time=time, missing=0).values()
    assert sum(fit.per_year for fit in months) == pytest.approx(whole.per_year, rel=0.03)
    assert max(fit.return_level(2).low for fit in months) < whole.return_level(2).value


def test_long_floods_above_a_level_are_events_but_outages_are_holes():
    rng = np.random.default_rng(0)
    smooth = [np.convolve(rng.normal(size=len(DAYS)), np.hanning(120), "same") for _ in range(2)]
    flow, working = np.exp(smooth[0] / 7), smooth[1] > 0
    assert sample(DAYS[flow > 1], flow[flow > 1]).years > 19
    assert sample(DAYS[working], flow[working]).years == pytest.approx(
        20 * working.mean(), rel=0.02
    )


@pytest.mark.parametrize(
    ("blank", "years"),
    [
        (np.arange(len(DAYS)) % 2 == 1, 10),
        (year(DAYS) // 5 == 401, 15),
        (~np.is_busday(DAYS), 20),
        (month(DAYS) > 3, 20),
    ],
    ids=["every other day", "five years", "weekends", "a closed season"],
)
@pytest.mark.parametrize("code", [np.nan, -999, -99.9])
def test_blanks_and_codes_in_a_series(blank, years, code):
    found = sample(DAYS, np.where(blank, code, heavy(len(DAYS))))
    assert found.years == pytest.approx(years, rel=0.002)
    assert found.blanks == blank.sum()
    assert (f"--blank {code})" in said(found, "possible_code")) == (code < 0)


def test_nines_among_other_negative_values_are_no_code():
    value = np.r_[-99, -80, heavy(998)]
    assert (sample(DAYS[:1000], value).n, codes(sample(DAYS[:1000], value))) == (1000, set())


def test_a_thin_start_is_said():
    found = sample(np.r_[DAYS[0] - 900 * np.arange(1, 40), DAYS])
    assert "holds only 5% of the dates" in said(found)


@pytest.mark.parametrize("time", [None, in_months(DAYS, 7), np.repeat(DAYS[:1], 620)])
def test_the_years_can_be_stated(time):
    rows = Rows(heavy(620), time=time)
    found = from_rows(rows, observed_years=25)
    assert (found.years, codes(found)) == (25, set())
    with pytest.raises(tg.TailgapError, match="observed_years must be above 0"):
        from_rows(rows, observed_years=0)


@pytest.mark.parametrize(
    ("time", "words"),
    [
        (DAYS, "7,305 values from 2000-01-01 to 2019-12-31 (20.0 years), the largest"),
        (DAYS.astype("M8[M]"), "from 2000-01 to 2019-12 (20.0 years)"),
        (np.arange(-1969, -969).astype("M8[Y]"), "from 1 to 1000 (1,000 years)"),
        (HOURS[:30], "from 2018-01-01 00:00:00 to 2018-01-02 05:00:00 (30.0 hours)"),
    ],
)
def test_the_first_line_gives_the_dates_and_the_years(time, words):
    assert words in describe_sample(sample(time))


def test_series_side_by_side_are_said_and_events_are_not():
    stacked = np.r_[DAYS, DAYS[2000:], DAYS[:6000]]
    assert "(--by 'gauge no')" in said(sample(stacked, labels="gauge no"), "several_series")
    for size in (3000, 20_000, 100_000):
        assert not said(sample(np.random.default_rng(0).choice(DAYS, size)), "several_series")
    panel = Rows(heavy(900), unit=np.arange(900) % 3, time=np.repeat(DAYS[:300], 3))
    assert not said(from_rows(panel), "several_series")


@pytest.mark.parametrize(
    ("unit", "short", "enough"), [("Y", "2d", "1y"), ("M", "7d", "30d"), ("D", "12h", "1d")]
)
def test_a_window_shorter_than_the_dates_precision_is_refused(unit, short, enough):
    with pytest.raises(tg.TailgapError, match="The dates give only the"):
        sample(DAYS.astype(f"M8[{unit}]"), decluster=short)
    assert sample(DAYS.astype(f"M8[{unit}]"), decluster=enough).n < len(DAYS) / 2


def test_dates_that_say_nothing_are_refused():
    with pytest.raises(tg.TailgapError, match="same date"):
        sample(np.repeat(DAYS[:1], 50))
    with pytest.raises(tg.TailgapError, match="blank for 1 value"):
        sample(np.r_[DAYS, np.array(["NaT"], dtype="M8[D]")])
    with pytest.raises(tg.TailgapError, match="needs the dates"):
        from_rows(Rows(np.ones(5)), decluster="7d")


def test_rare_events_get_only_the_periods_that_both_readings_reach():
    fit = tg.fit(heavy(95), observed_years=1000, missing=20)
    assert [one["years"] for one in fit.to_dict()["return_levels"]] == [50, 100, 200]


def test_a_group_too_sparse_for_the_period_is_listed_with_its_reason():
    time = np.r_[np.random.default_rng(0).choice(DAYS, 500), DAYS[::500]]
    groups = tg.fit_by(heavy(515), ["a"] * 500 + ["b"] * 15, time=time, missing=0)
    dense, sparse = groups.to_rows(years=1)
    assert dense["error"] is None
    assert dense["return_level_1"] > 1
    assert "no 1-year level" in sparse["error"]
