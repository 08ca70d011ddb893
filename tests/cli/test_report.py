"""`tailgap report`."""

import re
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from gapped import pareto

import tailgap as tg
from tailgap.cli import cli


def test_it_writes_the_librarys_report_and_warns_on_standard_error(tmp_path):
    words = ["--example", "flares", "--method", "hill", "--k", "500", "--per-year", "1277"]
    result = CliRunner().invoke(cli, ["report", *words, "-o", str(tmp_path / "a.html")])
    assert (result.exit_code, result.stdout) == (0, "")
    assert "Warning (uncorrected)" in result.stderr
    tg.report(tg.fit(tg.example("flares"), "hill", k=500), tmp_path / "b.html", per_year=1277)
    written = (tmp_path / "a.html").read_bytes()
    assert written == (tmp_path / "b.html").read_bytes()
    assert f"tailgap report {' '.join(words)} -o report.html".encode() in written


def test_it_needs_an_output():
    result = CliRunner().invoke(cli, ["report", "--example", "flares"])
    assert result.exit_code == 2
    assert "--output" in result.stderr


@pytest.mark.parametrize("options", [{"missing": 2.5}, {"field": "network"}], ids=str)
def test_the_command_in_a_report_makes_the_same_report(options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (f"{x},{1.5 + i % 3}\n" for i, x in enumerate(np.sort(pareto(1, 300))))
    Path("survey.csv").write_text("x,w\n" + "".join(rows))
    tg.report(tg.fit("survey.csv", column="x", weights="w", **options), "first.html")
    first = Path("first.html").read_text("utf-8")
    words = re.search(r"tailgap (report survey\.csv .*? -o report\.html)", first)[1].split()
    assert CliRunner().invoke(cli, words).exit_code == 0
    assert Path("report.html").read_text("utf-8") == first
