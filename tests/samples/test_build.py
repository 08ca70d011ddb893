"""What each role does to a sample."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from gapped import codes

from tailgap import TailgapError
from tailgap.samples.build import from_rows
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
