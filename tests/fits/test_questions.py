"""The table of questions, the sample's own figures, and those under a physical limit."""

import inspect
import re
from dataclasses import fields

import numpy as np
import pytest
from gapped import pareto

import tailgap as tg
from tailgap.fits import in_data
from tailgap.fits.answers import asked_calls
from tailgap.fits.questions import QUESTIONS, Questions

FIT = tg.fit(pareto(1, missing=40), observed_years=20)


def test_the_written_out_keywords_are_the_rows():
    assert [one.name for one in fields(Questions)] == list(QUESTIONS)
    assert set(QUESTIONS) <= set(inspect.signature(tg.report).parameters)


@pytest.mark.parametrize("row", QUESTIONS.values(), ids=QUESTIONS)
def test_a_rows_own_example_is_answered(row):
    parts = tuple(map(float, row.examples))
    given = parts if len(parts) > 1 else next(iter(parts), True)
    questions = Questions.of(**{row.keyword: [given] if row.repeats else given})
    assert row.askings(questions) == [parts]
    assert FIT.to_dict(**questions.keywords())[row.json]
    (call,) = asked_calls(FIT, questions)
    figure = getattr(FIT, call.method)(*call.arguments, **call.keywords)
    assert figure.value in FIT.to_row(**questions.keywords()).values()


def test_a_mistyped_question_names_the_real_ones():
    with pytest.raises(tg.TailgapError, match=r"'year'.*years"):
        FIT.to_dict(year=[100])


def test_a_layers_cost_a_year_needs_a_rate():
    undated = tg.fit(pareto(1))
    assert undated.layer(5, 5, yearly=True, per_year=10).high == 10 * undated.layer(5, 5).high
    with pytest.raises(tg.TailgapError, match="values a year"):
        undated.layer(5, 5, yearly=True)
    with pytest.raises(tg.TailgapError, match="yearly=True"):
        undated.layer(5, 5, per_year=10)


@pytest.mark.parametrize("role", [None, "counts", "weights"])
@pytest.mark.parametrize("origin", [0, 100])
def test_the_figures_in_the_data_are_those_of_the_rows_written_out(role, origin):
    rng = np.random.default_rng(0)
    values = origin + np.r_[pareto(1, 380), np.zeros(15), -rng.random(5)]
    times = rng.permutation(np.tile([1, 2, 3, 4], 100)) if role else np.ones(400, dtype=int)
    sample = tg.read(values, origin=origin or None, **({role: times} if role else {}))
    rows = np.sort(values.repeat(times))[::-1]
    for p in (0.01, 0.1, 0.5, 0.96):
        above = round(p * len(rows))
        assert in_data.quantile(sample, p) == rows[above]
        assert in_data.top_share(sample, p) == pytest.approx(rows[:above].sum() / rows.sum())
    cost = np.clip(rows - origin - 2, 0, 3).mean()
    assert in_data.layer(sample, origin + 2, 3) == pytest.approx(cost)
    beyond = in_data.quantile(sample, 1e-4), in_data.quantile(sample, 0.9999)
    assert (*beyond, in_data.layer(sample, origin - 1, 3)) == (None, None, None)


def test_the_record_has_them_only_where_the_data_do():
    values = pareto(1, missing=40)
    record = FIT.to_dict(years=[2, 100], layers=[(3, 2)])
    assert [level.get("in_data") for level in record["return_levels"]] == [values[10], None]
    burning_cost = np.clip(values - 3, 0, 2).sum() / 20
    assert record["layers"][0]["yearly"]["in_data"] == pytest.approx(burning_cost)


def test_under_a_real_limit_the_level_is_close_and_its_interval_holds():
    """A Pareto law without its top 2%, at the level of three times the record."""
    truth, covered, errors = (0.02 + 0.98 / 6000) ** -0.5, [], []
    for seed in range(60):
        values = np.random.default_rng(seed).uniform(0.02, 1, 2000) ** -0.5
        found = tg.fit(values, gap="sharp").return_level(60, 100, truncated=True)
        covered.append(found.low <= truth <= found.high)
        errors.append(abs(found.value / truth - 1))
    assert np.mean(covered) >= 0.85
    assert np.median(errors) < 0.02


def test_a_limit_is_refused_beside_roles():
    fit = tg.fit(pareto(1, missing=40), weights=1 + np.arange(1960) % 2)
    assert "truncated" not in fit.to_dict()["quantiles"][0]
    with pytest.raises(tg.TailgapError, match="weights"):
        fit.quantile(0.99, truncated=True)


def test_a_return_period_undoes_a_return_level():
    for years in (0.5, 10, 1000):
        level = FIT.return_level(years)
        assert FIT.return_period(level.value).value == pytest.approx(years, rel=0.02)
    level = FIT.return_level(1000)
    assert FIT.return_period(level.high).low == pytest.approx(1000, rel=0.02)
    assert FIT.return_period(level.low).high == pytest.approx(1000, rel=0.02)


