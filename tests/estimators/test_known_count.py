"""`censored`, `regression` and `hill`."""

import numpy as np
import pytest
from gapped import codes, hill, pareto
from scipy import stats

import tailgap as tg


def test_censored_is_cratos_equation_5():
    x, r, u = np.log(pareto(1, missing=9))[::-1], 60, 9
    alpha = 1 / (x[-r:-1].sum() / r + (u + 1) / r * x[-1] - (u + r) / r * x[-r - 1])
    fit = tg.fit(np.exp(x), "censored", k=r, missing=u)
    assert fit.alpha.value == pytest.approx(alpha)
    assert fit.gamma.low == pytest.approx(r / alpha / stats.gamma.ppf(0.975, r))
    variance = alpha**2 * (r + 1) ** 2 / (r**2 * (r - 1))
    assert fit.details["alpha_standard_error"] ** 2 == pytest.approx(variance)


@pytest.mark.parametrize("missing", [0, 40])
def test_regression_is_least_squares(missing):
    values = pareto(2, missing=missing)
    slope = stats.linregress(np.log(values[:81]), np.log(missing + np.arange(1, 82))).slope
    assert tg.fit(values, "regression", k=80, missing=missing).alpha.value == pytest.approx(-slope)


@pytest.mark.parametrize(
    ("method", "k"), [("censored", 30), ("regression", 30), ("regression", 700)]
)
def test_the_interval_for_gamma_covers(method, k):
    fit = tg.fit(pareto(0, 1000, 5), method, k=k, missing=5)
    low, high = fit.gamma.low / fit.gamma.value, fit.gamma.high / fit.gamma.value  # a pivot
    estimates = np.array(
        [tg.path(pareto(seed, 1000, 5), method, k=k, missing=5).gamma[0] for seed in range(600)]
    )
    held = int(np.sum((low * estimates <= 0.5) & (high * estimates >= 0.5)))
    assert stats.binomtest(held, 600, 0.95).pvalue > 0.001


def test_hill_gives_weissmans_quantile_and_the_plug_in_count():
    values = pareto(3, missing=10)
    fit, gamma = tg.fit(values, "hill", k=150), hill(values, 150)
    assert fit.gamma.value == pytest.approx(gamma)
    assert fit.missing.value == pytest.approx(150 / ((values[0] / values[150]) ** (1 / gamma) - 1))
    assert fit.quantile(0.999).value == pytest.approx(values[150] * (150 / 1.99) ** gamma)
    assert {"uncorrected", "pareto_top"} <= codes(fit)


@pytest.mark.parametrize("method", ["censored", "regression"])
def test_the_count_is_not_guessed(method):
    with pytest.raises(tg.TailgapError, match="needs the number missing"):
        tg.fit(pareto(4), method)
