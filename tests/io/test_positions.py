"""A kept row's position is the one that pandas gives it, whatever the reader leaves out."""

import numpy as np
import pandas as pd
import pytest

import tailgap as tg


def assert_placed(sample, column, count):
    rows = sample._rows
    assert len(rows) == count
    assert rows.value.tolist() == pd.to_numeric(column.iloc[rows.row]).tolist()


ODD_LINES = {
    "empty": "",
    "blank": "a,,b",
    "all blank": ",,",
    "unreadable": "a,see note,b",
    "comment": "# checked",
    "header": "name,x,note",
    "total": "Total,,",
}


@pytest.mark.parametrize("odd", ODD_LINES)
def test_lines_that_give_no_value(odd, losses, read_text, write):
    lines = [f"n{place},{x},ok" for place, x in enumerate(losses)]
    lines[20] = lines[20].replace("ok", '"two\nlines"')
    for place in (190, 120, 5):
        lines.insert(place, ODD_LINES[odd])
    text = "\n".join(["A title", "name,x,note", *lines, ""])
    frame = pd.read_csv(write(text), skiprows=1, comment="#")
    assert_placed(read_text(text, column="x"), frame.x, 200)


def test_one_column_with_blanks_as_pandas_writes_it(losses, read_text):
    losses[[3, 150]] = np.nan
    sample = read_text(pd.Series(losses, name="x").to_csv(index=False))
    assert_placed(sample, pd.Series(losses), 198)


def test_a_total_keeps_its_place_and_files_follow_each_other(losses, write):
    first = pd.DataFrame({"name": ["Total", *"a" * 100], "x": [losses[:100].sum(), *losses[:100]]})
    second = pd.DataFrame({"name": "b", "x": losses[100:]})
    frames = [first.round(2), second]
    paths = [write(each.to_csv(index=False), f"{i}.csv") for i, each in enumerate(frames)]
    assert_placed(tg.read(paths, column="x"), pd.concat(frames).x, 200)


@pytest.mark.parametrize("ending", ["xlsx", "parquet", "dta", "jsonl"])
def test_other_formats(ending, losses, tmp_path):
    frame, path = pd.DataFrame({"name": "a", "x": losses}), tmp_path / f"data.{ending}"
    frame.loc[30, "x"] = np.nan
    frame.loc[60] = [None, np.nan]
    writers = {
        "xlsx": lambda: frame.to_excel(path, index=False),
        "parquet": lambda: frame.to_parquet(path),
        "dta": lambda: frame.to_stata(path, write_index=False),
        "jsonl": lambda: frame.to_json(path, orient="records", lines=True),
    }
    writers[ending]()
    assert_placed(tg.read(path, column="x"), frame.x, 198)
