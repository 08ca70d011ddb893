"""A fit's methods, its record and its row."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from gapped import pareto

import tailgap as tg

VALUES = pareto(1, missing=40)
ASKED = {"years": [10], "per_year": 200, "layers": [(5, 10)], "top_shares": [0.01]}


@pytest.fixture(scope="module")
def fit():
    return tg.fit(VALUES)


@pytest.mark.parametrize("name", ["quantile", "exceedance", "expected_shortfall", "top_share"])
@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series, iter])
def test_a_sequence_gives_a_tuple(fit, name, kind):
    method = getattr(fit, name)
    assert method(kind([0.9, 0.99])) == (method(0.9), method(np.float64(0.99)))


def test_a_sequence_of_one_is_still_a_sequence(fit):
    assert fit.return_level(range(10, 11), 200) == (fit.return_level(10, per_year=200),)
    assert fit.return_level(10, 200).value == pytest.approx(fit.quantile(1 - 1 / 2000).value)


def test_dates_give_the_values_a_year():
    days = np.random.default_rng(0).integers(0, 3653, len(VALUES))
    dated = tg.fit(VALUES, time=np.datetime64("2000-01-01") + days, missing=40)
    assert dated.per_year == pytest.approx(200, rel=0.005)
    assert dated.naive.per_year == pytest.approx(196, rel=0.005)
    assert dated.return_level(50).value == pytest.approx(dated.return_level(50, 200).value, 0.01)
    assert [entry["years"] for entry in dated.to_dict()["return_levels"]] == [10, 50, 100, 200]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.return_level(100), "--per-year.*--time"),
        (lambda fit: fit.return_level(0.001, 200), "more than one value"),
        (lambda fit: fit.quantile([0.9, 99]), "between 0 and 1"),
        (lambda fit: fit.quantile("0.9"), "finite number"),
        (lambda fit: fit.layer(5, 0), "limit must be above 0"),
        (lambda fit: fit.top_share(1), "between 0 and 1"),
        (lambda fit: fit.draw_missing(-1), "seed"),
        (lambda fit: fit.to_dict(layers=(5, 10)), "list of pairs"),
        (lambda fit: tg.fit(VALUES, "hill").draw_missing(), "default method"),
    ],
)
def test_a_wrong_question_names_the_next_step(fit, call, message):
    with pytest.raises(tg.TailgapError, match=message):
        call(fit)


def test_the_record_holds_both_readings_of_each_answer(fit):
    record = json.loads(json.dumps(fit.to_dict(**ASKED), allow_nan=False))
    assert (record["use"], record["per_year"]) == ("allowing_for_gap", 200)
    assert record["missing_total"] == fit.missing_total().to_dict()
    assert record["as_recorded"]["gamma"] == fit.naive.gamma.to_dict()
    for name, key, figure in (
        ("return_levels", {"years": 10}, lambda f: f.return_level(10, 200)),
        ("layers", {"retention": 5, "limit": 10}, lambda f: f.layer(5, 10)),
        ("top_shares", {"p": 0.01}, lambda f: f.top_share(0.01)),
    ):
        (entry,) = record[name]
        recorded = figure(fit.naive)
        both = {"naive": recorded.value, "as_recorded": recorded.to_dict()}
        assert entry.items() >= (key | figure(fit).to_dict() | both).items()
    layer = record["layers"][0]
    assert layer["yearly"]["high"] == pytest.approx(200 * layer["high"])


def test_rows_are_flat_and_alike_for_every_method(fit):
    rows = [found.to_row(**ASKED) for found in (fit, tg.fit(VALUES, "hill"), fit.naive)]
    assert list(rows[0]) == list(rows[1]) == list(rows[2])
    assert all(cell is None or np.isscalar(cell) for row in rows for cell in row.values())
    frame = pd.DataFrame(rows)
    assert frame["return_level_10_low"][0] == fit.return_level(10, 200).low
    assert frame["layer_5_10_recorded"][0] == frame["layer_5_10"][2]
    assert frame["missing_total"].isna().tolist() == [False, True, False]


def test_a_fit_that_has_spoken_still_pickles(fit):
    text = str(fit)
    assert fit.warnings == pickle.loads(pickle.dumps(fit)).warnings
    assert str(pickle.loads(pickle.dumps(fit))) == text
