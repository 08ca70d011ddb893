import numpy as np
import pytest
from gapped import codes, pareto
from scipy.optimize import fmin, minimize_scalar
from scipy.stats import genpareto

import tailgap as tg


def draw(gamma):
    return np.sort(1 + genpareto.rvs(gamma, size=1000, random_state=7))[::-1]


def precise(function, start, args, disp):
    return fmin(function, start, args, xtol=1e-9, ftol=1e-11, maxfun=5000, disp=disp)


@pytest.mark.parametrize("gamma", [-0.4, 0.0, 0.5, 2.0])
def test_it_equals_scipy(gamma):
    values, k = draw(gamma), 300
    shape, _, scale = genpareto.fit(values[:k] - values[k], gamma, floc=0, optimizer=precise)
    fit = tg.fit(values, "gpd", k=k)
    assert (fit.gamma.value, fit.details["scale"]) == pytest.approx((shape, scale), rel=1e-5)
    fitted = genpareto(shape, values[k], scale)
    assert fit.quantile(0.999).value == pytest.approx(fitted.isf(0.001 * 1000 / k), rel=1e-5)
    assert fit.exceedance(values[5]).value == pytest.approx(fitted.sf(values[5]) * 0.3, rel=1e-4)


@pytest.mark.parametrize(("gamma", "k"), [(-0.3, 300), (0.5, 40), (0.5, 900)])
def test_the_interval_is_the_profile_likelihoods(gamma, k):
    values = draw(gamma)
    excess, fit = values[:k] - values[k], tg.fit(values, "gpd", k=k)

    def profile(shape):
        least = max(-shape * excess[0] * (1 + 1e-9), 0.01)
        return minimize_scalar(
            lambda s: genpareto.nnlf((shape, 0, s), excess), bounds=(least, 50)
        ).fun

    for bound in (fit.gamma.low, fit.gamma.high):
        assert 2 * (profile(bound) - profile(fit.gamma.value)) == pytest.approx(3.841, rel=0.02)


def test_excesses_of_zero_do_not_send_gamma_to_infinity():
    values = np.rint(10 * pareto(0, 5000))
    k = int(np.sum(values > 25)) + 20
    assert values[k] == values[k - 1]
    assert tg.fit(values, "gpd", k=k).gamma.value == pytest.approx(0.5, abs=0.15)


def test_a_short_tail_is_flagged_and_an_abrupt_one_refused():
    assert "irregular" in codes(tg.fit(draw(-0.7), "gpd", k=300))
    with pytest.raises(tg.NoSolutionError, match="end too abruptly"):
        tg.fit(draw(-2.0), "gpd", k=300)
