"""The numbers behind the plots."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tailgap as tg
from tailgap.diagnostics.hill_curve import corrected, hill_paths

N, GONE, GAMMA = 520, 30, 0.5
WHOLE = np.sort(np.random.default_rng(1).random(N) ** -GAMMA)[::-1]
SEEN = WHOLE[GONE:]


@pytest.fixture(scope="module")
def known():
    return tg.fit(SEEN, "censored", k=300, missing=GONE)


def test_qq_follows_its_formula(known):
    j = np.arange(1, len(SEEN) + 1)
    for points, m in ((tg.curves.qq(known), GONE), (tg.curves.qq(known, 0), 0)):
        assert_array_equal(points.rank, j)
        assert_allclose(points.x, np.log((len(SEEN) + m + 1) / (j + m)))
        assert_allclose(points.y, np.log(SEEN))


def test_the_right_count_makes_exact_quantiles_a_line_of_slope_gamma():
    exact = (np.arange(1, N + 1) / (N + 1)) ** -GAMMA
    points = tg.curves.qq(tg.fit(exact[GONE:]), GONE)
    assert_allclose(points.y, GAMMA * points.x, atol=1e-12)


def test_survival_puts_the_data_where_the_complete_sample_had_them(known):
    curve = tg.curves.survival(known)
    shares = np.arange(1, N + 1) / (N + 1)
    assert_allclose(np.r_[curve.missing.y, curve.corrected.y], shares)
    assert_array_equal(curve.corrected.x, SEEN)
    assert_allclose(curve.recorded.y, np.arange(1, len(SEEN) + 1) / (len(SEEN) + 1))
    ranks = np.arange(1, GONE + 1)
    assert_allclose(curve.missing.x, SEEN[0] * ((GONE + 1) / ranks) ** known.gamma.value)


@pytest.mark.parametrize("method", ["auto", "spacings"])
def test_the_bands_are_the_fits_own_figures(method):
    fit = tg.fit(SEEN, method)
    tail, levels = tg.curves.survival(fit).fitted, tg.curves.return_levels(fit, 52)
    for i in (0, 15, -1):
        for band, found in (
            (tail, fit.quantile(1 - tail.x[i])),
            (levels, fit.return_level(levels.x[i], 52)),
        ):
            assert_allclose(
                [band.value[i], band.low[i], band.high[i]], [found.value, found.low, found.high]
            )
    assert_array_equal(tg.curves.return_levels(fit, 52, [10, 200]).x, [10, 200])


def test_zeros_count_in_the_shares_and_capped_values_are_ranked_on_top():
    cap = WHOLE[GONE - 1]
    fit = tg.fit(np.r_[np.minimum(WHOLE, cap), np.zeros(79)])
    curve = tg.curves.survival(fit)
    assert fit.capped == GONE == len(curve.missing.x)
    assert curve.missing.x.min() > cap
    assert (curve.recorded.x[0], curve.recorded.rank[0]) == (cap, GONE)
    assert_allclose(curve.corrected.y[[0, -1]], [(GONE + 1) / 600, N / 600])


@pytest.mark.parametrize("as_counts", [False, True])
def test_equal_values_are_one_point(as_counts):
    whole = np.floor(WHOLE)
    values, counts = np.unique(whole, return_counts=True)
    fit = tg.fit(values, counts=counts) if as_counts else tg.fit(whole)
    points = tg.curves.survival(fit).recorded
    assert_array_equal(points.x, values[::-1])
    assert_allclose(points.y, [np.sum(whole >= x) / (N + 1) for x in points.x])


def test_a_method_that_ignores_the_gap_moves_no_rank():
    curve = tg.curves.survival(tg.fit(SEEN, "hill", k=300))
    assert curve.missing.rank.size == 0
    assert_array_equal(curve.corrected.y, curve.recorded.y)


def test_long_curves_keep_the_top_ranks_and_the_last():
    values = np.random.default_rng(2).random(50_000) ** -GAMMA
    points = tg.curves.survival(tg.fit(values)).recorded
    assert len(points.rank) <= 600
    assert_array_equal(points.rank[:40], np.arange(1, 41))
    assert points.rank[-1] == len(values)
    assert_array_equal(points.x, np.sort(values)[::-1][points.rank - 1])


def test_for_a_pareto_tail_the_hill_curve_is_the_hewe_process(known):
    band, process = tg.curves.hill(known, 12), {"gamma": known.gamma.value, "missing": 12}
    assert_allclose(band.value, tg.hewe.mean(band.x, **process))
    spread = np.sqrt(np.diag(tg.hewe.covariance(band.x, **process)))
    assert_allclose(band.high - band.value, 1.959964 * spread, rtol=1e-6)
    assert_allclose(hill_paths(known, 12, 3), tg.hewe.simulate(band.x, paths=3, **process))


def test_the_hill_curve_follows_a_tail_that_bends():
    shifted = (np.arange(1, 20_001) / 20_001) ** -GAMMA + 4
    fit = tg.fit(shifted)
    observed, expected = tg.hewe.statistic(shifted, fit.k), tg.curves.hill(fit).value[-1]
    assert abs(expected - observed) < 0.2 * abs(fit.gamma.value - observed)


@pytest.mark.parametrize("method", ["auto", "spacings"])
def test_the_counts_bins_agree_with_its_interval(method):
    fit = tg.fit(SEEN, method)
    found = tg.curves.count(fit)
    below = np.r_[0, np.cumsum(found.probability)]
    assert 0.99 < below[-1] <= 1 + 1e-9
    for end, part in ((fit.missing.low, 0.025), (fit.missing.high, 0.975)):
        before, after = np.interp([end - 0.5, end + 0.5], found.edges, below)
        assert before - 0.012 < part < after + 0.012
    # A grid of counts must not show as a comb.
    assert np.all(found.probability[(below[:-1] > 0.05) & (below[1:] < 0.99)] > 0)


def test_a_classical_method_shows_the_exact_law_of_its_interval():
    hill, spacings = (tg.curves.count(tg.fit(SEEN, m, k=300)) for m in ("hill", "spacings"))
    assert_array_equal(hill.probability, spacings.probability)


def test_a_count_with_no_upper_bound_gets_bins_that_double():
    fit = tg.fit(WHOLE[200:], "spacings", k=20)
    assert fit.missing.high == np.inf
    assert_array_equal(np.diff(tg.curves.count(fit).edges)[:5], [1, 1, 2, 4, 8])


def test_shares_are_weighted_and_kaplan_meiers():
    rng = np.random.default_rng(0)
    weights, censored = rng.uniform(1, 9, N), np.r_[False, rng.random(N - 1) < 0.3]
    share, literal = 1.0, np.empty(N)
    for j in reversed(range(N)):
        before = share
        share *= 1 - (0 if censored[j] else weights[j] / weights[: j + 1].sum())
        literal[j] = before
    curve = tg.curves.survival(tg.fit(WHOLE, weights=weights, censored=censored))
    assert_allclose(curve.recorded.y, literal, rtol=1e-3)
    assert_array_equal(curve.censored.x, WHOLE[censored])
    points = tg.curves.qq(tg.fit(WHOLE, weights=weights, censored=censored), 0)
    assert_allclose(np.exp([-points.x, points.y]), [literal[~censored], WHOLE[~censored]], 1e-3)


def test_a_known_top_takes_the_first_places():
    fit = tg.fit(SEEN, known_top=WHOLE[:10], missing=GONE - 10)
    curve = tg.curves.survival(fit)
    assert_array_equal(curve.known_top.x, WHOLE[:10])
    shares = np.r_[curve.known_top.y, curve.missing.y, curve.corrected.y]
    assert_allclose(shares, np.arange(1, N + 1) / (N + 1))
    with pytest.raises(tg.TailgapError, match="trial count cannot use a known top"):
        tg.curves.qq(fit, 5)


def test_an_origin_moves_the_values_and_no_share():
    plain, moved = tg.fit(SEEN), tg.fit(SEEN + 300, origin=300)
    for part in ("recorded", "corrected", "missing"):
        here, there = (getattr(tg.curves.survival(fit), part) for fit in (plain, moved))
        assert_allclose([there.x - 300, there.y], [here.x, here.y], rtol=1e-6)
    assert_allclose(tg.curves.qq(moved).y, tg.curves.qq(plain).y, atol=1e-9)
    assert_allclose(tg.curves.hill(moved).value, tg.curves.hill(plain).value, rtol=1e-6)


def test_the_curves_follow_a_partial_gap():
    # One in eight of the top 64 survives, a form that auto tries. Every spacing is as expected.
    j = np.arange(1, 4945)
    logs = np.cumsum((GAMMA / np.where(j <= 8, j, j + 56))[::-1])[::-1]
    fit = tg.fit(np.exp(logs), gap="partial")
    true_ranks = np.minimum(8 * j, j + 56)
    assert_allclose(tg.curves.survival(fit).corrected.y[:20] * 5001, true_ranks[:20], rtol=0.2)
    expected = tg.curves.hill(fit)
    assert_allclose(expected.value, tg.hewe.statistic(fit.sample, expected.x), rtol=0.2)
    assert_allclose(corrected(fit, np.array([30, 100, 1000])), GAMMA, rtol=0.1)


def test_return_periods_are_in_years_when_there_are_dates():
    days = np.datetime64("2000-01-01") + np.random.default_rng(0).permutation(len(SEEN)) * 7
    fit = tg.fit(SEEN, time=days)
    band = tg.curves.return_levels(fit)
    assert band.x[-1] == pytest.approx(200)
    assert band.value[-1] == pytest.approx(fit.return_level(200).value)


@pytest.mark.parametrize("name", tg.curves.__all__)
def test_a_curve_prints_and_makes_strict_json(known, name):
    fit = tg.fit(SEEN, observed_years=20) if name in ("count", "annual_totals") else known
    found = getattr(tg.curves, name)(fit)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False)).keys() == vars(found).keys()
    assert "<table" in found._repr_html_()
    assert 10 <= len(repr(found).splitlines()) < 60


def test_wrong_calls_are_named(known):
    with pytest.raises(tg.TailgapError, match="was given"):
        tg.curves.count(known)
    with pytest.raises(tg.TailgapError, match="0 or more"):
        tg.curves.qq(known, -1)
    with pytest.raises(tg.TailgapError, match="per_year"):
        tg.curves.return_levels(known, 0)
    with pytest.raises(tg.TailgapError, match=r"tailgap\.fit"):
        tg.curves.survival(SEEN)


def test_a_tail_that_bends_is_drawn_below_its_k():
    fit = tg.fit(np.random.default_rng(0).exponential(size=2000))
    assert tg.curves.hill(fit).x[-1] > max(fit.k, 100)
    assert tg.curves.survival(fit).fitted.x[0] > 0.05
