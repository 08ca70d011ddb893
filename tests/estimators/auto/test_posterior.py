"""The posterior against twins that sum row by row, sample the prior and try every count."""

from itertools import pairwise

import numpy as np
import pytest
from gapped import pareto
from scipy import integrate, optimize, special, stats

import tailgap as tg
from tailgap.estimators.auto import families, likelihood, posterior, priors
from tailgap.estimators.auto.blocks import cut_blocks
from tailgap.estimators.auto.curved_tail import CurvedTail
from tailgap.estimators.auto.laplace import KNOTS, condition, inverse
from tailgap.estimators.gaps import Gap

FORMS = priors.FORMS["any"]
FAMILIES = families.learned("general")


def true_rank(j, m, form):
    if form.power:
        return j**form.power * (j + m / (1 - form.power)) ** (1 - form.power)
    return np.where(j <= form.survivors, j * (1 + m / max(form.survivors, 1)), j + m)


def term(j, m, form):
    if form.power:
        return form.power / j + (1 - form.power) / (j + m / (1 - form.power))
    return np.where(j <= form.survivors, 1 / j, 1 / (j + m))


def literal_blocks(blocks, form, m, family):
    """Each block's place t, log slope y and shape s."""
    edges, n = blocks.rows.edges, blocks.positive
    ranks = [np.arange(low + 1.0, high + 1) for low, high in pairwise(edges)]
    w = np.array([term(j, m, form).sum() for j in ranks])
    middle, length = np.array([j.mean() for j in ranks]), np.diff(edges)
    clumps, floor, bumps, growth = FAMILIES.roughness[family]
    error = (1 + clumps * (1 - 1 / length)) / length + floor
    error += bumps * np.exp(growth * np.sqrt(middle / n))
    return np.log((n + m) / true_rank(middle, m, form)), np.log(blocks.falls / w), 1 / error


def log_likelihood(curve, t, y, s):
    ratio = np.exp(y - np.interp(t, KNOTS, curve))
    return np.sum(stats.gamma.logpdf(ratio, s, scale=1 / s) + np.log(ratio))


def literal_evidence(family, t, y, s):
    """Laplace's evidence at the mode that a general optimiser finds, and the sampled integral."""
    mean, root = (
        FAMILIES.mean[family],
        np.linalg.cholesky(np.linalg.inv(FAMILIES.precision[family])),
    )

    def log_density(z):
        return log_likelihood(mean + root @ z, t, y, s) + stats.norm.logpdf(z).sum()

    mode = optimize.minimize(lambda z: -log_density(z), np.zeros(len(KNOTS))).x
    basis = np.array([np.interp(t, KNOTS, column) for column in root.T])
    near = stats.multivariate_normal(mode, np.linalg.inv(np.eye(len(KNOTS)) + basis * s @ basis.T))
    draws = near.rvs(1000, random_state=np.random.default_rng(0))
    logs = [log_density(z) for z in draws] - near.logpdf(draws)
    sampled = special.logsumexp(logs) - np.log(len(draws))
    return log_density(mode) - near.logpdf(mode), sampled, mean + root @ mode


@pytest.mark.parametrize(
    ("form", "m", "family"), [(0, 8, 0), (0, 16, 2), (1, 9, 4), (5, 20, 12), (-2, 12, -1)]
)
def test_the_evidence_is_near_its_literal_twin(form, m, family):
    blocks = cut_blocks(tg.read(pareto(1, 400, 10)))
    model = likelihood.Likelihood(blocks, FORMS)
    found = model.curves(np.array([form]), np.array([float(m)]), FAMILIES)
    evidence, sampled, mode = literal_evidence(
        family, *literal_blocks(blocks, FORMS[form], m, family)
    )
    prior = np.exp(FAMILIES.log_weight[family]) * FORMS[form].weight / (m + 1)
    prior /= (1 + m / (0.05 * 390 + 150)) ** 3 * (1 + m / 390 / FORMS[form].usual) ** 2
    expected = priors.TEMPER * evidence + np.log(prior)
    assert found.log_evidence[0, family] == pytest.approx(expected, abs=0.02)
    assert evidence == pytest.approx(sampled, abs=0.3)  # the error that docs/methods.md states
    assert found.mode[0, family] == pytest.approx(mode, abs=0.03)


