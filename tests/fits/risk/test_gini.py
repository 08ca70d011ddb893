import numpy as np
import pytest
from gapped import pareto

import tailgap as tg
from tailgap.fits.risk import shares, unseen
from tailgap.fits.risk.shares import gini_in_data


def literal(values, weights=None):
    weights = np.ones(len(values)) if weights is None else weights
    distances = np.abs(values[:, None] - values)
    return weights @ distances @ weights / (2 * weights.sum() * (weights @ values))


@pytest.mark.parametrize("origin", [None, 1.5, -0.5])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_figure_of_the_data_is_the_mean_difference_with_ties_zeros_and_debts(origin, weighted):
    rng = np.random.default_rng(0)
    values = np.round(rng.random(500) ** -0.7 - rng.exponential(1, 500), 1)
    weights = rng.uniform(1, 9, 500) if weighted else None
    sample = tg.read(values, weights=weights, origin=origin)
    assert sample.negatives
    assert gini_in_data(sample) == pytest.approx(literal(values, weights))


def test_the_data_have_no_figure_unless_they_add_up_above_zero():
    values = np.r_[pareto(0, 100), -1000]
    assert gini_in_data(tg.read(values)) is None
    with pytest.raises(tg.TailgapError, match="zero or less"):
        tg.fit(values, missing=0).gini()


def test_the_pairs_of_recorded_and_drawn_values_are_those_of_one_list():
    rng = np.random.default_rng(1)
    values, mass, ceiling = pareto(1, 50), rng.uniform(1, 3, 50), np.array([2.0, 3.0, np.inf])
    cloud = unseen.Cloud(rng.random((8, 3)) ** -1, rng.integers(0, 4, (8, 3)) * 1.0)
    found = shares._Whole(values, mass, ceiling, cloud).smaller_of_pairs()
    for draw in range(3):
        x = np.r_[values, cloud.value[:, draw]]
        w = np.r_[mass * (values <= ceiling[draw]), cloud.mass[:, draw]]
        assert found[draw] == pytest.approx(w @ np.minimum(x[:, None], x) @ w)


def test_with_nothing_missing_it_is_that_of_the_values():
    values = pareto(2, 500)
    found = tg.fit(values, missing=0).gini()
    assert [found.low, found.high] == pytest.approx([literal(values)] * 2)


@pytest.mark.parametrize("missing", [5, 200])
def test_with_a_gap_it_is_that_of_the_data_completed_by_the_fit(missing):
    values = pareto(3, 1000, missing)
    fit = tg.fit(values, "censored", k=700, missing=missing)
    completed = [gini_in_data(tg.read(np.r_[values, fit.draw_missing(s)])) for s in range(400)]
    found = fit.gini()
    assert found.value == pytest.approx(np.median(completed), abs=0.006)
    assert found.low == pytest.approx(np.quantile(completed, 0.025), abs=0.01)


def test_a_survey_has_the_sampling_error_that_repeated_surveys_show():
    rng = np.random.default_rng(4)

    def survey():
        return rng.lognormal(0, 0.7, 1500) - 0.5, rng.uniform(100, 900, 1500)

    repeated = [gini_in_data(tg.read(x, weights=w)) for x, w in (survey() for _ in range(300))]
    fits = (tg.fit(x, weights=w, missing=0) for x, w in (survey() for _ in range(9)))
    width = np.median([(one.high - one.low) for one in (fit.gini() for fit in fits)])
    assert 0.8 < width / (3.92 * np.std(repeated)) < 1.5
