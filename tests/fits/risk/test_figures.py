import numpy as np
import pytest
from gapped import pareto
from scipy import stats

import tailgap as tg

VALUES = pareto(1, 20_000, 100)


@pytest.fixture(scope="module", params=["auto", "spacings"])
def fit(request):
    return tg.fit(VALUES, request.param, **({"k": 2000} if request.param == "spacings" else {}))


@pytest.mark.parametrize("q", [0.05, 0.5, 0.99, 0.9999])
def test_the_figures_match_the_pareto_law_above_and_below_the_fitted_tail(fit, q):
    x, tolerance = (1 - q) ** -0.5, 0.25 if q > 0.999 else 0.08
    assert fit.quantile(q).value == pytest.approx(x, rel=tolerance)
    assert fit.exceedance(x).value == pytest.approx(1 - q, rel=2 * tolerance)
    shortfall = fit.expected_shortfall(q)
    assert shortfall.low < 2 * x < shortfall.high
    if fit.method == "spacings":  # auto allows for a bend beyond the data, which this law lacks
        assert shortfall.value == pytest.approx(2 * x, rel=tolerance)


def test_exceedance_undoes_the_quantile(fit):
    assert fit.exceedance(fit.quantile(0.9995).value).value == pytest.approx(0.0005, rel=1e-3)


def test_a_return_level_is_a_quantile(fit):
    level = fit.return_level(200, per_year=25)
    assert level.value == pytest.approx(fit.quantile(1 - 1 / 5000).value)
    with pytest.raises(tg.TailgapError, match="more than one value"):
        fit.return_level(1, per_year=0.5)


@pytest.mark.parametrize("gamma", [0.1, 0.5, 0.9])
def test_expected_shortfall_has_the_closed_form_in_a_pareto_tail(gamma):
    fit = tg.fit(pareto(2, 20_000, gamma=gamma), "censored", k=5000, missing=0)
    expected = fit.quantile(0.99).value / (1 - fit.gamma.value)
    assert fit.expected_shortfall(0.99).value == pytest.approx(expected, rel=1e-6)


def test_below_the_tail_the_ranks_are_corrected():
    values = pareto(3, 1000, 200)
    fit = tg.fit(values, "censored", k=50, missing=200)
    assert fit.quantile(0.5005).value == values[299]  # the 500th largest of all 1,000
    assert fit.exceedance(values[300]).value == 0.5


def test_the_interval_below_the_tail_covers():
    medians = [
        tg.fit(pareto(s, 500, 20), "censored", k=50, missing=20).quantile(0.5) for s in range(300)
    ]
    held = sum(median.low <= 2**0.5 <= median.high for median in medians)
    assert stats.binomtest(held, 300, 0.95).pvalue > 0.001


def test_an_infinite_mean_is_said():
    fit = tg.fit(pareto(4, 5000, 20, gamma=1.5))
    shortfall = fit.expected_shortfall(0.99)
    assert shortfall.value == np.inf
    assert "infinite" in shortfall.note
    assert shortfall.to_dict()["value"] is None
    assert np.isfinite(fit.missing_total().value)
    assert "median" in fit.missing_total().note


@pytest.mark.parametrize("missing", [3, 300])
def test_the_missing_total_is_a_sum_of_pareto_values_above_the_largest(missing):
    values = pareto(5, 20_000, missing)
    fit = tg.fit(values, "censored", k=15_000, missing=missing)
    rng = np.random.default_rng(5)
    gammas = fit.gamma.value * 15_000 / rng.gamma(15_000, size=(5000, 1))
    sums = values[0] * (rng.random((5000, missing)) ** -gammas).sum(axis=1)
    total = fit.missing_total()
    assert [total.value, total.low] == pytest.approx(np.quantile(sums, [0.5, 0.025]), rel=0.03)
    assert total.high == pytest.approx(np.quantile(sums, 0.975), rel=0.15)
    assert total.share.value == pytest.approx(total.value / (total.value + values.sum()))


def test_with_nothing_missing_the_total_is_zero():
    total = tg.fit(pareto(6), missing=0).missing_total()
    assert (total.high, total.share.high) == (0, 0)


@pytest.mark.parametrize("options", [{"method": "hill"}, {"method": "spacings", "trim": 5}])
def test_a_fit_that_cannot_place_the_missing_values_gives_no_total(options):
    with pytest.raises(tg.TailgapError, match="no missing total"):
        tg.fit(VALUES, k=500, **options).missing_total()


def test_under_a_cap_the_total_is_what_lies_above_it():
    values = pareto(7, 50_000, gamma=0.3)
    total = tg.fit(np.minimum(values, 3)).missing_total()
    assert total.value == pytest.approx(np.maximum(values - 3, 0).sum(), rel=0.15)


def test_zeros_thin_the_tail_and_negatives_bound_what_can_be_asked():
    values = pareto(8, 1000)
    padded = tg.fit(np.r_[values, np.zeros(9000)], "hill", k=200)
    alone = tg.fit(values, "hill", k=200)
    assert padded.quantile(0.999).value == pytest.approx(alone.quantile(0.99).value)
    assert padded.quantile(0.5).value == 0
    assert padded.exceedance(0).value == pytest.approx(0.1)
    signed = tg.fit(np.r_[values, -values])
    with pytest.raises(tg.TailgapError, match="other side of zero"):
        signed.quantile(0.2)
    assert "other side" in signed.to_dict([0.2])["quantiles"][0]["note"]


def test_ignoring_the_gap_understates_the_risk(fit):
    assert fit.naive.quantile(0.9999).value < fit.quantile(0.9999).low
    assert fit.naive.missing.value == 0
