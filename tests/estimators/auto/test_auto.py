import numpy as np
import pytest
from gapped import codes, pareto
from scipy import stats

import tailgap as tg


def draw(law, seed, size, missing=0):
    return np.sort(law.rvs(size, random_state=np.random.default_rng(seed)))[: size - missing]


def held(estimates, truths):
    return sum(e.low <= true <= e.high for e, true in zip(estimates, truths, strict=False))


@pytest.mark.parametrize(
    ("law", "gamma"), [(stats.pareto(2), 0.5), (stats.genpareto(0.5), 0.5), (stats.t(3), 1 / 3)]
)
def test_a_gap_is_found_and_the_intervals_cover(law, gamma):
    fits = [tg.fit(draw(law, seed, 2000, 50)) for seed in range(40)]
    assert sum(fit.shortfall for fit in fits) >= 36
    for truth, figures in (
        (gamma, [fit.gamma for fit in fits]),
        (50, [fit.missing for fit in fits]),
        (law.ppf(0.9995), [fit.quantile(0.9995) for fit in fits]),
    ):
        assert sum(figure.low <= truth <= figure.high for figure in figures) >= 34


def test_the_interval_for_gamma_covers_on_a_tail_that_flattens_slowly():
    fits = [tg.fit(draw(stats.genpareto(0.2), seed, 20_000, 100)) for seed in range(100)]
    assert sum(fit.gamma.low <= 0.2 <= fit.gamma.high for fit in fits) >= 85


@pytest.mark.parametrize("law", [stats.invweibull(2), stats.expon(), stats.lognorm(1)])
def test_complete_data_seldom_raise_an_alarm(law):
    assert sum(tg.fit(draw(law, seed, 1000)).shortfall for seed in range(60)) <= 6


def test_a_large_sample_pins_the_count():
    fit = tg.fit(pareto(3, 2_000_000, 10_000))
    # What width is left is the allowance for slow bends, which no sample rules out.
    assert fit.missing.low < 10_000 < fit.missing.high < 2 * fit.missing.low
    assert fit.k_range[0] <= fit.k <= fit.k_range[1]


def test_a_light_tail_is_named():
    light = [tg.fit(draw(stats.expon(), seed, 5000)) for seed in range(30)]
    assert sum("light_tail" in codes(fit) for fit in light) >= 20
    assert held([fit.quantile(1 - 1 / 5000) for fit in light], [np.log(5000)] * 30) >= 26
    assert not any("light_tail" in codes(tg.fit(pareto(seed, 5000))) for seed in range(10))


def test_a_known_count_is_kept_and_narrows_gamma():
    values = pareto(5, 1000, 60)
    free, fixed = tg.fit(values), tg.fit(values, missing=60)
    assert fixed.missing == tg.Estimate(60, 60, 60)
    assert fixed.shortfall
    assert fixed.p_nothing_missing is None
    assert fixed.gamma.high - fixed.gamma.low < free.gamma.high - free.gamma.low


def test_clustered_values_count_for_less():
    centres = pareto(6, 2000)
    clustered = np.repeat(centres, 25) * np.random.default_rng(6).lognormal(0, 1e-5, 50_000)
    apart, together = tg.fit(pareto(6, 50_000)), tg.fit(clustered)
    assert apart.details["dispersion"] < 1.1 < together.details["dispersion"]
    assert held([together.gamma, together.quantile(1 - 1 / 5000)], [0.5, 5000**0.5]) == 2


def test_a_field_moves_the_answer_and_is_named():
    peaks = 10 + draw(stats.expon(), 0, 40)
    general, environment = tg.fit(peaks), tg.fit(peaks, field="environment")
    assert (general.field, environment.field) == ("general", "environment")
    assert environment.quantile(0.999).high < general.quantile(0.999).high


@pytest.mark.parametrize("field", ["general", "environment", "network"])
@pytest.mark.parametrize("law", [stats.pareto(1), stats.t(3), stats.gumbel_r(20)])
def test_no_field_breaks_on_the_data_of_another(field, law):
    fits = [tg.fit(draw(law, seed, 600), field=field) for seed in range(30)]
    assert sum(fit.shortfall for fit in fits) <= 4
    assert held([fit.quantile(0.999) for fit in fits], [law.ppf(0.999)] * 30) >= 26


@pytest.mark.parametrize("power", [0.02, 20])
def test_slopes_that_no_family_has_seen_are_fitted_as_a_power(power):
    fit = tg.fit(pareto(1, 3000) ** power, cap=np.inf)
    assert held([fit.gamma], [power / 2])
    assert not fit.shortfall


