"""What holds for every study: the result type, seeds, cores and wrong calls."""

import csv
import dataclasses
import subprocess
import sys

import numpy as np
import pytest

import tailgap as tg
from tailgap.base.errors import OptionError
from tailgap.studies.catalogue import STUDIES
from tailgap.studies.runner import Runner


def small(name="crato-3", **options):
    return tg.study(name, **{"repetitions": 3, "cores": 1, "progress": False, **options})


@pytest.mark.parametrize("name", STUDIES)
def test_the_smallest_run_gives_a_table_text_and_panels(name):
    study = small(name, repetitions=2)
    lines = list(csv.DictReader(study.to_csv().splitlines()))
    written = [float(line["value"] or "nan") for line in lines]
    np.testing.assert_array_equal(written, [row.value for row in study.table])
    keys = {dataclasses.astuple(row)[:10] for row in study.table}
    assert len(keys) == len(study.table) or name == "zou-robustness"  # two figures share a design
    assert str(study).startswith(study.title)
    assert "nan" not in str(study).split()
    assert study.panels
    for panel in study.panels:
        assert all([panel.title, panel.x_label, panel.y_label])
        if panel.kind == "curves":
            assert {len(y) for y in panel.series.values()} == {len(panel.x)}
        elif panel.kind == "boxes":
            assert panel.quantiles.shape == (len(panel.names), len(panel.levels))
            assert len(panel.truth) == len(panel.names)
        else:
            assert (panel.kind, len(panel.sample)) == ("histogram", 2)


def test_a_script_with_no_main_guard_gets_the_one_core_result_from_two(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import tailgap as tg\n"
        "for name in 'crato-3', 'xu-1':\n"
        "    print(tg.study(name, repetitions=3, cores=2).to_csv(), end='')\n"
    )
    command = [sys.executable, "-X", "utf8", script]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert done.stdout == small("crato-3").to_csv() + small("xu-1").to_csv()
    assert "84/84 samples" in done.stderr


def test_the_seed_changes_the_result():
    assert small(seed=1).table == small(seed=1).table != small(seed=2).table


def test_each_repetition_has_its_own_stream_however_the_work_is_cut():
    def draws(repetitions):
        return np.array(Runner("a", 0, repetitions, 1, False).repeat([lambda r: r.random(1)] * 2))

    few, many = draws(5), draws(333)
    np.testing.assert_array_equal(few, many[..., :5])
    assert len(np.unique(many)) == 2 * 333


def test_the_text_sets_the_paper_beside_us_and_marks_a_difference():
    study = small("xu-1")
    row = dataclasses.replace(study.table[0], value=0.25, error=0.004, agrees=False, unsolved=1)
    table = (row, study.table[1])
    text = " ".join(str(dataclasses.replace(study, table=table, _printed=table)).split())
    assert "mean paper sd paper no solution 0.250 ± 0.004 0.113*" in text
    assert "0.057 1 " in text
    assert "1 of 2 figures agree" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "crato"}, "Choose from: crato-1"),
        ({"repetitions": 1}, "2 or more"),
        ({"repetitions": 10**9}, "several seeds"),
        ({"cores": 0}, "cores must be"),
        ({"seed": 0.5}, "seed must be"),
    ],
)
def test_a_wrong_call_names_its_cause(options, message):
    with pytest.raises(OptionError, match=message):
        small(**options)
