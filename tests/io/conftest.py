"""Fixtures for the reader's tests."""

import sys

import numpy as np
import pytest

import tailgap as tg
from tailgap.io import limits, sources
from tailgap.io.engines import spool


@pytest.fixture
def losses():
    """200 heavy-tailed amounts with cents, from hundreds to millions."""
    return np.round(300 * np.random.default_rng(5).random(200) ** -1.3, 2)


@pytest.fixture
def write(tmp_path):
    def write(content, name="data.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def small_blocks(monkeypatch):
    """Send all but the start of a text file through DuckDB, and spool it to disk."""
    monkeypatch.setattr(limits, "HEAD", 700)
    monkeypatch.setattr(limits, "BLOCK", 2500)
    monkeypatch.setattr(spool, "MEMORY", 500)


@pytest.fixture(params=["python", "duckdb"])
def read_text(request, write):
    """Read some text as a small file is read, and again as a large one is."""
    if request.param == "duckdb":
        request.getfixturevalue("small_blocks")
    return lambda content, **options: tg.read(write(content), **options)


@pytest.fixture
def check():
    def check(sample, values, codes=()):
        """The sample holds exactly these values, and has exactly these warnings."""
        values = np.asarray(values, dtype=float)
        assert (sample.n, sample.zeros) == (len(values), (values == 0).sum())
        assert sample.top(sample.positive).tolist() == sorted(values[values > 0], reverse=True)
        assert sorted(warning.code for warning in sample.warnings) == sorted(codes)

    return check


@pytest.fixture
def dates_read(monkeypatch):
    """Reads, and gives the dates from which the sample would be built."""

    class ReadError(Exception):
        pass

    def stop(rows, **options):
        raise ReadError(rows.time.tolist())

    def read(source, **options):
        with monkeypatch.context() as patch:
            patch.setattr(sources, "from_rows", stop)
            with pytest.raises(ReadError) as caught:
                tg.read(source, **options)
        return caught.value.args[0]

    return read


@pytest.fixture(scope="session")
def dask_client():
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(
            host="127.0.0.1", scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **settings
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    sql = pytest.importorskip("pyspark.sql")
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        session = sql.SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
        yield session
        session.stop()
