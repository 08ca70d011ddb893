import numpy as np
import pytest
from gapped import pareto

import tailgap as tg


def literal(values, k, rule):
    """The statistics of Beirlant et al. (2023), section 2.5."""
    path = tg.path(values, k=k)
    gamma, m, j = path.gamma[0], path.missing[0], np.arange(1, k + 1)
    if rule == "correlation":
        return np.corrcoef(np.log((len(values) + m + 1) / (j + m)), np.log(values[:k]))[0, 1]
    u = np.sort(1 - np.exp(-(j + m) * np.log(values[:k] / values[1 : k + 1]) / gamma))
    return -k - np.mean((2 * j - 1) * (np.log(u) + np.log(1 - u[::-1])))


@pytest.mark.parametrize(
    ("rule", "best"), [("anderson-darling", np.argmin), ("correlation", np.argmax)]
)
def test_every_k_from_50_gets_the_papers_statistic(rule, best):
    values = pareto(1, 300, 10)
    choice = tg.k_choice(values, k_rule=rule)
    assert choice.k.tolist() == list(range(50, 290))
    expected = [literal(values, k, rule) for k in choice.k]
    assert choice.statistic == pytest.approx(expected, abs=1e-8)
    assert tg.fit(values, "spacings", k_rule=rule).k == choice.chosen == 50 + best(expected)


def test_a_small_sample_is_searched_from_a_third():
    assert tg.k_choice(pareto(2, 60)).k[0] == 20


def test_a_large_sample_stops_where_the_pareto_tail_ends():
    u = np.random.default_rng(3).random(200_000)
    values = np.where(u < 0.05, u**-0.5, 0.05**-0.5 * (1.05 - u))
    assert 50 <= tg.fit(values, "spacings").k < 11_000


def test_whole_numbers_get_a_finite_statistic_and_a_sound_fit():
    values = np.floor(3 * pareto(4, 20_000))
    assert np.isfinite(tg.k_choice(values).statistic).all()
    assert tg.fit(values, "spacings").gamma.value == pytest.approx(0.5, abs=0.1)
