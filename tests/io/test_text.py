"""Untidy text. Every test that takes `read_text` runs in Python and again through DuckDB."""

import bz2
import gzip
import lzma

import numpy as np
import pytest

import tailgap as tg
from tailgap.io import limits

TOWNS = ("Zürich", "São Paulo", "Cork", "Århus")


def table(values, show=str, sep=",", header=("date", "town", "loss")):
    rows = [
        (f"2020-01-{i % 28 + 1:02}", TOWNS[i % 4], show(value)) for i, value in enumerate(values)
    ]
    return "".join(sep.join(row) + "\n" for row in [header, *rows] if row)


def lines(values, show=str):
    return "".join(f"{show(value)}\n" for value in values)


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def insert(text, row, line):
    """Make `line` the row with this number."""
    parts = text.split("\n")
    return "\n".join([*parts[: row - 1], line, *parts[row - 1 :]])


UNTIDY = {
    "clean": table,
    "bom": lambda x: table(x).encode("utf-8-sig"),
    "utf-16": lambda x: table(x, sep="\t").encode("utf-16"),
    "utf-16 without a mark": lambda x: table(x).encode("utf-16-le"),
    "cp1252": lambda x: table(x, lambda v: f"{v} €").encode("cp1252"),
    "gzip": lambda x: gzip.compress(table(x).encode("utf-16")),
    "bz2": lambda x: bz2.compress(table(x).encode()),
    "xz": lambda x: lzma.compress(table(x).encode()),
    "crlf": lambda x: table(x).replace("\n", "\r\n"),
    "cr": lambda x: table(x).replace("\n", "\r"),
    "double spaced": lambda x: table(x).replace("\n", "\r\r\n"),
    "pipes": lambda x: table(x, sep=" | "),
    "carets": lambda x: table(x, sep="^"),
    "aligned": lambda x: table(x, sep="   "),
    "sep line": lambda x: "sep=;\n" + table(x, european, ";"),
    "quoted decimal commas": lambda x: table(x, lambda v: f'"{european(v)}"'),
    "dollars": lambda x: table(x, lambda v: f'"${v:,.2f}"'),
    "swiss": lambda x: table(x, lambda v: f"CHF {v:,.2f}".replace(",", "'"), ";"),
    "french": lambda x: table(x, lambda v: european(v).replace(".", "\u202f") + " €", ";"),
    "titles": lambda x: "Losses, by town\nIn euros,,\n\n" + table(x),
    "details": lambda x: "Report,Losses\nYear,2020\nRows:,200\n\n" + table(x),
    "units": lambda x: insert(table(x), 2, ",,EUR"),
    "bracketed units": lambda x: insert(table(x), 2, "(day),(name),(EUR)"),
    "scale": lambda x: insert(table(x), 2, ',,"(1,000)"'),
    "numbered columns": lambda x: insert(table(x), 2, "(1),(2),(3)"),
    "copyright": lambda x: table(x) + "© Office,of statistics,2020\n",
    "groups": lambda x: "Event,,Amount\n" + table(x),
    "comments": lambda x: "# by hand, 2020\n" + insert(table(x), 150, "# checked, so far, 99"),
    "footnotes": lambda x: table(x) + "\n* Provisional figures\nSource: office, report, 2020\n",
    "empty rows": lambda x: insert(table(x), 150, ",,\n\n  ") + ",,\n\n",
    "trailing separators": lambda x: table(x, lambda v: f"{v},"),
    "stray spaces": lambda x: table(x, sep=" , ", header=(" Date", "TOWN", " LOSS\xa0")),
    "repeated header": lambda x: table(x[:150]) + table(x[150:]),
    "quoted line breaks": lambda x: table(x).replace("Cork", '"Cork,\n""5"",1\nIreland"'),
    "stray quote": lambda x: table(x).replace("Cork", '"Cork'),
    "ditto marks": lambda x: table(x).replace("Cork", '"'),
    "backslashed quotes": lambda x: table(x).replace("Cork", r'"\"Cork\", IE"'),
    "unquoted comma in text": lambda x: (
        table(x[:150]) + table(x[150:], header=()).replace("Cork", "Cork, IE")
    ),
    "markdown": lambda x: insert(table(x, sep="|"), 2, "---|---|--:"),
    "row names": lambda x: "loss town\n" + "".join(f'"{i}" {v} "a b"\n' for i, v in enumerate(x)),
    "numbered with hashes": lambda x: "no,loss\n" + "".join(f"#{i},{v}\n" for i, v in enumerate(x)),
    "commented header": lambda x: "# loss\n" + lines(x, "{:.18e}".format),
    "one column of decimal commas": lambda x: (
        "loss\n" + lines(x, lambda v: str(v).replace(".", ","))
    ),
    "one column with thousands": lambda x: "loss\n" + lines(x, "{:,.2f}".format),
    "one column with spaces": lambda x: (
        "loss\n" + lines(x, lambda v: f"{v:,.2f}".replace(",", " "))
    ),
    "pandas index": lambda x: ",loss\n" + "".join(f"{i},{v}\n" for i, v in enumerate(x)),
}


