import numpy as np
import pytest
from gapped import codes, pareto
from scipy.stats import norm

import tailgap as tg

_I = np.arange(1.0, 2001)
VALUES = np.sort((_I * _I * np.sqrt(2) % 1) ** -0.5)[::-1][20:]

# From trHill, trDT, trEndpoint, trQuant, trQuantW, trProb and trTest of R's ReIns 1.0.15 on VALUES,
# with r = trim + 1, p = 0.001 and q = 5.
COLUMNS = ("k", "trim", "gamma", "odds", "endpoint", "truncated", "parent", "above_5", "statistic")
# fmt: off
REINS = [
    (100, 0, 0.61695976265, 0.01399141981, 9.99789221338,
     9.58101219779, 50.48195425552, 0.02880580475, -2.43701444146),
    (400, 0, 0.478903742848, 0.008992729922, 10.040856548889,
     9.546419512687, 28.624044656363, 0.029138110896, -2.417090430712),
    (1500, 0, 0.50035356140, 0.01015170995, 10.02205870657,
     9.56183805887, 31.79710372959, 0.03010967754, -2.74229210316),
    (100, 3, 0.61361669446, 0.01387184440, 9.99904609525,
     9.57029678143, None, 0.02806160399, None),
    (400, 3, 0.476484093840, 0.008621907964, 10.043997923572,
     9.640407200834, None, 0.027800363287, None),
    (1500, 3, 0.49998610426, 0.01001663920, 10.02267563728,
     9.60448134810, None, 0.02869177731, None),
]
# fmt: on
ROWS = [dict(zip(COLUMNS, row, strict=True)) for row in REINS]


@pytest.mark.parametrize("row", ROWS)
def test_it_equals_reins(row):
    fit = tg.fit(VALUES, "truncated", k=row["k"], trim=row["trim"])
    found = {
        "gamma": fit.gamma.value,
        "odds": fit.details["odds"],
        "endpoint": fit.details["endpoint"],
        "truncated": fit.quantile(0.999, truncated=True).value,
        "parent": fit.quantile(0.999).value,
        "statistic": fit.details["test_statistic"],
    }
    for name, value in found.items():
        assert row[name] is None or value == pytest.approx(row[name], abs=1e-8), name
    assert fit.missing.value == pytest.approx(1980 * row["odds"])
    assert fit.details["test_p_value"] == pytest.approx(norm.cdf(found["statistic"]))


@pytest.mark.parametrize("row", ROWS)
def test_the_exceedance_equals_reins(row):
    fit = tg.fit(VALUES, "truncated", k=row["k"], trim=row["trim"])
    assert fit.exceedance(5, truncated=True).value == pytest.approx(row["above_5"], abs=1e-8)


def test_without_truncation_there_is_no_endpoint():
    values = pareto(0)
    values[0] *= 5
    fit = tg.fit(values, "truncated", k=300)
    assert (fit.details["odds"], fit.details["endpoint"], fit.missing.value) == (0, np.inf, 0)
    assert fit.quantile(0.9999, truncated=True).value == pytest.approx(fit.quantile(0.9999).value)
    assert "on_bound" in codes(fit)
    assert fit.details["endpoint_high"] == np.inf


def test_the_verdict_and_the_limit_agree_with_the_counts_interval():
    fits = [tg.fit(pareto(seed, 1000, 5), "truncated", k=120) for seed in range(30)]
    clear = [fit for fit in fits if fit.missing.low > 0]
    assert all(fit.shortfall for fit in clear)
    assert any(fit.details["test_p_value"] > 0.05 for fit in clear)  # the published test misses
    assert [fit for fit in fits if np.isfinite(fit.details["endpoint_high"])] == clear


def test_the_truncated_figures_cover_those_of_a_truncated_pareto_law():
    held = []
    for seed in range(100):
        values = np.random.default_rng(seed).uniform(0.02, 1, 1000) ** -0.5
        fit = tg.fit(values, "truncated", k=300)
        quantile, chance = fit.quantile(0.995, truncated=True), fit.exceedance(6, truncated=True)
        held.append(
            (
                quantile.low <= (0.02 + 0.98 * 0.005) ** -0.5 <= quantile.high,
                chance.low <= (6**-2 - 0.02) / 0.98 <= chance.high,
                fit.details["endpoint_low"] <= 0.02**-0.5 <= fit.details["endpoint_high"] < 9,
            )
        )
    assert np.all(np.mean(held, axis=0) >= 0.88)