def test_a_return_periods_interval_holds_that_of_a_known_law():
    """Above 20, a Pareto law with γ = 0.5 has 1 value in 400: at 10 a year, one in 40 years."""
    samples = [pareto(seed, 500, 5) for seed in range(40)]
    periods = [tg.fit(x).return_period(20, per_year=10) for x in samples]
    assert np.mean([one.low <= 40 <= one.high for one in periods]) >= 0.85
    # The default leans towards real tails, which bend. This method's model is the law itself.
    exact = [tg.fit(x, "censored", k=400, missing=5).return_period(20, 10).value for x in samples]
    assert np.median(exact) == pytest.approx(40, rel=0.15)


def test_without_a_rate_how_rare_is_a_chance():
    values = pareto(1, missing=40)
    (undated,) = tg.fit(values).to_dict(exceedances=5)["exceedances"]
    (dated,) = FIT.to_dict(exceedances=5)["exceedances"]
    assert dated.pop("return_period")["in_data"] == pytest.approx(20 / np.sum(values > 5))
    assert dated == undated
    assert (undated["value"], undated["in_data"]) == (FIT.exceedance(5).value, np.mean(values > 5))
    with pytest.raises(tg.TailgapError, match="values a year"):
        tg.fit(values).return_period(5)


def test_a_value_beyond_all_reach_gets_no_exponent():
    for per_year in (None, 10):
        text = tg.fit(pareto(1))._document(Questions(exceedances=1e9, per_year=per_year)).text()
        assert not re.search(r"\de[+-]\d", text)


def test_a_years_total_is_answered_gross_and_in_each_layer():
    asked = {"annual_totals": [50, 200], "layers": [(5, 5), (10, np.inf)]}
    _, total = FIT.to_dict(**asked)["annual_totals"]
    assert (total["years"], total["value"]) == (200, FIT.annual_total(200).value)
    assert [(one["retention"], one["limit"]) for one in total["layers"]] == [(5, 5), (10, None)]
    assert total["layers"][0]["high"] == FIT.annual_total(200, layer=(5, 5)).high
    assert total["value"] > total["layers"][1]["value"] > FIT.return_level(200).value - 10


def test_a_stated_rate_reaches_a_years_total():
    (total,) = FIT.to_dict(annual_totals=200, per_year=1000)["annual_totals"]
    assert total["value"] == FIT.annual_total(200, 1000).value > 2 * FIT.annual_total(200).value


@pytest.mark.parametrize(
    ("asked", "complaint"),
    [
        ({"annual_totals": 1}, "above 1"),
        ({"annual_totals": 200}, "values a year"),
        ({"exceedances": "high"}, "number"),
        ({"gini": "no"}, "True or False"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(asked, complaint):
    with pytest.raises(tg.TailgapError, match=complaint):
        tg.fit(pareto(1)).to_dict(**asked)


def test_a_warning_that_voids_the_top_marks_every_new_figure():
    banded = tg.fit(2.0 ** np.floor(np.log2(pareto(1))), observed_years=20)
    assert "coarse_top" in [one.code for one in banded.warnings]
    figures = banded.annual_total(200), banded.gini(), banded.return_period(100), banded.exponent
    assert not any(one.reliable for one in figures)


def test_weights_that_may_be_shares_do_not_set_a_rate_in_silence():
    def warned(weight, **asked):
        fit = tg.fit(pareto(1), weights=np.full(2000, weight), observed_years=20)
        return "weighted_rate" in fit.to_row(**asked)["warnings"]

    assert warned(1 / 2000, years=100)
    assert warned(1 / 2000, layers=[(5, 5)])
    assert not warned(1 / 2000, years=100, per_year=100)
    assert not warned(1 / 2000, top_shares=0.01)
    assert not warned(3, years=100)
    shares = tg.fit(pareto(1), weights=np.full(2000, 1 / 2000), observed_years=20)
    assert "weighted_rate" in [one.code for one in shares.warnings]


def test_a_total_that_is_marked_for_its_own_reason_gives_that_reason():
    days = np.datetime64("2000-01-01") + np.arange(2000)
    fit = tg.fit(np.random.default_rng(0).permutation(pareto(1)), time=days)
    total, document = fit.annual_total(200), fit._document(Questions(annual_totals=200))
    assert not total.reliable
    assert total.note in " ".join(document.text().split())
    assert "far_extrapolation" not in [one.code for one in document.notices()]


def test_a_layers_cost_a_year_allows_for_the_error_of_an_observed_rate():
    observed, stated = (FIT.layer(1, 0.2, yearly=True, per_year=x) for x in (None, FIT.per_year))
    assert observed.value == pytest.approx(stated.value)
    assert observed.low < stated.low < stated.high < observed.high
