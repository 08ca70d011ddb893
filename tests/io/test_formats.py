import datetime
import gzip
import io
import json
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import tailgap as tg
from tailgap.io import SUFFIXES, limits
from tailgap.io.describe import Description, describe


def save_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def save_xls(frame, path):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, cells in enumerate([list(frame.columns), *frame.to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, "" if pd.isna(cell) else cell)
    book.save(path)


def save_with(module, function, wrap=lambda frame, path: (frame, path)):
    return lambda frame, path: getattr(pytest.importorskip(module), function)(
        *wrap(frame, str(path))
    )


WRITERS = {
    ".tsv": lambda frame, path: frame.to_csv(path, sep="\t"),
    ".zip": lambda frame, path: frame.to_csv(path),
    ".parquet": lambda frame, path: frame.to_parquet(path),
    ".jsonl": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    ".json": lambda frame, path: frame.to_json(path, orient="records", indent=2),
    ".npy": lambda frame, path: np.save(path, frame[["loss"]].to_records(index=False)),
    ".xlsx": lambda frame, path: frame.to_excel(path),
    ".ods": lambda frame, path: frame.to_excel(path, engine="odf"),
    ".xls": save_xls,
    ".dta": save_with("pyreadstat", "write_dta"),
    ".sav": save_with("pyreadstat", "write_sav"),
    ".rds": save_with("rdata", "write_rds", lambda frame, path: (path, frame)),
    ".rda": save_with("rdata", "write_rda", lambda frame, path: (path, {"claims": frame})),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_every_format(suffix, tmp_path, losses, check):
    frame = pd.DataFrame({"town": "Cork", "loss": [*losses[:9], np.nan, *losses[9:]]})
    WRITERS[suffix](frame.astype({"town": object}), path := tmp_path / f"data{suffix}")
    assert suffix in SUFFIXES
    assert "loss" in describe(path).numeric
    renamed = tmp_path / "no extension"
    renamed.write_bytes(path.read_bytes())
    for sample in (tg.read(path, column="LOSS"), tg.read(renamed)):
        check(sample, losses)
        assert (sample.blanks, sample.source.column) == (1, "loss")


@pytest.mark.parametrize("suffix", [".parquet", ".npy", ".xlsx", ".xls", ".dta", ".sav", ".rds"])
def test_a_file_cut_short_is_refused(suffix, tmp_path, losses):
    WRITERS[suffix](pd.DataFrame({"loss": losses}), path := tmp_path / f"data{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(tg.TailgapError, match=f"data{suffix}"):
        tg.read(path)


def test_a_workbook_laid_out_for_print(tmp_path, losses, check):
    rows = [
        ["Population of counties"],
        ["Area", datetime.date(2010, 4, 1), "Estimate"],
        [None, "Census", 2018, 2019],
        ["United States", 5, 6, losses.sum()],
        *([f".County {i}", 1.5, 2.5, value] for i, value in enumerate(losses)),
        ["Note: The estimates are based on the 2010 Census."],
        ["Suggested Citation:"],
    ]
    path = save_xlsx(tmp_path / "book.xlsx", {"data": [[], *([None, *row] for row in rows)]})
    for column in (2019, "estimate 2019", 5):
        sample = tg.read(path, column=column)
        check(sample, losses, ["total_row"])
        assert ("row 5 " in sample.warnings[0].message, sample.blanks) == (True, 0)


def test_dates_and_booleans_in_a_workbook_are_not_numbers(tmp_path, losses, check):
    cells = ["loss", *losses, True, datetime.date(2020, 1, 1), "1.234,5"]
    sample = tg.read(save_xlsx(tmp_path / "book.xlsx", {"data": [[cell] for cell in cells]}))
    check(sample, [*losses, 1234.5], ["unreadable_cells"])


def test_choosing_a_sheet(tmp_path, losses, check):
    paid, due = ([[name], *([v] for v in losses * k)] for name, k in (("paid", 1), ("due", 2)))
    notes = [["Notes"], ["Year", 2020]]
    path = save_xlsx(tmp_path / "book.xlsx", {"Notes": notes, "Blank": [], "A": paid, "B": due})
    with pytest.raises(tg.TailgapError, match=r"'A', 'B'. Choose one with sheet="):
        tg.read(path)
    with pytest.raises(tg.TailgapError, match=r"no sheet 'C'.*'Notes', 'Blank', 'A', 'B'"):
        tg.read(path, sheet="C")
    for options in ({"sheet": "b"}, {"sheet": 4}, {"column": "due"}):
        check(tg.read(path, **options), 2 * losses)
    sheets = ("Notes", "Blank", "A", "B")
    assert describe(path) == Description(sheets, ("paid",), ("paid",), "A", "paid")
    check(tg.read(save_xlsx(path, {"Notes": notes, "A": paid})), losses)


def test_limits_of_a_workbook(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(path := tmp_path / "book.xlsx")
    with pytest.raises(tg.TailgapError, match="1,048,576 rows and 16,384 columns"):
        tg.read(path)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", path.stat().st_size + 1)
    with pytest.raises(tg.TailgapError, match="unpacks to"):
        tg.read(path)


def test_json_lines(read_text, losses, check):
    records = [{"id": i, "a/b": {"loss": value}} for i, value in enumerate(losses)]
    records += [{"id": 1}, {"a/b": {"loss": "1,234.5"}}, {"a/b": {"loss": True}}]
    records += [{"id": "Total", "a/b": {"loss": 5}}]
    sample = read_text("\n".join(map(json.dumps, records)) + '\n{"id": 7, "a/')
    check(sample, [*losses, 1234.5], ["unreadable_cells", "total_row"])
    assert (sample.source.column, sample.blanks) == ("a/b.loss", 1)
    assert "2 unreadable" in sample.warnings[0].message


def test_json_arrays(write, losses, check):
    values = losses.tolist()
    for document in (values, {"loss": values}, {"data": [{"x": value} for value in values]}):
        for indent in (None, 1):
            check(tg.read(write(json.dumps(document, indent=indent))), losses)


def test_npy(tmp_path, losses, check):
    np.save(path := tmp_path / "data.npy", np.c_[np.ones(200), losses].astype(">f8"))
    check(tg.read(path, column=2, counts=1), losses)
    np.save(path, np.array([1, "a"], dtype=object))
    with pytest.raises(tg.TailgapError, match="Pickled objects are never loaded"):
        tg.read(path)


def test_an_r_file_with_several_objects(tmp_path, losses, check):
    rdata = pytest.importorskip("rdata")
    rdata.write_rda(path := tmp_path / "data.rda", {"paid": losses, "due": 2 * losses, "n": 3})
    with pytest.raises(tg.TailgapError, match=r"2 objects.*'paid', 'due'"):
        tg.read(path)
    check(tg.read(path, sheet="due"), 2 * losses)


def test_a_missing_extra_is_named(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(tg.TailgapError, match=r"\.\[stats\]"):
        tg.read(write("<stata_dta><header>"))


def test_parquet_files_of_different_types_are_not_rounded(tmp_path, check):
    pl.DataFrame({"x": [1, 2, 3]}).write_parquet(tmp_path / "a.parquet")
    pl.DataFrame({"y": ["a"], "x": [2.6]}).write_parquet(tmp_path / "b.parquet")
    check(tg.read(tmp_path), [1, 2, 3, 2.6])
    pl.DataFrame({"y": ["a"]}).write_parquet(tmp_path / "c.parquet")
    with pytest.raises(tg.TailgapError, match=r"c\.parquet has no column 'x'"):
        tg.read(tmp_path / "*.parquet")


def test_parquet_columns_that_are_not_numbers(tmp_path, losses, check):
    frame = pl.DataFrame({"loss": [f"${v:,.2f}" for v in losses], "paid": True})
    frame.write_parquet(path := tmp_path / "data.parquet")
    check(tg.read(path, column="loss"), losses)
    with pytest.raises(tg.TailgapError, match="holds boolean values"):
        tg.read(path, column="paid")


@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".jsonl"])
def test_names_are_never_sql_or_globs(suffix, tmp_path, losses, check, small_blocks):
    name = "x\"'); DROP TABLE t; --$.*"
    writer = {".csv": "write_csv", ".parquet": "write_parquet", ".jsonl": "write_ndjson"}[suffix]
    folder = tmp_path / "x=1"
    folder.mkdir()
    for stem, values in (("it's [1]", losses), ("it's 1", losses * 2)):
        with open(folder / (stem + suffix), "wb") as file:
            getattr(pl.DataFrame({name: values}), writer)(file)
    check(tg.read(folder / f"it's [1]{suffix}", column=name), losses)


def test_globs_lists_and_streams(write, tmp_path, losses, check):
    first = write("town,loss\n" + "".join(f"Cork,{v}\n" for v in losses[:90]), "part-1.csv")
    text = "Loss;town\n" + "".join(f"{v};Cork\n".replace(".", ",") for v in losses[90:])
    second = write(gzip.compress(text.encode()), "part-22.csv")
    for source in (str(tmp_path / "*.csv"), [first, second], [str(first), str(second), first]):
        check(tg.read(source), losses)
    assert tg.read([first, second]).source.path == str(tmp_path / "part-*.csv")
    check(tg.read(io.StringIO(text)), losses[90:])
    check(tg.read(io.BytesIO(second.read_bytes())), losses[90:])
    with pytest.raises(tg.TailgapError, match="the column is 'age'"):
        tg.read([first, write("age\n1\n2\n", "ages.txt")])


def test_paths_that_name_no_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        archive.writestr("a.csv", "1")
        archive.writestr("b.csv", "2")
    for source, message in [
        (tmp_path / "none.csv", "There is no file"),
        (tmp_path / "*.csv", "No file matches"),
        (tmp_path, "is a folder"),
        (tmp_path / "two.zip", "archive of 2 files"),
        ("scheme://nowhere/data.csv", "is an address"),
    ]:
        with pytest.raises(tg.TailgapError, match=message):
            tg.read(source)


def test_an_archive_may_describe_its_data(tmp_path, losses, check):
    with zipfile.ZipFile(path := tmp_path / "data.zip", "w") as archive:
        archive.writestr("Metadata_Area.csv", "area,size\nZ1,5\n")
        archive.writestr("table.csv", "\n".join(map(str, losses)))
        archive.writestr("notes.pdf", "")
    check(sample := tg.read(path), losses)
    assert "'table.csv'" in sample.source.notes[0]


@pytest.mark.parametrize(
    ("log", "kind"),
    [
        ("_delta_log/0.json", "Delta"),
        ("metadata/v1.metadata.json", "Iceberg"),
        (".hoodie/a", "Hudi"),
    ],
)
def test_a_table_folder_is_refused(log, kind, write, tmp_path):
    write("{}", f"table/{log}")
    (folder := tmp_path / "table" / "data").mkdir()
    pl.DataFrame({"x": [1.5]}).write_parquet(folder / "part.parquet")
    pl.DataFrame({"x": [2.5]}).write_parquet(folder / "new.parquet")
    for source in (folder.parent, folder, tmp_path, folder / "*.parquet", [*folder.iterdir()]):
        with pytest.raises(tg.TailgapError, match=rf"{kind}.*pass that frame"):
            tg.read(source)
    assert tg.read(folder / "part.parquet").n == 1


def test_parquet_names_that_differ_in_case(tmp_path, check):
    columns = {"n": [{"x": 9, "y": 9}], "X": [1.0], "x": [2.0], "x_1": [3.0]}
    pl.DataFrame(columns).write_parquet(path := tmp_path / "data.parquet")
    for name in ("X", "x", "x_1"):
        check(tg.read(path, column=name), columns[name])


def test_parquet_text_may_hold_the_amounts(tmp_path, losses):
    frame = pl.DataFrame({"loss": losses.astype(str), "age": np.arange(200) % 60})
    frame.write_parquet(path := tmp_path / "data.parquet")
    with pytest.raises(tg.TailgapError, match="2 columns of numbers: 'loss', 'age'"):
        tg.read(path)


@pytest.mark.parametrize("suffix", [".sav", ".dta", ".rds", ".json", ".jsonl"])
def test_blanks_of_a_single_column_are_counted(suffix, tmp_path, losses):
    WRITERS[suffix](pd.DataFrame({"loss": [*losses, np.nan, np.nan]}), path := tmp_path / "data")
    assert tg.read(path).blanks == 2


@pytest.mark.parametrize(
    ("writer", "style", "day", "step"),
    [("write_sav", "DATE11", 1.3e10, 86_400), ("write_dta", "%td", 15_000, 1)],
)
def test_a_bad_date_matters_only_when_it_is_used(writer, style, day, step, tmp_path, losses, check):
    def saved(days):
        frame, path = pd.DataFrame({"when": days, "loss": losses}), str(tmp_path / "data")
        getattr(pytest.importorskip("pyreadstat"), writer)(
            frame, path, variable_format={"when": style}
        )
        return path

    days = day + np.arange(200.0) * step
    assert tg.read(saved(days), time="when").years == pytest.approx(200 / 365.25, rel=1e-3)
    days[7] = 9e14
    check(tg.read(saved(days)), losses)
    with pytest.raises(tg.TailgapError, match=r"(?i)row 8\b"):
        tg.read(saved(days), time="when")
