import json

import numpy as np
import pytest
from gapped import codes, pareto
from scipy.optimize import minimize_scalar

import tailgap as tg
from tailgap.estimators.pareto.thinning import Thinning


def test_even_thinning_makes_the_rates_jump_at_the_last_gap():
    ranks = np.arange(1, 81)
    spacings = [-np.diff(np.log(pareto(s, 200, 50, among=100)[:81])) for s in range(3000)]
    rates = 0.5 / np.mean(spacings, axis=0)
    assert rates == pytest.approx(ranks + 50 * (ranks > 50), rel=0.08)


@pytest.mark.parametrize("known", [0, 12])
def test_the_tables_match_the_likelihood_written_out(known):
    k, ranks = 24, np.arange(1, 25)  # so small that every block is one spacing
    spacings = -np.diff(np.log(pareto(4, 200, 20, among=26)[: k + 1]))
    model, drift = Thinning(k, known), ranks**0.75 - np.mean(ranks**0.75)

    def literal(missing, depth, bend):
        rates = (ranks + known + missing * (ranks > depth)) * np.exp(
            -bend * drift / np.linalg.norm(drift)
        )
        gamma = np.mean(rates * spacings)
        return np.sum(np.log(rates / gamma) - rates * spacings / gamma)

    def best(depth, bend):
        found = minimize_scalar(
            lambda s: -literal(np.expm1(s), depth, bend), bounds=(0, np.log1p(100 * k))
        )
        return -found.fun

    expected = np.array([max(best(d, bend) for bend in range(-6, 7)) for d in model.depths])
    found = model.by_depth(model.blocks(spacings))[:, 0]
    assert found - found[0] == pytest.approx(expected - expected[0], abs=2e-3)
    surface = model.surface(model.blocks(spacings))
    cells = [(0, 0), (5, 300)]
    direct = [
        max(literal(model.counts[j], model.depths[i], bend / 2) for bend in range(-12, 13))
        for i, j in cells
    ]
    assert surface[cells[1]] - surface[cells[0]] == pytest.approx(direct[1] - direct[0])


def test_strong_gaps_are_found_and_the_advice_recovers_the_count():
    values = pareto(0, 5000, 240, among=300)
    found = tg.scattered(values)
    assert found.detected
    assert found.p_value == 0.001
    assert found.missing.low < 240 < found.missing.high < 500
    assert 40 < found.depth.low < 60 < found.depth.high < 80
    depth = int(found.depth.value)
    assert f"--remove {depth})" in found.verdict
    refit = tg.fit(values, "spacings", k=2000, remove=depth, penalty=0)
    assert refit.missing.low < 240 + depth < refit.missing.high


@pytest.mark.parametrize(("size", "missing"), [(5000, 50), (500, 25)])
def test_the_count_is_covered_on_the_papers_designs(size, missing):
    found = [tg.scattered(pareto(s, size, missing, 2 * missing)).missing for s in range(30)]
    assert sum(e.low <= missing <= e.high for e in found) >= 25


@pytest.mark.parametrize("shift", [0, 1])
def test_false_alarms_are_rare_even_when_the_tail_bends(shift):
    found = [tg.scattered(pareto(s, 500, 5 * (s % 2)) - shift) for s in range(60)]
    assert sum(f.detected for f in found) <= 8
    assert all(f.depth.low == 0 and f.missing.note for f in found if not f.detected)


def test_gaps_in_a_pareto_tail_are_conclusive():
    assert sum(tg.scattered(pareto(s, 2000, 150, among=200)).conclusive for s in range(20)) >= 18


def test_a_complete_tail_with_a_smooth_dip_is_inconclusive():
    """Its slope is least around rank 30, as a river's often is."""
    ranks, found = np.arange(1, 3001), []
    slope = 0.3 + 0.25 * np.log(ranks / 30) ** 2 / (1 + (ranks > 30))
    for seed in range(20):
        spacings = slope * np.random.default_rng(seed).exponential(size=3000) / ranks
        found.append(tg.scattered(np.exp(np.cumsum(spacings[::-1]))))
    assert sum(one.detected for one in found) >= 10
    assert sum(one.conclusive for one in found) <= 2
    assert not any("--remove" in one.verdict for one in found if not one.conclusive)


def test_it_repeats_and_ignores_order_scale_and_power():
    values = pareto(1, 1000, 40, among=60)
    first, second = tg.scattered(values), tg.scattered(7 * values[::-1] ** 2)
    assert (first.p_value, first.missing, first.depth) == (
        second.p_value,
        second.missing,
        second.depth,
    )
    assert json.loads(json.dumps(first.to_dict(), allow_nan=False))["p_value"] == first.p_value
    assert first.verdict in " ".join(str(first).split())


def test_below_a_cap_the_advice_counts_the_capped_values():
    values = pareto(0, 5000, 240, among=300)
    values[:10] = values[9]
    found = tg.scattered(values)
    assert f"--remove {int(found.depth.value) + 10})" in found.verdict


def test_the_default_k_stops_before_coarse_rounding():
    values = np.rint(pareto(0, 3000))
    assert "rounding" not in codes(tg.scattered(values))
    assert "rounding" in codes(tg.scattered(values, 700))


@pytest.mark.parametrize(
    ("size", "options", "message"),
    [(15, {}, "Add data"), (100, {"k": 100}, "smaller k"), (100, {"k": 5}, "20 or more")],
)
def test_too_little_data_is_explained(size, options, message):
    with pytest.raises(tg.TailgapError, match=message):
        tg.scattered(pareto(0, size), **options)
