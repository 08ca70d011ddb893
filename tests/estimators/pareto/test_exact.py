import numpy as np
import pytest
from gapped import codes, pareto
from scipy import optimize, stats

import tailgap as tg
from tailgap.estimators.pareto.exact import ParetoTop
from tailgap.estimators.pareto.sums import sums


@pytest.mark.parametrize(("k", "m"), [(5, 0), (5, 4), (60, 0), (60, 25), (600, 40)])
def test_the_saddlepoint_matches_simulated_ratios(k, m):
    j = np.arange(1, k + 1)
    spacings = np.random.default_rng(k + m).exponential(size=(20_000, k)) / (j + m)
    ratios = spacings @ j / spacings.sum(axis=1)
    for chance in (0.025, 0.3, 0.5, 0.975):
        found = ParetoTop(np.quantile(ratios, 1 - chance), 1.0, k).p_value(m)
        assert found == pytest.approx(
            chance, abs=0.003 + 4 * np.sqrt(chance * (1 - chance) / 20_000)
        )


def test_the_saddlepoint_is_smooth_through_the_mean():
    j = np.arange(1, 31)
    mean = np.sum(j / (j + 3)) / np.sum(1 / (j + 3))
    chances = [ParetoTop(mean + step, 1.0, 30).p_value(3) for step in np.arange(-4, 5) * 1e-3]
    assert np.diff(chances) == pytest.approx(np.diff(chances).mean(), rel=0.05)


@pytest.mark.parametrize("missing", [0, 5, 25, 100])
def test_the_interval_for_the_count_covers_93_to_98_percent(missing):
    # With nothing missing the interval can err on one side only, so it covers 97.5%, and it
    # takes many samples to show that this is below 98%.
    k, samples = 200, 1000 if missing else 10_000
    j = np.arange(1, k + 1)
    spacings = np.random.default_rng(missing).exponential(size=(samples, k)) / (j + missing)
    ratios = np.sort(spacings @ j / spacings.sum(axis=1))

    def first(passes):  # both bounds grow with the ratio, so a bisection counts the samples
        low, high = 0, samples
        while low < high:
            middle = (low + high) // 2
            if passes(*ParetoTop(ratios[middle], 1.0, k).count_bounds(0.95)):
                high = middle
            else:
                low = middle + 1
        return low

    covered = first(lambda low, _: low > missing) - first(lambda _, high: high >= missing)
    assert 0.93 <= covered / samples <= 0.98


def test_whole_fits_cover_gamma_the_count_and_a_quantile():
    fits = [tg.fit(pareto(seed, 1000, 25), "spacings", k=200) for seed in range(200)]
    for truth, figures in (
        (0.5, [fit.gamma for fit in fits]),
        (25, [fit.missing for fit in fits]),
        (1000**0.5, [fit.quantile(0.999) for fit in fits]),
    ):
        held = sum(figure.low <= truth <= figure.high for figure in figures)
        assert stats.binomtest(held, 200, 0.95).pvalue > 0.001


@pytest.mark.parametrize(("missing", "k"), [(0, 80), (30, 300), (30, 1900)])
def test_gammas_bounds_lie_on_the_literal_profile_likelihood(missing, k):
    top = pareto(6, missing=missing)[: k + 1]
    j, spacings = np.arange(1, k + 1), np.log(top[:-1] / top[1:])

    def smallest(function, bounds):
        return optimize.minimize_scalar(function, bounds=bounds, options={"xatol": 1e-9}).fun

    def profile(gamma):
        return smallest(
            lambda m: -stats.expon.logpdf(spacings, scale=gamma / (j + m)).sum(), (0, 999)
        )

    best = smallest(profile, (0.1, 2))
    for bound in ParetoTop(*sums(top), k).gamma_bounds(0.9):
        assert 2 * (profile(bound) - best) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


def test_a_ratio_too_small_for_any_count_makes_the_largest_value_suspect():
    values = pareto(7)
    values[0] *= 1000
    fit = tg.fit(values, "spacings", k=100)
    assert (fit.missing.low, fit.missing.high) == (0, 0)
    assert "outlier" in codes(fit)


def test_an_unbounded_count_is_infinite_and_null_in_json():
    fit = tg.fit(pareto(8, missing=300), "spacings", k=30)
    assert fit.missing.high == np.inf
    assert fit.to_dict()["missing"]["high"] is None
    assert "unidentified" in codes(fit)
