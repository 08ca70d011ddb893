"""What the HEWE methods, `truncated`, `moment` and `gpd` must all do."""

import json

import numpy as np
import pytest
from gapped import pareto

import tailgap as tg

HEWE = ["hewe", "hewe-blocks", "hewe-pareto"]
CORRECTING = [*HEWE, "truncated"]
ALL = [*CORRECTING, "moment", "gpd"]
OPTIONS = [
    *((method, {}) for method in ALL),
    *((method, {"gamma": 0.6}) for method in HEWE),
    ("hewe", {"first": 20}),
    ("hewe-blocks", {"blocks": 15}),
    ("hewe-pareto", {"first": 20}),
    ("truncated", {"trim": 12}),
]


def figures(fit):
    estimates = (fit.gamma, fit.missing, fit.quantile(0.999))
    return np.array([(e.low, e.value, e.high) for e in estimates])


@pytest.mark.parametrize(("method", "options"), OPTIONS)
@pytest.mark.parametrize("rounded", [False, True])
def test_the_path_equals_the_single_fits(method, options, rounded):
    values = pareto(0, missing=15)
    values = np.rint(8 * values) if rounded else values
    path = tg.path(values, method, k=[12, 40, 150, 700], **options)
    assert np.isfinite(path.gamma[-1])
    for k, gamma, missing in zip(path.k, path.gamma, path.missing, strict=True):
        if np.isnan(gamma):
            with pytest.raises(tg.TailgapError):
                tg.fit(values, method, k=k, **options)
        else:
            fit = tg.fit(values, method, k=k, **options)
            assert (fit.gamma.value, fit.missing.value) == pytest.approx(
                (gamma, missing), rel=1e-8, nan_ok=True
            )


@pytest.mark.parametrize("method", ALL)
def test_order_and_scale_do_not_matter(method):
    values = pareto(1, missing=10)
    shuffled = 1e6 * np.random.default_rng(0).permutation(values)
    expected = figures(tg.fit(values, method, k=400)) * [[1], [1], [1e6]]
    assert figures(tg.fit(shuffled, method, k=400)) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("method", CORRECTING)
def test_a_power_scales_gamma_and_leaves_the_count(method):
    values = pareto(1, missing=10)
    expected = figures(tg.fit(values, method, k=400))[:2] * [[3], [1]]
    assert figures(tg.fit(values**3, method, k=400))[:2] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize("level", [0.1, 0.999])
def test_every_figure_lies_in_its_interval(method, level):
    for values in (pareto(2), pareto(2, missing=10), np.floor(pareto(2, gamma=1))):
        fit = tg.fit(values, method, k=250, level=level)
        risks = [fit.expected_shortfall(0.99), fit.exceedance(30.0)]
        if method not in ("moment", "gpd"):  # they ignore the gap, and refuse to total it
            risks.append(fit.missing_total())
        for e in (fit.gamma, fit.missing, fit.quantile(0.999), *risks):
            assert e.low <= e.value <= e.high
    json.dumps(fit.to_dict(), allow_nan=False)


@pytest.mark.parametrize("method", CORRECTING)
def test_the_intervals_cover(method):
    truth = np.array([0.5, 30, 1000**0.5])
    found = np.array([figures(tg.fit(pareto(s, missing=30), method, k=300)) for s in range(80)])
    assert np.all(np.mean((found[..., 0] <= truth) & (truth <= found[..., 2]), axis=0) >= 0.86)
    assert np.median(found[..., 1], axis=0) == pytest.approx(truth, rel=0.15)


@pytest.mark.parametrize("method", CORRECTING)
def test_a_large_k_finds_the_truth(method):
    fit = tg.fit(pareto(3, 101_000, 500), method, k=100_000, level=0.999)
    assert 0.48 < fit.gamma.low < 0.5 < fit.gamma.high < 0.52
    assert 250 < fit.missing.low < 500 < fit.missing.high < 750


@pytest.mark.parametrize("method", CORRECTING)
def test_spacings_that_narrow_towards_the_top_have_no_solution(method):
    values = 2 - np.random.default_rng(0).random(500) ** 3
    with pytest.raises(tg.NoSolutionError, match="default method"):
        tg.fit(values, method, k=300)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("hewe", {"first": 48}, "smaller first"),
        ("hewe-pareto", {"first": 49}, "smaller first"),
        ("hewe-blocks", {"blocks": 51}, "fewer blocks"),
        ("hewe-blocks", {"gamma": 1e-200}, "another γ"),
        ("hewe", {"gamma": 1e9}, "smaller γ"),
    ],
)
def test_options_that_the_data_cannot_bear_are_explained(method, options, message):
    with pytest.raises(tg.NoSolutionError, match=message):
        tg.fit(pareto(0), method, k=50, **options)
