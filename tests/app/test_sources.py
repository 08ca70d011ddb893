"""Uploads and pasted text."""

import gzip
from pathlib import Path

import pytest

import tailgap as tg
from tailgap.app import limits
from tailgap.app.sources import Folder


@pytest.fixture
def folder():
    made = Folder()
    yield made
    made.close()


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n20\n300",
        "1.5,20,300",
        "[1.5, 20, 300]",
        " 1.5 20\t300\n",
        "1,5; 20; 300",
        "1,5 20 300",
        "name\tloss\na\t1.5\nb\t20\nc\t300\n",
    ],
)
def test_pasted_numbers(folder, text):
    assert folder.paste(text).read({}).top(3).tolist() == [300, 20, 1.5]


def test_an_upload_keeps_its_name_and_ending_and_stays_in_its_folder(folder):
    document = folder.upload("../my *.csv.gz")
    Path(document.path).write_bytes(gzip.compress(b"1\n2\n3\n"))
    sample = document.read({})
    assert (sample.n, sample.source.path) == (3, "my *.csv.gz")
    assert Path(document.path).parent.name == "upload"
    folder.close()
    assert not Path(document.path).exists()


def test_a_message_names_the_upload_and_not_its_place_on_the_server(folder):
    document = folder.upload("my claims.xlsx")
    Path(document.path).write_bytes(b"PK\x03\x04 not a workbook")
    with pytest.raises(tg.TailgapError, match=r"my claims\.xlsx") as caught:
        document.describe({})
    assert str(Path(document.path).parent) not in str(caught.value)


def test_a_text_over_the_limit_is_refused(folder):
    with pytest.raises(tg.TailgapError, match="upload that"):
        folder.paste("1\n" * (limits.TEXT // 2 + 1))
