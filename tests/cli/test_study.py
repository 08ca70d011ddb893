"""`tailgap study`."""

import pytest
from click.testing import CliRunner

import tailgap as tg
from tailgap.cli import cli
from tailgap.studies.catalogue import STUDIES

SMALL = ("crato-3", "--repetitions", "3", "--cores", "1", "--seed", "5")


def run(*words):
    return CliRunner().invoke(cli, ["study", *words])


@pytest.fixture(scope="module")
def study():
    return tg.study("crato-3", repetitions=3, cores=1, seed=5, progress=False)


def test_without_a_name_it_lists_the_studies():
    assert [line.split()[0] for line in run().stdout.splitlines()] == ["name", *STUDIES]


def test_text_progress_and_csv_each_go_to_their_own_place(study, tmp_path):
    result = run(*SMALL, "-o", str(tmp_path / "a.csv"))
    assert result.stdout == f"{study}\n"
    assert "100%" in result.stderr
    assert (tmp_path / "a.csv").read_text(encoding="utf-8") == study.to_csv()


def test_csv_can_be_piped_quietly(study):
    result = run(*SMALL, "--csv", "--quiet")
    assert (result.stdout, result.stderr) == (study.to_csv(), "")


def test_a_file_that_cannot_be_written_does_not_lose_the_result(study, tmp_path):
    result = run(*SMALL, "-o", str(tmp_path / "absent" / "a.csv"))
    assert (result.exit_code, result.stdout) == (1, f"{study}\n")
    assert "folder does not exist" in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [("crato", "crato-1"), ("xu-1 --repetitions 0", "2 or more"), ("--csv", "Name the study")],
)
def test_a_wrong_call_exits_with_2(words, message):
    result = run(*words.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
