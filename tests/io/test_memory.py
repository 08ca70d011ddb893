from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import tailgap as tg
from tailgap.base.errors import OptionError
from tailgap.io import as_sample, memory
from tailgap.io.examples import EXAMPLES

WITH_A_GAP = [3, None, 0, 7, -2]


@pytest.mark.parametrize(
    "data",
    [
        WITH_A_GAP,
        iter(WITH_A_GAP),
        (Decimal(3), float("nan"), np.int8(0), 7.0, -2),
        np.array(WITH_A_GAP, dtype=object),
        np.array(WITH_A_GAP, dtype=np.float32).reshape(-1, 1),
        np.ma.masked_equal([3, 99, 0, 7, -2], 99),
        pd.Series(WITH_A_GAP, dtype="Int64"),
        pd.Series([3, pd.NA, 0, 7, -2], dtype=object),
        pl.Series(WITH_A_GAP),
        pa.chunked_array([WITH_A_GAP[:2], WITH_A_GAP[2:]]),
        {"town": list("abcde"), "loss": np.array(WITH_A_GAP, dtype=float)},
        pd.DataFrame({"town": "a", 0: WITH_A_GAP}),
        pl.DataFrame({"town": "a", "loss": WITH_A_GAP}),
        pa.table({"loss": WITH_A_GAP}),
        pa.record_batch({"loss": WITH_A_GAP}),
    ],
    ids=lambda data: type(data).__name__,
)
def test_values_in_memory(data, check):
    sample = tg.read(data)
    check(sample, [3, 0, 7, -2])
    assert sample.blanks == 1


def test_a_float_array_is_neither_copied_nor_changed(losses):
    before = losses.copy()
    assert memory.floats(losses) is losses
    tg.read(losses)
    assert (losses == before).all()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (["1.5", "2"], "index 0 .* the text '1.5'"),
        ([1.5, True], "index 1 .* a bool"),
        (np.array(["1", "2"]), "text"),
        (np.array([True, False]), "booleans"),
        (pl.Series([True, None]), "bool"),
        (np.array([1j]), "complex"),
        (np.array(["2020-01-01"], dtype="datetime64[D]"), "dates"),
        (pd.Series(pd.date_range("2020", periods=3, tz="UTC")), "Timestamp"),
        (np.ones((3, 2)), r"shape .* \(3, 2\)"),
        ([[1, 2], [3]], "a list"),
        (5.0, "type float"),
        (None, "type NoneType"),
        ({1: 5, 2: 3}, "counts="),
        ([], "no numbers"),
        ([1, 10**400], "infinite"),
        (pd.DataFrame({"a": [1.5], "b": [2.5]}), "2 columns of numbers"),
        (pl.LazyFrame({"a": ["1"]}), "does not hold numbers"),
        (pl.LazyFrame({"a": ["x"]}).cast(pl.Int64), "Cannot compute the frame"),
    ],
)
def test_what_is_not_a_column_of_numbers(data, message):
    with pytest.raises(tg.TailgapError, match=message):
        tg.read(data)


def test_counts_in_memory(check):
    frame = pd.DataFrame({"size": [5, 9, 2], "times": [2, 0, 1]})
    check(tg.read([5, 9, 2], counts=[2, 0, 1]), [5, 5, 2])
    check(tg.read(frame, counts="times"), [5, 5, 2])
    check(tg.read(frame, column="size", counts=frame["times"]), [5, 5, 2])
    check(tg.read(frame.to_numpy(), column=1, counts=2), [5, 5, 2])
    for counts in ([1, 2], [1, -1, 1], [1, 0.5, 1], [1, None, 1], [2**62, 1, 1]):
        with pytest.raises(tg.TailgapError, match="ounts"):
            tg.read([5, 9, 2], counts=counts)


@pytest.mark.parametrize(
    "options",
    [
        *({"tail": "left"}, {"decimal": ";"}, {"encoding": "zlib"}, {"separator": "ab"}),
        *({"keep": 1}, {"column": 1.5}, {"column": "loss"}, {"sheet": 1}, {"edges": "both"}),
        *({"edges": "in"}, {"edges": "in", "counts": 2}, {"edges": "in", "column": "a"}),
    ],
    ids=str,
)
def test_wrong_options(options):
    with pytest.raises(OptionError):
        tg.read([1, 2, 3], **options)


def test_a_sample_passes_through():
    sample = tg.read(pd.Series([-1, -2], name="change"), tail="lower")
    assert (sample.source.column, sample.source.options) == ("change", {"tail": "lower"})
    assert as_sample(sample, tail="lower", column=None) is sample
    for options in ({"tail": "upper"}, {"column": "change"}):
        with pytest.raises(OptionError, match="read already"):
            as_sample(sample, **options)


@pytest.mark.parametrize(
    ("name", "n", "largest", "shortfall"),
    [("flares", 12773, 231300, True), ("words", 18855, 14086, False)],
)
def test_examples(name, n, largest, shortfall):
    sample = tg.example(name)
    assert (sample.n, sample.largest, sample.source.example) == (n, largest, name)
    assert f"{n:,}" in EXAMPLES[name]
    assert tg.fit(sample).shortfall is shortfall


def test_an_unknown_example_lists_the_others():
    with pytest.raises(OptionError, match="flares, words"):
        tg.example("../flares")


@pytest.mark.parametrize(
    "dress",
    [
        lambda x: [Decimal(str(value)) for value in x],
        lambda x: pd.Series(x, dtype=object),
        pd.arrays.SparseArray,
        lambda x: [f"${value:,.2f}" for value in x],
        lambda x: pd.Categorical(x),
    ],
)
def test_no_column_that_might_hold_the_amounts_is_passed_over(dress, losses, check):
    frame = pd.DataFrame({"loss": dress(losses), "age": np.arange(200) % 60})
    with pytest.raises(tg.TailgapError, match="2 columns of numbers: 'loss', 'age'"):
        tg.read(frame)
    check(tg.read(frame, column="loss"), losses)


def test_nulls_of_a_dictionary_column_are_blanks(check):
    column = pa.chunked_array([pa.array(WITH_A_GAP).dictionary_encode()])
    table = pa.table({"loss": column})
    for data in (column, column.chunk(0), table, table.to_pandas(types_mapper=pd.ArrowDtype)):
        check(sample := tg.read(data), [3, 0, 7, -2])
        assert sample.blanks == 1


def test_a_name_is_no_pattern(check):
    frame = pl.DataFrame({"ab": [1.0], "^a.*$": [2.0]})
    for data in (frame, frame.lazy()):
        check(tg.read(data, column="^a.*$"), [2])
