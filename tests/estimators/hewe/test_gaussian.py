import numpy as np
import pytest
from gapped import codes, hill, log_likelihood, pareto
from scipy.integrate import quad
from scipy.optimize import minimize

import tailgap as tg
from tailgap.estimators.hewe.rank_sums import condense


def literal(values, k, first=5, k_n=None):
    """Zou et al.'s log-likelihood and λ, as a function of γ, m and ρ."""
    k_n, cuts = k_n or k, np.arange(first, k + 1)
    hills = np.array([hill(values, t) for t in cuts])
    return lambda gamma, m, rho: log_likelihood(hills, cuts / k_n, k_n, 1 / gamma, m / k_n, rho)


def best(function, starts, bounds):
    return max(-minimize(lambda p: -function(*p)[0], s, bounds=bounds).fun for s in starts)


def cauchy(seed, missing):
    return np.sort(np.random.default_rng(seed).standard_cauchy(2000))[::-1][missing:]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("first", [1, 5])
def test_no_start_beats_the_fit_on_the_papers_own_likelihood(seed, first):
    values = cauchy(seed, 100) if seed % 2 else pareto(seed, 500, 50, gamma=2)
    fit = tg.fit(values, "hewe", k=180, first=first)
    function = literal(values, 180, first)
    reached, lam = function(fit.gamma.value, fit.missing.value, fit.details["rho"])
    starts = [(1.5, m, rho) for m in (30, 150) for rho in (-0.2, -2, -8)]
    assert reached >= best(function, starts, [(0.1, 50), (1, 5000), (-10, -0.05)]) - 1e-5
    assert fit.details["lambda"] == pytest.approx(lam, rel=1e-4)


def test_the_papers_unit_does_not_move_the_maximum():
    values = pareto(5, 500, 50)
    fit = tg.fit(values, "hewe", k=180)
    function, rho = literal(values, 180, k_n=50), fit.details["rho"]
    found = minimize(lambda p: -function(*p, rho)[0], (0.6, 40), method="Nelder-Mead").x
    assert found == pytest.approx([fit.gamma.value, fit.missing.value], rel=1e-3)


def test_the_bounds_are_where_the_scaled_likelihood_ratio_reaches_its_cut():
    values = pareto(1, missing=30)
    fit, function = tg.fit(values, "hewe", k=300), literal(values, 300)
    peak = function(fit.gamma.value, fit.missing.value, fit.details["rho"])[0]
    rhos, limits = (-0.1, -1, -8), (-10, -0.05)
    for m in (fit.missing.low, fit.missing.high):
        there = best(function, [(0.5, m, r) for r in rhos], [(0.1, 5), (m, m), limits])
        assert 2 * (peak - there) * 3 / 13 == pytest.approx(3.841, abs=0.15)
    for gamma in (fit.gamma.low, fit.gamma.high):
        there = best(function, [(gamma, 30, r) for r in rhos], [(gamma, gamma), (1, 500), limits])
        assert 2 * (peak - there) * 3 / 13 == pytest.approx(3.841, abs=0.15)


def test_the_quantile_follows_the_fitted_bend():
    values = cauchy(0, 100)
    fit = tg.fit(values, "hewe", k=320)
    m, rho, lam = fit.missing.value, fit.details["rho"], fit.details["lambda"]

    def slope(rank):
        return (fit.gamma.value + lam / np.sqrt(320) * (rank / 320) ** -rho) / rank

    rise = quad(slope, 0.001 * (fit.n + m), m + 320)[0]
    assert fit.quantile(0.999).value == pytest.approx(values[320] * np.exp(rise), rel=1e-6)


def test_rho_on_a_bound_is_said_exactly_when_it_is_there():
    fits = [tg.fit(pareto(seed, missing=20), "hewe", k=200) for seed in range(12)]
    said = ["rho_on_bound" in codes(fit) for fit in fits]
    assert said == [fit.details["rho"] in (-10, -0.05) for fit in fits]
    assert 0 < sum(said) < len(said)


def test_spacings_too_regular_to_be_random_are_flagged():
    assert "large_bias" in codes(tg.fit((np.arange(1, 2001) / 2001) ** -0.5, "hewe", k=500))
    assert "large_bias" not in codes(tg.fit(pareto(0), "hewe", k=500))


@pytest.mark.parametrize("method", ["hewe", "hewe-blocks"])
def test_rounding_does_not_inflate_gamma(method):
    values = pareto(3, 20_000, 20)
    rounded = np.rint(2 * values)
    k = int(np.sum(rounded > 6) + np.sum(rounded == 6) / 2)  # half-way through a long run
    fit = tg.fit(rounded, method, k=k)
    assert fit.gamma.value == pytest.approx(0.5, abs=0.05)
    assert "ties_broken" in codes(fit)
    assert "ties_broken" not in codes(tg.fit(values, method, k=k))


@pytest.mark.parametrize(("first", "size"), [(2, 5), (6, 45), (6, 3000), (700, 100_000)])
def test_condensed_sums_match_the_full_ones(first, size):
    data = np.random.default_rng(0).exponential(size=(2, size))
    nodes, weights = condense(first, data)
    assert len(nodes) < 200
    for f in (np.log, lambda j: (1 + 40 / j) ** 2, lambda j: (j / (first + size)) ** 20):
        assert weights @ f(nodes) == pytest.approx(data @ f(np.arange(first, first + size)), 1e-6)