@pytest.mark.parametrize("trait", UNTIDY)
def test_untidy_files_read_as_clean_ones(trait, read_text, losses, check):
    sample = read_text(UNTIDY[trait](losses), column="loss")
    check(sample, losses)
    assert sample.blanks == 0


@pytest.mark.parametrize("trait", UNTIDY)
def test_the_only_column_of_measurements_needs_no_name(trait, write, losses, check):
    check(tg.read(write(UNTIDY[trait](losses))), losses)


@pytest.mark.parametrize(
    "make",
    [
        lines,
        lambda x: lines(x, european),
        lambda x: table(x, header=()),
        lambda x: "Claim sizes for 2020\n\nClaim size\n" + lines(x) + "Source: our own records\n",
        lambda x: lines(x, "2020-01-01 12:00:00,{}".format),
        lambda x: lines(x, "{}\t./my files/a,b".format),
        lambda x: lines(x, "size: {}".format),
        lambda x: lines(x[:20], "New York {}".format) + lines(x[20:], "Cork {}".format),
        lambda x: ", ".join(map(str, x)),
        lambda x: ",0\n" + "".join(f"{i},{v}\n" for i, v in enumerate(x)),
    ],
)
def test_lists_and_files_with_no_names(make, write, losses, check):
    check(tg.read(write(make(losses))), losses)


def test_accounting_negatives(read_text, losses, check):
    signed = losses * np.resize([1, -1, 1], len(losses))
    text = table(signed, lambda v: f'"(${-v:,.2f})"' if v < 0 else f'"${v:,.2f}"')
    check(read_text(text, tail="lower"), -signed)


def test_a_late_decimal_among_integers_is_not_rounded(read_text, check):
    values = [*range(1000, 2000), 2000.6]
    check(read_text(lines(values)), values)


def test_a_late_decimal_comma_decides_for_earlier_cells(read_text, check):
    text = "a;b\n" + "x;7\n" * 300 + "x;1.234\n" * 300
    check(read_text(text + "x;2,5\n" * 3), [7] * 300 + [1234] * 300 + [2.5] * 3)
    with pytest.raises(tg.TailgapError, match="ambiguous"):  # one could be a slip
        read_text(text + "x;2,5\n")


def test_data_may_start_with_empty_cells(read_text, losses, check):
    text = "town,kind,loss\n" + "Cork,fire,\n" * 5 + "".join(f"Cork,fire,{v}\n" for v in losses)
    sample = read_text(text, column="loss")
    check(sample, losses)
    assert sample.blanks == 5


def test_a_column_that_starts_blank_is_still_a_candidate(write):
    with pytest.raises(tg.TailgapError, match="'age', 'loss'"):
        tg.read(write("age,loss\n" + "41,\n" * 1500 + "41,2.5\n" * 20))


def test_a_cell_that_equals_the_name_is_not_the_header(read_text, losses, check):
    text = "town,2019\n" + "".join(f"Cork,{value}\n" for value in [5, 6, 2019, *losses])
    check(read_text(text, column=2019), [5, 6, 2019, *losses])
    for name in ("Cork", 2019):
        with pytest.raises(tg.TailgapError, match="has no column"):
            read_text(text.replace("town,2019", "town,loss"), column=name)


def test_two_columns_of_integers_are_not_decimal_commas(read_text, check):
    text = "a,b\n" + "".join(f"{i},{i % 3 or ''}\n" for i in range(1, 300))
    check(read_text(text, column="a"), range(1, 300))


@pytest.mark.parametrize("name", ["x", "# of claims", "% of total", "Total", "Loss, in EUR"])
def test_names_that_look_like_something_else(name, read_text, losses, check):
    sample = read_text(f'"{name}"\n' + lines(losses), column=name)
    check(sample, losses)
    assert sample.blanks == 0


def test_years_as_column_names(read_text, losses, check):
    rows = "".join(f"c{i},{2 * v},{v}\n" for i, v in enumerate(losses))
    for header in ("country,2018,2019\n", "country,Population,\n,2018,2019\n"):
        for column in (2019, "2019", 3):
            check(read_text(header + rows, column=column), losses)


