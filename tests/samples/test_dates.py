"""Dates and windows as people write them."""

from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import pytest

from tailgap import TailgapError
from tailgap.samples.dates import DATE_ORDERS, parse_dates, parse_window

MOMENTS = [
    datetime(1985, 1, 1) + timedelta(minutes=int(m))
    for m in np.random.default_rng(0).integers(0, 40 * 525_600, 200)
]


@pytest.mark.parametrize(
    "layout",
    [
        *("%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d", "%Y%m%d", "%Y.%m.%d"),
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%d-%m-%y"),
        *("%d %B %Y", "%b %d, %Y", "%d-%b-%y", "%d%b%Y", "%A, %B %d, %Y at %I:%M%p"),
        *("%a, %d %b %Y %H:%M:%S GMT", "%Y-%m", "%m/%Y", "%B %Y", "%Y%m", "%Y"),
        *("%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%m%dT%H%M%SZ", "%Y%m%d %H%M", "%YM%m"),
        *("%Y.%m", "%Y-%m-%d %H", "%Y%m%d%H:%M", "%d%b%Y:%H:%M:%S", "%y-%m-%d"),
    ],
)
def test_what_strftime_writes_is_read_as_strptime_reads_it(layout):
    texts = [moment.strftime(layout) for moment in MOMENTS]
    assert parse_dates(texts).tolist() == [datetime.strptime(text, layout) for text in texts]


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("March 3rd, 2020", "2020-03-03"),
        ("1st of Sept 2020", "2020-09-01"),
        ("2020Q3", "2020-07-01"),
        ("Q2 1999", "1999-04-01"),
        ("2020-03-01T00:30:00+01:00", "2020-02-29T23:30"),
        ("2020-03-01 12:00:00.25-0530", "2020-03-01T17:30:00.25"),
        ("2020-3-1 12 am", "2020-03-01"),
        ("1972.0", "1972-01-01"),
        ("72", "1972-01-01"),
        ("1958-00-00", "1958-01-01"),
        ("1959-06-00", "1959-06-01"),
        ("2020-W02", "2020-01-08"),
        ("2001010124", "2001-01-02"),
        ("1950.3", "1950-07-01"),
        ("9999-12-31", "9999-12-31"),
        ("Mar 3, 2020 1:05\u202fPM", "2020-03-03T13:05"),
        ("5/5/2020", "2020-05-05"),
    ],
)
def test_other_spellings(text, moment):
    found = parse_dates([f" {text} ", ""])
    assert found[0] == np.datetime64(moment)
    assert np.isnat(found[1])


def test_it_asks_where_day_and_month_could_be_swapped():
    texts = ["01/01/2020", "01/02/2020", "01/03/2020"]
    with pytest.raises(TailgapError, match=r"'01/02/2020' in row 2.*--date-order"):
        parse_dates(texts)
    assert parse_dates(texts, "dmy")[2] == np.datetime64("2020-03-01")
    assert parse_dates(texts, "mdy")[2] == np.datetime64("2020-01-03")


@pytest.mark.parametrize(
    "text",
    ["soon", "today", "2021-02-30", "31/31/2020", "12", "45123", "2020-01-01 25:00", "3 May", "-"],
)
def test_an_unreadable_date_is_named_with_its_row(text):
    with pytest.raises(TailgapError, match=f"'{text}' in row 1,204"):
        parse_dates(["2020-01-01", text], rows=np.array([7, 1204]))


def test_it_asks_where_the_year_could_come_first():
    days = np.arange("2015-01-01", "2016-06-01", dtype="M8[D]")
    for layout in ("%y-%m-%d", "%y%m%d"):
        texts = [day.strftime(layout) for day in days.tolist()]
        with pytest.raises(TailgapError, match=r"'ymd'"):
            parse_dates(texts)
        assert (parse_dates(texts, "ymd") == days).all()
    assert (parse_dates([day.strftime("%d/%m/%y") for day in days.tolist()]) == days).all()


