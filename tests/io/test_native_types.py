"""One table with every role goes through every format, in that format's own types.

The expected sample is built from the arrays by `from_rows`, so no reader has a part in it.
"""

import struct

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import tailgap as tg
from tailgap.io import read_groups
from tailgap.samples.build import from_rows
from tailgap.samples.rows import Rows
from tailgap.samples.sample import entries

SIZE = 400
RANDOM = np.random.default_rng(8)
LIMIT = RANDOM.choice([923.08, 1923.08], SIZE)  # in 32 bits, one rounds up and the other down
DEDUCTIBLE = RANDOM.choice([0, 25.1], SIZE)
LOSS = np.minimum(np.round(100 * RANDOM.random(SIZE) ** -1.0, 2), LIMIT)
TABLE = pd.DataFrame(
    {
        "paid": LOSS - DEDUCTIBLE,
        "most": LIMIT,
        "own": DEDUCTIBLE,
        "times": RANDOM.integers(1, 4, SIZE),
        "share": RANDOM.integers(2, 99, SIZE) / 4,
        "pending": RANDOM.choice(["Yes", "No"], SIZE, p=[0.1, 0.9]),
        "state": RANDOM.choice(["In court", "Paid", "Refused"], SIZE),
        "home": np.arange(SIZE) // 2 + 1,
        "day": pd.date_range("1955-01-01", periods=SIZE, freq="MS"),
        "zone": RANDOM.choice(["north", "south"], SIZE),
    }
)
WORDS = ["pending", "state", "zone"]
NARROW = TABLE.astype({"paid": "float32", "share": "float32", "times": "int8"})
FACTORS = NARROW.astype(dict.fromkeys(WORDS, "category"))
# The first word has the code 0, so "Yes" is 0 and "No" is 1.
LABELS = {name: dict(enumerate(sorted(set(TABLE[name]), reverse=True))) for name in WORDS}
CODED = NARROW.assign(
    **{name: TABLE[name].map({v: k for k, v in LABELS[name].items()}) for name in WORDS}
)
REQUESTS = [
    ({}, {}),
    ({"counts": "times"}, {"count": TABLE["times"]}),
    ({"weights": "share"}, {"weight": TABLE["share"]}),
    ({"censored": "pending"}, {"censored": TABLE["pending"] == "Yes"}),
    ({"censored": "state=In court"}, {"censored": TABLE["state"] == "In court"}),
    ({"cap": "most"}, {"censored": (LOSS == LIMIT) & (DEDUCTIBLE == 0)}),
    ({"cap": "most", "deductible": "own"}, {"value": LOSS, "censored": LOSS == LIMIT}),
    ({"unit": "home"}, {"unit": TABLE["home"]}),
    ({"time": "day"}, {"time": TABLE["day"].to_numpy("M8[us]")}),
]


def r_object(cells, **attributes):
    """A vector in R's binary format, as "R Internals" describes it. rdata writes no dates."""

    def ints(*numbers):
        return struct.pack(f">{len(numbers)}i", *numbers)

    def text(word):
        return ints(0x40009, len(word)) + word.encode()

    if isinstance(cells, dict):
        kind, body, attributes = 19, b"".join(cells.values()), {"names": [*cells], **attributes}
    elif isinstance(cells[0], str):
        kind, body = 16, b"".join(map(text, cells))
    else:
        whole = np.asarray(cells).dtype.kind == "i"
        kind, body = 13 if whole else 14, np.asarray(cells, ">i4" if whole else ">f8").tobytes()
    flags = kind | (0x200 if attributes else 0) | (0x100 if "class_" in attributes else 0)
    for name, value in attributes.items():
        body += ints(0x402, 1) + text(name.strip("_").replace("_", "."))
        body += value if isinstance(value, bytes) else r_object(value)
    return ints(flags, len(cells)) + body + (ints(254) if attributes else b"")


