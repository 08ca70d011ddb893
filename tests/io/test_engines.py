"""Every engine gives the summary that sorting all the values would."""

import os

import numpy as np
import pandas as pd
import polars as pl
import pytest

import tailgap as tg
from tailgap.io import limits

KEEP = 500


CLUSTERS = [pytest.param(name, marks=pytest.mark.cluster) for name in ("dask", "spark")]
LAZY = ["polars", "duckdb", *CLUSTERS]


@pytest.fixture
def route(request, tmp_path):
    """Turns columns into a source for `read`."""

    def make(columns):
        frame, path = pl.DataFrame(columns), str(tmp_path / f"{len(os.listdir(tmp_path))}.parquet")
        frame.write_parquet(path, row_group_size=5000)
        match request.param:
            case "csv":
                request.getfixturevalue("monkeypatch").setattr(limits, "HEAD", 2000)
                frame.fill_nan(None).write_csv(path, null_value="NA")
            case "npy":
                np.save(path := f"{path}.npy", frame.to_numpy(structured=True))
            case "polars":
                return pl.scan_parquet(path)
            case "duckdb":
                import duckdb

                request.addfinalizer((connection := duckdb.connect()).close)
                return connection.read_parquet(path)
            case "dask":
                request.getfixturevalue("dask_client")
                import dask.dataframe

                return dask.dataframe.read_parquet(path, split_row_groups=True)
            case "spark":
                return request.getfixturevalue("spark").read.parquet(path).repartition(3)
        return path

    return make


everywhere = pytest.mark.parametrize("route", ["csv", "npy", "parquet", *LAZY], indirect=True)


def pareto(size, lost=0):
    random = np.random.default_rng(11)
    return random.permutation(np.sort(random.random(size + lost) ** -0.6)[:size])


@everywhere
@pytest.mark.parametrize("tail", ["upper", "lower", "both"])
def test_the_summary_is_exact_at_the_top_and_close_below(route, tail):
    values = [*(pareto(20000) * np.resize([1, -1], 20000)), 0.0, -0.0, np.nan, None, 1e-300]
    whole = tg.read(values, tail=tail)
    sample = tg.read(route({"a.b `c`": values}), column="a.b `c`", tail=tail, keep=KEEP)
    for count in ("n", "zeros", "negatives", "blanks"):
        assert getattr(sample, count) == getattr(whole, count)
    assert KEEP <= sample.exact < 2 * KEEP
    assert (sample.top(sample.exact) == whole.top(sample.exact)).all()
    ranks = np.arange(1, whole.positive + 1)
    np.testing.assert_allclose(sample.at(ranks), whole.at(ranks), rtol=1e-3)


@everywhere
@pytest.mark.parametrize("rounded", [False, True])
def test_every_route_gives_the_same_fit(route, rounded):
    values = np.floor(pareto(40000, 60)) if rounded else pareto(40000, 60)
    whole, fit = tg.fit(values), tg.fit(tg.read(route({"x": values}), keep=KEEP))
    for name in ("gamma", "missing"):
        expected, found = getattr(whole, name), getattr(fit, name)
        assert abs(found.value - expected.value) < 0.05 * (expected.high - expected.low)


@everywhere
def test_counts(route):
    values, counts = np.arange(3000.0), 10**9 // np.arange(1, 3001) ** 2 - 111
    sample = tg.read(route({"x": values, "w": counts}), counts="w", keep=KEEP)
    assert (sample.n, sample.zeros) == (counts.sum(), counts[0])
    assert (sample.top(KEEP) == tg.read(values, counts=counts).top(KEEP)).all()
    for bad in (-1.0, 0.5, None):
        with pytest.raises(tg.TailgapError, match="whole number"):
            tg.read(route({"x": [1.0, 2.0], "w": [1.0, bad]}), counts="w")


@everywhere
def test_data_that_cannot_be_fitted(route):
    for values, message in [([1.0, np.inf, -np.inf], "2 infinite"), ([-1.0, -2.0], "tail='lower'")]:
        with pytest.raises(tg.TailgapError, match=message):
            tg.read(route({"x": values}))


@pytest.mark.parametrize("route", ["csv", "parquet", *LAZY], indirect=True)
def test_a_total_is_left_out(route):
    values = pareto(5000)
    sample = tg.read(route({"x": np.r_[values, values.sum()]}), keep=KEEP)
    assert (sample.n, sample.largest) == (5000, values.max())
    assert [warning.code for warning in sample.warnings] == ["total_row"]
    assert tg.read(route({"x": np.r_[values, values.sum() * 1.0003]}), keep=KEEP).n == 5001


@pytest.mark.parametrize("route", LAZY, indirect=True)
@pytest.mark.parametrize("kind", ["in", "out", "total"])
def test_degrees(route, kind, check):
    random = np.random.default_rng(2)
    sources, targets = random.integers(0, 900, 12000), random.zipf(1.5, 12000) % 2000
    outs, ins = (np.bincount(end, minlength=2000) for end in (sources, targets))
    degrees = {"in": ins, "out": outs, "total": ins + outs}[kind][ins + outs > 0]
    check(tg.read(route({"src": sources, "dst": targets}), edges=kind), degrees)


@pytest.mark.parametrize("route", ["parquet", *LAZY], indirect=True)
def test_an_empty_name_is_no_node(route, check):
    edges = {"src": [f"n{i}" for i in range(23)], "dst": ["hub"] * 20 + [""] * 3}
    check(tg.read(route(edges), edges="total"), [20] + [1] * 20, ["unreadable_cells"])


def test_an_interrupted_query_is_an_interrupt(tmp_path, monkeypatch):
    def interrupted(relation):
        raise RuntimeError("Query interrupted")

    pl.DataFrame({"x": [1.0]}).write_parquet(tmp_path / "x.parquet")
    monkeypatch.setattr("tailgap.io.engines.duck.arrays", interrupted)
    with pytest.raises(KeyboardInterrupt):
        tg.read(tmp_path / "x.parquet")


def test_a_frame_that_changes_is_refused():
    random = np.random.default_rng(0)
    noise = pl.col("x").map_batches(lambda x: x * random.random(), return_dtype=pl.Float64)
    with pytest.raises(tg.TailgapError, match="changed between"):
        tg.read(pl.LazyFrame({"x": pareto(5000)}).select(noise), keep=KEEP)


@pytest.mark.cluster
@pytest.mark.parametrize("name", [None, "loss"])
def test_a_dask_series(name, dask_client):
    values = pareto(5000)
    series = pytest.importorskip("dask.dataframe").from_pandas(pd.Series(values, name=name), 3)
    sample = tg.read(series, keep=KEEP)
    assert (sample.n, sample.largest, sample.source.column) == (5000, values.max(), name)
