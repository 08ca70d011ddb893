import numpy as np
import pytest
from gapped import g, hill, pareto, w
from scipy.optimize import minimize
from scipy.stats import beta

import tailgap as tg
from tailgap.estimators.hewe.moments import standard_errors
from tailgap.estimators.hewe.pareto import mixed_information


@pytest.mark.parametrize("epsilon", [0, 1 / 200, 10 / 200])
def test_it_minimises_the_papers_objective(epsilon):
    """The function above equation 4.2 of Xu et al."""
    values, k_n = pareto(1, 5000, 40, gamma=1), 200
    theta = epsilon + np.arange(1, k_n + 1) / k_n
    cuts = np.rint(theta * k_n).astype(int)
    hills = np.array([hill(values, t) for t in cuts])
    xi = hills - np.r_[0, cuts[:-1] * hills[:-1]] / cuts

    def objective(point):
        gamma, delta = point
        weight = w(theta[:1], delta)[0]
        return (
            2 * np.log(gamma)
            - np.log(weight)
            - 2 * np.sum(np.log((delta + theta[1:]) / gamma))
            + k_n * weight / gamma**2 * (xi[0] - gamma * g(theta[0], delta)) ** 2
            + 2 * k_n / gamma * np.sum((delta + theta[1:]) * xi[1:])
        )

    gamma, delta = minimize(objective, (1, 0.2), method="Nelder-Mead", tol=1e-9).x
    fit = tg.fit(values, "hewe-pareto", k=int(cuts[-1]), first=int(cuts[0]))
    assert (fit.gamma.value, fit.missing.value) == pytest.approx((gamma, delta * k_n), rel=1e-4)


@pytest.mark.parametrize(("missing", "correlation"), [(20, 0.796), (40, 0.878), (100, 0.951)])
def test_the_published_correlations(missing, correlation):
    """Xu et al., Table 1."""
    details = standard_errors(mixed_information(201, 2, missing), 1.0, missing, False)
    assert details["correlation"] == pytest.approx(correlation, abs=5e-4)


def test_its_intervals_and_test_are_the_exact_ones():
    values = pareto(2, missing=20)
    fit, exact = (tg.fit(values, method, k=300) for method in ("hewe-pareto", "spacings"))
    assert (fit.missing.low, fit.missing.high) == (exact.missing.low, exact.missing.high)
    assert (fit.gamma.low, fit.gamma.high) == (exact.gamma.low, exact.gamma.high)
    assert fit.p_nothing_missing == exact.p_nothing_missing


def test_with_gamma_held_the_interval_inverts_a_beta_law():
    values = pareto(2, missing=8)
    fit = tg.fit(values, "hewe-pareto", k=300, gamma=0.5)
    ratio = (values[300] / values[0]) ** 2
    chances = beta.sf(ratio, np.array([0, fit.missing.low, fit.missing.high]) + 1, 300)
    assert chances == pytest.approx([fit.p_nothing_missing, 0.025, 0.975], rel=1e-5)