def test_two_row_header_names_a_column_by_both(read_text, losses, check):
    text = ",Paid,,Reserved,\ntown,gross,net,gross,net\n"
    text += "".join(f"Cork,1.5,2.5,3.5,{value}\n" for value in losses)
    check(read_text(text, column="reserved net"), losses)
    with pytest.raises(tg.TailgapError, match=r"2 columns named 'net'.*3, 5"):
        read_text(text, column="net")


def test_a_possible_header_is_never_taken_in_silence(read_text, losses, check):
    text = "Ireland,2019\n" + "".join(f"Cork,{value}\n" for value in losses)
    check(read_text(text), losses, ["unclear_header"])
    check(read_text(text, header=0), [2019, *losses])
    check(read_text(text, header=1), losses)
    titled = text.replace("\n", "\ntown,loss\n", 1)
    check(read_text(titled, column="loss"), losses, ["unclear_header"])


def test_missing_values_are_counted(read_text, losses, check):
    words = ["", "NA", "n/a", "NaN", "-", "#N/A", "null", " "] * 10
    sample = read_text(table([*words, *losses, *words]))
    check(sample, losses)
    assert sample.blanks == 160


@pytest.mark.parametrize(
    "cell", ["about 500", "0.01m", ">9000", "1_000", "+-5", "0x10", '"12,5"', "2020-01-01", "1e"]
)
def test_an_unreadable_cell_is_shown_with_its_row(cell, read_text, losses, check):
    for row in (2, 3, 170, 202):
        sample = read_text(insert(table(losses), row, f"2020-01-01,Cork,{cell}"))
        check(sample, losses, ["unreadable_cells"])
        assert f"row {row} ({cell.strip(chr(34))!r})" in sample.warnings[0].message


@pytest.mark.parametrize("cell", ["0.01m", "about 500", "more than 5 thousand"])
def test_a_garbled_value_is_no_header_and_no_footnote(cell, read_text, losses, check):
    for text in (
        f"{cell}\n{lines(losses)}",
        f"loss\n{cell}\n{lines(losses)}",
        lines(losses) + cell,
    ):
        check(read_text(text), losses, ["unreadable_cells"])


def test_a_second_table_is_refused(read_text, losses):
    with pytest.raises(tg.TailgapError, match=r"Row 203 .* second table"):
        read_text(table(losses) + "\nday,region,people\n2020-01-01,North,9000000\n")


def test_two_separators_that_fit_alike(read_text, losses, check):
    text = lines(losses, lambda v: f"Cork {v:.2f}".replace(".", ","))
    for ambiguous in (text, lines(losses, "a;7;c,{}".format)):
        with pytest.raises(tg.TailgapError, match=r"could be split at.*--separator"):
            read_text(ambiguous)
    check(read_text(text, separator="space"), losses)
    check(read_text(text, decimal=","), losses)


def test_more_than_a_few_unreadable_cells_is_an_error(read_text, losses):
    with pytest.raises(tg.TailgapError, match=r"6 cells of column 'loss'.*row 202 \('1.2m'\)"):
        read_text(table([*losses, *["1.2m"] * 6]))


@pytest.mark.parametrize("line", ["2020-01-01,Cork,1,234.5", "2020-01-01;Cork;7", "2020-01-01,99"])
def test_a_ragged_row_is_not_misread(line, read_text, losses, check):
    sample = read_text(insert(table(losses), 170, line))
    check(sample, losses, ["unreadable_cells"])
    assert "row 170" in sample.warnings[0].message


@pytest.mark.parametrize("show", ["{:,.2f}".format, lambda v: f"{v:.2f}".replace(".", ",")])
def test_unquoted_commas_in_a_comma_separated_file_are_refused(show, read_text, losses):
    with pytest.raises(tg.TailgapError, match="4 cells, not 3"):
        read_text(table(losses, show), column="loss")


def test_a_gap_between_spaces_does_not_shift_a_column(read_text, losses, check):
    text = "a b c\n" + "".join(f"1.5 {value} 7\n" for value in losses) + "1.5   99999999\n"
    check(read_text(text, column="b"), losses, ["unreadable_cells"])


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("#2020-01-01,Cork,99.5", "skipped_rows"),
        ("Northern region", "skipped_rows"),
        ("Source: Cork,office,2020", "skipped_rows"),
    ],
)
def test_rows_skipped_among_the_data_are_reported(line, code, read_text, losses, check):
    check(read_text(insert(table(losses), 170, line)), losses, [code])


def test_mixed_currencies_are_reported(read_text, losses, check):
    text = table([*(f"${value}" for value in losses), "¥500"])
    check(read_text(text), [*losses, 500], ["mixed_units"])


