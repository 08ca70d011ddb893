"""The facts that a fit found, and the one sentence that gives them."""

from dataclasses import replace

import numpy as np
import pytest
from gapped import pareto

import tailgap as tg
from tailgap.fits import wording
from tailgap.fits.verdict import STRONG, verdict_of

WHOLE, GAPPED = pareto(1), pareto(1, missing=40)


def facts(data, *names, **options):
    found = verdict_of(tg.fit(data, **options))
    return tuple(getattr(found, name) for name in names)


def test_each_kind():
    names = "kind", "gap", "tested", "corrects", "could_be_limit"
    assert facts(WHOLE, *names) == ("none", False, True, True, False)
    assert facts(GAPPED, *names) == ("missing", True, True, True, True)
    assert facts(GAPPED, *names, missing=40) == ("stated", True, False, True, False)
    assert facts(GAPPED, *names, missing=0) == ("stated", False, False, False, False)
    assert facts(np.minimum(WHOLE, 7), *names, cap=7) == ("capped", True, False, True, False)
    assert facts(WHOLE + 1000, "kind") == ("void",)


def test_weak_evidence_says_may_be():
    fit = tg.fit(GAPPED)
    for p, kind, words in ((STRONG / 2, "missing", "appear"), (2 * STRONG, "possible", "may be")):
        one = replace(fit, p_nothing_missing=p)
        assert verdict_of(one).kind == kind
        assert words in wording.verdict(one)


def test_what_rules_out_a_physical_limit():
    survivor = np.delete(pareto(1, size=5000), range(1, 51))
    assert facts(survivor, "partial", "could_be_limit") == (True, False)
    assert facts(survivor, "survivors")[0] >= 1
    assert facts(WHOLE, "form", "could_be_limit", remove=40) == ("sharp", False)
    names = "gap", "below_known_top", "could_be_limit"
    assert facts(WHOLE[70:], *names, known_top=WHOLE[:10]) == (True, True, False)


def test_a_classical_method_finds_a_gap_and_does_not_allow_for_it():
    names = "gap", "allowed_for", "corrects"
    assert facts(GAPPED, *names, method="hill", k=200) == (True, False, False)


@pytest.mark.parametrize(
    ("values", "roles", "things"),
    [
        (GAPPED, {}, "values"),
        (GAPPED, {"weights": np.full(1960, 10.0)}, "units of the population"),
        (GAPPED.repeat(2), {"unit": np.arange(1960).repeat(2)}, "units"),
        (
            GAPPED,
            {"time": np.datetime64("1900-01-01") + 9 * np.arange(1960), "decluster": "2d"},
            "events",
        ),
    ],
    ids=["plain", "weights", "unit", "decluster"],
)
def test_it_counts_what_each_role_implies(values, roles, things):
    fit = tg.fit(values, **roles)
    found = verdict_of(fit)
    assert (found.things, found.count) == (things, fit.missing)
    assert f"about {round(fit.missing.value)} " in wording.verdict(fit)


@pytest.mark.parametrize("role", ["cap", "censored"])
def test_the_count_includes_the_values_at_a_limit(role):
    values = np.minimum(pareto(1, missing=100), 4.2)
    pile = int((values == 4.2).sum())
    fit = tg.fit(values, **{role: 4.2 if role == "cap" else values == 4.2})
    found = verdict_of(fit)
    assert (found.tested, found.gap, found.at_limit) == (True, True, pile)
    assert f"about {round(fit.missing.value)} " in wording.verdict(fit)
    assert f"counting the {pile} " in wording.verdict(fit)


def test_weights_that_sum_to_one_still_give_a_count():
    fit = tg.fit(GAPPED, weights=np.full(len(GAPPED), 1 / len(GAPPED)))
    assert verdict_of(fit).grain == pytest.approx(1 / len(GAPPED))
    assert f"about {fit.missing.value:.3f} " in wording.verdict(fit)


def test_with_no_clear_sign_it_says_how_many_could_be_missing():
    fit = tg.fit(WHOLE)
    assert f"up to {round(fit.missing.high)} could be" in wording.verdict(fit)
    loose = replace(fit, missing=tg.Estimate(0, 0, 4.54e15))
    assert not any(character.isdigit() for character in wording.verdict(loose))
