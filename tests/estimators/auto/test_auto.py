import numpy as np
import pytest
from gapped import codes, pareto
from scipy import integrate, special, stats

import tailgap as tg
from tailgap.estimators.auto import posterior as model
from tailgap.estimators.auto.blocks import cut_blocks, model_error
from tailgap.estimators.auto.shapes import locate, shapes


def draw(law, seed, size, missing=0):
    return np.sort(law.rvs(size, random_state=np.random.default_rng(seed)))[: size - missing]


def log_f(u):
    return shapes().log_f(*locate(np.log(u)))


@pytest.mark.parametrize(
    ("law", "gamma"),
    [
        (stats.pareto(2), 0.5),
        (stats.invweibull(3), 1 / 3),
        (stats.invgamma(2), 0.5),
        (stats.halfcauchy(), 1),
        (stats.burr12(1, 4), 0.25),
        (stats.pareto(1 / 0.6, loc=-0.75), 0.6),
        (stats.expon(), None),
        (stats.halfnorm(), None),
        (stats.lognorm(1), None),
    ],
)
def test_a_shape_has_the_slope_of_each_law_that_scipy_knows(law, gamma):
    u = np.geomspace(1e-6, 0.9, 40)
    x = law.isf(u)
    gaps = log_f(u) - np.log(u / (x * law.pdf(x)))[:, None]
    shape = np.argmin(np.ptp(gaps, axis=0))
    assert np.ptp(gaps[:, shape]) < 2e-3
    assert (shape < shapes().heavy) == (gamma is not None)
    scale = np.exp(-gaps[:, shape].mean())
    assert gamma is None or scale == pytest.approx(gamma, rel=1e-3)
    rise = shapes().rise(np.full(40, shape), np.log(u))
    assert scale * (rise - rise[-1]) == pytest.approx(np.log(x / x[-1]), abs=5e-3)


def literal_density(blocks, m, end, shape):
    """The likelihood with γ integrated numerically, times the priors on K, the shape and m."""
    y, s, u = [], [], []
    for low, high, total in zip(
        blocks.edges, blocks.edges[1:], -np.diff(blocks.logs), strict=False
    ):
        rates = np.arange(low + 1, high + 1) + m
        u.append((np.sqrt((low + 1) * high) + m) / (blocks.positive + m))
        spread = np.sum(rates**-2.0) / np.sum(1 / rates) ** 2
        s.append(1 / (blocks.dispersion * spread + model_error(u[-1])))
        y.append(np.log(total / np.sum(1 / rates)))
    y, s, u = map(np.array, (y, s, u))
    inside, f = slice(blocks.ends[end] + 1), np.exp(log_f(u)[:, shape])

    def tail(log_gamma):
        density = stats.gamma.pdf(np.exp(y), s, scale=np.exp(log_gamma) * f / s) * np.exp(y)
        return density[inside].prod()

    noise = special.polygamma(1, s)
    step = model._WALK_STEP[0] + model._WALK_STEP[1] * u[1:]
    walk = stats.t.pdf(np.diff(y), 4, scale=np.sqrt(noise[1:] + noise[:-1] + step**2))
    prior = np.exp(blocks.log_prior[end, shape])
    prior *= (1 + m / blocks.positive) ** -3 / (m + 1) * (model._NOTHING_MISSING if m == 0 else 1)
    likelihood = integrate.trapezoid([tail(x) for x in np.arange(-4, 2, 0.02)], dx=0.02)
    return np.log(likelihood * walk[blocks.ends[end] :].prod() * prior)


@pytest.mark.parametrize(("m", "end", "shape"), [(0, 0, 0), (8, 5, 12), (16, -1, 0), (4, 3, 100)])
def test_the_posterior_equals_its_literal_twin(m, end, shape):
    blocks = cut_blocks(tg.read(pareto(1, 400, 10)))
    row = model.find_posterior(blocks, m).rows[m]
    found = np.log(row.density[end, shape]) + row.log_units[0]
    assert found == pytest.approx(literal_density(blocks, m, end, shape), abs=2e-3)


def test_the_refined_grid_gives_the_interval_of_every_whole_number():
    sample = tg.read(pareto(2, 30_000, 200))
    blocks = cut_blocks(sample)
    every = model.Posterior(dict(model._evaluate(blocks, np.arange(900))))
    expected = np.searchsorted(np.cumsum(every.mass(heavy=False)), [0.5, 0.025, 0.975])
    found = tg.fit(sample).missing
    assert [found.value, found.low, found.high] == pytest.approx(expected, rel=0.03)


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
    assert fit.missing.low < 10_000 < fit.missing.high < 1.3 * fit.missing.low
    assert fit.k_range[0] <= fit.k <= fit.k_range[1]


def test_a_light_tail_is_named():
    assert "light_tail" in codes(tg.fit(draw(stats.expon(), 4, 100_000)))
    assert "light_tail" not in codes(tg.fit(pareto(4, 100_000)))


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
    assert tg.fit(centres).details["dispersion"] == 1
    assert tg.fit(clustered).details["dispersion"] > 5


def test_the_examples_tell_their_stories():
    flares, words = tg.fit(tg.example("flares")), tg.fit(tg.example("words"))
    assert flares.shortfall
    assert flares.missing.low <= 15 <= flares.missing.high
    assert not words.shortfall
    # Clauset, Shalizi and Newman (2009), Table 6.1: the density exponent of the words is 1.95.
    assert words.alpha.low < 0.95 < words.alpha.high