def test_the_examples_tell_their_stories():
    flares, words = tg.fit(tg.example("flares")), tg.fit(tg.example("words"))
    assert flares.shortfall
    assert flares.missing.low <= 15 <= flares.missing.high
    assert not words.shortfall
    # Clauset, Shalizi and Newman (2009), Table 6.1: the density exponent of the words is 1.95.
    assert words.alpha.low < 0.95 < words.alpha.high


def test_one_survivor_does_not_hide_the_gap():
    samples = [np.delete(pareto(seed, 5000), range(1, 51)) for seed in range(20)]
    fits = [tg.fit(values) for values in samples]
    assert all(fit.shortfall for fit in fits)
    assert sum("partial_gap" in codes(fit) for fit in fits) >= 18
    assert held([fit.missing for fit in fits], [50] * 20) >= 17
    assert held([fit.quantile(1 - 1 / 5000) for fit in fits], [5000**0.5] * 20) >= 17
    assert sum(tg.fit(values, gap="sharp").shortfall for values in samples) <= 2


@pytest.mark.parametrize(("power", "gap"), [(4, "any"), (2, "partial")])
def test_a_loss_that_rises_with_size_is_covered(power, gap):
    chance = 1 / (1 + (50 / np.arange(1, 5001)) ** power)
    kept = np.random.default_rng(0).random((30, 5000)) < chance
    fits = [tg.fit(pareto(seed + 1, 5000)[keep], gap=gap) for seed, keep in enumerate(kept)]
    assert held([fit.missing for fit in fits], (~kept).sum(axis=1)) >= 25
    assert held([fit.quantile(1 - 1 / 5000) for fit in fits], [5000**0.5] * 30) >= 25


def test_a_clean_cut_is_not_called_partial():
    fits = [tg.fit(pareto(seed, 5000, 50)) for seed in range(20)]
    assert sum("partial_gap" in codes(fit) for fit in fits) <= 3
    assert tg.fit(pareto(0, 5000, 50), gap="sharp").details["p_partial_gap"] == 0


def test_a_verdict_that_rests_on_one_value_says_so():
    values = pareto(7, 1000, gamma=1)
    slope = np.mean(np.arange(2, 32) * -np.diff(np.log(values[1:32])))
    fit = tg.fit(np.r_[values[1] * np.exp(4.8 * slope), values[1:]])
    assert any("rests on one value" in warning.message for warning in fit.warnings)
    assert "outlier" not in codes(tg.fit(np.r_[2 * values[1], values[1:]]))


@pytest.mark.parametrize(("true", "stated"), [(0, 100), (100, 0), (100, 3)])
def test_a_stated_count_is_checked(true, stated):
    values = pareto(8, 5000, true)
    assert "count_conflict" in codes(tg.fit(values, missing=stated))
    assert "count_conflict" not in codes(tg.fit(values, missing=true))


def test_very_uneven_weights_keep_the_coverage():
    fits = []
    for seed in range(25):
        rng = np.random.default_rng([seed, 1])
        chance = np.minimum(0.02 * rng.lognormal(0, 1.2, 50_000), 1)
        asked = rng.random(50_000) < chance
        fits.append(tg.fit(pareto(seed, 50_000)[asked], weights=1 / chance[asked]))
    assert held([fit.gamma for fit in fits], [0.5] * 25) >= 21
    assert sum(fit.shortfall for fit in fits) <= 3


@pytest.mark.parametrize("by_true_size", [False, True])
def test_records_may_be_lost_before_or_after_censoring(by_true_size):
    fits, counts = [], []
    for seed in range(15):
        true, paid = pareto(seed, 5000), np.random.default_rng([seed, 1]).random(5000) ** -1.0
        values = np.minimum(true, paid)
        kept = np.argsort(-(true if by_true_size else values))[100:]
        censored = (paid < true)[kept]
        fits.append(tg.fit(values[kept], censored=censored))
        counts.append(100 + np.sum(values[kept] > values[kept][~censored].max()))
    assert held([fit.missing for fit in fits], counts) >= 12
    assert held([fit.gamma for fit in fits], [0.5] * 15) >= 12


def test_a_known_top_narrows_gamma_and_leaves_the_hole_to_count():
    values = draw(stats.genpareto(0.5), 9, 5000)[::-1]
    alone, listed = tg.fit(values[200:]), tg.fit(values[200:], known_top=values[:100])
    assert listed.missing.low <= 100 <= listed.missing.high < alone.missing.high
    assert listed.gamma.high / listed.gamma.low < alone.gamma.high / alone.gamma.low
