import json
from dataclasses import replace

import numpy as np
import pytest
from gapped import codes, pareto

import tailgap as tg
from tailgap.diagnostics.removal import before_and_after


def test_the_refits_are_those_of_fit():
    values = pareto(0, missing=10)
    check = tg.removal_check(values, remove=[20, 5, 5])
    assert check.removed.tolist() == [0, 5, 20]
    assert check.missing.tolist() == [tg.fit(values, remove=r).missing.value for r in (0, 5, 20)]
    assert check.gamma.tolist() == [fit.gamma.value for fit in check.fits]
    assert check.verdict in " ".join(str(check).split())
    assert json.loads(json.dumps(check.to_dict(), allow_nan=False))["removed"] == [0, 5, 20]


def test_a_single_k_method_keeps_its_threshold():
    check = tg.removal_check(pareto(0), [10, 40], "hewe-blocks", k=300, blocks=5)
    assert [fit.k for fit in check.fits] == [300, 290, 260]
    assert all(fit.options["blocks"] == 5 for fit in check.fits)


def test_pareto_data_seldom_fail():
    checks = [tg.removal_check(pareto(s, missing=10), 60, "spacings", k=500) for s in range(40)]
    assert sum(check.passed and check.conclusive for check in checks) >= 35


def test_a_method_that_ignores_the_gap_fails():
    check = tg.removal_check(pareto(0), [50], "hill", k=300)
    assert check.consistent.tolist() == [True, False]
    assert not check.passed
    assert check.verdict.startswith("The check fails: γ did not hold")


def test_outliers_that_hide_a_gap_fail():
    values = np.r_[1000.0, pareto(0, missing=100)]
    assert "did not rise as it should" in tg.removal_check(values, gap="sharp").verdict


def test_a_pass_that_could_not_have_failed_is_inconclusive():
    check = tg.removal_check(pareto(0, missing=100), [2])
    assert (check.passed, check.conclusive) == (True, False)


@pytest.mark.parametrize(
    ("before", "after", "passed", "conclusive"),
    [
        ((0.5, 0.4, 0.6), (0.55, 0.4, 0.7), True, True),
        ((0.24, 0.1, 0.6), (0.79, 0.2, 2.0), True, False),
        ((0.24, 0.1, 1.3), (0.79, 0.3, 2.0), True, False),
        ((0.24, 0.1, 0.6), (0.79, 0.3, 2.0), False, True),
    ],
    ids=["held", "within the refit's interval", "within the first one", "within neither"],
)
def test_gamma_holds_only_if_it_stays_put(before, after, passed, conclusive):
    fits = (tg.fit(pareto(0), "spacings", k=500, remove=r) for r in (0, 60))
    check = before_and_after(
        *(replace(f, gamma=tg.Estimate(*g)) for f, g in zip(fits, (before, after), strict=True))
    )
    assert (check.passed, check.conclusive) == (passed, conclusive)
    assert ("γ held" in check.verdict) == (passed and conclusive)


def test_removal_starts_below_a_cap():
    values = np.minimum(pareto(0), 8)
    capped = int(np.sum(values == 8))
    check = tg.removal_check(values, [10], "spacings", k=500)
    assert check.removed.tolist() == [0, 10]
    assert [fit.largest for fit in check.fits] == [values[capped], values[capped + 10]]
    assert check.fits[0].missing.low < capped < check.fits[0].missing.high
    assert "below_cap" in codes(check)


def test_removal_goes_on_through_a_pile_that_would_look_like_a_cap():
    values = pareto(0)
    values[10:16] = values[10]
    check = tg.removal_check(values, [10])
    assert check.removed.tolist() == [0, 16]
    assert "removal_extended" in codes(check)


def test_a_known_count_is_carried_along():
    check = tg.removal_check(pareto(0, missing=7), [5], "censored", k=300, missing=7)
    assert check.missing.tolist() == [7, 12]
    assert "not tested" in check.verdict


@pytest.mark.parametrize(("size", "most"), [(12, 2), (60, 8), (2000, 20), (20_000, 50)])
def test_the_default_grows_with_the_sample(size, most):
    assert tg.removal_check(pareto(0, size)).removed[-1] == most


def test_the_curves_are_fits_with_gamma_held():
    values = pareto(0, missing=20)
    curves = tg.removal_curves(values, 200, gammas=[0.4, 0.5], remove=[0, 30, 90])
    for (i, j), missing in np.ndenumerate(curves.missing):
        options = {"gamma": curves.gammas[i], "remove": curves.removed[j]}
        assert missing == tg.fit(values, "hewe-blocks", k=200, **options).missing.value


def test_the_right_gamma_gives_slope_one():
    options = {"gammas": [0.35, 0.5, 0.7], "remove": range(0, 401, 100)}
    slopes = [tg.removal_curves(pareto(s, missing=50), 400, **options).slopes for s in range(10)]
    low, right, high = np.mean(slopes, axis=0)
    assert low < 0.8 < 0.9 < right < 1.1 < 1.2 < high


def test_default_curves_print_and_serialise():
    curves = tg.removal_curves(pareto(0, 60))
    assert curves.missing.shape == (4, len(curves.removed))
    centre = tg.fit(pareto(0, 60), "spacings", k=curves.k + curves.removed[-1]).gamma.value
    assert curves.gammas == pytest.approx(centre * np.array([0.85, 1, 1.15, 1.3]), abs=0.005)
    assert f"γ = {curves.gammas[0]:g}" in str(curves)
    assert json.loads(json.dumps(curves.to_dict(), allow_nan=False))["k"] == curves.k


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (tg.removal_check, {"remove": []}, "empty"),
        (tg.removal_check, {"remove": [0]}, "above 0"),
        (tg.removal_check, {"remove": [2.5]}, "whole number"),
        (tg.removal_check, {"remove": "5"}, "finite number"),
        (tg.removal_check, {"remove": [95]}, "top 95 removed: Too few"),
        (tg.removal_check, {"remove": [60], "method": "hill", "k": 50}, "larger k"),
        (tg.removal_check, {"colour": 1}, "Unknown option"),
        (tg.removal_curves, {"gammas": [0]}, "above 0"),
        (tg.removal_curves, {"k": 50, "remove": 60}, "at most 49"),
        (tg.removal_curves, {"k": 5}, "out of range"),
    ],
)
def test_bad_arguments_are_named(function, options, message):
    with pytest.raises(tg.TailgapError, match=message):
        function(pareto(0, 100), **options)
