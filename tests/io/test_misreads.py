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


def test_scale_letters_and_words(read_text, check):
    written = {"2.1K": 2100, "15M": 15e6, "$1.6 B": 1.6e9, "3 million": 3e6, "$4m": 4e6, "75": 75}
    cells = [cell for cell in sorted(written, key=written.get) for _ in range(40)]
    values = [written[cell] for cell in cells]
    check(read_text(table("firm,worth", "Firm {},{}".format, cells)), values)
    check(read_text(table("worth", "{1}".format, cells)), values)


@pytest.mark.parametrize(("letters", "scale"), [("m", 1e6), (" m", 1e6), (" K", 1e3)])
@pytest.mark.parametrize("start", ["", "Cork,"])
def test_a_suffix_with_two_meanings_is_asked_about(letters, scale, start, read_text, check):
    values = np.arange(1.5, 300)
    text = table(f"{start}size", lambda _, v: f"{start}{v}{letters}", values)
    with pytest.raises(tg.TailgapError, match=r"two things.*--suffix scale.*--suffix ignore"):
        read_text(text)
    check(read_text(text, suffix="scale"), values * scale)
    check(read_text(text, suffix="ignore"), values)


def test_bytes_are_not_billions(read_text):
    with pytest.raises(tg.TailgapError, match=r"'B'.*two things"):
        read_text(table("file,size", "f{},{}".format, ["512B", "4.0K", "96B", "1.2M"] * 60))


def test_a_letter_after_a_space_may_be_a_column(read_text, losses, check):
    check(read_text(table("loss sex", lambda i, v: f"{v} {'mf'[i % 2]}", losses)), losses)
    text = table("net worth", lambda i, v: f"{v} {'MB'[i % 2]}", [1.5, 2.5] * 100)
    with pytest.raises(tg.TailgapError, match="--separator none"):
        read_text(text)
    check(read_text(text, separator="none"), [1.5e6, 2.5e9] * 100)


@pytest.mark.parametrize("names", ["town,3M", "town,2019*", "town,2019 p"])
def test_a_name_with_a_scale_or_a_mark_is_no_value(names, read_text, losses, check):
    check(read_text(table(names, "Cork,{1}".format, losses)), losses, ["unclear_header"])


@pytest.mark.parametrize("mark", [" e", " bp", "*", "(1)", " [2]"])
def test_flags_and_footnote_marks_on_the_largest(mark, read_text, losses, check):
    cells = [f"{v}{mark * bool(v > 5000)}" for v in losses] + [": @C", ":"]
    sample = read_text(table("area\tloss", "Z{}\t{}".format, cells))
    check(sample, losses)
    assert (sample.blanks, any("mark after" in note for note in sample.source.notes)) == (2, True)


def test_text_with_a_point_among_whole_numbers_has_thousands(workbook, losses, check):
    path = workbook([["people"], *([round(v)] for v in losses), ["548.952(1)"]])
    check(tg.read(path), [*losses.round(), 548_952], ["assumed_thousands"])


@pytest.mark.parametrize("marker", ["MM", "XX"])
def test_a_column_that_is_mostly_missing_is_a_rival(marker, read_text, losses, check):
    cells = [cell for value in losses for cell in (marker, marker, value)]
    text = table("air swell", lambda i, v: f"{i % 17}.5 {v}", cells)
    with pytest.raises(tg.TailgapError, match="2 columns of numbers: 'air', 'swell'"):
        read_text(text)
    if marker == "XX":
        with pytest.raises(tg.TailgapError, match=r"'XX'.*--blank"):
            read_text(text, column="swell")
    check(read_text(text, column="swell", blank="XX"), losses)


@pytest.mark.parametrize(
    "cell", [">90000000", "90000000 x", "about 90 million", "90m", "90,000,000"]
)
def test_a_cell_that_would_leave_a_gap_is_an_error(cell, read_text, losses):
    text = table("town,loss", "Cork,{1}".format, [*losses[:170], cell, *losses[170:]])
    with pytest.raises(tg.TailgapError, match=r"Row 172 .*would create a gap"):
        read_text(text)
    lower = read_text(text + "Cork,-5\n", tail="lower")
    assert [warning.code for warning in lower.warnings] == ["unreadable_cells"]