@pytest.mark.parametrize(
    ("layout", "order"),
    [("%y%m%d", "ymd"), ("%d%m%y", "dmy"), ("%m%d%Y", "mdy"), ("%Y%m%d", "dmy")],
)
def test_compact_dates_that_have_lost_their_zeros(layout, order):
    texts = [str(int(moment.strftime(layout))) for moment in MOMENTS]
    assert parse_dates(texts, order).astype("M8[D]").tolist() == [m.date() for m in MOMENTS]


@pytest.mark.parametrize(
    ("start", "step"),
    [
        (datetime(1899, 12, 30), timedelta(days=1)),
        (datetime(1970, 1, 1), timedelta(seconds=1)),
        (datetime(1970, 1, 1), timedelta(milliseconds=1)),
        (datetime(1970, 1, 1), timedelta(microseconds=1)),
    ],
)
def test_numbers_that_count_from_a_known_day(start, step):
    notes = []
    texts = [f"{(moment - start) / step:.17g}" for moment in MOMENTS]
    assert parse_dates(texts, note=notes.append).tolist() == MOMENTS
    assert len(notes) == 1


def test_the_whole_column_tells_unix_seconds_from_compact_hours():
    seconds = np.arange(1701010100, 1701010100 + 900)  # the first is also 1701-01-01 at 0:00
    assert (parse_dates(seconds.astype(str)) == seconds.astype("M8[s]")).all()
    with pytest.raises(TailgapError, match="'2001023000' in row 3"):
        parse_dates(["2001022800", "2001022801", "2001023000"])


@pytest.mark.parametrize("last", [600, 2000, 50_000])
def test_numbers_from_one_are_years_only_if_that_is_said(last):
    texts = [str(year) for year in range(1, last + 1)]
    with pytest.raises(TailgapError, match=r"--date-order y\).*--observed-years"):
        parse_dates(texts, name="t")
    for found in (parse_dates(texts, "y"), parse_dates(texts, name="Sim_Year")):
        assert (found.astype("M8[Y]").astype(int) + 1970).tolist() == list(range(1, last + 1))


def test_a_month_after_the_point_may_have_lost_its_zero():
    months = np.arange("1950-01", "1953-01", dtype="M8[M]")
    texts = [str(float(str(month).replace("-", "."))) for month in months]
    assert (parse_dates(texts) == months).all()
    assert parse_dates(["1950.01", "1950.5"])[1] == np.datetime64("1950-07-02T12")


def test_any_text_is_a_date_or_a_clear_error():
    random = np.random.default_rng(1)
    pieces = [*"0123456789" * 3, *"-/.,:t q+é", "2020", "12", "mar", "pm", "z", "9" * 12]
    read = 0
    for _ in range(1500):
        text = "".join(random.choice(pieces, random.integers(1, 9)))
        with suppress(TailgapError):
            found = parse_dates([text], random.choice([None, *DATE_ORDERS]))
            assert np.isnat(found[0]) == (not text.strip())
            read += 1
    assert read > 50


def test_a_column_keeps_to_one_order():
    with pytest.raises(TailgapError, match=r"row 3.*other way round"):
        parse_dates(["13/01/2020", "14/01/2020", "01/15/2020"])
    with pytest.raises(TailgapError, match="date_order='mdy'"):
        parse_dates(["13/01/2020"], "mdy")


@pytest.mark.parametrize("window", ["36h", "1.5 days", "1.5D", "2160min", timedelta(hours=36)])
def test_windows(window):
    assert parse_window(window) == parse_window(np.timedelta64(36, "h")) == np.timedelta64(36, "h")


@pytest.mark.parametrize("window", [7, "7", "7m", "0d", "-1d", "d", np.timedelta64("NaT", "s")])
def test_a_window_needs_a_length_and_a_clear_unit(window):
    with pytest.raises(TailgapError, match="such as 7d"):
        parse_window(window)
