"""`simulate`: the laws, what is removed, and wrong calls."""

import numpy as np
import pytest
from scipy import stats

import tailgap as tg
from tailgap.base.errors import OptionError
from tailgap.studies.distributions import FAMILIES

LAWS = [
    # The defaults of the first four are the formulas of Beirlant et al. (2023, section 3.1).
    ("pareto", {}, lambda x: 1 - x**-2),
    ("burr", {}, lambda x: 1 - ((2 + x**4) / 2) ** -0.5),
    ("frechet", {}, lambda x: np.exp(-(x**-2))),
    ("gpd", {}, lambda x: 1 - (1 + x / 2) ** -2),
    ("pareto", {"alpha": 0.5}, stats.pareto(0.5).cdf),
    ("burr", {"gamma": 1, "rho": -0.5}, stats.burr12(0.5, 2, scale=4).cdf),
    ("frechet", {"gamma": 1}, stats.invweibull(1).cdf),
    ("gpd", {"gamma": 0.2}, stats.genpareto(0.2).cdf),
    ("loglogistic", {"alpha": 3}, stats.fisk(3).cdf),
    ("cauchy", {}, stats.cauchy.cdf),
    ("student", {}, stats.t(2.5).cdf),
    ("student", {"alpha": 1}, stats.cauchy.cdf),
    ("stable", {"alpha": 0.5}, stats.levy.cdf),
    ("stable", {"alpha": 2}, stats.norm(scale=2**0.5).cdf),
    ("stable", {"alpha": 1, "skew": 0}, stats.cauchy.cdf),
    ("exponential", {}, stats.expon.cdf),
    ("lognormal", {"sigma": 0.4}, stats.lognorm(0.4).cdf),
]


@pytest.mark.parametrize(("name", "parameters", "cdf"), LAWS)
def test_values_follow_the_law(name, parameters, cdf):
    assert stats.kstest(tg.simulate(name, 20_000, **parameters), cdf).pvalue > 0.001


def test_every_distribution_has_its_law_tested():
    assert {name for name, _, _ in LAWS} == set(FAMILIES)


def test_stable_is_in_s1_whatever_scipy_is_set_to(monkeypatch):
    monkeypatch.setattr(stats.levy_stable, "parameterization", "S0")
    # In S1, with skew 1 and α above 1, the share of positive values is 1 − 1/α.
    positive = np.mean(tg.simulate("stable", 20_000, alpha=1.25) > 0)
    assert positive == pytest.approx(0.2, abs=0.01)


def test_the_top_values_go_and_the_rest_keep_their_order():
    complete = tg.simulate("cauchy", 500, seed=3)
    left = tg.simulate("cauchy", 500, missing=40, seed=3)
    np.testing.assert_array_equal(left, complete[complete < np.sort(complete)[-40]])


def test_scattered_values_go_evenly_from_among_the_top():
    gone = np.zeros(100)
    for seed in range(400):
        ranked = np.sort(tg.simulate("pareto", 100, seed=seed))[::-1]
        gone += ~np.isin(ranked, tg.simulate("pareto", 100, missing=5, among=20, seed=seed))
    assert gone.sum() == 5 * 400
    assert not gone[20:].any()
    assert stats.chisquare(gone[:20]).pvalue > 0.001


def test_the_seed_alone_decides_the_sample():
    def draw(seed):
        return tg.simulate("burr", 20, missing=2, among=9, seed=seed).tolist()

    assert draw(7) == draw(7) != draw(8)
    assert draw(2**60) != draw(2**60 + 1)


@pytest.mark.parametrize(
    ("name", "n", "options", "message"),
    [
        ("zipf", 10, {}, "Choose from: pareto"),
        ("pareto", 0, {}, "n must be a whole number"),
        ("pareto", 10.5, {}, "n must be a whole number"),
        ("pareto", 1e30, {}, "do not fit in memory"),
        ("pareto", 10**17, {}, "do not fit in memory"),
        ("pareto", 10, {"missing": 10}, "leaves none"),
        ("pareto", 10, {"missing": -1}, "missing must be"),
        ("pareto", 10, {"missing": 5, "among": 4}, "among must lie"),
        ("pareto", 10, {"missing": 5, "among": 11}, "among must lie"),
        ("pareto", 10, {"seed": -1}, "seed must be"),
        ("pareto", 10, {"seed": None}, "seed must be"),
        ("pareto", 10, {"alpha": 2, "gamma": 0.5}, "not both"),
        ("pareto", 10, {"alpha": 0}, "above 0"),
        ("pareto", 10, {"gamma": float("nan")}, "finite"),
        ("pareto", 10, {"rho": -1}, "It takes: alpha, gamma"),
        ("pareto", 100, {"gamma": 1000}, "too large or too small"),
        ("burr", 100, {"rho": -1e-9}, "too large or too small"),
        ("cauchy", 10, {"alpha": 1}, "It takes none"),
        ("burr", 10, {"rho": 0}, "below 0"),
        ("stable", 10, {"alpha": 2.5}, "2 or less"),
        ("stable", 10, {"skew": 2}, "from -1 to 1"),
    ],
)
def test_a_wrong_call_names_its_cause(name, n, options, message):
    with pytest.raises(OptionError, match=message):
        tg.simulate(name, n, **options)
