import json

import numpy as np
import pytest
from click.testing import CliRunner
from gapped import pareto

import tailgap as tg
from tailgap.cli import cli

VALUES = pareto(0, 500, 20)


@pytest.fixture
def compare(tmp_path):
    np.savetxt(tmp_path / "sizes.txt", VALUES)
    return lambda *more: CliRunner().invoke(cli, ["compare", str(tmp_path / "sizes.txt"), *more])


def test_the_table_has_a_line_for_every_method_that_ran(compare):
    result = compare("--k", "200", "--quantile", "0.995")
    assert result.exit_code == 0
    assert set(tg.METHODS) - {"censored", "regression"} <= {
        line.split(" ")[0] for line in result.stdout.splitlines()
    }
    assert "99.5% quantile" in result.stdout
    assert "No result from the methods censored" in result.stdout
    assert "Warning" not in result.stdout


def test_json_is_what_the_library_gives(compare):
    result = compare("--k", "200", "--missing", "20", "--json")
    assert json.loads(result.stdout) == tg.compare(VALUES, k=200, missing=20).to_dict([0.999])


def test_exit_statuses(compare):
    assert compare("--k", "50", "--k-rule", "correlation").exit_code == 2
    assert compare("--remove", "475").exit_code == 1
