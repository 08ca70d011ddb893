"""What stands in the way of a figure in years: drift, a stated rate, a series, and the record."""

import numpy as np
import pytest
from gapped import pareto

import tailgap as tg
from tailgap.fits.in_years import beside_values, beside_years
from tailgap.fits.questions import Questions
from tailgap.fits.story import story

START = np.datetime64("2001-07-01")


def claims(years=10, size=2000, growth=1.0, gamma=0.3):
    rng = np.random.default_rng(0)
    when = np.sort(rng.random(size))
    values = rng.random(size) ** -gamma * growth**when
    return values, START + (when * years * 365.25).astype(int)


def told(fit, **questions):
    """The first line of the answer, and the codes of the warnings."""
    found = story(fit, Questions(**questions))
    return found.answer.text().splitlines()[0], [one.code for one in found.warnings.notices]


@pytest.fixture(scope="module")
def steady():
    values, days = claims()
    return tg.fit(values, time=days)


def test_drift_leads_only_where_a_figure_is_in_years():
    values, days = claims(growth=3)
    fit = tg.fit(values, time=days)
    for question in ({"years": 50}, {"annual_totals": 200}, {"layers": [(3, 3)]}):
        first, codes = told(fit, **question)
        assert "drift" in first
        assert codes[0] == "drift"
    first, codes = told(fit, quantiles=0.995)
    assert "drift" not in first
    assert "drift" in codes
    assert "drift" in str(fit.annual_total(200))
    assert "drift" not in str(fit.quantile(0.995))
    groups = tg.fit_by(values, by=np.arange(2000) % 2, time=days)
    assert "drift" in groups._document(Questions(years=50)).text().split("\n\n")[1]


def test_a_total_below_a_recorded_year_is_marked():
    values, days = claims(years=3, size=1500)
    values[days < START + 365] *= 1.5  # a year that two calendar years share
    fit = tg.fit(values, time=days)
    total = fit.annual_total(200)
    assert total.value < values[days < START + 365].sum()
    assert not total.reliable
    assert "contradicts" in total.note
    assert "contradicts" not in fit.annual_total(200, per_year=100).note


def test_the_record_marks_nothing_that_chance_explains(steady):
    figures = [
        *steady.annual_total([2, 5, 200]),
        steady.annual_total(5, layer=(5, 1)),
        *steady.return_level([0.1, 1, 10, 100]),
        steady.return_period(steady.largest * 0.99),
    ]
    assert all(one.reliable for one in figures)


def test_how_often_the_record_must_exceed_a_figure(steady):
    figure, third = tg.Estimate(1, 0, 2), float(steady.sample.at(3))
    # Two values in ten years: a chance of 26% for a 10-year level, and 0.12% for a 200-year one.
    assert beside_values(figure, steady.sample, third, 10).reliable
    assert not beside_values(figure, steady.sample, third, 200).reliable
    assert beside_values(figure, steady.sample, steady.largest, 1e6).reliable
    # One year in ten: 9.6% for a 1-in-100 total, and 4.9% for a 1-in-200 one.
    layer, cost = (float(steady.sample.at(2)), np.inf), tg.Estimate(1e-9, 0, 1)
    assert beside_years(cost, steady.sample, 100, layer).reliable
    assert not beside_years(cost, steady.sample, 200, layer).reliable


def test_a_level_that_the_record_passes_too_often_is_marked():
    values, days = claims()
    values[[300, 900, 1500]] = [90, 100, 110]
    fit = tg.fit(values, "hill", k=1000, time=days)
    assert "3 values" in fit.return_level(100).note
    assert not fit.return_level(100).reliable
    assert "contradicts" in fit.return_period(50).note


@pytest.mark.parametrize(("rate", "conflict"), [(1, True), (180, False), (250, False), (999, True)])
def test_a_stated_rate_is_held_against_the_dates(steady, rate, conflict):
    first, codes = told(steady, years=100, per_year=rate)
    assert ("rate_conflict" in codes) == ("200 values a year" in first) == conflict
    assert ("a year" in steady.return_level(100, rate).note) == conflict
    assert "annual_maxima" not in codes


def test_a_series_counts_days_until_it_is_declustered():
    floods = np.random.default_rng(1).random(400) ** -0.3
    flow = np.outer(floods, [0.3, 0.6, 0.9, 1, 0.95, 0.85, 0.6, 0.4, 0.3, 0.2]).ravel()
    days = START + np.arange(len(flow))
    daily, peaks = tg.fit(flow, time=days), tg.fit(flow, time=days, decluster="5d")
    assert "--decluster" in story(daily).answer.text().split("\n\n")[0]
    assert "not events" in told(daily, years=2)[0]
    for fit, sound in ((daily, False), (peaks, True)):
        assert fit.return_level(2).reliable == fit.return_period(2).reliable == sound
    assert daily.quantile(0.99).reliable
    assert daily.layer(1, 1, yearly=True).reliable


def test_annual_maxima_get_a_hint_until_the_field_is_given():
    values = pareto(1, 60, gamma=0.2)
    assert "environment" in tg.fit(values).return_level(20, per_year=1).note
    assert "annual_maxima" in told(tg.fit(values, observed_years=60))[1]
    assert "annual_maxima" not in told(tg.fit(values), per_year=5)[1]
    for field in ("environment", "general"):
        assert "annual_maxima" not in told(tg.fit(values, field=field), per_year=1)[1]


def test_a_layer_prints_what_it_is_the_cost_of(steady):
    assert str(steady.layer(3, 3)).endswith("per value")
    assert str(steady.layer(3, 3, yearly=True)).endswith("a year")
