"""Figures whose intervals are too wide say so, and ordinary ones do not."""

import json
import math
import re

import numpy as np
import pytest
from gapped import codes, pareto

import tailgap as tg
from tailgap import Estimate, Total
from tailgap.fits.questions import Questions
from tailgap.fits.reliability import judged, judged_share, judged_total

CAUTION = "do not rely on this"


@pytest.fixture(scope="module")
def far():
    """The true 99.9% quantile is about 1e6, and the largest value about 400."""
    return tg.fit(pareto(2, size=1000, missing=50, gamma=2.0))


@pytest.mark.parametrize(
    ("figure", "reliable"),
    [
        (Estimate(5, 1, 99), True),
        (Estimate(5, 1, 101), False),
        (Estimate(5, 0, 49), True),
        (Estimate(5, 0, 51), False),
        (Estimate(5, 4, math.inf), False),
        (Estimate(math.inf, 4, math.inf, note="The mean is infinite."), True),
        (Estimate(0, 0, 0.1), True),
    ],
)
def test_the_width_of_the_interval_decides(figure, reliable):
    assert judged(figure).reliable is reliable


def test_sizes_are_measured_from_the_origin():
    assert judged(Estimate(284, 274, 500)).reliable
    assert not judged(Estimate(284, 274, 500), origin=273).reliable


@pytest.mark.parametrize(
    ("share", "holds"), [((0.3, 0, 0.9), True), ((0.95, 0.9, 0.97), True), ((0.3, 0, 0.999), False)]
)
def test_a_total_is_judged_by_the_true_sum(share, holds):
    total = judged_total(Total(5, 0, 9, Estimate(*share)))
    assert total.reliable == total.share.reliable == holds


def test_a_share_is_judged_by_how_much_of_the_whole_its_interval_spans():
    assert judged_share(Estimate(0.5, 0.4, 0.85)).reliable
    assert not judged_share(Estimate(0.5, 0.4, 0.95)).reliable


def test_the_caution_stands_beside_the_figure_in_every_form(far):
    found = far.quantile(0.999)
    assert CAUTION in str(found)
    assert re.search(rf"99\.9% quantile +\S+† (.*\n)+† {CAUTION}", str(far))
    row = re.search("99.9% quantile</th><td>(.*?)</td>", far._repr_html_())[1]
    assert CAUTION in row
    assert "<b>" not in row
    record = json.loads(json.dumps(far.to_dict(), allow_nan=False))
    assert record["quantiles"][1]["reliable"] is False
    assert "far_extrapolation" in codes(far) & {w["code"] for w in record["warnings"]}
    assert far.to_row()["quantile_0.999_caution"] == CAUTION


def test_it_is_no_headline(far):
    page = far._document(Questions([0.9999])).html()
    bold = re.findall('class="tg-verdict">(.*?)<', page)
    assert bold == ["These data cannot pin down the 99.99% quantile."]


def test_the_warning_follows_what_was_asked(far):
    def warned(record):
        return [w["message"] for w in record["warnings"] if w["code"] == "far_extrapolation"]

    assert not warned(far.to_dict([0.5]))
    (message,) = warned(far.to_dict([0.5], years=[100], per_year=50))
    assert "100-year level" in message
    assert "quantile or" not in message


def test_a_large_correction_is_no_fault_if_its_interval_is_narrow():
    fit = tg.fit(pareto(2, size=20_000, missing=400, gamma=1.0), missing=400)
    found = fit.quantile(0.9995)
    assert found.value > 10 * fit.naive.quantile(0.9995).value
    assert found.reliable


@pytest.mark.parametrize("missing", [0, 25])
def test_ordinary_answers_are_left_alone(missing):
    fits = [tg.fit(pareto(seed, missing=missing)) for seed in range(100)]
    assert np.mean(["far_extrapolation" in codes(fit) for fit in fits]) <= 0.05


def test_far_from_zero_a_figure_beyond_the_data_is_marked_until_an_origin_is_given():
    values = 1000 + pareto(1, 2000)
    fit = tg.fit(values)
    assert fit.quantile(0.9).reliable
    assert not fit.quantile(0.9999).reliable
    assert "--origin" in fit.quantile(0.9999).note
    assert tg.fit(values, origin=1000).quantile(0.9999).reliable
