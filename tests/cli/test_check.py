import json
import re
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from gapped import pareto

import tailgap as tg
from tailgap.cli import cli
from tailgap.diagnostics.checkup import check_up
from tailgap.diagnostics.finding import advice

VALUES = pareto(0, 1000, 90, among=110)


@pytest.fixture
def check(tmp_path):
    def run(values, *more):
        np.savetxt(tmp_path / "sizes.txt", values)
        return CliRunner().invoke(cli, ["check", str(tmp_path / "sizes.txt"), *more])

    return run


def words(result):
    return " ".join(result.stdout.split())


def test_the_tables_come_only_on_request_and_hold_no_negative_count(check):
    values = tg.example("flares").top(3000)
    assert tg.trimming_path(values).missing.min() < -10
    short, full = check(values).stdout, check(values, "--tables").stdout
    for title in ("Removal check", "Scattered gaps", "Removal curves", "Trimming path"):
        assert f"\n{title}, " in full
    assert "Trimming path" not in short
    assert "Passes?" not in short
    assert not re.search(r"\s[-−]\d", full)
    assert short.split("\n\n")[-1] == full.split("\n\n")[-1]


def test_it_ends_with_the_fits_own_finding(check):
    values = pareto(0, 20_000, 20)
    count = tg.fit(values).missing
    assert words(check(values)).endswith(
        f"allow for a gap of about {count.value:.0f} (95% interval {count.low:.0f} to "
        f"{count.high:.0f})."
    )
    assert words(check(pareto(0))).endswith("as recorded, as there is no clear sign of a gap.")
    assert "fails the removal check" in words(check(values, "--method", "hill"))


def test_it_says_how_to_refit_when_the_fit_overlooks_scattered_gaps(check):
    survivor = np.delete(pareto(0, 3000), np.s_[1:51])
    assert words(check(survivor, "--gap", "sharp")).endswith("refit by auto with --gap partial.")
    text = words(check(survivor))
    assert "The fit allows for such a gap." in text
    assert "allow for a partial gap of about" in text


def test_it_never_sends_the_user_to_a_fit_that_finds_nothing():
    found = check_up(
        tg.read(pareto(0)), None, "auto", k=None, level=0.95, tables=False, gap="partial"
    )
    alarm = replace(found.results["scattered"], detected=True, _survivors=40)
    verdict = replace(found, results={**found.results, "scattered": alarm}).verdict
    assert verdict.endswith("do not rely on it: refit with --remove 40 and take 40 off that count.")


def test_the_conclusion_names_a_warning_that_undermines_it():
    values = pareto(0)
    values[0] *= 1e4
    assert "but first see to the warning outlier" in advice(tg.fit(values))


def test_json_is_what_the_library_gives(check):
    options = ["--remove", "7", "--remove", "30", "--method", "spacings", "--k", "200", "--json"]
    record = json.loads(check(VALUES, *options).stdout)
    assert "do not rely on it" in record.pop("verdict")
    assert record == {
        "schema": 1,
        "n": 910,
        "removal_check": tg.removal_check(VALUES, [7, 30], "spacings", k=200).to_dict(),
        "scattered": tg.scattered(VALUES, 200).to_dict(),
        "removal_curves": tg.removal_curves(VALUES, 200).to_dict(),
        "trimming_path": tg.trimming_path(VALUES, 200).to_dict(),
        "failures": {},
    }


def test_a_check_that_cannot_run_does_not_stop_the_rest(check):
    record = json.loads(check(VALUES[:18], "--json").stdout)
    assert (record["scattered"], list(record["failures"])) == (None, ["scattered"])
    assert "Scattered gaps\nNo result." in check(VALUES[:18]).stdout


def test_exit_statuses(check):
    assert check(VALUES[:5]).exit_code == 1
    assert check(VALUES, "--method", "censored").exit_code == 2
