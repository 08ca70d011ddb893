"""Dates in several columns, in several files, in an index, or given as blank."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import tailgap as tg
from tailgap.present.report.commands import python_code, shell_command

MOMENTS = sorted(
    datetime(1985, 1, 1) + timedelta(minutes=int(minutes))
    for minutes in np.random.default_rng(2).integers(0, 30 * 525_600, 200)
)


def table(names, layout, moments=MOMENTS):
    rows = (f"{moment.strftime(layout)},{100 + place}.5\n" for place, moment in enumerate(moments))
    return f"{names},x\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("names", "layout"),
    [
        ("year,month,day", "%Y,%m,%d"),
        ("day,month,year", "%d,%m,%Y"),
        ("Monat,Tag,Jahr", "%m,%d,%y"),
        ("a,b,c", "%Y,%m,%d"),
        ("year,month", "%Y,%B"),
        ("month,year", "%b,%Y"),
        ("year,doy", "%Y,%j"),
        ("YY,MM,DD,hh,mm", "%y,%m,%d,%H,%M"),
        ("a,b,c,d,e,f", "%Y,%m,%d,%H,%M,%S"),
        ("YYYYMMDD,HH", "%Y%m%d,%H"),
        ("date,hhmm", "%Y-%m-%d,%H%M"),
        ("date,time", "%d/%m/%Y,%I:%M %p"),
        ("date,time", "%Y-%m-%d,%H:%M:%S"),
    ],
)
def test_columns_make_one_date(names, layout, write, dates_read):
    wanted = [datetime.strptime(moment.strftime(layout), layout) for moment in MOMENTS]
    frame = pd.read_csv(path := write(table(names, layout)))  # whose numbers have lost their zeros
    listed = names.split(",")
    assert dates_read(path, column="x", time=names) == wanted
    assert dates_read(frame, column="x", time=listed) == wanted
    assert dates_read(frame["x"], time=[frame[name] for name in listed]) == wanted


def test_a_typed_date_beside_a_typed_time(tmp_path, dates_read):
    days, clocks = [m.date() for m in MOMENTS], [m.time() for m in MOMENTS]
    frame = pd.DataFrame({"day": pd.to_datetime(days), "clock": clocks, "x": np.arange(200.0)})
    frame.to_parquet(tmp_path / "x.parquet")
    frame.to_excel(tmp_path / "x.xlsx", index=False)
    for source in (frame, *tmp_path.iterdir()):
        assert dates_read(source, column="x", time="day,clock") == MOMENTS


@pytest.mark.parametrize(
    ("names", "layout", "message"),
    [
        ("month,day", "%m,%d", "Cannot make one date"),
        ("year,day", "%Y,%d", "Cannot make one date"),
        ("year,month,day", "%Y,%d,%m", r"in row \d+ of data.csv"),
        ("year,month,day", "%Y,,%d", "needs its date, but row 2"),
    ],
)
def test_columns_that_make_no_date(names, layout, message, write):
    with pytest.raises(tg.TailgapError, match=message):
        tg.read(write(table(names, layout)), column="x", time=names)


def test_a_name_comes_before_its_parts(dates_read):
    frame = {"x": [1.5, 2.5], "day, local": ["2020-01-01", "2020-01-05"], "open (1=yes)": [0, 1]}
    assert dates_read(frame, column="x", time="day, local")[1] == datetime(2020, 1, 5)
    assert tg.read(frame, column="x", censored="open (1=yes)").censored == 1


def test_the_index_of_pandas(dates_read):
    series = pd.Series(np.arange(1.0, 201), pd.DatetimeIndex(MOMENTS, name="when"), name="x")
    for data in (series, series.to_frame()):
        assert dates_read(data, time="index") == dates_read(data, time="when") == MOMENTS
    with pytest.raises(tg.TailgapError, match="set_index"):
        tg.read(series.reset_index(drop=True), time="index")


@pytest.mark.parametrize(
    "index",
    [
        DAYS := pd.date_range("2001-01-01", periods=900),
        DAYS.tz_localize("Europe/Berlin"),
        DAYS.to_period("D"),
        pd.Index(DAYS.date),
    ],
    ids=["plain", "zoned", "periods", "objects"],
)
def test_decluster_alone_takes_the_dates_of_the_index(index):
    series = pd.Series(tg.simulate("pareto", 900, seed=3), index, name="x")
    stated = tg.read(series.to_numpy(), time=DAYS, decluster="60h")
    for data in (series, series.to_frame(), series.to_frame().assign(index="a")):
        found = tg.read(data, decluster="60h")
        assert found.top(found.n).tolist() == stated.top(stated.n).tolist()
        assert found.years == pytest.approx(stated.years, rel=1e-3)
    assert tg.read(series).years is None
    with pytest.raises(tg.TailgapError, match="needs the dates"):
        tg.read(series.reset_index(drop=True), decluster="60h")


@pytest.mark.parametrize(("name", "labels"), [("place", "ABC"), ("site_no", (7, 8, 9))])
def test_the_column_of_several_series_is_named(name, labels, write):
    days, values = pd.date_range("2001-01-01", periods=200), tg.simulate("pareto", 600, seed=1)
    frame = pd.DataFrame({name: np.repeat([*labels], 200), "t": np.tile(days, 3), "x": values})
    sample = tg.read(write(frame.to_csv(index=False)), column="x", time="t")
    (warning,) = (each for each in sample.warnings if each.code == "several_series")
    assert f"--by {name}" in warning.message


def test_files_share_a_century_and_an_order(write, dates_read):
    starts = [(1930, 5), (1940, 20), (1950, 1), (1970, 7), (1990, 7), (2000, 8)]
    decades = [[datetime(y, 3, d) for y in range(start, start + 10)] for start, d in starts]
    paths = [write(table("t", "%d/%m/%y", days), f"{days[0].year}.csv") for days in decades]
    assert dates_read(paths, time="t") == [day for days in decades for day in days]


def test_files_may_differ_in_their_dates(write, dates_read):
    layouts = ("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M")
    paths = [write(table("t", layout), f"{i}.csv") for i, layout in enumerate(layouts)]
    assert dates_read(paths, time="t") == MOMENTS * 2
    paths.append(write("t,x\n2020-01-01,5\nsoon,7\n", "last.csv"))
    with pytest.raises(tg.TailgapError, match=r"'soon' in row 3 of last\.csv"):
        tg.read(paths, time="t")


@pytest.mark.parametrize(
    ("layout", "cell", "blank"),
    [
        ("%Y-%m-%d", "1900-01-01", "1900-01-01"),
        ("%d.%m.%Y %H:%M", "01.01.1900 00:00", "1900-01-01"),
        ("%d.%m.%Y", "01.01.1900", "01.01.1900"),
        ("%Y-%m-%d", "0000-00-00", "0000-00-00"),
        ("%Y%m%d", "99999999", 99999999),
        ("%Y-%m-%d", "", ""),
        ("%Y-%m-%d", "unknown", "unknown"),
    ],
)
def test_a_date_given_as_blank_leaves_its_row_out(layout, cell, blank, read_text):
    sample = read_text(f"{table('t', layout)}{cell},777\n", time="t", blank=blank)
    assert (sample.n, sample.years) == (200, read_text(table("t", layout), time="t").years)
    (message,) = [w.message for w in sample.warnings if w.code == "incomplete_rows"]
    assert "row 202 (777)" in message


@pytest.mark.parametrize("keep", [100, 1000])
def test_the_years_may_be_stated_without_dates(keep, write, losses):
    path = write("\n".join(map(str, losses)))
    assert tg.read(path, observed_years=8, keep=keep).years == 8


def test_several_columns_are_copied_into_commands(write):
    path = write(table("year,month,day", "%Y,%m,%d"))
    fit = tg.fit(tg.read(path, column="x", time=["year", "month", "day"]), method="hill")
    assert "--time year,month,day" in shell_command(fit)
    assert "time=['year', 'month', 'day']" in python_code(fit)
