"""Data as they really are, and calls that are wrong."""

import re

import numpy as np
import pandas as pd
import pytest
from gapped import codes, pareto

import tailgap as tg

VALUES = pareto(1)


def message(fit, code):
    return next(warning.message for warning in fit.warnings if warning.code == code)


def test_clean_data_give_no_warning():
    assert tg.fit(VALUES).warnings == ()


def test_what_is_left_out_is_counted_and_said():
    fit = tg.fit([*VALUES, 0, 0, 0, -1, -2, np.nan, None])
    assert fit.n == 2005
    for part in ("3 zeros", "2 negative values", "2 blanks"):
        assert part in message(fit, "left_out")
    assert fit.gamma == tg.fit(VALUES).gamma


def test_the_tail_may_be_lower_or_both():
    signed = VALUES * np.where(np.arange(2000) % 2, -1, 1)
    assert tg.fit(signed, tail="both").gamma == tg.fit(VALUES).gamma
    assert tg.fit(signed, tail="lower").gamma == tg.fit(VALUES[1::2]).gamma


@pytest.mark.parametrize("method", ["auto", "spacings", "censored"])
@pytest.mark.parametrize("record", [np.asarray, np.floor])
def test_a_pile_at_the_maximum_is_a_known_count(method, record):
    values = np.minimum(record(4 * VALUES), 30)
    pile = int(np.sum(values == 30))
    fit, rest = (
        tg.fit(values, method),
        tg.fit(values[pile:], method, missing=pile, gap="sharp" if method == "auto" else "any"),
    )
    assert (fit.n, fit.largest, fit.capped, fit.missing.value) == (2000, 30, pile, pile)
    assert fit.gamma == rest.gamma
    assert 30 < fit.quantile(0.999).low < rest.quantile(0.999).value < fit.quantile(0.999).high
    assert "capped, not lost" in message(fit, "capped")
    assert fit.naive.quantile(0.999).value < fit.quantile(0.999).value


@pytest.mark.parametrize("method", ["auto", "spacings"])
def test_a_few_values_on_a_limit_do_not_hide_the_many_dropped_above_it(method):
    values = VALUES[100:].copy()
    values[:3] = values[0]
    fit = tg.fit(values, method)
    assert fit.capped == 3
    assert fit.missing.low < 103 < fit.missing.high
    assert "beyond_cap" in codes(fit)


@pytest.mark.parametrize("method", ["hewe", "hewe-blocks", "hewe-pareto", "truncated"])
def test_an_estimated_count_is_at_least_the_number_capped(method):
    fit = tg.fit(np.minimum(VALUES, 5), method, k=200)
    assert fit.missing.low == fit.capped == np.sum(VALUES >= 5)
    assert "cap_not_used" in codes(fit)


def test_a_classical_method_takes_a_cap_at_face_value_and_says_so():
    values = np.minimum(VALUES, 5)
    fit = tg.fit(values, "hill")
    assert fit.gamma.value == pytest.approx(np.log(values[: fit.k] / values[fit.k]).mean())
    assert fit.gamma.value == pytest.approx(tg.path(values, "hill", k=fit.k).gamma[0])
    assert "face value" in message(fit, "capped")


def blurred(kind):
    rng, limited = np.random.default_rng(0), np.minimum(VALUES, 6.0)
    return {
        "float noise": limited * (1 + 1e-15 * rng.integers(0, 3, 2000)),
        "one above": np.r_[6.3, limited[1:]],
        "deductibles": np.where(limited == 6, 6 - rng.choice([0.03, 0.06, 0.12], 2000), limited),
        "exchange rate": limited * rng.normal(1, 0.005, 2000),
        "two limits": np.minimum(VALUES, np.where(rng.random(2000) < 0.9, 6, 12)),
    }[kind]


@pytest.mark.parametrize("kind", ["float noise", "one above", "deductibles", "two limits"])
def test_a_blurred_pile_is_a_cap_too(kind):
    fit, pile = tg.fit(blurred(kind)), np.sum(VALUES >= 6)
    assert pile <= fit.capped <= 1.2 * pile
    assert fit.gamma.low < 0.5 < fit.gamma.high
    assert fit.quantile(0.999).low < 1000**0.5 < fit.quantile(0.999).high


def test_a_crowd_without_ties_is_only_suggested_as_a_cap():
    values = blurred("exchange rate")
    fit = tg.fit(values)
    assert (fit.capped, fit.cap) == (0, None)
    told = tg.fit(values, cap=float(re.search(r"cap=([\d.]+)", message(fit, "possible_cap"))[1]))
    assert np.sum(VALUES >= 6) <= told.capped <= 1.2 * np.sum(VALUES >= 6)
    assert "possible_cap" not in codes(told) | codes(tg.fit(values, cap=np.inf))


def test_a_cap_can_be_stated_or_ruled_out():
    stated = tg.fit(VALUES, cap=6)
    assert (stated.cap, stated.capped, stated.largest) == (6, np.sum(VALUES >= 6), VALUES[0])
    assert stated.gamma == tg.fit(np.minimum(VALUES, 6)).gamma
    assert tg.fit(tg.read(VALUES), cap=6).gamma == stated.gamma
    assert tg.fit(np.minimum(VALUES, 6), cap=np.inf).capped == 0
    with pytest.raises(tg.TailgapError, match="at or above the cap"):
        tg.fit(VALUES, cap=0.5)


