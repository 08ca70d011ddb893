import json
from dataclasses import replace

import numpy as np
import pytest
from gapped import pareto

import tailgap as tg
from tailgap.base.document import ABSENT
from tailgap.fits import wording


def test_each_fit_is_the_one_that_fit_gives():
    values = pareto(0, 600, 10)
    found = tg.compare(values, k=200, missing=15, remove=5, level=0.9)
    assert (tuple(found.fits), dict(found.failures)) == (tg.METHODS, {})
    for name, fit in found.fits.items():
        alone = tg.fit(
            values,
            name,
            k=None if name == "auto" else 200,
            missing=15 if name in ("censored", "regression") else None,
            remove=5,
            level=0.9,
        )
        assert (fit.gamma, fit.missing.high) == (alone.gamma, alone.missing.high)


def test_a_method_without_a_solution_gives_its_reason_and_the_rest_go_on():
    found = tg.compare(2 - np.random.default_rng(0).random(500) ** 3, k=300)
    assert "no solution" in found.failures["truncated"]
    assert "missing=" in found.failures["censored"]
    assert {"auto", "hill"} <= set(found.fits)
    assert "No result from the method truncated" in str(found)
    assert "No result from the methods censored or regression. They need" in str(found)
    record = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert record["failures"] == found.failures


def test_a_row_shows_only_what_its_method_gives():
    found = tg.compare(pareto(0, 600, 30), k=200)
    rows = {row[0]: row[2:] for row in found._table(0.999).blocks[0].rows}
    assert rows["spacings"][1].estimate == found.fits["spacings"].missing
    for name in ("hewe-pareto", "truncated"):
        assert rows[name][1:3] == [f"{found.fits[name].missing.value:.0f}", ABSENT]
        assert all(isinstance(cell, str) for cell in rows[name])
    for name in ("hill", "moment", "gpd"):
        assert rows[name][0].estimate == found.fits[name].gamma
        assert rows[name][1:3] == [ABSENT, ABSENT]


@pytest.mark.parametrize(
    ("values", "opening"),
    [
        (pareto(0, 20_000, 60), "All 4 methods that test for a gap find one"),
        (pareto(0, 1000), "All 4 methods that test for a gap find none"),
        (np.minimum(pareto(0, 1000), 5), "The values at the cap"),
    ],
)
def test_it_ends_with_the_default_fits_own_verdict(values, opening):
    found = tg.compare(values, k=300)
    assert found.verdict.startswith(opening)
    assert found.verdict.endswith(wording.verdict(tg.fit(values)))
    assert " ".join(str(found).split()).endswith(found.verdict)


def test_a_disagreement_names_both_sides():
    found = tg.compare(pareto(0, 20_000, 60), k=300)
    split = replace(found, fits={**found.fits, "hewe": tg.fit(pareto(0, 1000), "hewe", k=300)})
    assert "(a gap by auto, spacings and hewe-blocks, none by hewe)" in split.verdict


def test_a_verdict_at_odds_with_its_interval_is_explained():
    found = tg.compare(pareto(0, 20_000, 60), k=300)
    auto = found.fits["auto"]
    assert "not strong evidence" not in " ".join(str(replace(found, fits={"auto": auto})).split())
    weak = replace(found, fits={"auto": replace(auto, missing=tg.Estimate(4, 0, 14))})
    assert "not strong evidence" in " ".join(str(weak).split())


def test_a_cap_supplies_the_count():
    values = np.minimum(pareto(1, 600), 5)
    assert tg.compare(values, k=200).fits["censored"].missing.value == np.sum(values == 5)


@pytest.mark.parametrize(
    "options", [{"level": 95}, {"k": 0}, {"k": 50, "k_rule": "correlation"}, {"missing": -1}]
)
def test_a_wrong_call_is_one_error_and_not_eleven_failures(options):
    with pytest.raises(tg.TailgapError):
        tg.compare(pareto(0, 100), **options)
