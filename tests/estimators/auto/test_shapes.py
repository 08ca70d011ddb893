import numpy as np
import pytest
from scipy import stats

from tailgap.estimators.auto.shapes import every_shape, few_shapes, locate, shapes

EVERY = every_shape()


def log_f(u, table=EVERY):
    return table.log_f(*locate(np.log(u)))


@pytest.mark.parametrize(
    ("law", "gamma"),
    [
        (stats.pareto(2), 0.5),
        (stats.invweibull(3), 1 / 3),
        (stats.invgamma(2), 0.5),
        (stats.halfcauchy(), 1),
        (stats.burr12(1, 4), 0.25),
        (stats.pareto(1 / 0.6, loc=-0.75), 0.6),
        (stats.expon(), None),
        (stats.halfnorm(), None),
        (stats.lognorm(1), None),
        (stats.genpareto(-0.3), None),
    ],
)
def test_a_shape_has_the_slope_of_each_law_that_scipy_knows(law, gamma):
    u = np.geomspace(1e-6, 0.9, 40)
    x = law.isf(u)
    gaps = log_f(u) - np.log(u / (x * law.pdf(x)))[:, None]
    shape = np.argmin(np.ptp(gaps, axis=0))
    assert np.ptp(gaps[:, shape]) < 2e-3
    assert (shape < EVERY.heavy) == (gamma is not None)
    scale = np.exp(-gaps[:, shape].mean())
    assert gamma is None or scale == pytest.approx(gamma, rel=1e-3)
    rise = EVERY.rise(np.full(40, shape), np.log(u))
    assert scale * (rise - rise[-1]) == pytest.approx(np.log(x / x[-1]), abs=5e-3)


@pytest.mark.parametrize("table", [shapes(), few_shapes()])
def test_merging_keeps_the_weight_of_heavy_and_of_light_shapes(table):
    def weights(shapes):
        return [part.sum() for part in np.split(np.exp(shapes.log_prior), [shapes.heavy])]

    assert weights(table) == pytest.approx(weights(EVERY))


def test_most_of_the_weight_has_a_near_twin_among_the_shapes_in_use():
    u = np.geomspace(1e-5, 0.5, 30)
    apart = np.abs(log_f(u)[:, :, None] - log_f(u, shapes())[:, None]).max(axis=0).min(axis=1)
    assert np.average(apart < 0.1, weights=np.exp(EVERY.log_prior)) > 0.95