def write_r(path, day, words="factor"):
    columns = {name: r_object(TABLE[name].to_numpy()) for name in TABLE.select_dtypes("number")}
    for name in WORDS:
        codes, levels = CODED[name].to_numpy(), list(LABELS[name].values())
        columns[name] = r_object(codes + 1, levels=levels, class_=["factor"])
        if words == "haven":
            labels = r_object(np.arange(len(levels), dtype=float), names=levels)
            classes = ["haven_labelled", "vctrs_vctr", "double"]
            columns[name] = r_object(codes.astype(float), labels=labels, class_=classes)
    steps = TABLE["day"].to_numpy("M8[s]" if "POSIXct" in day else "M8[D]").astype(np.int64)
    columns["day"] = r_object(steps if "IDate" in day else steps.astype(float), class_=day)
    classes = ["tbl_df", "tbl", "data.frame"] if words == "haven" else ["data.frame"]
    frame = r_object(columns, class_=classes, row_names=[-(2**31), -SIZE])
    path.write_bytes(b"X\n" + struct.pack(">3i", 2, 0x40300, 0x20300) + frame)


def write_stata(path, kind):
    CODED.to_stata(path, write_index=False, convert_dates={"day": kind}, value_labels=LABELS)


def write_spss(path, style):
    seconds = (TABLE["day"].to_numpy("M8[s]") - np.datetime64("1582-10-14")).astype(float)
    pytest.importorskip("pyreadstat").write_sav(
        CODED.assign(day=seconds),
        str(path),
        variable_value_labels=LABELS,
        variable_format={"day": style},
    )


PERIODS = FACTORS.assign(day=TABLE["day"].dt.to_period("M"))
FILES = {
    "R, Date": lambda path: write_r(path, ["Date"]),
    "R, IDate": lambda path: write_r(path, ["IDate", "Date"]),
    "R, POSIXct and labels": lambda path: write_r(path, ["POSIXct", "POSIXt"], "haven"),
    **{f"Stata, {k}": lambda path, k=k: write_stata(path, k) for k in ("td", "tc", "tm")},
    **{f"SPSS, {k}": lambda path, k=k: write_spss(path, k) for k in ("DATE11", "MOYR8")},
    "Parquet": FACTORS.to_parquet,
    "Parquet, periods": PERIODS.to_parquet,
    "Parquet, limits in 32 bits": TABLE.astype({"most": "float32", "own": "float32"}).to_parquet,
    "Parquet, partitioned": lambda path: NARROW.to_parquet(path, partition_cols=WORDS),
    "Parquet, by number": lambda path: NARROW.to_parquet(path, partition_cols=["times"]),
    "xlsx": lambda path: TABLE.to_excel(path, index=False, engine="openpyxl"),
    "JSON Lines": lambda path: TABLE.to_json(path, orient="records", lines=True, date_format="iso"),
}
FRAMES = {
    "pandas": lambda: FACTORS,
    "pandas, periods": lambda: PERIODS,
    "pandas, a time zone": lambda: FACTORS.assign(day=TABLE["day"].dt.tz_localize("UTC")),
    "pandas, Arrow types": lambda: NARROW.convert_dtypes(dtype_backend="pyarrow"),
    "Arrow": lambda: pa.table(FACTORS),
    "Polars": lambda: pl.from_pandas(FACTORS).with_columns(pl.col("day").dt.date()),
    "Polars, lazy": lambda: pl.from_pandas(FACTORS).lazy(),
    "DuckDB": lambda: duckdb.from_df(FACTORS),
}


@pytest.fixture(scope="module", params=[*FILES, *FRAMES])
def source(request, tmp_path_factory):
    if request.param in FRAMES:
        return FRAMES[request.param]()
    if request.param.startswith(("R,", "Stata")):
        pytest.importorskip("rdata" if request.param.startswith("R,") else "pyreadstat")
    FILES[request.param](path := tmp_path_factory.mktemp("native") / "table.xlsx")
    return path


def assert_reads_as(found, columns, which=slice(None)):
    columns = {name: np.asarray(x) for name, x in {"value": TABLE["paid"], **columns}.items()}
    wanted = from_rows(Rows(**columns)[which])
    for name in ("n", "censored", "roles", "years", "population"):
        assert getattr(found, name) == getattr(wanted, name), name
    np.testing.assert_allclose(found.top(100), wanted.top(100), rtol=1e-6)
    assert [part.n for part in found.slices] == [part.n for part in wanted.slices]
    if wanted.censored:
        totals = [(e.value * e.counts())[e.censored].sum() for e in map(entries, (found, wanted))]
        np.testing.assert_allclose(*totals, rtol=1e-3)


