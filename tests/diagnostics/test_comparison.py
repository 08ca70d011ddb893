import json

import numpy as np
import pytest
from gapped import pareto

import tailgap as tg
from tailgap.present.comparison import comparison_rows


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
    rows = comparison_rows(found)
    assert tuple(row.method for row in rows) == tg.METHODS
    assert {row.method for row in rows if row.reason} == set(found.failures)
    assert "No result from truncated" in str(found)
    record = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert record["failures"] == found.failures


def test_a_cap_supplies_the_count():
    values = np.minimum(pareto(1, 600), 5)
    assert tg.compare(values, k=200).fits["censored"].missing.value == np.sum(values == 5)


@pytest.mark.parametrize(
    "options", [{"level": 95}, {"k": 0}, {"k": 50, "k_rule": "correlation"}, {"missing": -1}]
)
def test_a_wrong_call_is_one_error_and_not_eleven_failures(options):
    with pytest.raises(tg.TailgapError):
        tg.compare(pareto(0, 100), **options)
