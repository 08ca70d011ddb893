"""What each role does to a sample."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from gapped import codes

import tailgap as tg
from tailgap import TailgapError, fit
from tailgap.samples.build import from_rows
from tailgap.samples.description import describe_sample
from tailgap.samples.rows import Rows
from tailgap.samples.sample import Source, entries, from_origin, positive_total, without_top

RNG = np.random.default_rng(0)
ROWS = Rows(
    np.round(RNG.standard_t(2, 600), 1),
    weight=RNG.integers(1, 9, 600).astype(float),
    censored=RNG.random(600) < 0.2,
)
UNITS = np.repeat(np.arange(120), 5)


def table(sample):
    rows = entries(sample)
    flags = np.zeros(len(rows.value)) if rows.censored is None else rows.censored
    return np.c_[rows.value, flags, rows.counts(), rows.weights(), rows.squares()].tolist()


def literal(value, weight, censored):
    merged = defaultdict(lambda: np.zeros(3))
    for x, w, flag in zip(value, weight, censored, strict=True):
        if x > 0:
            merged[x, flag] += 1, w, w * w
    return [[*key, *merged[key]] for key in sorted(merged, reverse=True)]


@pytest.mark.parametrize("tail", ["upper", "lower", "both"])
def test_entries_equal_a_literal_tally(tail):
    sample = from_rows(ROWS, tail=tail)
    value = {"upper": ROWS.value, "lower": -ROWS.value, "both": abs(ROWS.value)}[tail]
    assert table(sample) == literal(value, ROWS.weight, ROWS.censored)
    assert (sample.n, sample.censored) == (600, ROWS.censored.sum())
    assert sample.population == ROWS.weight.sum()
    assert sample.zero_weight == ROWS.weight[value == 0].sum()
    assert positive_total(sample) + sample.rest_total == pytest.approx(value @ ROWS.weight)
    assert sample.top(50).tolist() == sorted(value, reverse=True)[:50]


def test_very_close_values_and_negative_ones_are_sorted_exactly():
    value = np.random.default_rng(0).permutation(
        np.r_[1 + np.arange(590) * 2.0**-52, -np.arange(10)]
    )
    rows = entries(from_rows(Rows(value, weight=ROWS.weight), origin=-20))
    assert rows.weight.tolist() == ROWS.weight[np.argsort(-value)].tolist()


def test_merged_entries_give_the_same_sample_as_their_rows():
    value, flags, count, weight, square = np.array(table(from_rows(ROWS)))[::-1].T
    merged = Rows(value, count.astype(int), weight, square, censored=flags > 0)
    assert table(from_rows(merged)) == table(from_rows(ROWS))


def test_a_weight_of_zero_is_left_out_and_said():
    sample = from_rows(Rows(np.array([9.0, 2, 1]), weight=np.array([0.0, 1, 1])))
    assert (sample.n, sample.largest, sample.roles, codes(sample)) == (2, 2, (), {"zero_weight"})


@pytest.mark.parametrize("tail", ["upper", "lower"])
def test_an_origin_is_a_shift(tail):
    rows = replace(ROWS, value=np.rint(10 * ROWS.value))
    plain, moved = from_rows(rows, tail=tail), replace(rows, value=rows.value + 500)
    sample = from_rows(moved, tail=tail, origin=500)
    assert sample.largest == plain.largest + (500 if tail == "upper" else -500)
    assert table(from_origin(sample)) == table(plain)
    assert from_origin(sample).rest_total == plain.rest_total


def test_slices_use_each_row_of_five_once_with_the_weight_of_its_unit():
    value = np.arange(1.0, 601)
    sample = from_rows(Rows(value, weight=ROWS.weight, unit=UNITS))
    assert sorted(np.concatenate([part.top(120) for part in sample.slices])) == value.tolist()
    for part in sample.slices:
        assert ((part.top(120) - 1) // 5).tolist() == list(range(120))[::-1]
        assert entries(part).weight.tolist() == np.bincount(UNITS, ROWS.weight)[::-1].tolist()
    # No slice is that of the units' largest rows, or of their first.
    assert all(len(set(part.top(120) % 5)) == 5 for part in sample.slices)


def test_slices_depend_on_neither_the_order_of_the_rows_nor_the_names_of_the_units():
    rng = np.random.default_rng(1)
    rows = replace(ROWS, unit=rng.integers(150, size=600))
    other = replace(rows, unit=rng.permutation(150)[rows.unit])[rng.permutation(600)]
    assert list(map(table, from_rows(rows).slices)) == list(map(table, from_rows(other).slices))


def test_a_known_top_sets_aside_the_rows_that_it_covers():
    sample = from_rows(ROWS, known_top=[4, 90, 30])
    assert sample.known_top.tolist() == [90, 30, 4]
    assert table(sample) == table(from_rows(ROWS[ROWS.value < 4]))
    assert f"{np.sum(ROWS.value >= 4)} rows" in sample.warnings[0].message


def survey(rng):
    """About 2,000 of 100,000 units, with the rich oversampled, and a list of the top 200."""
    wealth = np.sort(rng.random(100_000) ** -0.6)[::-1]
    chance = np.minimum(0.008 * wealth, 1)
    asked = rng.random(100_000) < chance
    return Rows(wealth[asked], weight=1 / chance[asked]), wealth[:200]


@pytest.mark.parametrize(
    ("scale", "part", "expected"),
    [
        (lambda w: w, slice(None), set()),
        (lambda w: w, slice(None, None, 3), {"above_known_top"}),
        (lambda w: 5 * w, slice(None), {"above_known_top"}),
        (lambda w: w / w.mean(), slice(None), {"weight_scale"}),
    ],
    ids=["right", "a list that lacks most", "weights too large", "a mean of 1"],
)
def test_the_weights_are_checked_against_a_known_top(scale, part, expected):
    rng, right = np.random.default_rng(0), 0
    for rows, listed in (survey(rng) for _ in range(20)):
        sample = from_rows(replace(rows, weight=scale(rows.weight)), known_top=listed[part])
        right += codes(sample) == expected
    assert right >= 19


def test_weights_in_thousands_void_the_figures():
    rng = np.random.default_rng(0)
    listed = (np.arange(1, 201) / 1e7) ** -0.6
    values, weights = rng.random(2000) ** -0.6, rng.uniform(4000, 6000, 2000)
    right, wrong = (fit(values, weights=weights / x, known_top=listed) for x in (1, 1000))
    assert "weight_scale" in codes(wrong) - codes(right)
    assert right.quantile(0.9).reliable
    assert not wrong.quantile(0.9).reliable
    assert not wrong.top_share(0.01).reliable


def test_rows_that_a_right_list_holds_are_counted_without_a_warning():
    sample = from_rows(Rows(np.arange(1.0, 101)), known_top=[120, 100, 99, 98])
    assert (sample.n, codes(sample)) == (97, set())
    assert "in place of 3 rows, which the intervals take as complete" in sample._repr_html_()


def policyholders(rng):
    """A tenth have twenty claims each, which are four times as large."""
    large = np.arange(2000) < 200
    unit = np.repeat(np.arange(2000), np.where(large, 20, 1))
    value = np.where(large, 4, 1)[unit] * rng.random(len(unit)) ** -0.5
    return value, {"unit": unit, "time": np.datetime64("2000") + rng.integers(10, size=len(unit))}


def test_a_unit_weighs_as_its_rows_do():
    value, roles = policyholders(np.random.default_rng(0))
    found = fit(value, missing=0, **roles)
    true = (4000 * 16 + 1800) / 5800 * (1 / 10 - 1 / 30)  # the integral of P(X > x) from 10 to 30
    assert found.layer(10, 20).low < true < found.layer(10, 20).high
    assert found.layer(10, 20).value == pytest.approx(true, rel=0.3)
    assert found.per_year == pytest.approx(580, rel=0.001)


def test_weights_of_one_agree_with_none_and_with_nearly_one():
    value, roles = policyholders(np.random.default_rng(0))
    plain, one, near = (
        fit(value, weights=None if w is None else np.full(5800, w), **roles)
        for w in (None, 1, 1.0001)
    )
    for other in (plain, near):
        assert other.return_level(10).value == pytest.approx(one.return_level(10).value, rel=0.01)
        assert other.layer(10, 20).value == pytest.approx(one.layer(10, 20).value, rel=0.01)
        assert other.per_year == pytest.approx(one.per_year, rel=0.001)
    assert near.missing.high == pytest.approx(one.missing.high, rel=0.001)
    assert plain.missing.high * 2.9 == pytest.approx(one.missing.high, rel=0.001)  # rows to a unit


def test_a_weighted_panel_brings_its_population_once_a_year():
    unit, wave = np.divmod(np.arange(4000), 8)
    value, time = np.random.default_rng(0).random(4000) ** -0.5, np.datetime64("2010") + wave
    found = fit(value, missing=0, weights=np.full(4000, 30), unit=unit, time=time)
    assert found.per_year == pytest.approx(500 * 30)


def test_removing_takes_rows_with_their_weights_and_flags():
    rows = replace(ROWS, value=np.arange(600.0, 0, -1))
    assert table(without_top(from_rows(rows), 25)) == table(from_rows(rows[25:]))
    tied = from_rows(Rows(np.array([5.0, 5, 5, 1]), weight=np.array([1.0, 2, 3, 4])))
    assert without_top(tied, 1).population == 8


def test_removing_takes_units_from_each_slice_and_leaves_a_known_top():
    sample = from_rows(Rows(np.arange(1.0, 601), unit=UNITS), known_top=[900])
    fewer = without_top(sample, 10)
    assert [part.n for part in fewer.slices] == [110] * 5
    assert (fewer.n, fewer.largest, fewer.removed, *fewer.known_top) == (550, 550, 10, 900)


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (ROWS, {"origin": 1, "tail": "both"}, "one tail at a time"),
        (ROWS, {"origin": 1e6}, "above the origin, 1,000,000"),
        (ROWS, {"known_top": [5, np.nan]}, "finite number"),
        (ROWS, {"known_top": [1e-3]}, "units of the data"),
        (replace(ROWS, weight=np.zeros(600)), {}, "Every weight is zero"),
        (replace(ROWS, unit=UNITS, count=UNITS + 1), {}, "cannot go with counts"),
        (replace(ROWS, unit=UNITS, time=UNITS.astype("M8[D]")), {"decluster": "1d"}, "one series"),
    ],
)
def test_what_makes_no_sense_is_refused(rows, options, words):
    with pytest.raises(TailgapError, match=words):
        from_rows(rows, **options)


def test_columns_must_be_of_one_length():
    with pytest.raises(TailgapError, match="3 values, but 2 entries for weight"):
        Rows(np.ones(3), weight=np.ones(2))


def test_a_sample_shows_its_roles_and_warnings_in_a_notebook():
    sample = from_rows(Rows(np.arange(1.0, 5), weight=np.array([0.0, 2, 3, 4])))
    html = replace(sample, source=Source(column="<paid>"))._repr_html_()
    assert "&lt;paid&gt;: 3 values, the largest 4; weighted to a population of 9" in html
    assert "zero_weight" in html


@pytest.mark.parametrize(("rows_of_largest", "warned"), [(3, False), (400, True)])
def test_a_unit_that_holds_most_of_the_top_is_named(rows_of_largest, warned):
    unit = np.r_[np.zeros(rows_of_largest, int), 1 + np.arange(3000) // 3]
    value = np.random.default_rng(0).random(len(unit)) ** -0.5 * np.where(unit, 1, 4)
    found = from_rows(Rows(value, unit=unit)).warnings
    assert [warning.code for warning in found] == ["dependent"] * warned


def test_the_degrees_of_an_edge_list_are_described_as_nodes(tmp_path):
    (path := tmp_path / "edges.txt").write_text("1 2\n3 2\n2 4\n")
    assert "4 nodes, the largest degree 2" in describe_sample(tg.read(path, edges="in"))
