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
from tailgap.diagnostics.finding import concluded
from tailgap.fits import wording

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
    assert "Agrees?" not in short
    assert not re.search(r"\s[-−]\d", full)
    assert short.split("\n\n")[-1] == full.split("\n\n")[-1]


def checkup(values, **options):
    return check_up(tg.read(values), None, "auto", k=None, level=0.95, tables=False, **options)


@pytest.mark.parametrize("missing", [0, 60])
def test_it_ends_with_the_fits_own_verdict(check, missing):
    values = pareto(0, 20_000, missing)
    assert words(check(values)).endswith(wording.verdict(tg.fit(values)))


def test_a_method_that_ignores_the_gap_is_overruled(check):
    assert "fails the removal check" in words(check(pareto(0, 20_000, 20), "--method", "hill"))


def test_it_says_how_to_refit_when_the_fit_overlooks_scattered_gaps():
    survivor = np.delete(pareto(0, 3000), np.s_[1:51])
    overlooked = checkup(survivor, gap="sharp")
    assert overlooked.overrules
    assert overlooked.verdict.endswith("refit by auto with --gap partial.")
    assert not checkup(survivor, gap="partial").overrules


@pytest.mark.parametrize("conclusive", [False, True])
def test_only_a_conclusive_search_overrules_and_never_for_a_fit_that_finds_nothing(conclusive):
    found = checkup(pareto(0), gap="partial")
    depth = tg.Estimate(40, 30, 50)
    alarm = replace(found.results["scattered"], detected=True, conclusive=conclusive, depth=depth)
    found = replace(found, results={**found.results, "scattered": alarm})
    assert found.overrules == conclusive
    assert ("--remove 40" in str(found)) == conclusive


def test_the_conclusion_names_a_warning_that_undermines_it():
    values = pareto(0)
    values[0] *= 1e4
    assert "deal with the warning 'outlier'" in concluded("Go by it", tg.fit(values))


def test_no_check_vouches_for_a_fit_that_a_warning_voids():
    rng = np.random.default_rng(0)
    blurred = np.minimum(pareto(0), rng.uniform(3.9, 4.1, 2000))
    said = concluded("Go by it", tg.fit(rng.permutation(blurred)))
    assert "possible_cap" in said
    assert "Go by it" not in said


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
        "overrules": True,
    }


def test_a_check_that_cannot_run_does_not_stop_the_rest(check):
    record = json.loads(check(VALUES[:18], "--json").stdout)
    assert (record["scattered"], list(record["failures"])) == (None, ["scattered"])
    assert "Scattered gaps\nNo result." in check(VALUES[:18]).stdout


def test_exit_statuses(check):
    assert check(VALUES[:5]).exit_code == 1
    assert check(VALUES, "--method", "censored").exit_code == 2


def test_check_and_compare_give_a_warning_of_open_rows_once():
    sample = tg.read(pareto(0), censored=np.arange(2000) % 7 == 3)
    checked = check_up(sample, None, "auto", k=None, level=0.95, tables=False)
    for result in (checked, tg.compare(sample)):
        assert str(result).count("(open_rows)") == 1
