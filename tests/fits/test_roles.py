"""A fit carries weights, censored rows, units, a known top and an origin."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from gapped import codes, pareto

import tailgap as tg
from tailgap.fits.verdict import verdict_of
from tailgap.samples.build import from_rows
from tailgap.samples.rows import Rows

RNG = np.random.default_rng(0)
VALUES = pareto(0, 1530, missing=30)
WEIGHTS, OPEN, UNITS = RNG.lognormal(3, 0.5, 1500), RNG.random(1500) < 0.1, np.arange(1500) // 2
ROLES = {
    "weights": from_rows(Rows(VALUES, weight=WEIGHTS)),
    "censored": from_rows(Rows(VALUES, censored=OPEN)),
    "unit": from_rows(Rows(VALUES, unit=UNITS)),
    "known_top": from_rows(Rows(VALUES), known_top=[60, 40, 30]),
}


def figures(fit, unit=1.0):
    estimates = (fit.gamma, fit.quantile(0.999), fit.quantile(0.8))
    counts = (fit.missing.value / unit, fit.missing.low / unit, fit.missing.high / unit)
    return [*(x for e in estimates for x in (e.value, e.low, e.high)), *counts, fit.k, fit.n]


@pytest.mark.parametrize("method", ["auto", "spacings"])
def test_roles_that_change_nothing_give_the_plain_fit(method):
    idle = {"weights": np.ones(1500), "cap": 2 * VALUES, "unit": np.arange(1500)}
    fit = tg.fit(VALUES, method, censored=np.zeros(1500, dtype=bool), **idle)
    assert figures(fit) == figures(tg.fit(VALUES, method))


@pytest.mark.parametrize("method", ["auto", "hill"])
@pytest.mark.parametrize("factor", [1e-3, 700])
def test_scaling_the_weights_scales_the_count_and_nothing_else(method, factor):
    rows = Rows(VALUES, weight=WEIGHTS, censored=OPEN, unit=UNITS if method == "auto" else None)
    fit, scaled = (
        tg.fit(from_rows(replace(rows, weight=WEIGHTS * x)), method) for x in (1, factor)
    )
    assert figures(scaled, factor) == pytest.approx(figures(fit), rel=1e-6)
    assert codes(scaled) == codes(fit)


def test_the_order_of_the_rows_does_not_matter():
    rows = Rows(np.round(VALUES, 2), weight=WEIGHTS, censored=OPEN, unit=UNITS)
    shuffled = rows[np.random.default_rng(1).permutation(1500)]
    fit, other = (tg.fit(from_rows(x, known_top=[60, 40])) for x in (rows, shuffled))
    assert figures(other) == pytest.approx(figures(fit), rel=1e-9)
    assert figures(pickle.loads(pickle.dumps(fit))) == figures(fit)


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("method", [name for name in tg.METHODS if name != "auto"])
def test_a_method_uses_a_role_or_refuses_it(method, role):
    options = {"k": 200, "missing": 0 if method in ("censored", "regression") else None}
    if method in ("censored", "hill") and role in ("weights", "censored"):
        plain = tg.fit(VALUES, method, **options)
        assert tg.fit(ROLES[role], method, **options).gamma.value != plain.gamma.value
    else:
        with pytest.raises(tg.TailgapError, match=f"method {method} cannot use.*{role}="):
            tg.fit(ROLES[role], method, **options)


def test_censored_rows_are_capped_and_missing_only_above_every_other():
    values, flags = pareto(0, 1500), OPEN | (np.arange(1500) < 2)
    flags[2] = False
    fit = tg.fit(from_rows(Rows(values, censored=flags)), missing=0)
    assert (fit.n, fit.capped, fit.cap) == (1500, flags.sum(), None)
    assert (fit.missing.value, fit.shortfall) == (2, False)


def test_the_naive_reading_keeps_the_roles():
    sample = from_rows(Rows(VALUES, weight=WEIGHTS, censored=OPEN))
    naive = tg.fit(sample).naive
    assert figures(naive) == figures(tg.fit(sample, missing=0))
    assert naive.capped == OPEN.sum()
    assert "count_conflict" not in codes(naive)


def test_a_count_may_be_a_fraction_only_with_weights():
    assert tg.fit(ROLES["weights"], missing=612.5).missing.value == 612.5
    with pytest.raises(tg.TailgapError, match="whole number"):
        tg.fit(VALUES, missing=2.5)


@pytest.mark.parametrize("stated", [None, 6])
def test_a_cap_on_weighted_rows_counts_their_weight(stated):
    values = pareto(0, 1500)
    reached = values >= 6
    fit = tg.fit(from_rows(Rows(np.minimum(values, 6), weight=WEIGHTS)), cap=stated)
    assert (fit.cap, fit.capped, fit.shortfall) == (6, reached.sum(), True)
    assert fit.missing.to_dict() == pytest.approx(
        dict.fromkeys(("value", "low", "high"), WEIGHTS[reached].sum())
    )
    assert fit.gamma.low < 0.5 < fit.gamma.high
    assert fit.naive.quantile(0.999).value < 1000**0.5 < fit.quantile(0.999).high


def test_a_unit_that_repeats_its_value_is_no_pile():
    values = np.repeat(pareto(0, 300), np.r_[9, np.ones(299, dtype=int)])
    assert tg.fit(values).capped == 9
    assert tg.fit(from_rows(Rows(values, unit=np.r_[np.zeros(8, dtype=int), :300]))).capped == 0


def test_removed_rows_come_back_as_their_weight():
    fit = tg.fit(from_rows(Rows(pareto(0, 1500), weight=WEIGHTS)), remove=40)
    assert fit.n == 1460
    assert fit.shortfall
    assert fit.missing.low < WEIGHTS[:40].sum() < fit.missing.high


@pytest.mark.parametrize("method", ["auto", "truncated"])
@pytest.mark.parametrize("origin", [1000, -1000])
def test_results_come_back_in_the_units_of_the_data(method, origin):
    plain, fit = (
        tg.fit(VALUES, method),
        tg.fit(from_rows(Rows(VALUES + origin), origin=origin), method),
    )
    assert fit.largest == VALUES[0] + origin
    assert fit.gamma.value == pytest.approx(plain.gamma.value)
    assert fit.quantile(0.999).value - origin == pytest.approx(plain.quantile(0.999).value)
    if method == "truncated":
        assert fit.details["endpoint"] - origin == pytest.approx(plain.details["endpoint"])
    assert codes(fit) == codes(plain)


def test_a_known_top_refuses_weights_that_are_shares():
    with pytest.raises(tg.TailgapError, match="add up to only 1, so they look like shares"):
        tg.fit(VALUES, weights=WEIGHTS / WEIGHTS.sum(), known_top=[60, 40, 30])


def test_a_cap_below_a_known_top_is_no_sign_of_a_hole():
    whole = pareto(0, 1500)
    rows, listed, cap = whole[5:], whole[:5], whole[60]
    capped = tg.fit(np.minimum(rows, cap), cap=cap, known_top=listed)
    flagged = tg.fit(np.minimum(rows, cap), censored=rows >= cap, known_top=listed)
    assert figures(capped) == pytest.approx(figures(flagged))
    assert capped.naive.quantile(0.99).low > cap
    assert codes(capped) == {"capped"}
    for fit in (capped, flagged):
        assert not fit.shortfall
        assert (verdict_of(fit).kind, verdict_of(fit).at_limit) == ("none", 56)