@pytest.mark.parametrize("cut", ["\n", "\n\n", "\nmore\n"])
def test_a_line_break_in_a_note_does_not_shift_a_column(cut, write, losses, check):
    def line(i, value):
        return (
            f"Storm\tArea {i}\tfirst{cut * (i % 40 == 39)} part\t{value}\t2001-01-31\t{i}\tclosed"
        )

    text = table("kind\tplace\tnote\tcost\tend\tcrews\tstate", line, losses)
    check(tg.read(write(text), column="cost"), losses)
    with pytest.raises(tg.TailgapError, match=r"Row \d+ .*cannot be read"):
        tg.read(write(text + "part\t90000000\t2001-01-31\t5\tclosed\n"), column="cost")


@pytest.mark.parametrize("shift", range(0, 40, 3))
def test_a_stray_quote_and_a_cell_of_several_lines_at_any_edge(shift, write, small_blocks, check):
    notes = ['5" pipe', "x" * shift, *['"one\ntwo\nthree"', "plain"] * 700]
    text = table("note,loss", lambda i, note: f"{note},{i + 1}.5", notes)
    check(tg.read(write(text)), np.arange(len(notes)) + 1.5)


def test_total_as_a_category_within_a_key(read_text, check):
    values = np.resize([1000.5, 1001.5, 3000.5, 500.5, 7000.5, 90.5, 9000.5], 602)
    values[2:] += np.arange(600) * np.resize([0, 9], 600)
    text = table("key\tloss", lambda i, v: f"Y,{('YOUNG', 'TOTAL')[i % 2]},Z{i}\t{v}", values)
    assert read_text(text).n == len(values)


def test_commented_names_above_commented_units(read_text, losses, check):
    text = table("#YEAR WIND SWELL\n#yr   m/s  m", "2001 4.5 {1}".format, losses)
    check(read_text(text, column="SWELL"), losses)


