import json

import numpy as np
import pytest
from click.testing import CliRunner
from gapped import pareto

import tailgap as tg
from tailgap.cli import cli

VALUES = pareto(0, 1000, 90, among=110)


@pytest.fixture
def check(tmp_path):
    def run(values, *more):
        np.savetxt(tmp_path / "sizes.txt", values)
        return CliRunner().invoke(cli, ["check", str(tmp_path / "sizes.txt"), *more])

    return run


def test_it_prints_four_checks_and_how_to_refit(check):
    result = check(VALUES)
    assert result.exit_code == 0
    for title in ("Removal check", "Scattered gaps", "Removal curves", "Trimming path"):
        assert f"\n{title}, " in result.stdout
    assert f"(--remove {tg.scattered(VALUES).depth.value:.0f})" in " ".join(result.stdout.split())


def test_json_is_what_the_library_gives(check):
    options = ["--remove", "7", "--remove", "30", "--method", "spacings", "--k", "200", "--json"]
    assert json.loads(check(VALUES, *options).stdout) == {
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
