"""The tables of keywords, the written-out signatures and the commands agree."""

from inspect import signature

import numpy as np
import pytest

import tailgap as tg
from tailgap.cli import cli
from tailgap.estimators.registry import OPTIONS
from tailgap.fits.questions import QUESTIONS
from tailgap.io.keywords import READING
from tailgap.samples.dates import DATE_ORDERS
from tailgap.samples.sample import TAILS

VALUES = np.random.default_rng(1).pareto(2, 300).round(3) + 1


def test_read_and_fit_have_a_keyword_for_each_row():
    assert set(signature(tg.read).parameters) == {"source", "progress", *READING}
    assert set(signature(tg.fit).parameters) >= {"progress", *READING, *OPTIONS}
    assert set(signature(tg.report).parameters) >= set(QUESTIONS)
    assert tuple(READING["date_order"].choices) == DATE_ORDERS
    assert tuple(READING["tail"].choices) == TAILS


@pytest.mark.parametrize("name", ["fit", "report"])
def test_the_commands_have_an_option_for_each_row(name):
    flags = {flag for option in cli.get_command(None, name).params for flag in option.opts}
    assert flags >= {row.flag for table in (READING, OPTIONS, QUESTIONS) for row in table.values()}


def test_fit_reads_a_file_as_read_does(tmp_path):
    lines = ["Убытки", "ид|сумма", *(f"a|{x:.3f}m".replace(".", ",") for x in VALUES)]
    (file := tmp_path / "a.txt").write_text("\n".join(lines), "cp1251")
    how = {"encoding": "cp1251", "separator": "|", "decimal": ",", "header": 2, "suffix": "ignore"}
    found = tg.fit(file, "hill", column="сумма", keep=200, progress=True, **how)
    assert (found.n, found.largest, found.sample.exact) == (300, pytest.approx(VALUES.max()), 200)


@pytest.mark.parametrize("function", [tg.fit, tg.read])
def test_a_mistyped_keyword_gets_the_likely_one(function):
    with pytest.raises(tg.TailgapError, match=r"'weigths'.*weights="):
        function(VALUES, weigths=VALUES)
    with pytest.raises(tg.TailgapError, match=r"'zzz'.*column, "):
        function(VALUES, zzz=1)


@pytest.mark.parametrize(("name", "reliable"), [("WGT", False), ("weight", True)])
def test_unused_survey_weights_void_the_figures_but_a_bodys_weight_does_not(name, reliable):
    found = tg.fit({"income": VALUES, name: VALUES[::-1]}, "hill", column="income")
    assert "unused_column" in [warning.code for warning in found.warnings]
    assert found.quantile(0.9).reliable is reliable
