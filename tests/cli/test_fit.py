"""`tailgap fit` and `tailgap path`."""

import csv
import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner
from gapped import pareto

import tailgap as tg
from tailgap.base.formatting import number
from tailgap.cli import cli

VALUES = pareto(1, missing=40)
LINES = "\n".join(map(str, VALUES.tolist()))


def run(*arguments, text=LINES):
    return CliRunner().invoke(cli, arguments, input=text, catch_exceptions=False)


def test_the_text_answers_in_plain_words():
    result, fit = run("fit", "-"), tg.fit(VALUES)
    words = " ".join(result.stdout.split())
    assert result.exit_code == 0
    assert words == "standard input: " + " ".join(fit._document().without_warnings().text().split())
    for figure in (fit.gamma, fit.naive.gamma, *fit.quantile([0.99, 0.999])):
        assert number(figure.value) in words
    assert "No clear sign" in run("fit", "--example", "words").stdout


def test_json_is_the_librarys_record_and_warnings_go_to_standard_error():
    options = "--method spacings --k 300 --remove 5 --level 0.9 --quantile 0.995 --json"
    result = run("fit", "-", *options.split())
    fit = tg.fit(VALUES, "spacings", k=300, remove=5, level=0.9)
    assert json.loads(result.stdout) == fit.to_dict([0.995])
    assert "pareto_top" in result.stderr


def test_the_questions_reach_the_text_the_json_and_the_csv():
    flags = "--per-year 200 --years 10 --years 1e9 --layer 5 10 --layer 5 inf --top-share 0.01"
    asked = {"per_year": 200, "years": [10, 1e9], "layers": [(5, 10), (5, np.inf)]}
    asked["top_shares"] = [0.01]
    fit = tg.fit(VALUES, gap="sharp")
    text, record, table = (
        run("fit", "-", "--gap", "sharp", *flags.split(), *form)
        for form in ([], ["--json"], ["--csv"])
    )
    assert text.stdout.splitlines()[2].startswith("The 10-year level is")
    assert json.loads(record.stdout) == fit.to_dict(**asked)
    (row,) = csv.DictReader(io.StringIO(table.stdout))
    assert float(row["layer_5_10_yearly"]) == fit.to_row(**asked)["layer_5_10_yearly"]
    assert row["return_level_1000000000_caution"] == "do not rely on this"
    assert all("far_extrapolation" in result.stderr for result in (text, record, table))


def test_by_gives_a_row_for_every_group():
    labels = ["=a", "b"] * 978 + ["few"] * 4
    table = "kind,loss\n" + "\n".join(map("{},{}".format, labels, VALUES))
    text, record, rows = (
        run("fit", "-", "--column", "loss", "--by", "kind", *form, text=table).stdout
        for form in ([], ["--json"], ["--csv"])
    )
    assert text.startswith("standard input, loss: ")
    assert "Too few values" in text
    first, _, last = json.loads(record)["groups"]
    assert first["gamma"] == tg.fit(VALUES[:-4:2]).gamma.to_dict()
    assert "Too few values" in last["error"]
    assert [row["group"] for row in csv.DictReader(io.StringIO(rows))] == ["'=a", "b", "few"]
    assert run("fit", "-", "--column", "x", "--by", "g", text="g,x\na,1\nb,2").exit_code == 1


def test_the_record_has_the_fields_of_schema_1():
    record = tg.fit(VALUES).to_dict()
    assert (record["schema"], record["method"], record["n"]) == (1, "auto", 1960)
    assert {"k", "largest", "level", "shortfall", "warnings"} < set(record)
    assert all(
        set(record[name]) == {"value", "low", "high"} for name in ("gamma", "alpha", "missing")
    )
    assert [entry["q"] for entry in record["quantiles"]] == [0.99, 0.999]


@pytest.mark.parametrize(
    ("arguments", "text", "status"),
    [
        (["-"], "1\n2\n3\n", 1),
        (["-", "--method", "hill", "--k", "5000"], LINES, 1),
        (["-", "--k", "50"], LINES, 2),
        (["-", "--level", "95"], LINES, 2),
        (["-", "--quantile", "nan"], LINES, 2),
        (["-", "--years", "100"], LINES, 2),
        (["-", "--json", "--csv"], LINES, 2),
        ([], "", 2),
    ],
    ids=range(8),
)
def test_the_exit_status_tells_bad_data_from_a_wrong_call(arguments, text, status):
    result = run("fit", *arguments, text=text)
    assert (result.exit_code, result.stdout) == (status, "")
    assert "Error: " in result.stderr


def test_path_prints_csv_with_empty_cells_where_there_is_no_solution():
    lines = run("path", "-", "--penalty", "0").stdout.splitlines()
    found, path = np.genfromtxt(lines, delimiter=",", names=True), tg.path(VALUES, penalty=0)
    assert lines[:2] == ["k,gamma,missing", "2,,"]
    for name in ("k", "gamma", "missing"):
        np.testing.assert_array_equal(found[name], getattr(path, name))


@pytest.mark.parametrize("command", cli.list_commands(None))
def test_help_has_examples(command):
    assert f"  tailgap {command}" in run(command, "--help").stdout.split("Examples:")[1]


def test_a_legacy_console_is_served_and_nothing_heavy_is_imported():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tailgap", "fit", "-"],
        input=LINES,
        capture_output=True,
        text=True,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        check=True,
    )
    assert "(gamma)" in result.stdout
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {
        "scipy.stats",
        "scipy.optimize",
        "matplotlib",
        "duckdb",
        "rich",
        "pandas",
    }


def test_the_field_is_passed_on_and_named():
    def run(verb, *words):
        return CliRunner().invoke(cli, [verb, "--example", "words", *words])

    for words, field in (
        ([], "general"),
        (["--field", "network"], "network"),
        (["--method", "hill"], None),
    ):
        assert json.loads(run("fit", "--json", *words).stdout)["field"] == field
    assert "networks" in run("fit", "--field", "network").stdout
    assert '"field": "network"' in run("compare", "--field", "network", "--json").stdout
    assert run("check", "--field", "network").exit_code == 0
    assert run("fit", "--field", "network", "--method", "hill").exit_code == 2


def test_without_weights_the_number_missing_must_be_whole():
    result = CliRunner().invoke(cli, ["fit", "--example", "words", "--missing", "2.5"])
    assert result.exit_code == 2
    assert "whole number" in result.stderr
