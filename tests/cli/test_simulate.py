"""`tailgap simulate`."""

import json

import pytest
from click.testing import CliRunner

import tailgap as tg
from tailgap.cli import cli
from tailgap.studies.distributions import FAMILIES


def run(words, *more, stdin=None):
    return CliRunner().invoke(cli, [*words.split(), *more], input=stdin)


def test_it_prints_the_librarys_values_in_full():
    result = run("simulate burr -n 50 --missing 3 --among 9 --seed 2 --alpha 3 --rho -1")
    header, *lines = result.stdout.splitlines()
    values = tg.simulate("burr", 50, missing=3, among=9, seed=2, alpha=3, rho=-1)
    assert (header, list(map(float, lines))) == ("value", values.tolist())


def test_fit_reads_the_output_and_finds_the_gap():
    sample = run("simulate student -n 5000 --missing 100").stdout
    fit = json.loads(run("fit - --json", stdin=sample).stdout)
    assert (fit["n"], fit["shortfall"]) == (4900, True)


def test_a_file_gets_what_would_have_been_printed(tmp_path):
    assert run("simulate gpd -o", str(tmp_path / "a.csv")).stdout == ""
    assert (tmp_path / "a.csv").read_text() == run("simulate gpd").stdout


def test_help_names_every_distribution():
    text = run("simulate --help").stdout
    assert all(name in text for name in [*FAMILIES, "Examples"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("zipf", "pareto"),
        ("pareto -n 5 --missing 5", "leaves none"),
        ("cauchy --sigma 1", "no parameter sigma"),
        ("pareto --gamma inf", "finite"),
    ],
)
def test_a_wrong_call_exits_with_2(words, message):
    result = run(f"simulate {words}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
