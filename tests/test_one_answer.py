"""Every way of asking gives the numbers of `Fit`'s own methods."""

import csv
import html
import io
import json
import re
import shlex
from dataclasses import fields
from functools import cache
from operator import attrgetter, methodcaller
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from gapped import pareto
from matplotlib.figure import Figure

import tailgap as tg
from tailgap.app import jobs, sources
from tailgap.base.document import Described
from tailgap.cli import cli
from tailgap.fits.questions import Questions
from tailgap.fits.verdict import verdict_of
from tailgap.io.output import csv_text

ASKED = Questions(
    [0.999],
    [100],
    layers=[(4, 4)],
    top_shares=[0.01],
    exceedances=[6],
    annual_totals=[200],
    gini=True,
)
FLAGS = shlex.split("--quantile 0.999 --years 100 --layer 4 4 --top-share 0.01 --exceeds 6")
FLAGS += shlex.split("--annual-total 200 --gini")
FIGURES = [  # the label, the path in the JSON, the column of the CSV, and the call
    ("99.9% quantile", ["quantiles", 0], "quantile_0.999", methodcaller("quantile", 0.999)),
    ("100-year level", ["return_levels", 0], "return_level_100", methodcaller("return_level", 100)),
    (
        "Layer 4 xs 4, a year",
        ["layers", 0, "yearly"],
        "layer_4_4_yearly",
        methodcaller("layer", 4, 4, yearly=True),
    ),
    ("Share of the top 1%", ["top_shares", 0], "top_share_0.01", methodcaller("top_share", 0.01)),
    (
        "Return period of 6, years",
        ["exceedances", 0, "return_period"],
        "exceedance_6_return_period",
        methodcaller("return_period", 6),
    ),
    (
        "Total of a 1-in-200 year",
        ["annual_totals", 0],
        "annual_total_200",
        methodcaller("annual_total", 200),
    ),
    (
        "Layer 4 xs 4, 1-in-200 year",
        ["annual_totals", 0, "layers", 0],
        "annual_total_200_layer_4_4",
        methodcaller("annual_total", 200, layer=(4, 4)),
    ),
    ("Gini coefficient", ["gini"], "gini", methodcaller("gini")),
    ("Tail heaviness γ", ["gamma"], "gamma", attrgetter("gamma")),
]
FIGURES = [(*names, cache(figure)) for *names, figure in FIGURES]  # a year's total is slow
KINDS = {
    "complete": (pareto(1), {}),
    "a gap": (pareto(1, missing=40), {}),
    "a cap": (np.minimum(pareto(1), 7), {"cap": 7}),
    "censored on top": (np.minimum(pareto(1, missing=100), 4.2), {"censored": "top"}),
    "weights that sum to one": (pareto(1, missing=40), {"weights": "w"}),
    "floods": (pareto(2, 700, 3, gamma=0.3) * 2, {"decluster": "2d"}),
}


class Case:
    def __init__(self, folder, values, roles):
        rng, size = np.random.default_rng(0), len(values)
        values = rng.permutation(values)
        days = np.datetime64("1970-01-01") + 9 * np.arange(size)
        rows = zip(
            values, days, values == values.max(), [1 / size] * size, ["all"] * size, strict=True
        )
        self.folder, self.path = folder, str(folder / "data.csv")
        Path(self.path).write_text(csv_text(["x", "day", "top", "w", "g"], rows))
        self.reading = {"column": "x", "time": "day", **roles}
        self.fit = tg.fit(self.path, **self.reading)
        self.verdict = verdict_of(self.fit)

    def run(self, verb, *more):
        options = [word for name, x in self.reading.items() for word in (f"--{name}", str(x))]
        return run([verb, self.path, *options, *more])


