import numpy as np
import pytest
from gapped import codes, hill, log_likelihood, pareto
from scipy.optimize import minimize, minimize_scalar

import tailgap as tg
from tailgap.estimators.hewe.blocks import cut_points
from tailgap.estimators.hewe.moments import information, standard_errors


def literal(values, k, blocks):
    cuts = np.floor(np.arange(1, blocks + 1) * k / blocks).astype(int)
    hills = np.array([hill(values, t) for t in cuts])
    return lambda gamma, m: -log_likelihood(hills, cuts / k, k, 1 / gamma, m / k)[0]


@pytest.mark.parametrize(("k", "blocks"), [(200, 10), (213, 10), (150, 4)])
def test_it_minimises_the_papers_objective(k, blocks):
    values = pareto(k, 5000, 40, gamma=1)
    fit = tg.fit(values, "hewe-blocks", k=k, blocks=blocks)
    objective = literal(values, k, blocks)
    found = minimize(lambda p: objective(*p), (1, 40), method="Nelder-Mead", tol=1e-9).x
    assert (fit.gamma.value, fit.missing.value) == pytest.approx(found, rel=1e-4)


def test_with_gamma_held_only_the_count_is_fitted():
    values = pareto(0, 5000, 40, gamma=1)
    fit, objective = tg.fit(values, "hewe-blocks", k=200, gamma=1.1), literal(values, 200, 10)
    found = minimize_scalar(lambda m: objective(1.1, m), bounds=(1, 300))
    assert fit.gamma == tg.Estimate(1.1, 1.1, 1.1)
    assert fit.missing.value == pytest.approx(found.x, rel=1e-4)
    for m in (fit.missing.low, fit.missing.high):
        assert 2 * (objective(1.1, m) - found.fun) == pytest.approx(3.841 * 26.3 / 22, rel=0.01)


@pytest.mark.parametrize(
    ("missing", "error", "correlation"),
    [(20, 0.047, 0.829), (40, 0.083, 0.894), (100, 0.219, 0.956)],
)
def test_the_published_standard_errors_and_correlations(missing, error, correlation):
    """Xu et al., section 5.1 and Table 1."""
    details = standard_errors(information(cut_points(200, 10), missing), 1.0, missing, False)
    assert details["missing_standard_error"] / 200 == pytest.approx(error, abs=5e-4)
    assert details["correlation"] == pytest.approx(correlation, abs=5e-4)


def test_the_standard_errors_match_the_scatter_of_the_estimates():
    fits = [tg.fit(pareto(seed, 3000, 200), "hewe-blocks", k=2000) for seed in range(150)]
    for name in ("gamma", "missing"):
        scatter = np.std([getattr(fit, name).value for fit in fits])
        claimed = np.mean([fit.details[f"{name}_standard_error"] for fit in fits])
        assert claimed == pytest.approx(scatter, rel=0.2)


def test_at_zero_only_gamma_has_a_standard_error():
    values = pareto(0)
    values[:3] *= 3
    fit = tg.fit(values, "hewe-blocks", k=200)
    assert (fit.missing.value, fit.missing.low, fit.p_nothing_missing) == (0, 0, 1)
    assert "on_bound" in codes(fit)
    assert fit.details["gamma_standard_error"] == pytest.approx(fit.gamma.value / np.sqrt(180))
    assert fit.to_dict()["details"]["missing_standard_error"] is None
