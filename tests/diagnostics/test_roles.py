"""Every path, check and curve takes the reading keywords, and uses each role or refuses it."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from gapped import pareto
from numpy.testing import assert_allclose

import tailgap as tg
from tailgap.base.estimate import known
from tailgap.diagnostics.paths import path_of
from tailgap.diagnostics.removal import before_and_after

VALUES = pareto(0, 1200, 10)
RNG = np.random.default_rng(1)
ROLES = {
    "weights": RNG.uniform(1, 9, len(VALUES)),
    "censored": RNG.random(len(VALUES)) < 0.1,
    "unit": RNG.permutation(len(VALUES)) // 2,
    "known_top": [90.0, 60.0, 50.0],
}
PLAIN_ONLY = [tg.scattered, tg.removal_curves, tg.trimming_path, tg.path, tg.k_choice]
CHECKS = [*PLAIN_ONLY, tg.removal_check]


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("check", [*PLAIN_ONLY, tg.hewe.statistic])
def test_a_role_that_cannot_be_used_is_refused(check, role):
    with pytest.raises(tg.TailgapError, match=f"cannot use .* leave out {role}="):
        check(VALUES, **{role: ROLES[role]})


@pytest.mark.parametrize("role", ROLES)
def test_compare_gives_a_role_as_a_methods_reason(role):
    found = tg.compare(VALUES, k=200, missing=10, **{role: ROLES[role]})
    able = {"auto", "censored", "hill"} if role in ("weights", "censored") else {"auto"}
    assert set(found.fits) == able
    assert all(f"{role}=" in reason for reason in found.failures.values())
    assert found.verdict.startswith("Only auto")


def test_the_removal_check_expects_the_weight_that_was_removed():
    check = tg.removal_check(VALUES, [5, 20], weights=ROLES["weights"])
    removed = np.r_[0, np.cumsum(ROLES["weights"])][[0, 5, 20]]
    assert_allclose(check.expected - check.missing[0], removed)
    assert check.passed
    told = tg.removal_check(VALUES, [5, 20], missing=50, weights=ROLES["weights"])
    assert_allclose(told.missing, 50 + removed)


def test_weights_that_sum_to_one_give_what_larger_ones_do():
    values, weights = pareto(0, 2000, 60), np.random.default_rng(0).uniform(1, 3, 1940)
    small, large = (tg.read(values, weights=x * weights / weights.sum()) for x in (1, 1e7))
    fits = [tg.fit(sample) for sample in (small, large)]
    assert fits[0].missing.value < 0.1
    assert_allclose(*(path_of(fit).gamma[100:] for fit in fits), rtol=0.05)
    told = [tg.removal_check(s, [20], missing=0.03 * s.population).gamma for s in (small, large)]
    assert_allclose(*told, rtol=0.05)
    bins = tg.curves.count(fits[0])
    middle = np.interp(0.5, np.cumsum(bins.probability), bins.edges[1:])
    assert middle == pytest.approx(fits[0].missing.value, rel=0.15)
    assert tg.curves.survival(fits[0]).fitted.x[-1] < 1 / 2000


def test_one_heavy_row_among_those_removed_does_not_fail_the_check():
    weights = np.ones(len(VALUES))
    weights[3] = 300  # which says little of how many are as large
    before, after = tg.fit(VALUES, weights=weights), tg.fit(VALUES, weights=weights, remove=10)
    check = before_and_after(replace(before, gamma=after.gamma, missing=known(0)), after)
    assert check.expected[1] > after.missing.high
    assert check.passed
    assert "itself uncertain" in check.verdict


def test_the_removal_check_counts_units_and_censored_rows_once():
    twice = {"unit": np.repeat(np.arange(len(VALUES)), 2)}
    check = tg.removal_check(np.repeat(VALUES, 2), [5], **twice)
    assert check.expected[1] - check.missing[0] == 5
    # The first row is counted already, and the sixth will be once it is on top.
    check = tg.removal_check(VALUES, [5], censored=np.isin(np.arange(len(VALUES)), [0, 5, 99]))
    assert check.expected[1] - check.missing[0] == 5 - 1 + 1


@pytest.mark.parametrize("method", ["hill", "censored"])
@pytest.mark.parametrize("role", ["weights", "censored"])
def test_a_path_with_a_role_equals_the_fits(method, role):
    options = {role: ROLES[role], "missing": 30 if method == "censored" else None}
    path = tg.path(VALUES, method, k=[50, 400], **options)
    assert_allclose(
        path.gamma, [tg.fit(VALUES, method, k=k, **options).gamma.value for k in path.k]
    )


@pytest.mark.parametrize("check", CHECKS)
def test_an_origin_shifts_nothing_but_the_values(check):
    def numbers(result):
        found = getattr(result, "missing", None)
        return getattr(found, "value", result.statistic if found is None else found)

    assert_allclose(numbers(check(VALUES + 300, origin=300)), numbers(check(VALUES)), atol=1e-4)


@pytest.mark.parametrize("check", [*CHECKS, tg.compare])
def test_a_result_has_a_text_a_notebook_form_and_strict_json_and_pickles(check):
    with pytest.raises(tg.TailgapError, match="colunm"):
        check(VALUES, colunm="size")
    result = check(pd.DataFrame({"size": VALUES, "other": VALUES + 1}), column="size")
    assert "<table" in result._repr_html_()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["schema"] == 1
    assert str(pickle.loads(pickle.dumps(result))) == repr(result)
