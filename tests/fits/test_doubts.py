"""Caps that are stated loosely or blurred, size bands, and open claims."""

import re

import numpy as np
import pytest
from gapped import codes, pareto

import tailgap as tg
from tailgap.base.estimate import with_interval
from tailgap.fits.verdict import verdict_of
from tailgap.samples.bands import coarse_top
from tailgap.samples.caps import possible_cap

VALUES = np.random.default_rng(0).permutation(500 * pareto(1, 3000))
CAP = 1923.08


def message(result, code):
    return next(notice.message for notice in result.warnings if notice.code == code)


def text(fit):
    return " ".join(str(fit).split())


@pytest.mark.parametrize("cap", [CAP, 1923.09], ids=["rounds down", "rounds up"])
@pytest.mark.parametrize("escaped", [0, 2])
def test_a_cap_is_reached_by_its_value_in_single_precision(cap, escaped):
    exact = np.r_[np.minimum(VALUES, cap), [5000] * escaped]
    fit, twin = tg.fit(exact.astype(np.float32), cap=cap), tg.fit(exact, cap=cap)
    assert fit.capped == np.sum(exact >= cap)
    assert fit.gamma.value == pytest.approx(twin.gamma.value, rel=1e-3)
    assert "cap_not_reached" not in codes(fit)


def test_a_cap_that_nothing_reaches_is_said_so_and_does_not_hide_a_pile():
    for values in (np.minimum(VALUES, CAP), VALUES[VALUES < CAP]):
        fit, unstated = tg.fit(values, cap=1925), tg.fit(values)
        assert "1,925" in message(fit, "cap_not_reached")
        assert (fit.gamma, fit.capped) == (unstated.gamma, unstated.capped)
        assert [w.code for w in tg.removal_check(values, cap=1925).warnings].count(
            "cap_not_reached"
        ) == 1
    assert "cap_not_reached" not in codes(tg.fit(VALUES, cap=np.inf))
    assert "cap_not_reached" not in codes(tg.fit(VALUES, cap=VALUES.max(), remove=5))


def test_a_cap_a_little_above_a_pile_is_doubted_though_a_few_values_reach_it():
    fit = tg.fit(np.r_[np.minimum(VALUES, CAP), 2500, 3000], cap=1925)
    assert "possible_cap" in codes(fit)
    assert not fit.gamma.reliable


def top_coded(kind, seed):
    rng = np.random.default_rng(seed)
    values, state = 500 * rng.random(3000) ** -0.5, rng.integers(0, 10, 3000)
    noise = rng.normal(1, 0.03, 3000)
    return {
        "blurred": np.minimum(values, CAP * noise),
        "by state": np.minimum(values, CAP * rng.uniform(0.8, 1.3, 10)[state]),
        "means": np.where(values > CAP, CAP * rng.uniform(1.5, 2.3, 10)[state] * noise, values),
    }[kind]


@pytest.mark.parametrize("kind", ["blurred", "by state", "means"])
def test_top_codes_lead_the_answer_and_void_the_figures_that_rest_on_them(kind):
    assert np.mean([bool(possible_cap(tg.read(top_coded(kind, s)))) for s in range(40)]) >= 0.9
    fit = tg.fit(values := top_coded(kind, 0))
    assert re.match(r"[^.]* the largest [\d,.]+ The top looks capped.*--cap \d", text(fit))
    assert (verdict_of(fit).kind, verdict_of(fit).voided_by[0].code) == ("void", "possible_cap")
    assert not re.search("No clear sign|be missing", text(fit))
    for one in (fit, fit.naive):
        figures = [one.gamma, one.alpha, one.quantile(0.999), one.expected_shortfall(0.5)]
        figures += [one.layer(1000, 5000), one.exceedance(5000), one.top_share(0.01)]
        assert not any(figure.reliable for figure in figures)
        assert one.quantile(0.5).reliable
    assert not fit.missing.reliable
    assert not fit.missing_total().share.reliable

    told = tg.fit(values, cap=float(re.search(r"--cap ([\d.]+);", text(fit))[1]))
    assert told.gamma.reliable
    assert told.gamma.low < 0.5 < told.gamma.high
    assert tg.fit(values, cap=np.inf).gamma.reliable


@pytest.mark.parametrize("missing", [0, 25, 300])
@pytest.mark.parametrize("digits", [0, 2, 9])
def test_gaps_and_rounding_are_taken_for_neither_caps_nor_bands(missing, digits):
    samples = [tg.read(np.round(20 * pareto(s, missing=missing), digits)) for s in range(100)]
    assert sum(bool(possible_cap(s) or coarse_top(s)) for s in samples) <= 2


@pytest.mark.parametrize("cap", [None, 64])
def test_size_bands_void_the_figures_at_the_top(cap):
    edges = 2.0 ** np.arange(7)
    counts = np.round(-1e6 * np.diff(edges**-2, append=0))
    fit = tg.fit(edges, counts=counts, cap=cap)
    assert "too narrow" in message(fit, "coarse_top")
    assert "possible_cap" not in codes(fit)
    assert "too few distinct values" in text(fit).split("With 95%")[0]
    assert not any(x.reliable for x in (fit.gamma, fit.quantile(0.99999), fit.layer(50, 100)))
    assert fit.quantile(0.5).reliable


def test_bands_are_seen_in_rows_too_but_a_fine_grid_under_a_cap_is_none():
    assert "coarse_top" in codes(tg.fit(2 ** np.floor(np.log2(VALUES))))
    incomes = np.minimum(np.round(30 * pareto(1, 500_000)), 250)
    assert coarse_top(tg.read(incomes)) is None


def claims(seed=0):
    rng = np.random.default_rng(seed)
    loss = np.round(1000 * rng.random(2000) ** -0.6, 2)
    limit, is_open = rng.choice([5000, 12_500, 25_000], 2000), rng.random(2000) < 0.3
    return loss, limit, is_open


@pytest.mark.parametrize("weighted", [False, True])
def test_open_claims_are_given_as_settled_too(weighted):
    loss, _, is_open = claims()
    paid = np.where(is_open, 0.9 * loss, loss)
    paid[:20], is_open[:10] = 0, True
    more = {"weights": 1 + np.arange(2000) % 3} if weighted else {}
    fit, settled = tg.fit(paid, censored=is_open, **more), tg.fit(paid, **more)
    asked = {"layers": [(1e4, 1e4)]}
    (said,) = (w["message"] for w in fit.to_dict(**asked)["warnings"] if w["code"] == "open_rows")
    assert f"{is_open.sum()} rows" in said
    assert "too high" in said
    assert f"10,000 xs 10,000 is {with_interval(settled.layer(1e4, 1e4))}" in said
    assert f"is {settled.gamma}" in message(fit, "open_rows")
    assert "open_rows" in codes(tg.path(paid, "censored", missing=0, censored=is_open, k=100))


def test_rows_at_limits_are_not_open_and_stay_censored_beside_open_ones():
    loss, limit, is_open = claims()
    limit[loss.argmax()] = 30_000  # a limit that no other row has
    paid, at_limit = np.minimum(loss, limit), loss >= limit
    limited = tg.fit(paid, censored=at_limit)
    assert "open_rows" not in codes(limited)
    assert "open_rows" not in codes(tg.fit(np.minimum(loss, own := loss[::-1] * 4), cap=own))
    assert f"is {limited.gamma}" in message(tg.fit(paid, censored=at_limit | is_open), "open_rows")
