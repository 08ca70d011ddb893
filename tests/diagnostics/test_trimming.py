import json

import numpy as np
import pytest
from gapped import pareto

import tailgap as tg


@pytest.mark.parametrize("penalty", [0, 0.01])
def test_it_equals_the_trimmed_fits(penalty):
    values = pareto(0, 500, 25, among=50)
    path = tg.trimming_path(values, 474, penalty=penalty)
    for trim in (0, 1, 25, 158):
        fit = tg.fit(values, "spacings", k=474, trim=trim, penalty=penalty)
        assert (path.gamma[trim], path.missing[trim]) == pytest.approx(
            (fit.gamma.value, fit.missing.value)
        )


def test_it_climbs_to_the_last_gap_and_is_flat_beyond():
    """The design of Figure 2 of Beirlant et al."""
    paths = [tg.trimming_path(pareto(s, 500, 25, among=50), 474, trim=50) for s in range(300)]
    gamma, missing = np.median([(path.gamma, path.missing) for path in paths], axis=0)
    assert missing[0] < 3 < missing[12] < 20
    assert missing[25:] == pytest.approx(25, abs=4)
    assert gamma[25:] == pytest.approx(0.5, abs=0.015)


def test_no_solution_is_nan_and_null():
    path = tg.trimming_path(2 - np.random.default_rng(0).random(500) ** 3, 300)
    assert np.isnan(path.gamma[0])
    assert json.loads(json.dumps(path.to_dict(), allow_nan=False))["gamma"][0] is None
    assert "none" in str(path)


def test_the_default_k_reaches_below_the_thinned_part():
    samples = [pareto(seed, 1000, 400, among=500) for seed in range(10)]
    chosen = [tg.k_choice(values).chosen for values in samples]
    assert min(chosen) < 120
    assert [tg.trimming_path(values).k for values in samples] == [max(k, 120) for k in chosen]


def test_trimming_too_deep_is_refused():
    with pytest.raises(tg.TailgapError, match="at most 48"):
        tg.trimming_path(pareto(0), 50, trim=49)
