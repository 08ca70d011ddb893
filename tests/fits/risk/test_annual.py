"""A year's total from a fit."""

import numpy as np
import pytest
from gapped import pareto

import tailgap as tg
from tailgap.fits.risk.annual import some_draws

VALUES = pareto(1, 20_000, 100)


def dated(counts, seed=0):
    """A list of events with so many in each year."""
    rng, years = np.random.default_rng(seed), np.arange(len(counts)).astype("M8[Y]")
    days = np.repeat(years, counts).astype("M8[D]") + rng.integers(365, size=sum(counts))
    return rng.random(len(days)) ** -0.3, days


@pytest.mark.parametrize("layer", [None, (3, 7), (0.5, 2), (10, np.inf)])
@pytest.mark.parametrize("origin", [0, 0.7])
def test_it_is_that_of_years_simulated_from_the_data_and_the_fitted_tail(layer, origin):
    fit = tg.fit(VALUES, "censored", k=500, missing=100, origin=origin)
    rng, size = np.random.default_rng(1), 200_000
    year = np.repeat(np.arange(size), rng.poisson(8, size))
    rank = (rng.permutation(len(year)) + 0.5) / len(year) * 20_000  # stratified
    fitted = origin + (VALUES[500] - origin) * (600 / rank) ** fit.gamma.value
    values = np.where(rank < 600, fitted, VALUES[np.maximum(rank.astype(int) - 100, 0)])
    if layer:
        values = np.clip(values - layer[0], 0, layer[1])
    simulated = np.quantile(np.bincount(year, values, size), 1 - 1 / 25)
    assert fit.annual_total(25, 8, layer=layer).value == pytest.approx(simulated, rel=0.02)


def test_the_missing_claims_count():
    fit, true = tg.fit(VALUES), 206.25  # for 50 a year, as in test_compound.py
    found = fit.annual_total(200, 50)
    assert fit.naive.annual_total(200, 50).high < true
    assert found.low < true < found.high
    assert found.value > fit.return_level(200, 50).value


def test_very_many_values_a_year_add_up_to_their_mean_with_zeros_and_without_debts():
    values = np.r_[pareto(2, 5000, gamma=0.2), np.zeros(9000)]
    found = tg.fit(values, missing=0).annual_total(2, 100_000)
    assert found.value == pytest.approx(100_000 * values.mean(), rel=0.01)
    values[-1000:] = -5
    assert tg.fit(values, missing=0).annual_total(2, 100_000).value == pytest.approx(found.value)


def test_values_below_the_origin_count_too():
    values = pareto(3, 5000, gamma=0.2)
    found = tg.fit(values, missing=0, origin=1.1).annual_total(2, 10_000)
    assert found.value == pytest.approx(10_000 * values.mean(), rel=0.01)


def test_a_layer_that_is_seldom_reached_gives_nothing_or_whole_limits():
    fit = tg.fit(VALUES, "censored", k=5000, missing=100)
    assert fit.annual_total(200, 1, layer=(1000, 10)).high == 0
    assert fit.annual_total(200, 1, layer=(5, 2)).value == pytest.approx(2, rel=1e-12)


def test_the_scale_of_the_values_and_of_the_weights_changes_nothing():
    values, weights = pareto(4), np.random.default_rng(4).uniform(1, 3, 2000)
    one, other = (
        tg.fit(values * scale, weights=weights * scale, missing=0).annual_total(200, 30)
        for scale in (1, 1e6)
    )
    assert other.value / 1e6 == pytest.approx(one.value, rel=0.01)


def test_years_that_vary_widely_raise_the_total():
    rng = np.random.default_rng(5)
    values, days = dated(rng.poisson(100 * rng.gamma(10, 0.1, 40)))
    fit = tg.fit(values, time=days, missing=0)
    poisson = tg.fit(values, observed_years=40, missing=0)
    assert fit.sample._spread.wider
    assert fit.annual_total(200).low > 1.1 * poisson.annual_total(200).high


def test_years_at_random_are_seldom_taken_to_vary():
    samples = [dated(np.random.default_rng(s).poisson(5 + 20 * s, 12), s) for s in range(100)]
    spreads = [tg.read(values, time=days)._spread for values, days in samples]
    assert sum(spread.wider for spread in spreads) <= 11
    assert not any(spread.narrower for spread in spreads)


def test_a_hole_or_part_of_a_year_is_no_quiet_year():
    values, days = dated([300] * 4 + [0] * 3 + [300] * 4)
    late = days > np.datetime64("1970-09-01")
    spread = tg.read(values[late], time=days[late])._spread
    assert (spread.years, spread.wider) == (7, False)


def test_a_rate_from_few_values_widens_the_interval():
    fit = tg.fit(pareto(6, 100, gamma=0.1), missing=0, observed_years=1)
    counted, stated = fit.annual_total(2), fit.annual_total(2, 100)
    assert counted.high / counted.low == pytest.approx(np.exp(3.92 / 10), rel=0.06)
    assert stated.high / stated.low < 1.15


def test_a_series_is_marked():
    days = np.arange("2000", "2010", dtype="M8[D]")
    values = np.random.default_rng(7).random(len(days)) ** -0.3
    assert not tg.fit(values, time=days).annual_total(200).reliable


def test_a_tenth_of_the_draws_gives_nearly_the_interval_of_all():
    draws, wanted = tg.fit(VALUES)._risk.model.draws, [0.025, 0.5, 0.975]
    every, some = (
        np.quantile(tail.log_quantile(np.full(len(tail.gamma), np.log(1e-4))), wanted)
        for tail in (draws, some_draws(draws, 1e-4))
    )
    assert some == pytest.approx(every, abs=0.02)


def test_payments_give_the_total_of_the_losses_and_a_note_below_the_deductible():
    losses = pareto(8) * 1000
    whole = tg.fit(losses, observed_years=10)
    paid = tg.read(losses - 500, deductible=500, observed_years=10)
    fit = tg.fit(paid)
    assert fit.annual_total(200).value == pytest.approx(whole.annual_total(200).value, rel=1e-3)
    assert "deductible" in fit.annual_total(200).note
    assert "deductible" in fit.layer(499, 1000).note
    assert "deductible" not in fit.annual_total(200, layer=(500, 5000)).note


@pytest.mark.parametrize(("years", "words"), [(1, "above 1"), (1e7, "shorter")])
def test_a_period_out_of_reach_is_refused(years, words):
    with pytest.raises(tg.TailgapError, match=words):
        tg.fit(VALUES).annual_total(years, 50)


def test_the_yearly_cost_of_a_low_layer_covers_where_years_differ():
    held = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        values, days = dated(rng.poisson(200 * rng.gamma(20, 0.05, 8)), seed)
        fit = tg.fit(values, "censored", k=100, missing=0, time=days)
        cost = fit._risk.yearly_layer(1, 0.2)
        assert cost.value == fit.layer(1, 0.2).value * fit.per_year
        held += cost.low <= 200 * (1 - 1.2 ** (-7 / 3)) * 3 / 7 <= cost.high
    assert held >= 34