def test_the_factor_gives_the_covariance_of_the_curve():
    t, y, s = literal_blocks(cut_blocks(tg.read(pareto(1, 400))), FORMS[0], 0, 0)
    found = condition(FAMILIES.mean[:1], FAMILIES.precision[:1], t[None], y[None], s[None, None])
    basis = np.array([np.interp(t, KNOTS, unit) for unit in np.eye(len(KNOTS))])
    spread = inverse(found.root[:, :, 0])[0]
    covariance = np.linalg.inv(FAMILIES.precision[0] + basis * s @ basis.T)
    assert spread.T @ spread == pytest.approx(covariance, abs=1e-9)


@pytest.mark.parametrize("p", [0.3, 0.02, 1e-4, 1e-12])
def test_a_quantile_is_the_integral_of_the_slope(p):
    curves, horizons = np.random.default_rng(2).normal(-0.5, 0.4, (2, len(KNOTS))), [8.0, 20.0]
    one = np.ones(2)
    tail = CurvedTail(0 * one, one, 3 * one, 0.1 * one, 0 * one, curves, horizons, -0.2 * one)
    for found, curve, horizon in zip(tail.log_quantile(np.log(p)), curves, horizons, strict=True):
        t = np.linspace(-np.log(0.1), -np.log(p), 20_001) - 0.2
        slope = np.exp(np.interp(np.minimum(t, horizon), KNOTS, curve))
        assert found == pytest.approx(3 + integrate.trapezoid(slope, t), rel=1e-5)


@pytest.mark.parametrize(
    "values",
    [pareto(2, 3000), pareto(2, 3000, 12), pareto(2, 30_000, 200), pareto(2, 3000, 60, 70)],
    ids=["complete", "small gap", "large gap", "survivors"],
)
def test_skipping_gives_the_answer_of_every_form_and_count(values):
    model = likelihood.Likelihood(cut_blocks(tg.read(values)), FORMS)
    form, steps = posterior._allowed(model, np.r_[0:60, 60:700:5].astype(float))
    every = posterior._tried(model, FAMILIES, form, steps)
    below = every.below(np.arange(700) + 0.5)
    fit = tg.fit(values)
    found = np.array([fit.missing.low, fit.missing.value, fit.missing.high], dtype=int)
    # Each is the right point of the exact law, to within a count and a per cent or two.
    for count, part, slack in zip(found, (0.025, 0.5, 0.975), (0.01, 0.04, 0.01), strict=True):
        assert np.r_[0, 0, below][count] - slack <= part <= below[count + 1] + slack
    assert fit.p_nothing_missing == pytest.approx(every.mass[0], abs=0.02)


def expected(blocks, m, early=False):
    gap = Gap(np.array([[float(m)]]), *np.zeros((2, 1, 1)))
    return [x[0] for x in blocks.expect(gap, np.array([[early]]))]


def test_blocks_sum_the_increments_of_nelson_and_aalen():
    values, weights = pareto(3, 3000), 1 + np.arange(3000) / 300
    blocks = cut_blocks(tg.read(values, weights=weights))
    w, noise, _ = expected(blocks, 40)
    terms = (weights / (np.cumsum(weights) + 40))[: blocks.rows.edges[-1]]
    starts = blocks.rows.edges[:-1]
    assert w == pytest.approx(np.add.reduceat(terms, starts), rel=2e-3)
    assert noise == pytest.approx(np.add.reduceat(terms**2, starts) / w**2, rel=0.02)


@pytest.mark.parametrize("early", [False, True])
def test_censored_rows_give_the_ranks_of_kaplan_and_meier(early):
    values, censored = pareto(4, 3000), np.random.default_rng(1).random(3000) < 0.3
    blocks = cut_blocks(tg.read(values, censored=censored))
    at_risk = np.arange(1, 3001) + (0 if early else 40)
    survival = np.r_[np.cumprod(np.where(censored, 1, 1 - 1 / at_risk)[::-1])[::-1][1:], 1]
    if early:
        survival = (survival * 3000 + 40) / 3040
    edges = blocks.rows.edges
    literal = np.add.reduceat(survival[~censored][: edges[-1]], edges[:-1]) / np.diff(edges)
    assert expected(blocks, 40, early)[2][10:] == pytest.approx(literal[10:], rel=0.03)


def test_the_hole_below_a_known_top_is_a_sum_of_spacings():
    values = pareto(5, 2000)
    blocks = cut_blocks(tg.read(values[80:], known_top=values[:30]))
    w, noise, _ = (x[blocks.offset - 1] for x in expected(blocks, 50))
    ranks = np.arange(30.0, 81)
    assert blocks.falls[blocks.offset - 1] == pytest.approx(np.log(values[29] / values[80]))
    assert (w, noise * w**2) == pytest.approx((np.sum(1 / ranks), np.sum(ranks**-2)))
