"""Layers, shares and draws, and figures that a cap, a role or a partial gap must shape."""

import pickle

import numpy as np
import pytest
from gapped import pareto
from scipy import integrate, stats

import tailgap as tg


def holds(estimate, truth):
    return estimate.low <= truth <= estimate.high


@pytest.mark.parametrize(("gamma", "limit"), [(0.3, 5), (0.3, np.inf), (0.8, np.inf), (1.5, 1e6)])
def test_a_layer_in_a_pareto_tail_has_the_closed_form(gamma, limit):
    values = pareto(1, 5000, gamma=gamma)
    fit = tg.fit(values, "censored", k=1000, missing=0)
    alpha, anchor, retention = 1 / fit.gamma.value, values[1000], values[100]
    ends = np.array([retention, retention + limit]) ** (1 - alpha)
    expected = 0.2 * anchor**alpha * (ends[0] - ends[1]) / (alpha - 1)
    assert fit.layer(retention, limit).value == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(("retention", "limit"), [(0, 2), (1.5, 1), (2, 40)])
def test_a_layer_is_the_integral_of_the_exceedance(retention, limit):
    fit = tg.fit(pareto(2, 3000, 20), "censored", k=200, missing=20)
    x = retention + limit * np.linspace(0, 1, 201) ** 2
    area = integrate.trapezoid([fit.exceedance(point).value for point in x], x)
    assert fit.layer(retention, limit).value == pytest.approx(area, rel=5e-3)


def test_a_layer_beyond_where_some_draws_end_is_a_number():
    layer = tg.fit(np.random.default_rng(3).exponential(size=40)).layer(30, 10)
    assert 0 <= layer.low <= layer.value <= layer.high < 10


@pytest.mark.parametrize("p", [0.0005, 0.01, 0.1234, 0.9])
def test_with_nothing_missing_a_top_share_is_that_of_the_data(p):
    values = np.r_[pareto(4, 1900, gamma=1.2), np.zeros(50), -np.ones(50)]
    top = np.interp(2000 * p, np.arange(2001), np.r_[0, np.cumsum(values)])
    share = tg.fit(values, missing=0).top_share(p)
    assert [share.low, share.high] == pytest.approx([top / values.sum()] * 2, rel=1e-4)


@pytest.mark.parametrize("among", [None, 56])
def test_draws_of_the_missing_values_agree_with_the_total_and_the_share(among):
    values = pareto(5, 5000, 50, among)
    fit = tg.fit(values)
    draws = [fit.draw_missing(seed) for seed in range(300)]
    wholes = [np.sort(np.r_[values, lost])[::-1] for lost in draws]
    shares = [whole[: round(len(whole) / 50)].sum() / whole.sum() for whole in wholes]
    assert np.median(list(map(len, draws))) == pytest.approx(fit.missing.value, rel=0.1)
    assert np.median(list(map(np.sum, draws))) == pytest.approx(fit.missing_total().value, rel=0.1)
    assert np.median(shares) == pytest.approx(fit.top_share(0.02).value, rel=0.05)
    assert np.array_equal(fit.draw_missing(7), draws[7])


def test_some_missing_values_lie_below_a_survivor():
    values = np.delete(pareto(6, 5000), range(1, 51))
    lost = tg.fit(values).draw_missing(0)
    assert np.mean(lost < values[0]) > 0.5
    assert tg.fit(values[1:], gap="sharp").draw_missing(0).min() >= values[1]


@pytest.mark.parametrize("method", ["auto", "spacings", "hewe"])
@pytest.mark.parametrize("law", [stats.pareto(1), stats.expon(), stats.lognorm(2)])
def test_no_quantile_contradicts_a_cap(method, law):
    values = np.sort(law.rvs(3000, random_state=np.random.default_rng(7)))
    cap = values[-60]
    fit = tg.fit(np.minimum(values, cap), method, cap=cap)
    share = fit.missing.value / (2940 + fit.missing.value)
    assert fit.quantile(1 - 1.1 * share).value <= cap <= fit.quantile(1 - 0.9 * share).value
    assert fit.quantile(1 - 3 * share).high <= cap <= fit.quantile(1 - share / 3).value


def test_below_the_tail_censored_rows_give_the_estimate_of_kaplan_and_meier():
    true, limit = pareto(8, 2000), np.random.default_rng(1).choice([1.2, 1.5, np.inf], 2000)
    values, censored = np.minimum(true, limit), true >= limit
    curve = stats.ecdf(stats.CensoredData.right_censored(values, censored)).sf
    fit = tg.fit(values, "censored", k=50, missing=0, censored=censored)
    for x in (1.1, 1.3, 1.8, 2.5):
        assert fit.exceedance(x).value == pytest.approx(curve.evaluate(x))


def test_below_the_tail_weights_give_the_weighted_quantile():
    values, weights = pareto(9, 2000), np.random.default_rng(1).uniform(1, 30, 2000)
    fit = tg.fit(values, "hill", k=50, weights=weights)
    for q in (0.1, 0.5, 0.9):
        expected = np.quantile(values, q, weights=weights, method="inverted_cdf")
        assert fit.quantile(q).value == expected


def test_the_total_counts_what_censored_rows_hide():
    true = pareto(10, 20_000, gamma=0.25)
    limit = np.random.default_rng(1).choice([1.5, 2.5, np.inf], 20_000)
    total = tg.fit(np.minimum(true, limit), cap=limit, missing=0).missing_total()
    assert total.value == pytest.approx(np.maximum(true - limit, 0).sum(), rel=0.1)


def test_a_known_top_gives_its_own_quantiles_and_bounds_the_rest():
    values = pareto(11, 5000)
    fit = tg.fit(values[80:], known_top=values[:50], missing=30, gap="sharp")
    assert values[20] <= fit.quantile(1 - 19.5 / 5000).value <= values[18]
    quantiles = [fit.quantile(1 - rank / 5000).value for rank in np.geomspace(0.01, 2000, 60)]
    assert quantiles == sorted(quantiles, reverse=True)
    lost = fit.draw_missing(0)
    assert len(lost) == 30
    assert values[80] <= lost.min() <= lost.max() <= values[49]
    assert holds(fit.missing_total(), values[50:80].sum())


def test_the_noise_of_a_survey_does_not_reach_into_a_known_top():
    values = pareto(12, 100_000)
    fit = tg.fit(values[500::400], weights=np.full(249, 400), known_top=values[:100])
    assert fit.quantile(1 - 400 / 100_000).high <= values[99]


def test_an_origin_moves_every_figure_back_into_the_units_of_the_data():
    values = pareto(13, 2000, 30)
    plain, moved = tg.fit(values, missing=30), tg.fit(values + 100, origin=100, missing=30)
    assert moved.quantile(0.999).value == pytest.approx(plain.quantile(0.999).value + 100)
    assert moved.layer(105, 10).value == pytest.approx(plain.layer(5, 10).value)
    assert moved.layer(90, 20).value == pytest.approx(10 + plain.layer(0, 10).value)
    assert moved.missing_total().value == pytest.approx(plain.missing_total().value + 3000)


def test_values_that_add_up_to_nothing_have_no_shares():
    values = pareto(14, 500)
    with pytest.raises(tg.TailgapError, match="zero or less"):
        tg.fit(np.r_[values, -3 * values], missing=0).top_share(0.01)


def test_a_pickle_gives_the_same_figures():
    fit = tg.fit(pareto(15, 2000, 30))
    before = fit.quantile(0.5)
    assert pickle.loads(pickle.dumps(fit)).quantile(0.5) == before
