"""`tailgap example`, and the simulated claims in every command."""

import json

import pytest
from click.testing import CliRunner

import tailgap as tg
from tailgap.cli import cli

ROLES = {"flares": "", "words": "", "claims": "--column paid --time date --cap limit"}


def run(words):
    result = CliRunner().invoke(cli, words.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ROLES)
def test_the_file_gives_the_same_fit_as_the_example(name, tmp_path):
    assert run(f"example {name} -o data.csv").stdout == ""
    assert (tmp_path / "data.csv").read_text() == run(f"example {name}").stdout
    from_file = json.loads(run(f"fit data.csv {ROLES[name]} --json").stdout)
    assert from_file == json.loads(run(f"fit --example {name} --json").stdout)


@pytest.mark.parametrize("words", ["fit --example", "compare --example", "check --example"])
def test_the_claims_are_called_simulated(words):
    assert "simulated" in run(f"{words} claims").stdout.splitlines()[0]


def test_the_report_and_the_file_say_so_too(tmp_path):
    assert run("example claims").stderr.startswith("Simulated")
    run("report --example claims -o report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Simulated insurance claims" in page
    assert "100-year level" in page


def test_a_path_of_censored_rows_is_by_censored_unless_a_method_is_named():
    sample = tg.example("claims")
    count = round(tg.fit(sample).missing.value)
    for given, told in (("", count), ("--missing 40", 40)):
        result = run(f"path --example claims --k 300 {given}")
        assert result.stdout == tg.path(sample, "censored", k=[300], missing=told).to_csv()
        assert f"count of {told}." in result.stderr
    assert "method censored" in run("plot path --example claims -o path.svg").stderr
    named = CliRunner().invoke(cli, "path --example claims --method spacings")
    assert (named.exit_code, "cannot use censored rows" in named.stderr) == (1, True)
