"""The quantile of a compound sum, for laws that are known."""

import numpy as np
import pytest
from scipy import optimize, stats

from tailgap.fits.risk.annual import LONGEST
from tailgap.fits.risk.compound import Count, Severity, quantile_of_sum


def total(quantile, count, years, retention=0.0, limit=np.inf):
    """`quantile` gives the value that a part p exceeds."""
    chance = (1e-4 / years / max(count.mean, 1)) ** (np.linspace(0, 1, 1001) ** 1.5)
    value = np.clip(quantile(chance) - retention, 0, limit)
    return quantile_of_sum(Severity(np.r_[0, value], np.r_[1, chance]), count, 1 / years, limit)


def pareto(gamma):
    return lambda p: p**-gamma


def law_of(count):
    if not count.contagion:
        return stats.poisson(count.mean)
    return stats.nbinom(1 / count.contagion, 1 / (1 + count.contagion * count.mean))


@pytest.mark.parametrize("contagion", [0, 1e-4, 0.05])
@pytest.mark.parametrize("mean", [0.1, 10, 1000, 10_000, 100_000])
def test_exponential_values_add_up_to_a_mixture_of_gamma_laws(mean, contagion):
    count = Count(mean, contagion)
    law = law_of(count)
    step = max(law.std() // 50, 1)
    sizes = np.arange(max(law.ppf(1e-9), 1), law.isf(1e-9) + 1, step)
    chances = step * law.pmf(sizes)
    exact = optimize.brentq(lambda x: chances @ stats.gamma.sf(x, sizes) - 0.005, 0, 3 * mean + 99)
    assert total(lambda p: -np.log(p), count, 200) == pytest.approx(exact, rel=0.003)


@pytest.mark.parametrize(
    ("gamma", "count", "layer", "years"),
    [
        (0.5, Count(5), (), 200),
        (0.5, Count(5, 0.5), (), 200),
        (0.7, Count(5), (3, 7), 200),
        (0.3, Count(0.1), (), 200),
        (1.0, Count(3), (), 20),
        (1.5, Count(3), (), 10),
    ],
)
def test_it_agrees_with_simulated_years(gamma, count, layer, years):
    rng, size = np.random.default_rng(0), 1_000_000
    sizes = law_of(count).rvs(size, random_state=rng)
    values = rng.random(sizes.sum()) ** -gamma
    if layer:
        values = np.clip(values - layer[0], 0, layer[1])
    sums = np.bincount(np.repeat(np.arange(size), sizes), values, size)
    simulated = np.quantile(sums, 1 - 1 / years)
    assert total(pareto(gamma), count, years, *layer) == pytest.approx(simulated, rel=0.02)


# From aggregate 0.30.1: a = build(f"agg A {program}", normalize=False, bs=1/64, log2=20), and then
# a.q(0.9), a.q(0.995). The fourth has bs=1/16, log2=22.
AGGREGATE = {
    "50 claims sev 1 * pareto 2 poisson": (pareto(0.5), Count(50), (), (126.67, 206.25)),
    "50 claims sev 1 * pareto 2 mixed gamma 0.3": (
        pareto(0.5),
        Count(50, 0.3**2),
        (),
        (148.80, 240.25),
    ),
    "200 claims sev 1 * pareto 2 occurrence ceded to 10 xs 10 poisson": (
        pareto(0.5),
        Count(200),
        (10, 10),
        (21.84, 40.0),
    ),
    "5 claims sev 1 * pareto 1.25 poisson": (pareto(0.8), Count(5), (), (37.0, 271.0)),
    "1000 claims sev lognorm 1.5 poisson": (
        stats.lognorm(1.5).isf,
        Count(1000),
        (),
        (3459.5, 4067.8),
    ),
}


@pytest.mark.parametrize("program", AGGREGATE)
def test_it_agrees_with_the_package_aggregate(program):
    quantile, count, layer, wanted = AGGREGATE[program]
    found = [total(quantile, count, years, *layer) for years in (10, 200)]
    assert found == pytest.approx(wanted, rel=0.005)


@pytest.mark.parametrize("mean", [0.1, 100_000])
def test_with_an_infinite_mean_a_rare_total_is_one_loss(mean):
    assert total(pareto(2), Count(mean), 10_000) == pytest.approx((mean * 1e4) ** 2, rel=0.01)


def test_whole_limits_come_out_exact():
    full = total(lambda p: 0 * p + 99, Count(0.7), 200, limit=7.3)
    assert full == pytest.approx(7.3 * stats.poisson(0.7).ppf(0.995), rel=1e-12)


def test_where_nearly_every_year_has_no_value_the_total_is_zero():
    assert total(pareto(0.5), Count(0.004), 200) == 0
    assert total(pareto(0.5), Count(0.006), 200) > 1


def test_the_longest_period_is_still_precise():
    sizes = np.arange(1, 100)
    chances = stats.poisson(10).pmf(sizes)
    exact = optimize.brentq(lambda x: chances @ stats.gamma.sf(x, sizes) - 1 / LONGEST, 0, 200)
    assert total(lambda p: -np.log(p), Count(10), LONGEST) == pytest.approx(exact, rel=0.003)
