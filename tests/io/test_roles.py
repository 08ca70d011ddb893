"""Weights, limits, flags, units, dates, groups and a known top: bad input, and hints."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest

import tailgap as tg
from tailgap.base.errors import OptionError
from tailgap.io import limits, read_groups
from tailgap.io.describe import describe
from tailgap.io.output import write_output


def codes(sample):
    return [warning.code for warning in sample.warnings]


@pytest.fixture(params=["csv", "large csv", "frame", "parquet", "polars", "duckdb"])
def reader(request, tmp_path, losses):
    """Reads the losses beside other columns. All but the first are summarised where they can be.

    Its `offset` is how many rows come before the first of data.
    """
    kind = request.param
    if kind == "large csv":
        request.getfixturevalue("small_blocks")

    def read(columns, function=tg.read, **options):
        frame, path = pl.DataFrame({"loss": losses, **columns}), tmp_path / "data"
        frame.write_csv(path) if "csv" in kind else frame.write_parquet(path)
        source = {"frame": frame, "polars": frame.lazy()}.get(kind, path)
        source = duckdb.read_parquet(str(path)) if kind == "duckdb" else source
        return function(source, column="loss", keep=1000 if kind == "csv" else 100, **options)

    read.offset = "csv" in kind
    return read


def with_one(usual, odd, place=169):
    return [odd if index == place else usual for index in range(200)]


@pytest.mark.parametrize(
    ("option", "usual", "odd", "message"),
    [
        ("weights", 2.5, -1.5, "A weight must.*'-1.5'"),
        ("weights", 2.5, None, "A weight must.*a blank"),
        ("weights", 2.5, np.inf, "A weight must.*'inf'"),
        ("counts", 2.0, 0.5, "whole number.*'0.5'.*--weights"),
        ("cap", 1e12, -99.0, "A limit must.*'-99'.*--blank"),
        ("censored", "no", "maybe", "true or false.*'maybe'"),
        ("censored", 0, 2, "true or false.*'2'"),
        ("censored", False, None, "true or false.*a blank"),
        ("deductible", 0.0, -5.0, "A deductible must.*'-5'"),
        ("unit", "a", None, "needs its unit"),
        ("unit", "a", "NA", "needs its unit"),
        ("time", "2020-01-31", None, "needs its date"),
        ("time", "2020-01-31", "2020-13-45", "2020-13-45"),
    ],
)
def test_a_bad_cell_is_named_with_its_row(option, usual, odd, message, reader):
    with pytest.raises(tg.TailgapError, match=message) as caught:
        reader({"other": with_one(usual, odd)}, **{option: "other"})
    assert f"row {170 + reader.offset}" in str(caught.value).lower()


def test_an_unreadable_weight_is_quoted(read_text, losses):
    rows = "".join(f"{v},{w}\n" for v, w in zip(losses, with_one(2, "heavy"), strict=True))
    with pytest.raises(tg.TailgapError, match=r"row 171 .*'heavy'"):
        read_text(f"loss,w\n{rows}", weights="w")


def test_neither_a_total_nor_a_blank_needs_a_weight(reader, losses):
    columns = {"loss": [*losses, None, losses.sum()], "w": [2.5] * 200 + [None] * 2, "k": "a"}
    sample = reader(columns, weights="w")
    assert (sample.n, sample.population, codes(sample)) == (200, 500, ["total_row"])


def test_a_value_above_its_own_limit_is_reported(reader, losses):
    own = [losses[0], losses[1] - 1, -99.0, *[None] * 197]
    sample = reader({"most": own}, cap="most", blank=-99)
    assert (sample.censored, codes(sample)) == (2, ["above_limit"])
    assert "1 value above" in sample.warnings[0].message


@pytest.mark.parametrize(
    ("option", "usual", "odd", "blank"),
    [
        ("weights", 2.5, -600.0, "-600"),
        ("weights", 2.5, None, ""),
        ("censored", "no", "maybe", "maybe"),
        ("unit", "a", "NA", "NA"),
    ],
)
def test_the_error_says_how_to_go_on_without_a_row(option, usual, odd, blank, reader, losses):
    columns = {"other": with_one(usual, odd, losses.argmax())}
    with pytest.raises(tg.TailgapError, match=f"without that row, give '{blank}' as blank="):
        reader(columns, **{option: "other"})
    sample = reader(columns, **{option: "other"}, blank=blank)
    assert (sample.n, sample.largest) == (199, np.sort(losses)[-2])
    assert codes(sample) == ["incomplete_rows"]


def test_a_valid_weight_is_never_taken_for_the_blank_code(reader):
    assert reader({"w": with_one(2.0, 99.0)}, weights="w", blank=99).population == 497


def test_places_are_not_taken_for_missing_units(reader):
    assert reader({"u": ["NA", "ND", "NV", "MM"] * 50}, unit="u").slices[0].n == 4


@pytest.mark.parametrize(
    ("yes", "no", "censored"),
    [
        *(("Open", "Closed", "s"), ("J", "N", "s"), ("1.00", "0.00", "s")),
        *(("O", "C", "s=o"), ("*", None, "s=*"), (2, 7, "s=2"), (2.0, 20.0, "s=2,3")),
        (False, True, "s=false"),
    ],
)
def test_words_for_censored(yes, no, censored, reader):
    assert reader({"s": [yes, no, no, no] * 50}, censored=censored).censored == 50


def test_a_word_for_censored_that_no_row_has(reader):
    with pytest.raises(tg.TailgapError, match="No row has 'opn' in column 's'"):
        reader({"s": ["Open", "Closed"] * 100}, censored="s=Opn")


def test_a_deductible_is_added_before_the_limit_is_applied(reader, losses):
    own = np.resize([50.0, 100.0, 250.0], 200)
    paid = np.minimum(losses, 2000) - own
    columns = {"loss": paid, "most": 2000.0, "own": own}
    assert codes(reader(columns, cap="most")) == ["below_limit"]
    sample = reader(columns, cap="most", deductible="own")
    assert (sample.censored, codes(sample)) == ((losses >= 2000).sum(), ["deductible"])
    assert sample.top(100) == pytest.approx(np.sort(np.minimum(losses, 2000))[::-1][:100])
    assert "only above 250," in sample.warnings[0].message


def test_a_deductible_leaves_zeros_blanks_and_totals_alone(reader, losses):
    sample = reader({"loss": [0.0, None, *losses, losses.sum()], "k": "a"}, deductible=100)
    assert (sample.n, sample.zeros, sample.largest) == (201, 1, losses.max() + 100)
    assert codes(sample) == ["total_row", "deductible"]


def test_a_plain_tail_seldom_seems_to_pile_up_below_its_limits():
    random, warned = np.random.default_rng(3), 0
    for size in (100, 1000, 10_000) * 60:
        limit = random.choice([3, 10, 50], size)
        loss = np.minimum(random.random(size) ** -random.uniform(0.3, 1.5), limit)
        warned += "below_limit" in codes(tg.read(loss, cap=limit))
    assert warned <= 2


def test_arrays_must_be_of_one_length_and_in_memory(write):
    for option in ("weights", "cap", "censored", "unit", "time"):
        with pytest.raises(tg.TailgapError, match=f"3 values, but 2 entries in {option}"):
            tg.read([1, 2, 3], **{option: [1, 1]})
    with pytest.raises(OptionError, match="cannot be an array"):
        tg.read(write("1\n2\n"), weights=[1, 2])


@pytest.mark.parametrize(
    "options",
    [
        *({"weights": 1.5}, {"censored": True}, {"blank": [None]}, {"suffix": "m"}, {"cap": -1}),
        *({"decluster": "7d"}, {"date_order": "dmy"}, {"origin": "low"}, {"weights": "loss"}),
        *({"time": "b", "decluster": 7}, {"edges": "in", "weights": "b"}),
        *({"deductible": -1}, {"deductible": 5, "tail": "lower"}, {"observed_years": 0}),
    ],
    ids=str,
)
def test_wrong_options(options):
    with pytest.raises(OptionError):
        tg.read({"loss": [1, 2], "b": [1, 2]}, **{"column": "loss", **options})


def test_roles_that_need_every_row_have_a_limit(reader, monkeypatch, request):
    monkeypatch.setattr(limits, "ROWS", 150)
    assert reader({"w": 2}, weights="w").n == 200
    if request.node.callspec.id == "frame":
        assert reader({"home": np.arange(200) // 2}, unit="home").slices
    else:
        with pytest.raises(tg.TailgapError, match=r"--unit.*in memory.*150"):
            reader({"home": np.arange(200) // 2}, unit="home")


@pytest.mark.parametrize(
    ("name", "option"),
    [("WGT", "weights"), ("sample_weight", "weights"), ("Limit", "cap"), ("open", "censored")],
)
def test_an_unused_column_is_mentioned(name, option, reader):
    columns = {name: [0, 1] * 100 if option == "censored" else 10**12}
    (warning,) = reader(columns).warnings
    assert (warning.code, f"--{option}" in warning.message) == ("unused_column", True)
    assert not reader(columns, **{option: name}).warnings


def test_columns_that_need_no_mention(reader):
    assert not reader({"Open": 1.5, "Close": 2.5, "weight_kg": 70}).warnings
    assert not reader({"limit": 10**12, "censored": 0}, cap="limit").warnings


def test_groups_are_sorted_and_fail_one_by_one(reader, losses):
    kinds = ["b", "a", None, "c"] * 50
    signed = np.where(np.array(kinds) == "c", -losses, losses)
    groups = reader({"loss": signed, "kind": kinds}, read_groups, by="kind")
    assert list(groups) == ["a", "b", "c", "(blank)"]
    assert groups["a"].top(50).tolist() == sorted(losses[1::4], reverse=True)
    assert "no upper tail" in str(groups["c"])


def test_each_large_group_keeps_its_own_top(tmp_path):
    random = np.random.default_rng(1)
    zone = np.arange(30_000) % 3
    frame = pl.DataFrame({"x": 1000.0**zone * random.random(30_000) ** -0.5, "zone": zone})
    frame.write_parquet(path := tmp_path / "data.parquet")
    frame.write_csv(text := tmp_path / "data.csv")
    for source in (path, text, frame.lazy()):
        for label, sample in read_groups(source, by="zone", keep=3000).items():
            assert 1000 <= sample.exact < 1100
            assert sample.top(1000).tolist() == sorted(frame["x"][label::3], reverse=True)[:1000]


def test_a_column_of_identifiers_is_no_grouping(reader, monkeypatch):
    monkeypatch.setattr(limits, "GROUPS", 50)
    with pytest.raises(tg.TailgapError, match="over 50 groups"):
        reader({"id": range(200)}, read_groups, by="id")


def test_a_known_top_from_a_file(write, losses):
    frame = pd.DataFrame({"worth": losses})
    for text in ("rank,worth,age\n1,$9.5B,70\n2,$8B,61\n", "fortune\n8e9\nNA\n9.5e9\n"):
        sample = tg.read(write(frame.to_csv()), column="worth", known_top=write(text, "top.csv"))
        assert sample.known_top.tolist() == [9.5e9, 8e9]
    with pytest.raises(tg.TailgapError, match="is the input"):
        write_output(sample.source.options["known_top"], "", sample=sample)
    with pytest.raises(tg.TailgapError, match=r"--known-top.*2 columns"):
        tg.read(frame, known_top=write("a,b\n1.5,2.5\n3.5,1.5\n"))


def test_blanks_of_the_users_own(read_text, losses, check):
    cells = ["XX", "XX", *losses, "99.00", "xx", "-9"]
    sample = read_text("loss\n" + "\n".join(map(str, cells)), blank=["99", "XX", -9])
    check(sample, losses)
    assert sample.blanks == 5
    assert tg.read(np.float32([999.9, 1.5]), blank=999.9).n == 1


def test_rows_in_order_can_show_dependence(tmp_path):
    series = np.repeat(np.random.default_rng(0).random(400) ** -0.5, 5) * np.linspace(1, 1.1, 2000)
    pl.DataFrame({"x": series}).write_parquet(path := tmp_path / "x.parquet")
    for source in (series, path, pl.scan_parquet(path)):
        assert codes(tg.read(source)) == ["dependent"]


def test_a_description_offers_the_columns_for_roles(write):
    found = describe(write("day,paid,limit\n" + "2020-01-31,1.5,100\n" * 20))
    assert (found.dates, found.suggested) == (("day",), {"cap": "limit"})
    found = describe(write("Day,Month,Year,rain\n" + "31,1,2020,1.5\n" * 20))
    assert found.suggested == {"time": "Year,Month,Day"}


def test_an_unreadable_limit_is_not_taken_for_the_blank_code(read_text, losses):
    rows = (f"{v},{'see policy' if i == 150 else -1}\n" for i, v in enumerate(losses))
    with pytest.raises(tg.TailgapError, match=r"row 152 .* has 'see policy'"):
        read_text("loss,limit\n" + "".join(rows), column="loss", cap="limit", blank=-1)


@pytest.mark.parametrize(
    ("cells", "sizes"),
    [
        (["(blank)", "", "a", "a"], {"a": 100, "(blank)": 100}),
        (["-0", "0", "1", "1"], {0: 100, 1: 100}),
        (["0.1", "0.10000000000000001"], {"0.1": 100, "0.10000000000000001": 100}),
    ],
)
def test_no_group_overwrites_another(cells, sizes, reader, losses):
    groups = reader({"g": cells * (200 // len(cells))}, read_groups, by="g")
    assert {label: sample.n for label, sample in groups.items()} == sizes


def test_series_in_different_orders_are_not_paired_by_position(losses):
    frame = pd.DataFrame({"loss": losses, "weight": np.arange(1.0, 201)})
    ordered = frame.sort_values("loss")
    with pytest.raises(tg.TailgapError, match="same index in different orders"):
        tg.read(ordered["loss"], weights=frame["weight"])
    for weights in (ordered["weight"], ordered["weight"].to_numpy()):
        assert tg.read(ordered["loss"], weights=weights).population == 20_100


def test_a_figure_that_starts_below_the_deductible_says_so():
    fit = tg.fit(100 * tg.simulate("pareto", 500, seed=1), deductible=500)
    assert "deductible" in fit.layer(100, 100).note
    assert "deductible" not in fit.layer(500, 100).note


def test_a_known_top_of_another_column_is_warned_of(write, losses):
    frame, top = pd.DataFrame({"income": losses, "worth": losses}), write("worth\n9.5e9\n8e9\n")
    assert not tg.read(frame, column="worth", known_top=top).warnings
    (warning,) = tg.read(frame, column="income", known_top=top).warnings
    assert "'worth'" in warning.message
    alone = tg.read(frame[["income"]], known_top=top)
    assert not alone.warnings
    assert "the same as 'income'" in alone.source.notes[-1]


def test_unused_limits_and_their_flag_are_one_piece_of_advice(losses):
    frame = pd.DataFrame({"loss": losses, "limit": 1e9, "censored": 0})
    (warning,) = tg.read(frame, column="loss").warnings
    assert ("--cap" in warning.message, "--censored" in warning.message) == (True, False)
