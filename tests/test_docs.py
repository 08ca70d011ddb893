"""The README's and the docs' examples run, and what they show is what the product prints."""

import doctest
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from click.testing import CliRunner
from scipy import integrate, stats

import tailgap as tg
from tailgap.base.formatting import number
from tailgap.cli import cli
from tailgap.samples import claims

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=[page.name for page in pages])


def run(command):
    output = None
    for stage in command.split(" | "):
        words = shlex.split(stage, comments=True)
        if words[1] == "study" and len(words) > 2:
            words += ["--repetitions", "5"]
        result = CliRunner().invoke(cli, words[1:], input=output, catch_exceptions=False)
        assert result.exit_code == 0, f"{command}\n{result.output}"
        output = result.stdout
    return output


def shows(output, shown):
    """A line of three dots stands for lines that are left out."""
    flags = doctest.ELLIPSIS | doctest.DONT_ACCEPT_BLANKLINE
    return doctest.OutputChecker().check_output(shown, output, flags)


@pytest.fixture(autouse=True)
def _readers_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_readers_files()
    plt.switch_backend("agg")
    yield
    plt.close("all")


def write_readers_files():
    """The tutorial's files, by its own code. Returns that code's names."""
    run("tailgap example claims -o claims.csv")
    exec(blocks(TUTORIAL, "python")[0], names := {})
    return names


@pages_with("python")
def test_python_examples_run(page):
    names = {"__name__": "example"}
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), names)
    assert names["tg"] is tg


@pages_with("sh")
def test_commands_run(page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    # The pages for look-up suppose other files of claims, with other columns.
    supposed = page.name not in ("README.md", TUTORIAL.name)
    for line in lines:
        if re.match("tailgap (?!app)", line) and not (supposed and re.search(r"\bclaims\.", line)):
            run(line)


@pages_with("console")
def test_shown_output_is_current(page):
    for block in blocks(page, "console"):
        command, shown = block.removeprefix("$ ").split("\n", 1)
        output = run(command)
        assert shows(output, shown), output


def claims_truth():
    """The rows of the tutorial's table, from scipy's log-logistic law."""
    per_year = claims.CLAIMS / claims.YEARS
    law = stats.fisk(1 / claims.GAMMA, scale=claims.MEDIAN)
    return {
        "200-year level": number(law.isf(1 / (200 * per_year))),
        "Layer 1M xs 500k, a year": number(
            per_year * integrate.quad(law.sf, 500_000, 1_500_000)[0]
        ),
        "Tail heaviness γ": number(claims.GAMMA),
    }


def test_the_tutorial_gives_the_generators_truth():
    text, wealth = TUTORIAL.read_text("utf-8"), write_readers_files()["wealth"]
    _, *rows = re.findall(r"^\| (.*) \|$", text, re.M)
    assert dict(row.split(" | ") for row in rows) == claims_truth()
    prose = " ".join(text.split())
    assert f"{claims.CLAIMS:,} log-logistic losses" in prose
    assert f"the {claims.LOST} largest payments" in prose
    assert f"top 1% share is {wealth[-10_000:].sum() / wealth.sum():.1%}" in prose
    assert f"100-year flow is {number(stats.pareto(1 / 0.2, scale=100).isf(1 / 36_525))}" in prose


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_every_public_name_and_warning_code_is_documented():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    assert [name for name in tg.__all__ if not re.search(rf"`(tg\.)?{name}\b", reference)] == []
    source = "".join(file.read_text("utf-8") for file in ROOT.glob("src/tailgap/**/*.py"))
    docs = (ROOT / "docs/warnings.md").read_text("utf-8")
    codes = set(re.findall(r'(?:Notice|Doubt|\.warn)\(\s*"(\w+)"', source))
    assert len(codes) > 20
    assert [code for code in codes if f"`{code}`" not in docs] == []
