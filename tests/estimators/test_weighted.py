"""`censored` and `hill` with weights and censored rows."""

import numpy as np
import pytest
from gapped import pareto
from scipy import stats

import tailgap as tg
from tailgap.estimators.known_count.weighted import WeightedTop, censored
from tailgap.samples.build import from_rows
from tailgap.samples.rows import Rows

RNG = np.random.default_rng(0)
VALUES, WEIGHTS, OPEN = pareto(0), RNG.lognormal(2, 0.7, 2000), RNG.random(2000) < 0.2
SAMPLE = from_rows(Rows(VALUES, weight=WEIGHTS, censored=OPEN))


@pytest.mark.parametrize("missing", [0, 12.5])
@pytest.mark.parametrize("k", [10, 300, 1999])
def test_gamma_equals_the_formula_row_by_row(k, missing):
    total = sum(WEIGHTS[j] * np.log(VALUES[j] / VALUES[k]) for j in range(k))
    total += missing * np.log(VALUES[0] / VALUES[k])
    literal = total / sum(WEIGHTS[j] for j in range(k) if not OPEN[j])
    assert tg.fit(SAMPLE, "censored", k=k, missing=missing).gamma.value == pytest.approx(literal)
    assert tg.path(SAMPLE, "censored", missing=missing).gamma[k - 1] == pytest.approx(literal)


def test_the_anchor_has_scipys_kaplan_meier_share():
    fit = tg.fit(from_rows(Rows(VALUES, censored=OPEN)), "hill", k=200)
    curve = stats.ecdf(stats.CensoredData.right_censored(VALUES, OPEN)).sf
    weissman = VALUES[200] * (curve.evaluate(VALUES[200]) / 1e-4) ** fit.gamma.value
    assert fit.quantile(1 - 1e-4).value == pytest.approx(weissman)


@pytest.mark.parametrize("missing", [0, 20])
def test_equal_weights_give_the_plain_intervals(missing):
    values = VALUES[missing:]
    heavy = from_rows(Rows(values, weight=np.full(len(values), 1000.0)))
    fit = tg.fit(heavy, "censored", k=150, missing=1000 * missing)
    plain = tg.fit(values, "censored", k=150, missing=missing)
    assert fit.gamma.to_dict() == pytest.approx(plain.gamma.to_dict())
    assert fit.quantile(0.999).to_dict() == pytest.approx(plain.quantile(0.999).to_dict(), rel=0.01)
    hill, exact = tg.fit(heavy, "hill", k=150), tg.fit(values, "hill", k=150)
    assert hill.missing.value == pytest.approx(1000 * exact.missing.value)
    assert hill.missing.high == pytest.approx(1000 * exact.missing.high, rel=0.1, abs=1000)


def test_hills_path_equals_its_fit():
    fit, path = tg.fit(SAMPLE, "hill"), tg.path(SAMPLE, "hill")
    assert tg.k_choice(SAMPLE, "hill").chosen == fit.k
    at_k = path.gamma[fit.k - 1], path.missing[fit.k - 1]
    assert at_k == pytest.approx((fit.gamma.value, fit.missing.value))


def survey(rng):
    """The rich are oversampled."""
    values = rng.random(20_000) ** -0.5
    chance = np.minimum(0.02 * values * rng.lognormal(0, 0.5, 20_000), 1)
    asked = rng.random(20_000) < chance
    return Rows(values[asked], weight=1 / chance[asked])


def limited(rng):
    values, cap = rng.random(2000) ** -0.5, rng.choice([4, 8, 20, np.nan], 2000)
    return Rows(np.fmin(values, cap), censored=values >= cap)


@pytest.mark.parametrize("design", [survey, limited])
def test_intervals_cover_and_the_test_keeps_its_level(design):
    rng, held = np.random.default_rng(0), []
    for _ in range(200):
        sample = from_rows(design(rng))
        found = censored(sample, 200, 0.9, missing=0)
        logs = found.model.draws.log_quantile(np.log(1e-4))
        low, high = np.exp(np.quantile(logs, [0.05, 0.95]))
        quiet = WeightedTop.of(sample, 200).p_value() > 0.1
        held.append([found.gamma.low < 0.5 < found.gamma.high, low < 100 < high, quiet])
    assert np.mean(held, axis=0) == pytest.approx(0.9, abs=0.065)  # three standard errors


@pytest.mark.parametrize("rule", ["anderson-darling", "correlation"])
def test_the_choice_of_k_stays_out_of_the_body(rule):
    values = np.r_[VALUES[:600], VALUES[600] * np.linspace(0.999, 0.9, 1400)]
    sample = from_rows(Rows(values, weight=WEIGHTS, censored=OPEN))
    assert 50 <= tg.fit(sample, "hill", k_rule=rule).k <= 700


def test_a_top_that_is_all_censored_asks_for_a_larger_k():
    sample = from_rows(Rows(VALUES, censored=np.arange(2000) < 30))
    with pytest.raises(tg.TailgapError, match="larger k"):
        tg.fit(sample, "hill", k=20)
    assert np.isnan(tg.path(sample, "hill", k=[10, 20]).gamma).all()
    assert tg.fit(sample, "censored", k=200, missing=2).missing.value == 32


@pytest.mark.parametrize("k", [1, 2, 3])
def test_one_uncensored_row_leaves_the_count_open(k):
    fit = tg.fit(VALUES, "hill", k=k, censored=np.isin(np.arange(2000), [1, 2]))
    assert (fit.missing.low, fit.missing.high, fit.shortfall) == (0, np.inf, False)
