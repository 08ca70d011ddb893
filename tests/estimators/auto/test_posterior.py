"""The posterior against twins that sum row by row and try every count."""

from itertools import pairwise

import numpy as np
import pytest
from gapped import pareto
from scipy import integrate, special, stats

import tailgap as tg
from tailgap.estimators.auto import likelihood, posterior, priors
from tailgap.estimators.auto.blocks import cut_blocks, model_error
from tailgap.estimators.auto.shapes import locate, shapes
from tailgap.estimators.gaps import Gap

FORMS = priors.FORMS["any"]


def true_rank(j, m, form):
    if form.power:
        return j**form.power * (j + m / (1 - form.power)) ** (1 - form.power)
    return np.where(j <= form.survivors, j * (1 + m / max(form.survivors, 1)), j + m)


def term(j, m, form):
    if form.power:
        return form.power / j + (1 - form.power) / (j + m / (1 - form.power))
    return np.where(j <= form.survivors, 1 / j, 1 / (j + m))


def literal_density(blocks, form, m, end, shape):
    """The likelihood with γ integrated numerically, times the priors."""
    edges, n = blocks.rows.edges, blocks.positive
    ranks = [np.arange(low + 1.0, high + 1) for low, high in pairwise(edges)]
    w = np.array([term(j, m, form).sum() for j in ranks])
    middle, length = np.array([j.mean() for j in ranks]), np.diff(edges)
    s, y = 1 / (1 / length + model_error(middle / n)), np.log(blocks.falls / w)
    u = np.r_[true_rank(middle, m, form), 1] / (n + m)
    *f, f_top = np.exp(shapes().log_f(*locate(np.log(u)))[:, shape])
    inside, f = slice(blocks.ends[end]), np.array(f)

    def tail(log_gamma):
        density = stats.gamma.pdf(np.exp(y), s, scale=np.exp(log_gamma) * f / s) * np.exp(y)
        return density[inside].prod()

    noise = special.polygamma(1, s)
    step = likelihood._WALK_STEP[0] + likelihood._WALK_STEP[1] * middle[1:] / n
    walk = stats.t.pdf(np.diff(y), 4, scale=np.sqrt(noise[1:] + noise[:-1] + step**2))
    slope = f_top * np.average((np.exp(y) / f)[inside], weights=s[inside])
    prior = np.exp(priors.of_depth(blocks, shapes())[end, shape]) / max(1, (slope / 2.3) ** 4)
    prior *= (form.weight if m else 2) / (m + 1) / (1 + m / n) ** 3 / (1 + m / n / form.usual) ** 2
    prior /= 1 + (m + form.survivors) / (2 * edges[blocks.ends[end]])
    prior *= (m + 1) ** -0.1 if shape >= shapes().heavy else 1
    evidence = integrate.trapezoid([tail(x) for x in np.arange(-4, 4, 0.02)], dx=0.02)
    return np.log(evidence * walk[blocks.ends[end] - 1 :].prod() * prior)


@pytest.mark.parametrize(
    ("form", "m", "end", "shape"),
    [(0, 0, 0, 0), (0, 8, 5, 12), (0, 16, -1, 0), (1, 9, 8, 60), (5, 20, 9, 97), (-2, 12, 7, 30)],
)
def test_the_posterior_equals_its_literal_twin(form, m, end, shape):
    blocks = cut_blocks(tg.read(pareto(1, 400, 10, gamma=3)))
    model = likelihood.Likelihood(blocks, shapes(), FORMS)
    cells = model.cells(np.array([form]), np.array([float(m)]))
    found = np.log(cells.density[0, end, shape]) + cells.log_unit[0]
    assert found == pytest.approx(literal_density(blocks, FORMS[form], m, end, shape), abs=5e-3)


@pytest.mark.parametrize(
    "values",
    [pareto(2, 3000), pareto(2, 3000, 12), pareto(2, 30_000, 200), pareto(2, 3000, 60, 70)],
    ids=["complete", "small gap", "large gap", "survivors"],
)
def test_skipping_gives_the_answer_of_every_form_and_count(values):
    model = likelihood.Likelihood(cut_blocks(tg.read(values)), shapes(), FORMS)
    form, steps = posterior._allowed(model, np.r_[0:60, 60:700:5].astype(float))
    every = posterior._untried(model, form, steps).with_counts(form, steps)
    below = every.below(np.arange(700) + 0.5)
    fit = tg.fit(values)
    found = np.array([fit.missing.low, fit.missing.value, fit.missing.high], dtype=int)
    # Each is the right point of the exact law, to within a count and a per cent or two.
    for count, part, slack in zip(found, (0.025, 0.5, 0.975), (0.01, 0.04, 0.01), strict=True):
        assert np.r_[0, 0, below][count] - slack <= part <= below[count + 1] + slack
    assert fit.p_nothing_missing == pytest.approx(every.mass[0, 0], abs=0.02)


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
