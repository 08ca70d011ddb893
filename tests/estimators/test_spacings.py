import numpy as np
import pytest
from gapped import codes, pareto
from scipy import stats

import tailgap as tg
from tailgap.estimators.pareto.plug_in import gamma_law_interval
from tailgap.estimators.spacings import normal_law

_I = np.arange(1.0, 2001)
REINS_SAMPLE = np.sort((_I * _I * np.sqrt(2) % 1) ** -0.5)[:-20]


def fixed_point(values, k, penalty, k0=0):
    """Equation 2.9 of Beirlant et al. (2023), iterated as printed."""
    x = np.sort(values)[::-1]
    j = np.arange(k0 + 1, k + 1)
    weighted = np.sum(j * np.log(x[j - 1] / x[j]))
    gamma = 0.5
    for _ in range(20_000):
        low, high = x[k] ** (1 / gamma), np.exp(penalty) * x[k0] ** (1 / gamma)
        m = (k * low - k0 * high) / (high - low)
        gamma, before = (weighted + m * np.log(x[k0] / x[k])) / (k - k0), gamma
        if abs(gamma - before) < 1e-15:
            break
    return gamma, m


# R, ReIns 1.0.15: trHill(x, r = trim + 1)$gamma
@pytest.mark.parametrize(
    ("k", "trim", "gamma"),
    [
        (100, 0, 0.61695976265),
        (400, 0, 0.478903742848),
        (1500, 0, 0.50035356140),
        (100, 3, 0.61361669446),
        (400, 3, 0.476484093840),
        (1500, 3, 0.49998610426),
    ],
)
def test_without_a_penalty_it_equals_reins(k, trim, gamma):
    fit = tg.fit(REINS_SAMPLE, "spacings", k=k, penalty=0, trim=trim)
    assert fit.gamma.value == pytest.approx(gamma, abs=1e-8)


@pytest.mark.parametrize("penalty", [0, 0.01, 1])
@pytest.mark.parametrize(("missing", "k", "trim"), [(0, 50, 0), (20, 300, 0), (100, 400, 7)])
def test_it_equals_the_papers_iteration(penalty, missing, k, trim):
    values = pareto(1, missing=missing)
    fit = tg.fit(values, "spacings", k=k, penalty=penalty, trim=trim)
    expected = fixed_point(values, k, penalty, trim)
    assert (fit.gamma.value, fit.missing.value) == pytest.approx(expected, rel=1e-8)


def test_the_quantile_is_equation_2_3():
    values = pareto(2, missing=30)
    fit = tg.fit(values, "spacings", k=300)
    m, gamma = fit.missing.value, fit.gamma.value
    expected = values[300] * ((m + 300) / ((m + len(values)) * 0.001)) ** gamma
    assert fit.quantile(0.999).value == pytest.approx(expected)


def test_no_solution_is_an_error_in_a_fit_and_nan_in_a_path():
    values = 200 - np.arange(150.0)  # the spacings narrow towards the top
    with pytest.raises(tg.NoSolutionError, match=r"H/B = 0\.5"):
        tg.fit(values, "spacings", k=60, penalty=0)
    with pytest.raises(tg.NoSolutionError, match="any k"):
        tg.fit(values, "spacings", penalty=0)
    assert np.isnan(tg.path(values, penalty=0).gamma).all()
    assert "unidentified" in codes(tg.fit(values, "spacings", k=60))


def test_the_gamma_interval_of_the_diamonds():
    interval = gamma_law_interval(6.45, 0.95)
    assert (interval.low, interval.high) == pytest.approx((2.5, 12.3), abs=0.05)
    fit = tg.fit(pareto(3, missing=10), "spacings", k=200, interval="gamma")
    assert fit.missing.high == pytest.approx(stats.gamma.ppf(0.975, fit.missing.value))
    assert "approximate_interval" in codes(fit)


def test_the_normal_law_matches_the_spread_of_the_estimates():
    paths = [tg.path(pareto(seed, 4000, 300), k=3000, penalty=0) for seed in range(400)]
    gammas, counts = np.array([(path.gamma[0], path.missing[0]) for path in paths]).T
    measured = (gammas.std(), counts.std(), np.corrcoef(gammas, counts)[0, 1])
    assert normal_law(0.5, 300, 3000) == pytest.approx(measured, rel=0.12)
    fit = tg.fit(pareto(0, 4000, 300), "spacings", k=3000, interval="normal")
    width = 2 * stats.norm.ppf(0.975) * fit.details["missing_standard_error"]
    assert fit.missing.high - fit.missing.low == pytest.approx(width)


def test_a_penalty_that_outweighs_the_data_is_reported():
    # The penalty moves the count by λ times its variance, which here is many standard errors.
    values = pareto(4, 100_000, 5000)
    assert "penalty" in codes(tg.fit(values, "spacings", k=4000))
    assert "penalty" not in codes(tg.fit(values, "spacings", k=4000, penalty=0))


def test_a_known_count_makes_it_the_censored_estimator():
    values = pareto(5, missing=12)
    ours, theirs = (
        tg.fit(values, method, k=100, missing=12) for method in ("spacings", "censored")
    )
    assert ours.gamma == theirs.gamma
