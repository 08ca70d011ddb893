import os

import pytest

import tailgap as tg
from tailgap.io.output import csv_text, write_output
from tailgap.samples.sample import without_top


def test_no_input_is_overwritten(write, tmp_path, monkeypatch):
    first, second = write("1\n2\n", "a.csv"), write("3\n4\n", "b.csv")
    (tmp_path / "soft").symlink_to(first)
    os.link(second, tmp_path / "hard")
    monkeypatch.chdir(tmp_path)
    sample = without_top(tg.read("*.csv"), 1)
    monkeypatch.chdir(tmp_path.parent)
    for name in ("a.csv", "b.csv", "soft", "hard"):
        with pytest.raises(tg.TailgapError, match="is the input"):
            write_output(tmp_path / name, "lost", sample=sample)
    assert (first.read_text(), second.read_text()) == ("1\n2\n", "3\n4\n")
    for text in ("new", "γ again"):
        write_output(tmp_path / "c.csv", text, sample=sample)
        assert (tmp_path / "c.csv").read_text("utf-8") == text


def test_a_failed_write_leaves_the_old_file(write, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = write("old", "report.html")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(tg.TailgapError, match="No space left"):
        write_output(path, b"new")
    assert (os.listdir(tmp_path), path.read_text()) == (["report.html"], "old")


def test_places_that_cannot_be_written(tmp_path):
    for path, message in [(tmp_path, "is a folder"), (tmp_path / "a" / "b", "does not exist")]:
        with pytest.raises(tg.TailgapError, match=message):
            write_output(path, "")


def test_text_cells_cannot_be_formulas():
    rows = [["=1+1", -2.5], [" @a", float("nan")], ["-3", None], ["a,b", 1]]
    assert csv_text(["+x", "y"], rows) == "'+x,y\n'=1+1,-2.5\n' @a,\n-3,\n\"a,b\",1\n"
