"""Dates and windows as people write them."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from tailgap import TailgapError
from tailgap.samples.dates import parse_dates, parse_window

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