@pytest.mark.parametrize("keep", [100, 10_000])
def test_every_role_in_every_format(source, keep):
    for options, columns in REQUESTS:
        assert_reads_as(tg.read(source, column="paid", keep=keep, **options), columns)
    groups = read_groups(source, by="zone", column="paid", keep=keep)
    assert list(groups) == ["north", "south"]
    for zone, found in groups.items():
        assert_reads_as(found, {}, (TABLE["zone"] == zone).to_numpy())


@pytest.mark.parametrize("kind", ["tw", "tm", "tq", "th", "ty", "td", "tc"])
def test_stata_dates_are_those_that_pandas_reads(kind, tmp_path, dates_read):
    pytest.importorskip("pyreadstat")
    days = pd.date_range("1931-03-05", periods=80, freq="411D")
    frame = pd.DataFrame({"x": np.arange(1.0, 81), "t": days})
    frame.to_stata(path := tmp_path / "x.dta", write_index=False, convert_dates={"t": kind})
    assert dates_read(path, column="x", time="t") == pd.read_stata(path)["t"].tolist()


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    "step", ["Y", "Y-SEP", "Q", "Q-MAR", "M", "W", "W-WED", "B", "D", "h", "min", "s", "ms"]
)
def test_a_period_is_dated_by_its_start(step, tmp_path, dates_read):
    periods = pd.period_range("1969-12-20", periods=40, freq=step)
    frame = pd.DataFrame({"x": np.arange(1.0, 41), "t": periods})
    frame.to_parquet(path := tmp_path / "x.parquet")
    frame.set_index("t").rename_axis(None).to_parquet(indexed := tmp_path / "indexed.parquet")
    starts = periods.start_time.tolist()
    assert dates_read(frame, time="t") == dates_read(path, time="t") == starts
    assert dates_read(pa.table(frame), time="t") == starts
    assert dates_read(indexed, time="index") == starts


@pytest.mark.parametrize("load", [pl.read_parquet, pl.scan_parquet])
def test_periods_in_polars_do_not_pass_for_years(load, tmp_path):
    PERIODS.to_parquet(path := tmp_path / "x.parquet")
    assert tg.read(load(path), column="paid").n == SIZE
    with pytest.raises(tg.TailgapError, match="periods of pandas"):
        tg.read(load(path), column="paid", time="day")


def test_the_last_date_of_a_database_is_a_date(tmp_path, dates_read):
    days = np.array(["2020-01-01", "2020-01-02", "9999-12-31"], "M8[s]")
    frame = pd.DataFrame({"x": [1.5, 2.5, 9], "t": days})
    frame.to_stata(tmp_path / "x.dta", write_index=False, convert_dates={"t": "td"})
    frame.to_parquet(tmp_path / "x.parquet")
    frame.to_csv(tmp_path / "x.csv", index=False)
    frame.to_excel(tmp_path / "x.xlsx", index=False)
    for source in (frame, *tmp_path.iterdir()):
        assert dates_read(source, time="t") == days.tolist()
        assert tg.read(source, time="t", blank="9999-12-31").largest == 2.5


def test_a_partition_is_not_taken_for_the_values(tmp_path):
    TABLE[["paid", "times"]].to_parquet(tmp_path, partition_cols=["times"], index=False)
    assert tg.read(tmp_path).largest == TABLE["paid"].max()
    assert tg.read(tmp_path, column="times").largest == 3


def test_labels_that_are_no_flags_leave_the_codes_to_decide(tmp_path):
    pytest.importorskip("pyreadstat")
    labels = {"pending": {0: "Same", 1: "Same"}, "zone": {0: "Exact", 1: "At least"}}
    CODED.to_stata(path := tmp_path / "x.dta", write_index=False, value_labels=labels)
    sample = tg.read(path, column="paid", censored="zone")
    assert sample.censored == CODED["zone"].sum()
    assert "The rows labelled 'At least' are censored." in sample.source.notes
    assert tg.read(path, column="paid", censored="zone=0").censored == SIZE - sample.censored
    assert list(read_groups(path, by="pending", column="paid")) == ["Same (0)", "Same (1)"]
