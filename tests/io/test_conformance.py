"""One table goes through every format, frame and engine, and gives the same samples.

The expected sample is built from the arrays by `from_rows`, so no reader has a part in it.
"""

import itertools

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import tailgap as tg
from tailgap.io import limits, read_groups
from tailgap.samples.build import from_rows
from tailgap.samples.rows import Rows
from tailgap.samples.sample import entries

SIZE, KEEP = 600, 100


def make_table():
    random = np.random.default_rng(4)
    loss = np.round(100 * random.random(SIZE) ** -0.7, 2)
    loss[::50], loss[1::70], loss[2::90], loss[3::110] = 0, -loss[1::70], np.nan, -999
    limit = random.choice([np.nan, 400, 1500], SIZE)
    return pd.DataFrame(
        {
            "loss": np.where(loss > limit, limit, loss),
            "times": random.integers(1, 4, SIZE),
            "share": np.round(random.uniform(0.5, 30, SIZE), 4) + 0.00001,
            "most": limit,
            "pending": random.choice(["yes", "no"], SIZE, p=[0.1, 0.9]).astype(object),
            "home": np.arange(SIZE) // 3 * 7,
            "day": (np.datetime64("2001-01-01") + np.arange(SIZE)).astype(str).astype(object),
            "zone": random.choice([7, 12, 100], SIZE, p=[0.6, 0.35, 0.05]),
        }
    ).round({"share": 5})


