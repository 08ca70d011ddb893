"""Files that could pass for something else: each is read rightly, refused or warned about."""

import zipfile

import numpy as np
import openpyxl
import pytest

import tailgap as tg


def table(header, line, values):
    return header + "\n" + "".join(line(i, value) + "\n" for i, value in enumerate(values))


def pointed(value):
    return f"{round(value):,}".replace(",", ".")


@pytest.fixture
def workbook(tmp_path):
    def save(rows):
        book = openpyxl.Workbook()
        book.active.title = "Empty"
        sheet = book.create_sheet("Claims")
        for row in rows:
            sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_a_swiss_dash_is_no_minus(read_text, losses, check):
    text = table("Nr;Betrag", lambda i, v: f"{i};{round(v):,}.-".replace(",", "'"), losses)
    check(read_text(text), losses.round())


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("{} CR", "debit or a credit"), ("{} q", "a flag"), (">{}", "Correct"), ("#REF!", "Recalc")],
)
def test_no_other_column_stands_in_for_unreadable_amounts(cell, cause, read_text, losses):
    text = table("Claim;Amount", lambda i, v: f"{i * 37 % 1009};{cell.format(v)}", losses)
    with pytest.raises(tg.TailgapError, match=rf"'Amount'.*{cause}.*--column"):
        read_text(text)
    with pytest.raises(tg.TailgapError, match=cause):
        read_text(text, column="Amount")
    assert read_text(text, column="Claim").n == len(losses)


@pytest.mark.parametrize(
    "cell", [lambda i: f"{5000 + i}", lambda i: f"2024{i % 12 + 1:02}{i % 28 + 1:02}"]
)
def test_counters_and_dates_are_read_only_on_request(cell, read_text, losses):
    text = table("Claim,Amount", lambda i, _: f"{cell(i)},pending", losses)
    with pytest.raises(tg.TailgapError, match=r"row numbers or dates.*--column"):
        read_text(text)
    assert read_text(text, column="Claim").n == len(losses)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("Schadennummer", lambda i: i * 37),
        ("Schadendatum", lambda i: 20240101),
        ("region", lambda i: f"R{i % 5}"),
        ("term", lambda i: f"{12 * (i % 5)} months"),
        ("address", lambda i: f"{i} High St"),
        ("policy", lambda i: f"P{i}"),
        ("quarter", lambda i: f"{1900 + i}Q1"),
    ],
)
def test_columns_that_are_no_rivals(name, cell, read_text, losses, check):
    check(read_text(table(f"{name},loss", lambda i, v: f"{cell(i)},{v}", losses)), losses)


def test_amounts_in_rand(read_text, losses, check):
    check(read_text(table("town,loss", lambda _, v: f"Paarl,R{v:.0f}", losses)), losses.round())


def test_money_with_three_digits_after_a_point_is_ambiguous(read_text, check):
    wholes = np.arange(1001, 90000, 517)
    text = table("Nr\tSchaden", lambda i, v: f"{i}\t{pointed(v)} €", wholes)
    with pytest.raises(tg.TailgapError, match=r"ambiguous.*--decimal"):
        read_text(text)
    check(read_text(text, decimal=","), wholes)


def test_a_point_that_decides_the_order_is_reported(read_text, check):
    wholes = np.arange(1001, 90000, 517)
    text = table("loss", lambda _, v: str(v) if v < 10_000 else pointed(v), wholes)
    check(read_text(text), np.where(wholes < 10_000, wholes, wholes / 1000), ["assumed_decimals"])
    check(read_text(text, decimal=","), wholes)


def test_text_with_a_point_among_typed_numbers_is_ambiguous(workbook, losses, check):
    path = workbook([["loss"], *([v] for v in losses.tolist()), ["31.950"]])
    with pytest.raises(tg.TailgapError, match=r"'31.950'.*--decimal"):
        tg.read(path)
    check(tg.read(path, decimal=","), [*losses, 31950])


def test_error_cells_are_reported(read_text, losses, check):
    sample = read_text(table("id,loss", "{},{}".format, [*losses, "#VALUE!", "#DIV/0!", "#N/A"]))
    check(sample, losses, ["formula_errors"])
    assert sample.blanks == 3
    assert "2 cells" in sample.warnings[0].message


@pytest.mark.parametrize("cell", ["=1+1", "#VALUE!"])
def test_failed_formulas_of_a_workbook_are_reported(cell, workbook, losses, check):
    rows = [[None, "loss", "note"], *([None, v, "=1+1"] for v in losses.tolist())]
    check(tg.read(workbook(rows), column="loss"), losses)
    sample = tg.read(workbook([*rows, [None, cell]]), column="loss")
    check(sample, losses, ["formula_errors"])
    assert "row 202 " in sample.warnings[0].message


def test_a_formula_with_a_saved_value_is_a_value(workbook, tmp_path, losses, check):
    path = workbook([["loss"], *([v] for v in losses.tolist()), [77]])
    blank = b'<c r="A203" t="str"><f>""</f><v></v></c>'
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v>77</v>", b"<f>7*11</f><v>77</v>")
            row = b'<row r="203">' + blank + b"</row></sheetData>"
            new.writestr(name, content.replace(b"</sheetData>", row))
    check(tg.read(tmp_path / "new.xlsx"), [*losses, 77])


@pytest.mark.parametrize("end", ["", ","])
def test_thousands_that_spill_into_a_spare_column(end, read_text):
    values = [*np.arange(1.5, 300), 6490.55, 2.5]
    with pytest.raises(tg.TailgapError, match=r"Row 301 .*'6,490.55'.*quotes"):
        read_text(table("id,loss,note", lambda i, v: f"{i},{v:,.2f}{end}", values), column="loss")


def test_an_optional_last_column_is_no_spill(read_text, check):
    text = table(
        "loss,code", lambda i, v: f"{v},{i * 29 % 150}" if i % 2 else f"{v}", range(1, 400)
    )
    check(read_text(text, column="loss"), range(1, 400))


def test_a_table_of_counts_without_the_option(read_text, check):
    text = table("degree,Frequency", lambda _, v: f"{v},{9000 // v}", range(1, 300))
    check(read_text(text, column="degree"), range(1, 300), ["possible_counts"])
    check(read_text(text + "1,7\n", column="degree"), [*range(1, 300), 1])
    assert not read_text(text, column="degree", counts="frequency").warnings