def test_two_bare_columns_may_be_counts(read_text, check):
    text = "".join(f"{degree} {9000 // degree}\n" for degree in range(1, 300))
    check(read_text(text, column=1, separator="space"), range(1, 300), ["possible_counts"])
    degrees = [rank + rank**2 // 20 for rank in range(1, 200)]
    text = "".join(f"{degree}.0 {9000 // degree}\n" for degree in degrees)
    check(read_text(text, column=1), degrees, ["possible_counts"])


def test_a_matrix_market_file_points_to_edges(write):
    edges = "".join(f"{i} {i // 3 + 1}\n" for i in range(2, 60))
    path = write(f"%%MatrixMarket matrix coordinate pattern general\n60 60 58\n{edges}")
    with pytest.raises(tg.TailgapError, match=r"is a graph.*--edges") as caught:
        tg.read(path)
    assert "--column" not in str(caught.value)


@pytest.mark.parametrize(
    "line", ['{"x": 5, "x": 7}', '{"x": 5,}', '{"x": inf}', '{"x": 5, "y": nan}']
)
def test_faulty_json_lines_are_unreadable_early_or_late(line, read_text, losses, check):
    lines = [f'{{"x": {value}}}' for value in losses]
    for place in (30, 170):
        sample = read_text("\n".join([*lines[:place], line, *lines[place:]]))
        check(sample, losses, ["unreadable_cells"])
        assert f"row {place + 1} " in sample.warnings[0].message


def test_empty_lines_leave_rows_their_numbers(read_text, losses, check):
    cells = [f"{v}\n" if i % 21 == 0 else v for i, v in enumerate(losses)]
    text = table("town,loss", "Cork,{1}".format, [*cells[:180], "oops", *cells[180:]])
    sample = read_text(text)
    check(sample, losses, ["unreadable_cells"])
    assert f"row {text.splitlines().index('Cork,oops') + 1} " in sample.warnings[0].message


def test_a_year_may_name_the_first_column(read_text, losses, check):
    check(read_text(table("2020\tarea", "{1}\tZ{0}".format, losses)), losses, ["unclear_header"])


def test_a_neighbour_can_second_a_single_cell(read_text, check):
    values = [*range(1001, 90000, 517), 1_000_000]
    text = table("loss;limit", lambda _, v: f"{pointed(v)};5.000.000", values)
    check(read_text(text, column="loss", cap="limit"), values)


@pytest.mark.parametrize("around", ["```json\n{}\n```\n", "// by hand\n{}"])
def test_json_below_a_fence_or_a_comment(around, read_text, losses, check):
    check(read_text(around.format("\n".join(f'{{"x": {v}}}' for v in losses))), losses)


def test_a_line_break_that_shifts_a_row_by_one_cell(write, losses, check):
    cut = {170: "\n"}
    text = table("kind,note,cost,crews", lambda i, v: f"Storm,a{cut.get(i, '')} b,{v},{i}", losses)
    check(tg.read(write(text), column="cost"), losses)


def test_a_stray_quote_does_not_reach_a_later_cell_of_several_lines(read_text, losses, check):
    rows = {150: '"Cork,x,{}', 165: 'Cork,"a\nb",{}'}
    text = table("town,note,loss", lambda i, v: rows.get(i, "Cork,x,{}").format(v), losses)
    check(read_text(text), losses)


@pytest.mark.parametrize("line", ["200", '{"claim": 200}', '{"claim": "200"}'])
def test_a_number_in_place_of_a_record_is_none_of_its_fields(line, read_text, losses, check):
    lines = [f'{{"claim": {{"paid": {value}}}}}' for value in losses]
    sample = read_text("\n".join([*lines, line, '{"claim": "n/a"}']), column="claim.paid")
    check(sample, losses, ["unreadable_cells"])
    assert sample.blanks == 1


def test_a_row_of_widths_and_types_names_no_column(read_text, losses, check):
    rows = "".join(f"USGS\t{1800 + i}-05-10\t{v}\t\n" for i, v in enumerate(losses))
    sample = read_text(f"# peaks\nagency\tpeak_dt\tpeak_va\tcode\n5s\t10d\t8s\t33s\n{rows}")
    check(sample, losses)
    assert sample.source.column == "peak_va"


@pytest.mark.parametrize(("clock", "codes"), [(" 00:00", []), ("", ["unclear_header"])])
def test_dated_rows_among_a_stations_details(clock, codes, read_text, losses, check):
    details = (
        "Gauge:;Mill\nfrom:;Zero [m]:\n01.01.1952;140.48\n22.01.2004;139.48\nUnit:;l/s\nData:\n"
    )
    rows = "".join(f"01.01.{1800 + i}{clock};{v}\n" for i, v in enumerate(losses))
    check(read_text(details + rows, column=2), losses, codes)


@pytest.mark.parametrize("gap", ["", "\n", "#\n"])
def test_a_commented_header_below_a_legend(gap, read_text, losses, check):
    legend = "SOURCE: A WEATHER OFFICE\n\nRH = rain, in mm\nFX = gust, in m/s\n\n"
    rows = "".join(f"  260,20000101,{i:5},{v:12},   60\n" for i, v in enumerate(losses))
    check(read_text(f"{legend}# STN,YYYYMMDD,   HH,   RH,   FX\n{gap}{rows}", column="RH"), losses)


@pytest.mark.parametrize(("above", "below"), [("# missing: -999.000\n", ""), ("", "x;-999.000\n")])
def test_a_code_with_decimals_tells_the_decimal_mark(above, below, read_text, check):
    values = np.arange(10_001, 13_000, 13) / 1000
    rows = "".join(f"x;{value:.3f}\n" for value in values)
    check(read_text(f"{above}site;flow\n{rows}{below}", blank=-999), values)