TABLE = make_table()
VALUES = TABLE["loss"].replace(-999, np.nan).to_numpy()
REQUESTS = {
    "plain": ({}, {}),
    "lower": ({"tail": "lower", "origin": 120}, {}),
    "counts": ({"counts": "times", "tail": "both"}, {"count": TABLE["times"].to_numpy()}),
    "weights and limits": (
        {"weights": "share", "cap": "most", "censored": 5, "origin": 50},
        {
            "weight": TABLE["share"].to_numpy(),
            "censored": ((TABLE["pending"] == "yes") | (TABLE["most"] <= VALUES)).to_numpy(),
        },
    ),
    "units": ({"unit": "home", "known_top": [9e4, 5e3]}, {"unit": np.arange(SIZE) // 3 + 1}),
    "dates": ({"time": "day", "decluster": "2d"}, {"time": TABLE["day"].to_numpy("M8[us]")}),
}


def write_xls(path):
    book = pytest.importorskip("xlwt").Workbook()
    sheet = book.add_sheet("data")
    for row, cells in enumerate([list(TABLE.columns), *TABLE.to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, "" if pd.isna(cell) else cell)
    book.save(path)


def write_parts(path):
    path.mkdir()
    for part, start in enumerate(range(0, SIZE, 200)):
        TABLE[start : start + 200].astype({"times": "int32" if part else float}).to_parquet(
            path / f"{part}.parquet"
        )


def records():
    return TABLE.to_records(False, column_dtypes={"pending": "U3", "day": "U10"})


FILES = {
    "csv": lambda path: TABLE.to_csv(path, index=False),
    "ssv": lambda path: TABLE.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-16"),
    "txt": lambda path: TABLE.to_csv(path, index=False, sep=" ", na_rep="NA"),
    "jsonl": lambda path: TABLE.to_json(path, orient="records", lines=True),
    "json": lambda path: TABLE.to_json(path, orient="records"),
    "parquet": lambda path: TABLE.to_parquet(path, row_group_size=250),
    "text.parquet": lambda path: TABLE.astype({"loss": "string"}).to_parquet(path),
    "parts": write_parts,
    "npy": lambda path: np.save(path, records()),
    "xlsx": lambda path: TABLE.to_excel(path, index=False),
    "ods": lambda path: TABLE.to_excel(path, index=False, engine="odf"),
    "xls": write_xls,
    "dta": lambda path: pytest.importorskip("pyreadstat").write_dta(TABLE, str(path)),
    "sav": lambda path: pytest.importorskip("pyreadstat").write_sav(TABLE, str(path)),
    "rds": lambda path: pytest.importorskip("rdata").write_rds(
        path, TABLE.astype({"pending": object, "day": object})
    ),
}
TYPED = TABLE.assign(pending=TABLE["pending"] == "yes", day=pd.to_datetime(TABLE["day"]))
IN_MEMORY = {
    "pandas": lambda: TABLE,
    "pandas, typed": lambda: TYPED.convert_dtypes().astype({"zone": "category"}),
    "pandas, objects": lambda: TYPED.astype(object),
    "polars": lambda: pl.from_pandas(TYPED),
    "arrow": lambda: pa.table(TYPED),
    "dict": lambda: TABLE.to_dict("list"),
    "records": records,
}
ENGINES = ["polars, lazy", "duckdb"]
CLUSTERS = [pytest.param(name, marks=pytest.mark.cluster) for name in ("dask", "spark")]


@pytest.fixture(scope="module", params=[*FILES, *IN_MEMORY, *ENGINES, *CLUSTERS])
def source(request, tmp_path_factory):
    if request.param in IN_MEMORY:
        return IN_MEMORY[request.param]()
    name = request.param if request.param in FILES else "parquet"
    FILES[name](path := tmp_path_factory.mktemp("table") / f"table.{name}")
    match request.param:
        case "polars, lazy":
            return pl.from_pandas(TYPED).lazy()
        case "duckdb":
            return duckdb.read_parquet(str(path))
        case "dask":
            request.getfixturevalue("dask_client")
            frames = pytest.importorskip("dask.dataframe")
            return frames.read_parquet(path, split_row_groups=True)
        case "spark":
            return request.getfixturevalue("spark").read.parquet(str(path))
    return path


def expected(options, columns, which=slice(None)):
    shared = {name: options[name] for name in options.keys() & {"tail", "origin", "decluster"}}
    rows = Rows(VALUES, **columns)[which]
    return from_rows(rows, known_top=options.get("known_top"), in_order=True, **shared)


def assert_same(found, wanted):
    """Exactly as far as `exact`, and to 0.1% below."""
    for name in ("n", "zeros", "negatives", "blanks", "censored", "roles", "years", "origin"):
        assert getattr(found, name) == getattr(wanted, name), name
    assert found.exact >= min(KEEP, wanted.positive)
    assert found.top(found.exact).tolist() == wanted.top(found.exact).tolist()
    ranks = np.arange(1, wanted.positive + 1)
    sizes = [sample.at(ranks) - sample.origin for sample in (found, wanted)]
    np.testing.assert_allclose(*sizes, rtol=1e-3)
    assert found.population == pytest.approx(wanted.population, rel=1e-9)
    assert found.rest_total == pytest.approx(wanted.rest_total, rel=1e-3)
    if wanted.weighted:
        pair = [entries(sample) for sample in (found, wanted)]
        for name in ("weight", "square", "censored"):
            one, other = (getattr(each, name) for each in pair)
            assert (one is None) == (other is None), name
            if one is not None:
                np.testing.assert_allclose(one[:20], other[:20], rtol=1e-9)
        np.testing.assert_allclose(*(each.square.sum() for each in pair), rtol=1e-9)
    for pair in zip(found.slices, wanted.slices, strict=True):
        assert_same(*pair)


@pytest.mark.parametrize("large", [False, True])
def test_every_source_gives_the_same_samples(source, large, request, monkeypatch):
    if large:
        request.getfixturevalue("small_blocks")
        monkeypatch.setattr(limits, "HEAD", 5000)
        monkeypatch.setattr(limits, "BLOCK", 30_000)
        monkeypatch.setattr(limits, "SLICE", 250)
    common = {"column": "loss", "blank": -999, "keep": KEEP if large else 10_000}
    for options, columns in REQUESTS.values():
        found, wanted = tg.read(source, **common, **options), expected(options, columns)
        assert_same(found, wanted)
        assert large or found.warnings == wanted.warnings
    options, columns = REQUESTS["weights and limits"]
    groups = read_groups(source, by="zone", **common, **options)
    assert list(groups) == [7, 12, 100]
    for zone, found in groups.items():
        assert_same(found, expected(options, columns, (TABLE["zone"] == zone).to_numpy()))


def test_roles_may_be_arrays():
    for (options, columns), data in itertools.product(REQUESTS.values(), [VALUES, list(VALUES)]):
        names = {"censored": "pending"} if "censored" in options else {}
        names |= {key: name for key, name in options.items() if str(name) in TABLE}
        arrays = {key: TYPED[name] for key, name in names.items()}
        assert_same(tg.read(data, **options | arrays), expected(options, columns))
