"""What a fit says of a network."""

from dataclasses import replace

import numpy as np
import pytest
from gapped import pareto

import tailgap as tg
from tailgap.base.formatting import number
from tailgap.fits import degrees
from tailgap.fits.questions import Questions
from tailgap.fits.verdict import verdict_of
from tailgap.samples.sample import Source

DEGREES = np.sort(np.random.default_rng(0).zipf(2.5, 5000))[::-1]


@pytest.fixture(scope="module")
def edge_list(tmp_path_factory):
    path = tmp_path_factory.mktemp("network") / "edges.txt"
    targets = np.arange(len(DEGREES)).repeat(DEGREES)
    np.savetxt(path, np.c_[np.arange(len(targets)), targets], fmt="%d")
    return path


@pytest.mark.parametrize("options", [{}, {"field": "general"}, {"method": "hill"}], ids=str)
def test_an_edge_list_leads_with_the_exponent_and_where_it_holds(edge_list, options):
    fit = tg.fit(edge_list, edges="in", **options)
    first, second, *_ = " ".join(str(fit).split("\n\n")[1].split()).split(". ")
    assert first.startswith(f"The degree exponent is {number(fit.exponent.value)} ")
    assert f"degree {fit.x_min:,.0f} up ({np.sum(fit.x_min <= DEGREES):,} nodes)" in first
    assert "hubs" in second
    assert "Tail index" not in str(fit)
    assert len(fit._document().without_warnings().text().splitlines()) <= 20


def test_what_was_asked_still_comes_first():
    fit = tg.fit(DEGREES, field="network")
    text = fit._document(Questions(top_shares=0.01)).text()
    assert text.index("share of the top") < text.index("degree exponent is")


def test_other_data_have_the_figure_but_not_the_words():
    fit = tg.fit(DEGREES)
    assert not verdict_of(fit).network
    assert "exponent" not in str(fit)
    assert fit.to_dict()["exponent"]["low"] == fit.to_row()["exponent_low"] == 1 + fit.alpha.low


def test_the_exponent_is_that_of_numpys_zipf_law():
    found = tg.fit(np.random.default_rng(0).zipf(2.5, 100_000), field="network").exponent
    assert 2 < found.low < 2.5 < found.high < 3


def test_x_min_is_the_last_value_used():
    values = pareto(1)
    assert tg.fit(values, "hill", k=100).x_min == values[99]
    assert tg.fit(values + 50, "hill", k=100, origin=50).x_min == pytest.approx(values[99] + 50)


def test_a_power_law_and_an_exponential_one_are_told_apart():
    light = np.random.default_rng(0).geometric(0.1, 20_000)
    power, lighter = (tg.fit(x, field="network").details["p_light_tail"] for x in (DEGREES, light))
    assert power < 0.5 < lighter


@pytest.mark.parametrize(
    ("light", "start", "quoted"),
    [(0.1, "A power law", "90%"), (0.4, "The data do not", "60%"), (0.8, "A lighter tail", "80%")],
)
def test_the_shape_is_said_with_its_own_probability(light, start, quoted):
    fit = replace(tg.fit(DEGREES, field="network"), details={"p_light_tail": light})
    _, shape = degrees.sentences(fit)
    assert shape.startswith(start)
    assert quoted in shape


def test_no_exponent_is_stated_where_there_is_none():
    even = np.random.default_rng(0).random(2000)
    source = Source(options={"edges": "in"})
    fit = tg.fit(replace(tg.read(even), source=source), "moment", k=500)
    assert fit.gamma.value < 0
    assert "no degree exponent" in str(fit)


def test_whole_degrees_are_not_called_rounded(edge_list):
    def codes(fit):
        return [one.code for one in fit.warnings]

    assert "rounding" in codes(tg.fit(DEGREES, "hill", k=1000))
    assert "rounding" not in codes(tg.fit(edge_list, "hill", k=1000, edges="in"))
