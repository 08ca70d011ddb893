"""Small versions of the studies against the papers, against theory and against `fit`."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import tailgap as tg
from tailgap.estimators.hewe import gaussian as hewe
from tailgap.studies import beirlant
from tailgap.studies.sampling import Design
from tailgap.studies.tabulate import ALPHA, COUNT, GAMMA


def run(name, repetitions):
    return tg.study(name, repetitions=repetitions, cores=1, progress=False)


def select(study, **fields):
    rows = [r for r in study.table if all(getattr(r, f) == v for f, v in fields.items())]
    assert rows
    return rows


def close(rows):
    """Four standard errors, since these are hundreds of comparisons with rough errors."""
    return [abs(row.z) < 4 for row in rows]


@pytest.mark.parametrize("name", ["crato-1", "crato-3"])
def test_cratos_pareto_tables(name):
    study = run(name, 100)
    assert all(close(select(study, statistic="mean")))
    assert all(row.agrees for row in select(study, method="equation 6"))
    spreads = [row.value / row.published for row in select(study, statistic="sd")]
    assert np.mean(spreads) == pytest.approx(1, abs=0.05)


def test_cratos_stable_table_needs_absolute_values():
    study = run("crato-2", 60)
    means = select(study, statistic="mean")
    assert all(close(row for row in means if row.distribution.startswith("absolute")))
    signed = select(study, distribution="signed stable, α = 1.25", missing=50, statistic="mean")
    assert not any(row.agrees for row in signed)


def test_xus_pareto_table():
    study = run("xu-1", 100)
    assert all(close(select(study, statistic="mean")))
    assert all(row.agrees for row in select(study, statistic="asymptotic"))


def test_xus_frechet_table_fits_the_shifted_law():
    study = run("xu-2", 50)
    plain, shifted = (
        select(study, distribution=label, quantity=GAMMA, statistic="mean")
        for label in ("Fréchet", "Fréchet + 1")
    )
    assert all(close(shifted))
    assert all(a.value > b.value + 0.02 for a, b in zip(plain, shifted, strict=True))


def test_zous_methods_find_the_truth_in_pareto_data():
    study = run("zou-pareto", 12)
    for quantity, truth in ((COUNT, 50), (ALPHA, 0.5)):
        for row in select(study, missing=50, k=420, quantity=quantity, statistic="mean"):
            assert row.truth == truth
            assert abs(row.value - truth) < 3 * row.error < 0.4 * truth


def test_each_of_zous_boxes_belongs_to_its_design():
    alpha, _, _, count, *_ = run("zou-robustness", 10).panels
    assert alpha.names == ("0.2", "0.4", "0.6", "0.8", "1")
    assert count.truth.tolist() == [10, 20, 30, 40, 50]
    for panel in (alpha, count):
        assert np.all((panel.quantiles[:, 0] < panel.truth) & (panel.truth < panel.quantiles[:, 4]))


def test_hewes_bias_on_cauchy_data_comes_from_the_spread_of_the_spacings():
    rng, ranks = np.random.default_rng(0), np.arange(101, 421)
    slope = 1 / np.sinc(2 * ranks / 2000)  # the local γ of the Cauchy law

    def median_alpha(scaled_spacings):
        tops = np.exp(-np.cumsum(np.c_[np.zeros(200), scaled_spacings / ranks], axis=1))
        with threadpool_limits(1):
            return np.median([1 / hewe.path(top, 1900, np.array([320]))[0] for top in tops])

    assert median_alpha(rng.exponential(slope, (200, 320))) < 0.85
    # The same means, with the constant spread that the likelihood assumes.
    assert median_alpha(rng.gamma(slope**2, 1 / slope, (200, 320))) == pytest.approx(1, abs=0.1)


def test_beirlants_estimators_are_those_of_fit():
    design = Design("burr", 500, 5, {"gamma": 0.5, "rho": -2.0})
    found = beirlant._trial(design, np.random.default_rng(4))
    values = tg.simulate("burr", 500, missing=5, seed=4)
    options = [{"method": "spacings", "penalty": penalty} for penalty in (0.01, 0)]
    options += [{"method": method} for method in ("hill", "moment", "gpd")]
    fits = [tg.fit(values, k=440, **each) for each in options]
    fits += [tg.fit(values, **each) for each in options[:2]]
    fits.append(tg.fit(values, "hill", k=fits[-2].k))
    last_k = found[:, :-6].reshape(3, 5, -1)[..., -1]
    for fit, ours in zip(fits, np.c_[last_k, found[:, -3:]].T, strict=True):
        gamma, m, anchor = fit.gamma.value, fit.missing.value, np.sort(values)[-fit.k - 1]
        equation_2_3 = anchor * ((m + fit.k) / ((m + 495) * 0.002)) ** gamma
        np.testing.assert_allclose(ours, [gamma, m, equation_2_3], rtol=1e-6)


@pytest.mark.parametrize("penalty", [0, 0.01])
def test_the_papers_rule_tries_every_k(penalty):
    def statistic(top, k, gamma, m):
        j = np.arange(1, k + 1)
        e = np.sort((j + m) * np.log(top[:k] / top[1 : k + 1]) / gamma)  # u = 1 − exp(−e)
        return -k - np.mean((2 * j - 1) * (np.log(1 - np.exp(-e)) - e[::-1]))

    chosen = []
    for seed in range(8):
        top = np.sort(tg.simulate("gpd", 200, missing=25, seed=seed))[::-1]
        path = tg.path(top, k=range(3, 175), penalty=penalty)
        literal = [statistic(top, *at) for at in zip(path.k, path.gamma, path.missing, strict=True)]
        chosen.append(beirlant._chosen_ks(top, {"penalty": penalty})[0])
        assert chosen[-1] == path.k[np.nanargmin(literal)]
    assert min(chosen) < 50


def test_beirlants_estimators_beat_hill_and_failures_are_counted():
    study = run("beirlant-pareto", 12)
    figures = {"missing": 50, "statistic": "median absolute error"}
    for quantity, truth in ((GAMMA, 0.5), (COUNT, 50), ("99.8% quantile", 500**0.5)):
        first, second, hill, *_ = select(study, quantity=quantity, k=400, **figures)
        assert first.truth == pytest.approx(truth)
        assert max(first.value, second.value) < hill.value
    (gpd,) = select(study, quantity=COUNT, method="5 gpd", k=100, **figures)
    assert gpd.unsolved == 12


def test_trimming_recovers_a_scattered_count():
    study = run("beirlant-scattered", 60)
    bias = {r.trim: r.value for r in select(study, among=50, quantity=COUNT, statistic="bias")}
    assert bias[0] < -20 < bias[15] < -8 < bias[25] < 8
    (top,) = select(study, among=None, trim=0, quantity=COUNT, statistic="bias")
    assert abs(top.value) < 5


def test_the_count_with_the_true_gamma_centres_on_one_more_than_is_missing():
    study = run("beirlant-gamma-law", 1000)
    for row in select(study, method="true γ", quantity=COUNT, statistic="mean"):
        # k·U/(1 − U) with U ~ Beta(m + 1, k)
        assert abs(row.value - (row.missing + 1) * row.k / (row.k - 1)) < 3 * row.error < 1
    x, density = study.panels[0].density
    assert np.trapezoid(x * density, x) == pytest.approx(5, abs=0.01)
