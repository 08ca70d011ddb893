"""Random numbers, written in random dialects, come back exactly and by either route."""

import csv
import gzip
import io
import random

import pytest

import tailgap as tg
from tailgap.io.engines import blocks

WORDS = ["Cork", "São Paulo", "Lyon, FR", 'the "Hill"', "a;b", "x|y", "5 High St", "two\nlines", ""]


def random_file(seed):
    """The bytes of a file, the numbers in it, how many blanks it has, and whether a total."""
    r = random.Random(seed)
    decimal = r.choice(".,")
    group = r.choice(["", "", " ", "\xa0", "'", "’", ".,".replace(decimal, "")])
    money = r.choice(["{}", "{}", "${}", "{} €", "EUR {}", "£ {}", "{} kr"])
    negative = r.choice(["-{}", "({})", "{}-"])
    places, separator = r.choice([1, 2, 4]), r.choice(",;\t|")

    def show(value):
        digits = f"{abs(value):,.{places}f}".translate({ord(","): group, ord("."): decimal})
        return (negative if value < 0 else "{}").format(money.format(digits))

    scale, signs = 10 ** r.randint(0, 4), r.choice([[1], [1, 1, -1]])
    values = [
        round(r.choice(signs) * scale * r.paretovariate(0.8), places)
        for _ in range(r.randint(60, 250))
    ]
    cells = [show(value) for value in values]
    blanks = r.choice([0, 0, 7])
    for _ in range(blanks):
        cells.insert(r.randrange(len(cells) + 1), r.choice(["NA", "n/a", "-", "NULL"]))
    words = r.sample(WORDS, 4)
    others = {
        "date": lambda: f"{r.randint(1, 28):02}.03.2021",
        "place": lambda: r.choice(words),
        "policy": lambda: r.randint(1, 99999),
    }
    names = [*r.sample(sorted(others), r.randint(0, 3)), "loss"]
    r.shuffle(names)
    rows = [[cell if name == "loss" else others[name]() for name in names] for cell in cells]
    if total := r.random() < 0.3:
        rows.append([{"loss": show(sum(values)), "place": "Total"}.get(name, "") for name in names])
    above = r.choice([[], [["Claims of the year"], []], [["# exported by hand"]]])
    below = r.choice([[], [[], ["Source: our own records"]], [[], []]])
    header = [r.choice([str, str.upper, " {} ".format])(name) for name in names]
    text = io.StringIO()
    quoting = r.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(
        text, delimiter=separator, quoting=quoting, lineterminator=r.choice(["\n", "\r\n"])
    )
    writer.writerows([*above, header, *rows, *below])
    content = text.getvalue().encode(r.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return gzip.compress(content) if r.random() < 0.2 else content, values, blanks, total


def assert_read_back(seed, write, check):
    content, values, blanks, total = random_file(seed)
    sample = tg.read(write(content), column="loss")
    check(sample, values, ["total_row"] * total)
    assert sample.blanks == blanks
    return sample


@pytest.mark.parametrize("seed", range(150))
def test_small_files(seed, write, check):
    assert_read_back(seed, write, check)


@pytest.mark.parametrize("seed", range(40))
def test_large_files_read_as_small_ones_do(seed, write, check, request):
    small = assert_read_back(seed, write, check)
    request.getfixturevalue("small_blocks")
    assert assert_read_back(seed, write, check).warnings == small.warnings


@pytest.mark.parametrize(
    "line",
    ["Cork,{}.5", 'Cork,"$1,{:03}.50"', "Cork;1.{:03},5", "Cork   {}", '{{"a": "x", "b": {}}}'],
)
def test_duckdb_really_takes_the_plain_rows(line, write, small_blocks, monkeypatch):
    taken, parse = [], blocks.values

    def spy(session, table, block, *rest):
        plain = parse(session, table, block, *rest)
        taken.append(len(plain[0].rows))
        return plain

    monkeypatch.setattr(blocks, "values", spy)
    assert tg.read(write("".join(line.format(i) + "\n" for i in range(1, 1000)))).n == 999
    assert sum(taken) > 900
