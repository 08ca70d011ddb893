"""The report."""

import html
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from browsing import chromium, visit

import tailgap as tg
from tailgap.base.estimate import with_interval
from tailgap.base.formatting import number
from tailgap.fits.questions import Questions
from tailgap.fits.story import story
from tailgap.present.report.commands import python_code, shell_command
from tailgap.present.report.page import _pointers

NAME = "<script>alert(1)</script> $a$ 'b' $(touch x)"
VALUES = np.sort(np.random.default_rng(3).random(400) ** -0.5)[:-20].round(6)
needs_bash = pytest.mark.skipif(not shutil.which("bash"), reason="The commands are for bash.")


def text(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def row(page, label):
    cells = re.search(f'<th scope="row">{re.escape(label)}</th>(.*?)</tr>', page)[1]
    return [text(cell) for cell in re.findall("<td.*?</td>", cells)]


def cell(estimate):
    return with_interval(estimate).replace("[", "").replace("]", "")


def code(page, name):
    return text(re.search(f'<pre id="{name}">(.*?)</pre>', page, re.DOTALL)[1])


def in_bash(command, folder):
    command = f'tailgap() {{ "$PYTHON" -m tailgap "$@"; }}; {command}'
    environment = {**os.environ, "PYTHON": sys.executable}
    return subprocess.check_output(["bash", "-c", command], cwd=folder, env=environment, text=True)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    lines = [f"{i},{value}" for i, value in enumerate([*VALUES, 0, 0, ""])]
    (folder / "my claims.csv").write_text("\n".join([f"id,{NAME}", *lines]))
    sample = tg.read(folder / "my claims.csv", column=NAME)
    fit = tg.fit(sample, "spacings", remove=2, level=0.9, penalty=0.02)
    path = folder / "first.html"
    tg.report(fit, path, quantiles=[0.99, 0.995], per_year=40, title="Q3 <i>& $x$")
    return fit, path.read_text(encoding="utf-8"), path


def test_what_was_asked_comes_first_and_then_the_verdict(made):
    fit, page, _ = made
    answer = re.search(r'</header><div class="tg-answer tg-gap">(.*?)</div>', page)[1]
    _, asked, verdict = map(text, re.findall("<p.*?</p>", answer))
    assert asked.startswith(f"The 99.5% quantile is {number(fit.quantile(0.995).value)} (90%")
    assert f"about {round(fit.missing.value)} of them" in verdict
    assert re.findall("<h2>(.*?)</h2>", page) == [
        "The risk figures",
        "The evidence",
        "The methods side by side",
        "The removal check",
        "Warnings and assumptions",
        "What was read",
        "To reproduce this report",
    ]


def test_the_tables_hold_the_librarys_figures(made):
    fit, page, _ = made
    for label, figure in {
        "99.5% quantile": lambda f: f.quantile(0.995),
        "Mean above the 99% quantile": lambda f: f.expected_shortfall(0.99),
        "10-year level": lambda f: f.return_level(10, 40),
    }.items():
        assert row(page, label)[:2] == [cell(figure(f)) for f in (fit, fit.naive)]
    assert row(page, "Missing total")[0] == cell(fit.missing_total())
    for method in ("auto", "hewe-blocks", "hill"):
        other = tg.fit(fit.sample, method, level=0.9)
        assert row(page, method)[:2] == [f"{other.k:,}", str(other.gamma)]
    check = tg.removal_check(fit.sample, method="spacings", level=0.9, penalty=0.02)
    assert check.verdict in text(page)
    assert row(page, str(check.removed[-1]))[2] == str(check.fits[-1].gamma)


def test_it_says_what_was_left_out_and_gives_every_warning(made):
    fit, page, _ = made
    facts = {text(k): text(v) for k, v in re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", page)}
    assert facts["Column"] == NAME
    assert facts["Values analysed"] == "380"
    assert facts["Blanks, left out"] == "1"
    assert (
        facts["Zeros, counted but outside the tail"]
        == facts["Top values removed on purpose"]
        == "2"
    )
    assert fit.warnings
    assert all(warning.message in text(page) for warning in fit.warnings)
    assert f"tailgap {tg.__version__}" in page


def test_it_is_one_small_file_with_nothing_to_fetch_or_run(made):
    _, page, path = made
    assert path.stat().st_size < 2_000_000
    assert "<script" not in page
    assert page.count("<svg") == page.count("<figcaption>") == 8
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    links = set(re.findall(r'(?:href="|src="|url\()([^")]+)', page)) - {"data:,"}
    assert links <= {f"#{name}" for name in ids}


@needs_bash
def test_its_commands_give_the_same_bytes_in_a_new_process(made):
    _, page, path = made
    again = path.with_name("report.html")
    in_bash(code(page, "shell"), path.parent)
    assert again.read_bytes() == path.read_bytes()
    assert not path.with_name("x").exists()
    again.unlink()
    subprocess.run([sys.executable, "-c", code(page, "python")], cwd=path.parent, check=True)
    assert again.read_bytes() == path.read_bytes()


@needs_bash
def test_commands_for_several_oddly_named_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, part in (("-a\tb.tsv", VALUES[::2]), ("c.tsv", VALUES[1::2]), ("d.tsv", VALUES)):
        np.savetxt(name, np.c_[-part, part], "%f", "\t")
    sample = tg.read([Path("-a\tb.tsv"), Path("c.tsv")], column=1, tail="lower", separator="\t")
    fit = tg.fit(sample, "censored", k=100, missing=20)
    assert "\t" not in shell_command(fit)
    assert f'"value": {fit.gamma.value!r}' in in_bash(f"{shell_command(fit)} --json", tmp_path)
    names = {}
    exec(python_code(fit, ""), names)
    assert names["fit"].to_dict() == fit.to_dict()


@needs_bash
@pytest.mark.parametrize("cap", [50_000, float("inf")])
def test_commands_keep_a_stated_cap(tmp_path, cap):
    fit = tg.fit(tg.example("flares"), cap=cap)
    assert "--cap" in shell_command(fit)
    assert f'"value": {fit.gamma.value!r}' in in_bash(f"{shell_command(fit)} --json", tmp_path)
    names = {}
    exec(python_code(fit, ""), names)
    assert names["fit"].to_dict() == fit.to_dict()


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    days = np.datetime64("2001-01-01") + 3 * np.arange(len(VALUES))
    lines = [
        f"{-9 if i == 7 else x + 100},{1 + i % 3},{i // 2},{i % 50 == 0},{105 + i % 2},"
        f"{day.item():%d/%m/%Y},{2001 + i % 2}"
        for i, (x, day) in enumerate(zip(rng.permutation(VALUES), days, strict=True))
    ]
    Path("t.csv").write_text("\n".join(["x,w,who,open,own limit,day,year", *lines]))
    Path("top list.txt").write_text("120\n130\n150\n")
    return {"column": "x", "blank": [-9, "n a"], "origin": 100}


@needs_bash
@pytest.mark.parametrize(
    "roles",
    [
        {"weights": "w", "unit": "who", "known_top": Path("top list.txt")},
        {"cap": "own limit", "censored": "open", "time": "day", "decluster": timedelta(hours=84)},
    ],
    ids=["survey", "series"],
)
def test_commands_keep_every_role_and_question(table, tmp_path, roles):
    fit = tg.fit(tg.read("t.csv", **table, **roles), gap="partial")
    asked = Questions([0.9], [5, 20], 40, [(103, 2), (104, np.inf)], [0.1])
    record = fit.to_dict(**asked.keywords())
    assert json.loads(in_bash(shell_command(fit, "fit", ["--json"], asked), tmp_path)) == record
    shown = []
    exec(python_code(fit, "", asked), {"print": lambda *figures: shown.extend(figures)})
    answers = [e for name in ("quantiles", "return_levels") for e in record[name]]
    answers.append(record["layers"][0]["yearly"])
    assert [figure.value for figure in shown[:4]] == [entry["value"] for entry in answers[:4]]
    assert shown[-1] == fit.top_share(0.1)


def test_a_report_carries_the_roles_and_the_questions(table):
    fit = tg.fit("t.csv", **table, weights="w", unit="who", known_top=[120, 130, 150])
    tg.report(fit, "a.html", top_shares=[0.1])
    page = Path("a.html").read_text("utf-8")
    assert row(page, "Share of the top 10%")
    for part in ("Population, by the weights", "The known top is complete", "top_shares=[0.1]"):
        assert part in text(page)
    assert "known_top=[120, 130, 150]" in code(page, "python")
    assert 'id="shell"' not in page


def test_a_failed_check_is_mentioned_at_the_top(made):
    fit, page, _ = made
    check = tg.removal_check(fit.sample, method="spacings", level=0.9, penalty=0.02)
    assert ("fails the removal check" in text(page)) is not check.passed
    failed = replace(check, consistent=np.zeros_like(check.consistent))
    assert "fails the removal check" in text(_pointers(story(fit), failed))


def test_commands_for_one_group_fit_that_group(table):
    fit = tg.fit_by("t.csv", "year", **table)[2002]
    names = {}
    exec(python_code(fit, ""), names)
    assert names["fit"].to_dict() == fit.to_dict()
    assert shell_command(fit) is None
    assert str(fit).startswith("t.csv, x, year 2002: ")


def test_data_from_memory_with_a_check_that_cannot_be_made(tmp_path):
    tg.report(tg.fit(np.r_[VALUES[-10:], -np.ones(20_000)]), tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "The check could not be made." in page
    assert "on the other side of zero" in page
    assert 'id="shell"' not in page
    assert "tg.read(data)" in code(page, "python")


def test_it_refuses_to_overwrite_its_input_or_to_pose_as_a_pdf(tmp_path):
    np.savetxt(tmp_path / "a.txt", VALUES)
    fit, before = tg.fit(tg.read(tmp_path / "a.txt")), (tmp_path / "a.txt").read_bytes()
    for name, options, message in (
        ("a.txt", {}, "is the input"),
        ("a.pdf", {}, "print that from a browser"),
        ("a.html", {"quantiles": [99]}, "between 0 and 1"),
        ("a.html", {"quantiles": []}, "empty"),
        ("a.html", {"per_year": 0}, "above 0"),
    ):
        with pytest.raises(tg.TailgapError, match=message):
            tg.report(fit, tmp_path / name, **options)
    assert os.listdir(tmp_path) == ["a.txt"]
    assert (tmp_path / "a.txt").read_bytes() == before


@pytest.mark.browser
def test_in_a_browser_it_fits_a_phone_prints_and_shows_names_as_text(made):
    with chromium() as browser, visit(browser, made[2].as_uri(), width=360) as page:
        assert page.inner_text("h1") == "Q3 <i>& $x$"
        assert NAME in page.inner_text("header p")
        assert page.locator("svg text", has_text="<script>alert(1)</script> $a$").count() == 3
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.locator(".tg-estimates").evaluate("e => e.scrollWidth <= e.clientWidth")
        assert 3 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 5