def run(words):
    result = CliRunner().invoke(cli, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module", params=KINDS)
def case(request, tmp_path_factory):
    return Case(tmp_path_factory.mktemp("one"), *KINDS[request.param])


def numbers(text):
    """Each number as a reader takes it, with half a unit of its last digit."""
    powers = {"": 1, "%": 0.01, "k": 1e3, "M": 1e6, "bn": 1e9}
    for digits, unit in re.findall(r"(\d[\d,]*(?:\.\d+)?)(%|k|M|bn|)", text):
        value = float(digits.replace(",", "")) * powers[unit]
        decimals = len(digits.partition(".")[2])
        yield pytest.approx(value, rel=0.005, abs=0.5 * 10.0**-decimals * powers[unit])


def three(figure):
    return [figure.value, figure.low, figure.high]


def says(text, *values):
    """Whether the text has these numbers, one after the other."""
    found = list(numbers(re.sub(r"\d+%\sinterval", "", text)))
    return any(found[i : i + len(values)] == list(values) for i in range(len(found)))


def shown(figure):
    """The numbers that a sentence has for it."""
    return [figure.value] if figure.low == figure.high else three(figure)


def holds(cell, figure):
    """Whether a cell is this figure. It drops an interval whose bounds are written as its value."""
    found = list(numbers(cell))
    if "or more" in cell or "to over" in cell:
        return found[:2] == three(figure)[:2] and figure.high > 1e6
    return three(figure) in (found, found * 3)


def count(case):
    """What a sentence says of the count: an upper bound, a known number, or an estimate."""
    found = case.fit.missing
    values = [found.high] if case.verdict.kind == "none" else shown(found)
    return [round(x) for x in values] if case.verdict.grain == 1 else values


def plain(markup, gap=" "):
    return html.unescape(re.sub(r"<[^>]*>", gap, re.sub(r"(?s)<style.*?</style>", "", markup)))


def check_page(case, page):
    for label, _, _, figure in FIGURES:
        row = re.search(f'<th scope="row">{label}</th>(.*?)</tr>', page)[1]
        best, naive, *_ = map(plain, re.findall("<td.*?</td>", row))
        assert holds(best, figure(case.fit)), label
        if case.fit.cap is None:
            assert holds(naive, figure(case.fit.naive)), label
    check_answer(case, plain(re.search('<div class="tg-answer.*?</div>', page)[0]))


def check_answer(case, text):
    assert says(text, *count(case))
    for label, _, _, figure in FIGURES[:-1]:
        found = figure(case.fit)
        assert says(text, *shown(found)) == found.reliable, label


def check_record(case, record):
    assert record["use"] == "allowing_for_gap"
    assert record["missing"] == case.fit.missing.to_dict()
    for label, path, _, figure in FIGURES:
        entry = record
        for key in path:
            entry = entry[key]
        assert [entry[key] for key in ("value", "low", "high")] == three(figure(case.fit)), label


def test_the_cases_differ_in_their_verdicts(tmp_path):
    kinds = {Case(tmp_path, *kind).verdict.kind for kind in KINDS.values()}
    assert kinds >= {"none", "missing", "capped"}


def test_the_text(case):
    text = case.run("fit", *FLAGS)
    _, answer, table, *_ = text.split("\n\n")
    check_answer(case, answer)
    for label, _, _, figure in FIGURES:
        row = re.search(f"^({label} +)(.*)\n?( .*)?", table, re.M)
        lines = row[2], (row[3] or "")[len(row[1]) :]  # a wide table puts intervals below
        assert holds(" ".join(line.split("  ")[0] for line in lines), figure(case.fit)), label
    assert str(case.fit).startswith(case.run("fit").rstrip())


def test_the_notebook(case):
    check_page(case, case.fit._document(ASKED).for_notebook())
    assert says(plain(case.fit._repr_html_()), *count(case))


def test_json_and_csv(case):
    check_record(case, json.loads(case.run("fit", *FLAGS, "--json")))
    (row,) = csv.DictReader(io.StringIO(case.run("fit", *FLAGS, "--csv")))
    for _, _, name, figure in [*FIGURES, (None, None, "missing", attrgetter("missing"))]:
        cells = [float(row[name + end]) for end in ("", "_low", "_high")]
        assert cells == pytest.approx(three(figure(case.fit)), rel=1e-9), name


def test_a_table_of_groups(case):
    check_record(case, json.loads(case.run("fit", *FLAGS, "--by", "g", "--json"))["groups"][0])
    row = re.search("^all .*\n(?: .*\n)?", case.run("fit", "--years", "100", "--by", "g"), re.M)[0]
    for value in (case.fit.gamma.value, case.fit.return_level(100).value, *count(case)):
        assert says(row, value), row


def test_the_report(case):
    case.run("report", *FLAGS, "-o", str(path := case.folder / "report.html"))
    check_page(case, path.read_text("utf-8"))


@cache
def in_the_app(case):
    file = sources.DataFile("key", case.path, "data.csv")
    analysis = jobs.Analysis(jobs.Read(str(case.folder), file, case.reading), {}, 0, ASKED)
    return jobs.Show(analysis, "return-levels")(), jobs.Download(analysis, "json")()


def test_the_app(case):
    page, download = in_the_app(case)
    check_page(case, page.results)
    check_record(case, json.loads(download))


def test_the_copied_code(case, monkeypatch):
    monkeypatch.chdir(case.folder)
    codes = re.findall(r"(?s)<pre .*?</pre>", in_the_app(case)[0].commands)
    python, shell = (plain(code, "") for code in codes)
    printed = []
    exec(python, {"print": lambda *things: printed.extend(things)})
    assert printed[1:] == [figure(case.fit) for _, _, _, figure in FIGURES[:-1]]
    check_record(case, json.loads(run([*shlex.split(shell)[1:], "--json"])))


def test_check_and_compare(case):
    for verb in ("check", "compare"):
        conclusion = case.run(verb).split("\n\n")[-1]
        if case.verdict.tested and case.verdict.gap:
            assert says(conclusion, *count(case)), conclusion
    checked = json.loads(case.run("check", "--json"))["removal_check"]
    if case.verdict.tested:
        assert checked["gamma"][0] == case.fit.gamma.to_dict()
        assert checked["missing"][0] == case.fit.missing.to_dict()
    else:  # the check hides the number capped too, and must find it again
        assert checked["missing"][0]["low"] < case.fit.capped < checked["missing"][0]["high"]
    compared = json.loads(case.run("compare", "--json"))["fits"]["auto"]
    assert compared == case.fit.to_dict([0.999])
    row = re.search("^auto .*\n(?: .*\n)?", case.run("compare"), re.M)[0]
    for value in (case.fit.gamma.value, case.fit.quantile(0.999).value, *count(case)):
        assert says(row, value), row


def labels(plot, fit, **options):
    ax = plot(fit, Figure().add_subplot(), **options)
    return ax, " ".join([*ax.get_legend_handles_labels()[1], *(t.get_text() for t in ax.texts)])


def test_the_plots(case):
    fit = case.fit
    if case.verdict.gap:
        assert says(labels(tg.plots.survival, fit)[1], count(case)[0])
    if case.verdict.tested:
        assert says(labels(tg.plots.count, fit)[1], count(case)[-1])
    ax, text = labels(tg.plots.return_levels, fit, years=[100])
    (line,) = (line for line in ax.lines if line.get_label() == "Best estimate")
    drawn = np.exp(np.interp(np.log(100), *np.log(line.get_data())))
    assert drawn == pytest.approx(fit.return_level(100).value, rel=0.01)
    assert says(text, fit.return_level(100).value)


def test_no_module_reaches_into_a_fit():
    """`_document` is left out: every result has one, and it is how a command prints them."""
    members = {*dir(tg.Fit), *(one.name for one in fields(tg.Fit))} - set(dir(Described))
    private = "|".join(name for name in members if name.startswith("_"))
    reach = re.compile(rf"(?<!self)\.({private})\b")
    files = Path(tg.__file__).parent.rglob("*.py")
    assert [file.name for file in files if reach.search(file.read_text("utf-8"))] == ["inside.py"]
