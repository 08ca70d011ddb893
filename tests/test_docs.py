"""The README's and the docs' examples run, and what they show is what the product prints."""

import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from click.testing import CliRunner

import tailgap as tg
from tailgap.cli import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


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


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pages_with("python")
def test_python_examples_run(page):
    names = {"__name__": "example"}
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), names)
    assert names["tg"] is tg


@pages_with("sh")
def test_commands_run(page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    for line in lines:
        if line.startswith("tailgap") and not re.search(r"^tailgap app|\bclaims\.", line):
            run(line)


@pages_with("console")
def test_shown_output_is_current(page):
    for block in blocks(page, "console"):
        command, shown = block.removeprefix("$ ").split("\n", 1)
        assert run(command) == shown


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
    docs = "".join(page.read_text("utf-8") for page in PAGES)
    codes = set(re.findall(r'(?:Notice|\.warn)\(\s*"(\w+)"', source))
    assert len(codes) > 20
    assert [code for code in codes if f"`{code}`" not in docs] == []