@pytest.mark.parametrize("mark", [",", "."])
def test_three_digits_after_every_mark_are_ambiguous(mark, read_text, check):
    wholes = np.arange(1001, 90000, 517)
    text = table(wholes, lambda v: f"{v:,}".replace(",", mark), ";")
    with pytest.raises(tg.TailgapError, match=rf"'1{mark}001' \(row 2\).*--decimal"):
        read_text(text)
    check(read_text(text, decimal=mark), wholes / 1000)
    check(read_text(text, decimal="point" if mark == "," else "comma"), wholes)


def test_whole_numbers_below_a_thousand_suggest_thousands(read_text, check):
    wholes = np.arange(101, 9000, 47)
    check(read_text(table(wholes, '"{:,}"'.format)), wholes, ["assumed_thousands"])
    with pytest.raises(tg.TailgapError, match="ambiguous"):
        read_text(lines(wholes, lambda v: f"{v:,}".replace(",", ".")))


def test_three_decimals_after_a_point_are_ordinary(read_text, check):
    values = np.arange(1001, 90000, 517) / 1000
    check(read_text(table(values, "{:.3f}".format)), values)


def test_another_column_can_settle_the_mark(read_text, check):
    text = "rate;loss\n" + "".join(f"0,5;{i}.250\n" for i in range(1, 200))
    check(read_text(text, column="loss"), np.arange(1, 200) * 1000 + 250)


def test_one_number_or_two(read_text, check):
    text = "".join(f"{i},{i % 7 + 1}\n" for i in range(1, 200))
    with pytest.raises(tg.TailgapError, match=r"one number or two.*--decimal.*--separator"):
        read_text(text)
    check(read_text(text, decimal=","), [float(f"{i}.{i % 7 + 1}") for i in range(1, 200)])
    check(read_text(text, separator=",", column=1), range(1, 200))
    assert read_text(text, column=1, counts=2).n == sum(i % 7 + 1 for i in range(1, 200))


def test_the_column_must_be_clear(write):
    path = write("year,paid,reserved,town\n" + "2020,1.5,2.5,Cork\n" * 20)
    with pytest.raises(
        tg.TailgapError, match=r"2 columns of numbers: 'paid', 'reserved'.*--column"
    ):
        tg.read(path)
    with pytest.raises(
        tg.TailgapError, match=r"no column 'loss'.*'year', 'paid', 'reserved', 'town'"
    ):
        tg.read(path, column="loss")
    with pytest.raises(tg.TailgapError, match="count from 1"):
        tg.read(path, column=0)
    with pytest.raises(tg.TailgapError, match="20 cells of column 'town'"):
        tg.read(path, column="town")
    with pytest.raises(tg.TailgapError, match="looks like measurements"):
        tg.read(write("year,loss\n" + "2020,1.2m\n" * 20))


def test_a_code_page_can_be_named(write, losses, check):
    path = write(table(losses, header=("a", "b", "убыток")).encode("cp1251", "replace"))
    with pytest.raises(tg.TailgapError, match="--encoding"):
        tg.read(path, column="убыток")
    with pytest.raises(tg.TailgapError, match="not valid utf-8"):
        tg.read(path, encoding="utf8")
    check(tg.read(path, column="убыток", encoding="cp1251"), losses)


def test_counts_are_never_expanded(read_text):
    text = "size\tcount\n" + "".join(f"{i}\t{10**12 // (i + 1)}\n" for i in range(300))
    sample = read_text(text + "NA\t4\n", column="size", counts="count")
    assert sample.n == sum(10**12 // (i + 1) for i in range(300))
    assert (sample.zeros, sample.blanks, sample.largest) == (10**12, 4, 299)


@pytest.mark.parametrize("count", ["-1", "2.5", "", "many", "1e30"])
def test_a_count_must_be_whole(count, read_text):
    with pytest.raises(tg.TailgapError, match=r"whole number.*row 301"):
        read_text("7 1\n" * 300 + f'8 "{count}"\n', column=1, counts=2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("date,loss\n", "no rows of data"),
        ("# nothing\n", "no data"),
        (bytes(range(256)) * 9, "neither text nor"),
        ("<html><table>", "HTML"),
        (gzip.compress(b"1\n" * 9999)[:-9], "damaged or incomplete"),
        ("1," * (limits.COLUMNS + 1) + "\n2\n", "columns, and the limit is"),
    ],
    ids=["empty", "header", "comment", "binary", "html", "cut short", "wide"],
)
def test_files_that_cannot_be_used(content, message, write):
    with pytest.raises(tg.TailgapError, match=message):
        tg.read(write(content))


def test_an_endless_line_is_refused(read_text, monkeypatch):
    monkeypatch.setattr(limits, "LINE", 1000)
    for before in ("", "a,1\n" * 300):
        with pytest.raises(tg.TailgapError, match="over 1,000 characters"):
            read_text(before + "x" * 1200 + ",2\na,1\n")
