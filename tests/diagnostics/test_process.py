import numpy as np
import pytest
from gapped import b, g, hill, pareto, v
from scipy.integrate import quad

import tailgap as tg
from tailgap.estimators.hewe import blocks as hewe_blocks

KS = np.array([1, 7, 50, 400])


def test_the_statistic_is_hills_without_the_top():
    values = pareto(0)
    expected = [hill(values[30:], k) for k in (50, 1, 7)]
    assert tg.hewe.statistic(values[::-1], [50, 1, 7], remove=30) == pytest.approx(expected)
    assert tg.hewe.statistic(values).shape == (1999,)


@pytest.mark.parametrize("missing", [0, 3, 100])
def test_mean_bias_and_covariance_are_those_of_theorem_2_1(missing):
    k_n, theta, delta = 100, KS / 100, missing / 100
    assert tg.hewe.mean(KS, gamma=2, missing=missing) == pytest.approx(2 * g(theta, delta))
    bias = tg.hewe.bias(KS, rho=-2, lam=1.5, unit=k_n, missing=missing)
    assert bias == pytest.approx(1.5 * b(theta, delta, -2) / np.sqrt(k_n))
    low, product = np.minimum.outer(theta, theta), np.outer(theta, theta)
    sigma = low**2 / (delta * product) * v(low / delta) if missing else low / product
    assert tg.hewe.covariance(KS, gamma=2, missing=missing) == pytest.approx(4 / k_n * sigma)


@pytest.mark.parametrize("missing", [0.01, 20, 1e4, 1e9])
@pytest.mark.parametrize("rho", [0, -0.5, -10])
def test_nothing_cancels_when_far_more_are_missing_than_used(missing, rho):
    def integral(power, exponent):
        def f(t):
            return (t / (missing + t)) ** power * ((missing + t) / (missing + 3)) ** exponent

        return pytest.approx(quad(f, 0, 3, epsabs=0, epsrel=1e-11)[0], rel=1e-7, abs=0)

    assert 3 * tg.hewe.mean(3, gamma=1, missing=missing) == integral(1, 0)
    assert 9 * tg.hewe.covariance(3, gamma=1, missing=missing) == integral(2, 0)
    unit = missing + 3
    assert 3 * tg.hewe.bias(3, rho=rho, lam=unit**0.5, unit=unit, missing=missing) == integral(
        1, -rho
    )


@pytest.mark.parametrize(("one", "other"), [(0, 30), (30, 10), (5, 300)])
def test_the_covariance_across_counts_is_an_integral_over_the_shared_ranks(one, other):
    found = tg.hewe.covariance(KS, KS[1:], gamma=1, missing=one, other_missing=other)
    for (i, j), value in np.ndenumerate(found):
        low, high = max(one, other), min(one + KS[i], other + KS[j + 1])
        shared = quad(lambda x: (1 - one / x) * (1 - other / x), low, max(low, high))[0]
        assert value == pytest.approx(shared / KS[i] / KS[j + 1], abs=1e-14)
    assert np.any(found == 0)


def test_paths_have_the_moments_of_the_limit_and_of_real_samples():
    ks, model = [300, 60, 150], {"gamma": 0.5, "missing": 100}
    paths = tg.hewe.simulate(ks, paths=4000, seed=1, **model)
    real = np.array([tg.hewe.statistic(pareto(s, 500), ks, remove=100) for s in range(1500)])
    for found in (paths, real):
        assert found.mean(axis=0) == pytest.approx(tg.hewe.mean(ks, **model), rel=0.02)
        assert np.cov(found.T) == pytest.approx(tg.hewe.covariance(ks, **model), rel=0.25)
    assert np.array_equal(paths, tg.hewe.simulate(ks, paths=4000, seed=1, **model))
    assert not np.array_equal(paths, tg.hewe.simulate(ks, paths=4000, seed=2, **model))


def test_the_bias_of_hewe_blocks_is_what_a_bent_mean_curve_gives():
    k, model = 200_000, {"missing": 40_000, "rho": -1, "lam": 1.0}
    ks = np.arange(1, k + 1)
    flat = tg.hewe.mean(ks, gamma=2, missing=40_000)

    def fitted(curve):
        spacings = np.diff(ks * curve, prepend=0) / ks
        return np.ravel(hewe_blocks.path(np.exp(-np.r_[0, np.cumsum(spacings)]), 10 * k, ks[-1:]))

    shift = fitted(flat + tg.hewe.bias(ks, unit=k, **model)) - fitted(flat)
    assert tg.hewe.blocks_bias(k, gamma=2, **model) == pytest.approx(shift, rel=0.02)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tg.hewe.mean([0, 1], gamma=1), "above 0"),
        (lambda: tg.hewe.mean([[1], [1, 2]], gamma=1), "above 0"),
        (lambda: tg.hewe.mean([np.nan], gamma=1), "above 0"),
        (lambda: tg.hewe.mean(5, gamma=-1), "gamma"),
        (lambda: tg.hewe.mean(5, gamma=1, missing=-1), "0 or more"),
        (lambda: tg.hewe.bias(5, rho=1, lam=1, unit=10), "0 or less"),
        (lambda: tg.hewe.covariance(np.arange(1, 10**5), gamma=1), "fewer k"),
        (lambda: tg.hewe.simulate(5, gamma=1, paths=0), "paths"),
        (lambda: tg.hewe.statistic([1, 2, 3], 1.5), "whole"),
        (lambda: tg.hewe.statistic([1, 2, 3], 3), "only 3"),
        (lambda: tg.hewe.blocks_bias(50, gamma=1, missing=0, rho=-1, lam=1), "missing"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(tg.TailgapError, match=message):
        call()
