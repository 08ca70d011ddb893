"""Answers that a reader could take for more, or for something else, than they are."""

import re

import numpy as np
import pytest
from gapped import pareto

import tailgap as tg
from tailgap.base.formatting import abbreviated, chance, number, share
from tailgap.fits.answers import read_both
from tailgap.fits.reliability import judged
from tailgap.fits.verdict import verdict_of


def text(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize("field", ["environment", "general"])
def test_a_gap_that_is_likelier_than_not_is_said_so(field):
    seen = set()
    for missing in range(12):
        values = pareto(2, 600, missing, gamma=0.25)
        fit = tg.fit(values, field=field, observed_years=50)
        likely = not fit.shortfall and fit.p_nothing_missing < 0.5
        seen.add(likely)
        assert verdict_of(fit).likely == ("likelier than not" in text(fit)) == likely
        if not fit.shortfall:
            limited = "truncated" in fit.to_dict()["return_levels"][0]
            assert limited == ("physical limit" in text(fit))
            assert limited == (likely and field == "environment")
        assert fit.warnings or len(str(fit).splitlines()) <= 20
    assert seen == {True, False}


def test_a_known_top_in_other_units_is_asked_about():
    values = 1000 * pareto(1, 3000)
    top, rest = values[:30], values[30:]
    fit = tg.fit(rest, known_top=top / top[-1] * 1200)
    assert "other units" in str(fit).split("\n\n")[1].splitlines()[0]
    assert not fit.top_share(0.01).reliable
    assert "other units" not in text(tg.fit(rest, known_top=top))
    with pytest.raises(tg.TailgapError, match="other units"):
        tg.fit(rest, known_top=top / top[-1] * rest[-5])


def test_a_known_top_gets_no_word_of_an_infinite_mean():
    values = pareto(1, 3000, gamma=0.95)
    assert "infinite" in text(tg.fit(values))
    assert "infinite" not in text(tg.fit(values[30:], known_top=values[:30]))


def test_numbers_need_no_exponent():
    assert abbreviated(number(1.15e13)) == "11.5tn"
    assert (chance(5.3e-9), share(5.3e-9)) == ("1 in 190M", "under 0.0001%")
    assert chance(2e-6) == "0.00020%"
    bounded = np.random.default_rng(0).random(80)
    assert not re.search(r"\de\+", str(tg.compare(bounded)))


def test_the_figure_beside_a_marked_one_is_marked_if_it_reaches_as_far():
    fit = tg.fit(pareto(1))
    best = judged(tg.Estimate(200, 29, 3100))

    def beside(other):
        return read_both(fit, "", lambda one: best if one is fit else judged(other)).naive

    assert judged(tg.Estimate(165, 29, 2150)).reliable
    assert not beside(tg.Estimate(165, 29, 2150)).reliable
    assert beside(tg.Estimate(165, 29, 600)).reliable


@pytest.mark.parametrize(("largest", "below"), [(8.0, True), (0.5, False)])
def test_a_fit_that_goes_below_a_deductible_says_so(largest, below):
    loss = np.random.default_rng(0).permutation(pareto(1))
    deductible = np.where(loss > 2 * largest, largest, 0.25)
    fit = tg.fit(loss - deductible, deductible=deductible)
    assert ("goes below the deductible" in text(fit)) == below


def test_a_share_among_the_negative_values_is_told_to_be_smaller():
    fit = tg.fit(np.r_[pareto(1, 900), -np.arange(1, 101) / 100])
    with pytest.raises(tg.TailgapError, match=r"below 0\.9"):
        fit.top_share(0.99)


def test_the_exponent_is_said_to_be_that_of_the_very_top():
    degrees = np.floor(3 * pareto(1, 3000, gamma=0.7))
    assert "at the very top" in text(tg.fit(degrees, field="network"))


def test_the_error_says_how_to_use_a_dated_index():
    pd = pytest.importorskip("pandas")
    values = np.random.default_rng(0).permutation(pareto(1, 500))
    series = pd.Series(values, index=pd.date_range("2000-01-01", periods=500, freq="7D"))
    with pytest.raises(tg.TailgapError, match='time="index"'):
        tg.fit(series).return_level(100)
    assert tg.fit(series, time="index").per_year == pytest.approx(52, rel=0.05)
