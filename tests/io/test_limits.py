"""Small files that would cost much, and reads that are cut short."""

import gzip
import json
import os
import signal
import subprocess
import sys
import time
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest

import tailgap as tg
from tailgap.io import limits
from tailgap.io.engines import blocks

posix = pytest.mark.skipif(sys.platform != "linux", reason="needs signals and /dev/full")
FIT = [sys.executable, "-m", "tailgap", "fit"]


def test_empty_lines_do_not_send_a_block_to_python(write, small_blocks, monkeypatch):
    results, parse = [], blocks.values
    monkeypatch.setattr(blocks, "values", lambda *a: results.append(parse(*a)) or results[-1])
    text = "".join(f"Cork,{i}.5\n" + "\n" * (i % 50 == 0) for i in range(1000))
    assert tg.read(write(text)).n == 1000
    assert sum(len(plain.rows) for plain, _ in results) > 900


def test_keys_that_vary_cost_in_proportion(write):
    path = write("\n".join(json.dumps({"loss": i + 0.5, f"key{i}": i}) for i in range(1500)))
    tracemalloc.start()
    assert tg.read(path, column="loss").n == 1500
    assert tg.read(path, column="key1499").n == 1
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1500 * 1500 * 8 / 3


def test_a_sparse_sheet_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["CU1000000"] = 1, 2
    book.save(path := tmp_path / "book.xlsx")
    with pytest.raises(tg.TailgapError, match=r"1,000,000 rows and 99 columns.*5,000,000 cells"):
        tg.read(path)


def repeated_ods(path, cell):
    """A sheet of three numbers, and below them 900,000 rows of 100 such cells."""
    pd.DataFrame({"loss": [1.5, 2.5, 3.5]}).to_excel(
        plain := path / "plain.ods", index=False, engine="odf"
    )
    row = (
        '<table:table-row table:number-rows-repeated="900000">'
        f'<table:table-cell table:number-columns-repeated="100"{cell}/></table:table-row>'
    )
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path / "book.ods", "w") as new:
        for name in old.namelist():
            end = b"</table:table>"
            new.writestr(name, old.read(name).replace(end, row.encode() + end))
    return path / "book.ods"


def test_repeated_cells_of_an_ods_count_unless_they_are_empty(tmp_path):
    assert tg.read(repeated_ods(tmp_path, "")).n == 3
    with pytest.raises(tg.TailgapError, match="900,004 rows and 100 columns"):
        tg.read(repeated_ods(tmp_path, ' office:value-type="float" office:value="1"'))


@pytest.mark.parametrize("start", [b"PAR1\x15", b"RDX3\nX\n", b"\x93NUMPY"])
def test_a_packed_file_unpacks_only_so_far(start, write, monkeypatch):
    monkeypatch.setattr(limits, "SMALL_BYTES", 10_000)
    with pytest.raises(tg.TailgapError, match="unpacks to over"):
        tg.read(write(gzip.compress(start + bytes(3_000_000))))


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
@pytest.mark.parametrize(
    "how", [[*FIT, "-"], [sys.executable, "-c", "import tailgap as t; t.read('-')"]]
)
def test_a_signal_leaves_no_copy(name, how, tmp_path):
    settings = {"stdin": subprocess.PIPE, "env": {**os.environ, "TMPDIR": str(tmp_path)}}
    number = getattr(signal, name)
    with subprocess.Popen(
        how, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL), **settings
    ) as process:
        while not any(tmp_path.glob("*/*")) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(number)
        assert process.wait(60) == 128 + number
    assert not os.listdir(tmp_path)


def test_a_read_leaves_signals_as_they_were(write, small_blocks):
    before = signal.getsignal(signal.SIGTERM)
    tg.read(write("1.5\n" * 1000))
    assert signal.getsignal(signal.SIGTERM) == before


@posix
def test_a_full_standard_output_is_an_error():
    with open("/dev/full", "w") as full:
        run = subprocess.run([*FIT, "--example", "words"], stdout=full, stderr=subprocess.PIPE)
    assert (run.returncode, run.stderr.count(b"\n")) == (1, 1)
    assert b"No space left" in run.stderr
