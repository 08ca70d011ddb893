"""`tailgap report`."""

from click.testing import CliRunner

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
