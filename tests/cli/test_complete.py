"""`tailgap complete`."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import tailgap as tg
from tailgap.cli import cli

ROLES = {"column": "x", "weights": "w", "unit": "home", "time": "t"}
FLAGS = [word for name, column in ROLES.items() for word in (f"--{name}", column)]
HOMES = ['a,"b', "=1+1", "é", *map("h{}".format, range(287))]


def run(*words, status=0):
    result = CliRunner().invoke(cli, ["complete", *words], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@pytest.fixture(autouse=True)
def _panel(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = {
        "x": np.repeat(tg.simulate("pareto", 300, missing=10, seed=1), 2),
        "w": 2.5,
        "home": np.repeat(HOMES, 2),
        "t": pd.date_range("2001-01-01", periods=580, freq="30h"),
    }
    pd.DataFrame(table).to_csv("panel.csv", index=False)


def expected():
    return pd.DataFrame(tg.fit("panel.csv", missing=50, **ROLES).complete(draws=2, seed=7))


ASKED = ["panel.csv", *FLAGS, "--missing", "50", "--draws", "2", "--seed", "7"]


def test_parquet_holds_the_librarys_columns_and_needs_no_pandas():
    code = "import sys; sys.modules.update(pandas=None, pyarrow=None); import tailgap.cli as c; "
    command = [sys.executable, "-c", f"{code}c.main()", "complete", *ASKED, "-o", "out.parquet"]
    subprocess.run(command, check=True, capture_output=True)
    pd.testing.assert_frame_equal(pd.read_parquet("out.parquet").fillna({"unit": ""}), expected())


def test_csv_holds_them_too_and_no_formula():
    assert "added to each: 50." in run(*ASKED, "-o", "out.csv").stderr
    assert Path("out.csv").read_text("utf-8") == run(*ASKED).stdout
    found = pd.read_csv("out.csv").fillna({"unit": ""})
    found["time"] = pd.to_datetime(found.time).astype("M8[us]")
    pd.testing.assert_frame_equal(found, expected().replace("=1+1", "'=1+1"))


@pytest.mark.parametrize("name", ["claims", "flares"])
def test_an_example_merges_with_its_file(name):
    CliRunner().invoke(cli, ["example", name, "-o", "data.csv"])
    run("--example", name, "--draws", "1", "-o", "out.csv")
    recorded = pd.read_csv("out.csv").query("source == 'recorded'")
    own = pd.read_csv("data.csv").iloc[recorded.row]
    assert recorded.value.tolist() == own.iloc[:, 1 if name == "claims" else 0].tolist()
    assert name != "claims" or recorded.time.tolist() == own.date.tolist()


def test_it_says_that_the_lower_tail_is_reversed():
    np.savetxt("falls.txt", falls := -tg.simulate("pareto", 200, seed=1))
    result = run("falls.txt", "--tail=lower", "--missing=0", "--draws=1", "-o", "out.csv")
    assert "reversed" in result.stderr
    assert pd.read_csv("out.csv").value.tolist() == pytest.approx(-falls)


def test_refusals_write_nothing():
    before = Path("panel.csv").read_bytes()
    assert ".parquet" in run(*ASKED, "-o", "out.dta", status=2).stderr
    assert "is the input" in run(*ASKED, "-o", "panel.csv", status=2).stderr
    assert "--keep" in run("panel.csv", "--column=x", "--keep=100", "-o", "o.csv", status=1).stderr
    assert [(path.name, path.read_bytes()) for path in Path().iterdir()] == [("panel.csv", before)]