def test_removing_part_of_a_pile_does_not_lower_the_count():
    fit = tg.fit(np.minimum(VALUES, 6), remove=20)
    assert fit.missing.low <= np.sum(VALUES >= 6) <= fit.missing.high


def test_a_stated_count_adds_to_the_capped_values():
    fit = tg.fit(np.minimum(VALUES, 8), missing=5)
    assert fit.missing.value == fit.capped + 5


def test_ordinary_ties_at_the_top_are_no_cap():
    whole = [np.floor(5 * pareto(seed, 3000)) for seed in range(100)]
    capped = [tg.path(values, k=5, remove=r).warnings for values in whole for r in (0, 30, 300)]
    assert sum(map(bool, capped)) <= 3


@pytest.mark.parametrize(
    ("code", "values"),
    [
        ("outlier", np.r_[VALUES[0] * 1000, VALUES]),
        ("outlier", np.r_[pareto(2, gamma=1.2).sum(), pareto(2, gamma=1.2)]),
        ("small_sample", pareto(1, 40)),
        ("rounding", np.round(pareto(1, 400))),
        ("unidentified", pareto(1, 2000, 1700)),
    ],
)
def test_warnings_have_stable_codes(code, values):
    assert code in codes(tg.fit(values))


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        ([], {}, "no numbers"),
        ([1, 2, 3], {}, "Too few values"),
        ([5] * 100, {}, "are equal"),
        ([0] * 100, {}, "Every value is zero"),
        (-VALUES, {}, "tail='lower'"),
        ([*VALUES, np.inf], {}, "1 infinite value"),
        (VALUES, {"method": "hill", "k": 2000}, "from 1 to 1,999"),
        (VALUES, {"method": "hill", "k": 2.5}, "whole number"),
        (VALUES, {"method": "hill", "k": 10**400}, "finite number"),
        (VALUES, {"k": 100}, "averages over every k"),
        (VALUES, {"method": "hil"}, "Choose from"),
        (VALUES, {"method": "hill", "penalty": 0}, "method that has it: spacings"),
        (VALUES, {"method": "spacings", "k": 20, "trim": 19}, "Trim fewer"),
        (VALUES, {"method": "spacings", "k": 20, "k_rule": "correlation"}, "not both"),
        (VALUES, {"level": 95}, "as 0.95"),
        (VALUES, {"missing": -1}, "0 or more"),
        (VALUES, {"remove": 2000}, "Remove fewer"),
    ],
)
def test_bad_input_names_its_cause(values, options, words):
    with pytest.raises(tg.TailgapError, match=words):
        tg.fit(values, **options)


def test_a_huge_table_is_not_expanded_and_says_how_far_k_can_go():
    values = np.arange(1, 3001)
    sample = tg.read(values, counts=(3e12 / values**3.0).astype(np.int64), keep=1000)
    assert tg.fit(sample).n > 10**12
    assert "beyond_kept" in codes(tg.path(sample))
    with pytest.raises(tg.TailgapError, match="larger keep"):
        tg.fit(sample, "hill", k=5000)


@pytest.mark.parametrize("extra", [[99] * 30, [99] * 8000, [9999], [998] * 5 + [999], [700] * 40])
def test_a_code_is_left_out_and_is_no_cap(extra):
    values = pareto(1, gamma=0.25)
    fit = tg.fit([*values, *extra])
    assert (fit.n, fit.capped, fit.gamma) == (2000, 0, tg.fit(values).gamma)
    assert f"--blank {extra[0]}" in message(fit, "possible_code")
    assert tg.fit([*values, *extra], cap=np.inf).largest == extra[-1]


def test_a_code_in_the_lower_tail_is_named_with_its_sign():
    assert "--blank -999" in message(tg.fit([*-VALUES, -999, -999], tail="lower"), "possible_code")


def test_nines_that_the_values_run_up_to_are_a_cap():
    fit = tg.fit(np.minimum(np.floor(15 * VALUES), 99))
    assert (fit.cap, "possible_code" in codes(fit)) == (99, False)


@pytest.mark.parametrize("method", ["auto", "spacings", "censored", "regression"])
def test_a_count_that_the_data_contradict_is_said(method):
    for values, stated, conflict in (
        (VALUES, 60, True),
        (VALUES[60:], 0, True),
        (VALUES[60:], 60, False),
    ):
        assert ("count_conflict" in codes(tg.fit(values, method, missing=stated))) == conflict


def test_values_far_from_zero_point_to_the_origin():
    assert "--origin" in message(tg.fit(VALUES + 1000), "far_from_zero")
    ordinary = (1e6 * pareto(1, gamma=0.15), np.random.default_rng(0).normal(170, 7, 2000))
    assert not any("far_from_zero" in codes(tg.fit(values)) for values in ordinary)


def test_a_column_given_as_the_method_is_pointed_out():
    with pytest.raises(tg.TailgapError, match="column='loss'"):
        tg.fit(pd.DataFrame({"loss": VALUES}), "loss")
