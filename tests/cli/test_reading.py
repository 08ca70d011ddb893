import gzip
import inspect
import json
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

import tailgap as tg
from tailgap.cli import cli
from tailgap.cli.reading import reading_options
from tailgap.io import progress

TABLE = "year;paid;due\n" + "".join(f"2020;{9000 // i},5;{i}\n" for i in range(1, 101))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text(TABLE)


def fit(*arguments, **more):
    return CliRunner().invoke(cli, ["fit", "--json", *arguments], **more)


@pytest.mark.parametrize(
    ("arguments", "n"),
    [
        (["a.csv", "--column", "paid"], 100),
        (["a.csv", "b.csv", "--column", "2"], 200),
        (["*.csv", "--column", "paid", "--decimal", "comma", "--separator", ";"], 200),
        (["a.csv", "--column", "paid", "--counts", "due", "--header", "1"], 5050),
        (["-", "--column", "paid"], 100),
    ],
)
def test_ways_to_name_the_data(arguments, n):
    result = json.loads(fit(*arguments, input=gzip.compress(TABLE.encode("utf-16"))).stdout)
    assert (result["n"], result["largest"]) == (n, 9000.5)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "Give a FILE"),
        (["a.csv", "--example", "flares"], 2, "not both"),
        (["--example", "flares", "--column", "x"], 2, "--column is for files"),
        (["a.csv", "--decimal", "x"], 2, "decimal mark"),
        (["a.csv", "--sheet", "1"], 2, "does not apply"),
        (["a.csv", "--edges", "in", "--counts", "2"], 2, "not both"),
        (["a.csv"], 1, "--column"),
        (["a.csv", "--column", "loss"], 1, "'year', 'paid', 'due'"),
        (["none.csv"], 1, "no file none.csv"),
        (["-"], 1, "Standard input is empty"),
    ],
)
def test_exit_status(arguments, status, message):
    result = fit(*arguments, input="")
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr


def test_progress_goes_to_standard_error(monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr("tailgap.io.limits.HEAD", 300)
    result = fit("a.csv", "--column", "paid")
    assert "Reading a.csv: 100%" in result.stderr
    assert json.loads(result.stdout)["n"] == 100


def test_the_options_can_be_taken_unread():
    @click.command()
    @reading_options
    def command(file, example, reading):
        click.echo(json.dumps([file, example, reading]))

    def received(*arguments):
        return json.loads(CliRunner().invoke(command, arguments).stdout)

    assert received() == [None, None, {}]
    assert received("none.csv", "--column", "x") == ["none.csv", None, {"column": "x"}]


def test_a_small_file_loads_no_engine():
    script = (
        "import sys; from tailgap.cli import cli\n"
        "cli(['fit', 'a.csv', '--column', 'paid'], standalone_mode=False)\n"
        "print({'duckdb', 'narwhals', 'pandas', 'rich', 'python_calamine'} & set(sys.modules))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert output.splitlines()[-1] == b"set()"


def test_every_keyword_of_read_is_an_option():
    keywords = set(inspect.signature(tg.read).parameters) - {"source", "progress"}
    for name in ("fit", "compare", "path", "check", "report", "app"):
        assert keywords <= {each.name for each in cli.get_command(None, name).params}


def test_roles_as_options(tmp_path):
    rows = (f"{i % 12 + 1}/1/{1900 + i},{9000 // i}m,{i % 3 + 1},3000m\n" for i in range(3, 103))
    (tmp_path / "c.csv").write_text("".join(["day,paid,w,most\n", *rows, ",-999,,\n", ",x,,\n"]))
    options = "c.csv --suffix scale --blank -999 --blank x --weights w --time day --date-order mdy"
    for cap in ("most", "column 4"):
        result = json.loads(fit(*options.split(), "--cap", cap).stdout)
        assert (result["n"], result["largest"], result["capped"]) == (100, 3e9, 1)
