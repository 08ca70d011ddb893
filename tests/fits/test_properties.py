"""What must hold for any data."""

import json

import numpy as np
import pytest
from gapped import pareto
from hypothesis import given, settings
from hypothesis import strategies as st

import tailgap as tg

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=15)
samples = st.builds(
    pareto,
    seed=st.integers(0, 10**6),
    size=st.integers(80, 400),
    missing=st.integers(0, 15),
    gamma=st.floats(0.2, 2),
)
SINGLE_K = [
    ("spacings", {}),
    ("hill", {}),
    ("censored", {"missing": 4}),
    ("regression", {"missing": 4}),
]


def figures(fit, scale=1.0):
    estimates = (fit.gamma, fit.missing)
    quantile = fit.quantile(0.999)
    return [
        *(x for e in estimates for x in (e.value, e.low, e.high)),
        quantile.value / scale,
        quantile.low / scale,
    ]


@pytest.mark.parametrize(("method", "options"), [("auto", {}), *SINGLE_K])
@seeded
@given(values=samples, scale=st.sampled_from([1e-200, 0.003, 7.0, 1e150]))
def test_order_and_scale_do_not_matter(method, options, values, scale):
    changed = np.random.default_rng(0).permutation(values) * scale
    before, after = tg.fit(values, method, **options), tg.fit(changed, method, **options)
    assert after.k == before.k
    assert figures(after, scale) == pytest.approx(figures(before), rel=1e-5)


@seeded
@given(values=samples, power=st.floats(0.2, 5))
def test_a_power_scales_gamma_and_keeps_the_count_while_the_slope_is_mild(values, power):
    mild = values**0.001  # the prior holds back only slopes above 2
    before, after = tg.fit(mild), tg.fit(mild**power)
    assert after.missing == before.missing
    assert after.gamma.high == pytest.approx(power * before.gamma.high, rel=1e-3)


@seeded
@given(values=samples, k=st.integers(1, 60))
def test_censored_with_nothing_missing_is_hill(values, k):
    censored, hill = tg.fit(values, "censored", k=k, missing=0), tg.fit(values, "hill", k=k)
    assert censored.gamma == hill.gamma
    assert hill.gamma.value == pytest.approx(np.log(values[:k] / values[k]).mean())


@pytest.mark.parametrize(
    ("method", "options"), [*SINGLE_K, ("spacings", {"trim": 3, "penalty": 0.5})]
)
@seeded
@given(values=samples, k=st.integers(5, 60))
def test_the_path_equals_the_single_fits(method, options, values, k):
    path, fit = tg.path(values, method, **options), tg.fit(values, method, k=k, **options)
    at = path.k == k
    assert (*path.gamma[at], *path.missing[at]) == pytest.approx(
        (fit.gamma.value, fit.missing.value)
    )


@seeded
@given(values=samples, remove=st.integers(1, 30))
def test_removed_values_were_never_seen(values, remove):
    assert figures(tg.fit(values, remove=remove)) == figures(tg.fit(values[remove:]))


@seeded
@given(values=samples)
def test_a_table_of_counts_is_the_same_as_its_values(values):
    whole = np.floor(5 * values)
    distinct, counts = np.unique(whole, return_counts=True)
    assert tg.fit(distinct, counts=counts).to_dict() == tg.fit(whole).to_dict()


@pytest.mark.parametrize("method", ["auto", "spacings", "hill"])
@settings(seeded, max_examples=60)
@given(
    values=st.lists(st.floats(allow_infinity=False) | st.integers(-2, 9), min_size=8, max_size=50)
)
def test_any_numbers_give_a_result_or_a_clear_error(method, values):
    try:
        fit = tg.fit(values, method)
        record, text = fit.to_dict(), str(fit)
    except tg.TailgapError:
        return
    json.dumps(record, allow_nan=False)
    assert "nan" not in text.split()
    assert not np.isnan([fit.gamma.value, fit.gamma.low, fit.gamma.high, fit.missing.value]).any()


def test_a_fit_leaves_its_input_and_the_global_generator_alone():
    values = np.random.default_rng(1).permutation(pareto(1))
    copy, state = values.copy(), np.random.get_state()[1].copy()  # noqa: NPY002
    assert tg.fit(values).to_dict() == tg.fit(values).to_dict()
    assert np.array_equal(values, copy)
    assert np.array_equal(np.random.get_state()[1], state)  # noqa: NPY002
