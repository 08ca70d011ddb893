import numpy as np
import pytest
from gapped import codes, pareto

import tailgap as tg


@pytest.mark.parametrize("missing", [0, 150])
def test_it_follows_the_textbook_formulas(missing):
    values, k = pareto(0, missing=missing), 300
    logs = np.log(values[:k] / values[k])
    first, second = np.mean(logs), np.mean(logs**2)
    gamma = first + 1 - 0.5 / (1 - first**2 / second)
    scale = values[k] * first * (1 - min(gamma, 0))
    quantile = values[k] + scale * ((k / (len(values) * 0.001)) ** gamma - 1) / gamma
    fit = tg.fit(values, "moment", k=k)
    assert (fit.gamma.value, fit.quantile(0.999).value) == pytest.approx((gamma, quantile))
    assert (gamma < 0) == ("no_count" in codes(fit)) == bool(missing)
    if gamma > 0:
        assert fit.missing.value == pytest.approx(k / ((values[0] / values[k]) ** (1 / gamma) - 1))


@pytest.mark.parametrize("gamma", [-0.5, 0.5])
def test_the_intervals_are_as_wide_as_the_estimates_scatter(gamma):
    rng = np.random.default_rng(1)
    fits = []
    for _ in range(120):
        pareto_or_bounded = rng.random(4000) ** -gamma
        values = pareto_or_bounded if gamma > 0 else 20 - pareto_or_bounded
        fits.append(tg.fit(values, "moment", k=2000))
    for estimates in ([fit.gamma for fit in fits], [fit.quantile(0.999) for fit in fits]):
        claimed = np.mean([e.high - e.low for e in estimates]) / 3.92
        assert claimed == pytest.approx(np.std([e.value for e in estimates]), rel=0.2)


def test_equal_top_values_have_no_solution():
    values = np.r_[9.0, 9.0, np.linspace(1, 8, 30)]
    with pytest.raises(tg.NoSolutionError, match="all equal"):
        tg.fit(values, "moment", k=2)
    assert np.isnan(tg.path(values, "moment", k=[2, 3]).gamma).tolist() == [True, False]
