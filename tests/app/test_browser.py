"""The app in real Chromium. `visit` also checks that no page makes an outside request."""

import html
import json
import math
import os
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from browsing import chromium, running_app, visit
from click.testing import CliRunner

import tailgap as tg
from tailgap.app import mentions
from tailgap.app.sources import LIMIT_TEXT, UPLOAD_LIMIT
from tailgap.base.formatting import number
from tailgap.cli import cli
from tailgap.fits.questions import Questions
from tailgap.fits.story import story

pytestmark = pytest.mark.browser

NAME = "<img src=x onerror=alert(1)> $a$ $\\b"
LOSSES = np.sort(np.random.default_rng(3).random(600) ** -0.5)[:-25].round(5)
CHANGES = np.random.default_rng(4).standard_t(3, len(LOSSES)).round(5)


def expect(locator):
    from playwright.sync_api import expect  # `browser` has skipped by now, if it is absent

    return expect(locator)


@pytest.fixture(scope="module")
def browser():
    with chromium() as found:
        yield found


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="module")
def address(browser, home):
    with running_app(home) as found:
        yield found


@pytest.fixture
def page(browser, address):
    with visit(browser, address) as opened:
        expect(opened.locator("#before .subject")).to_contain_text("flares")
        yield opened


@pytest.fixture
def claims(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    header = f"loss,change,{NAME}"
    np.savetxt(
        "claims.csv", np.c_[LOSSES, CHANGES, 2 * LOSSES], "%.5f", ",", header=header, comments=""
    )
    return tmp_path / "claims.csv"


def upload(page, path, column=None):
    page.get_by_role("radio", name="Upload").check()
    page.set_input_files("#file", path)
    if column:
        expect(page.locator("#results")).to_contain_text(f"{Path(path).name} has")
        pick(page, "Column", column)


def pick(page, menu, choice):
    page.get_by_role("combobox", name=menu, exact=True).select_option(label=choice)


def shows(page, fit, panel="before", **asked):
    """Wait until the panel holds this fit's figures."""
    told = story(fit, Questions(**asked))
    table = html.unescape(re.sub("<[^>]*>", "", told.figures.html()))
    expect(page.locator(f"#{panel} .numbers")).to_have_text(table)
    expect(page.locator(f"#{panel} tbody")).to_contain_text(number(fit.gamma.value))
    expect(page.locator(f"#{panel} .subject")).to_contain_text(f"{fit.n:,} ")


def unfold(page, title):
    page.locator("summary", has_text=title).click()


def download(page, name):
    link = page.get_by_role("link", name=name)
    expect(link).to_have_attribute("href", re.compile("download"))
    with page.expect_download() as started:
        link.click()
    return Path(started.value.path()).read_text(encoding="utf-8")


def test_it_opens_on_an_example_and_draws_every_plot(page):
    shows(page, tg.fit(tg.example("flares")))
    pick(page, "Data set", "words")
    shows(page, tg.fit(tg.example("words")))
    page.fill("#per_year", "100")
    for tab in page.locator("[name=plot]").all():
        tab.check()
        expect(page.locator(f"[data-kind='{tab.get_attribute('value')}'] svg")).to_be_visible()


def test_the_simulated_claims_come_with_their_dates_and_limits(page):
    pick(page, "Data set", "claims (simulated)")
    shows(page, tg.fit(tg.example("claims")))
    expect(page.locator("#before")).to_contain_text("The 100-year level is")


def test_upload_change_the_controls_and_compare_before_with_after(page, claims):
    upload(page, claims, "loss")
    shows(page, tg.fit(LOSSES))
    pick(page, "Method", "hewe-blocks")
    pick(page, "Level", "90%")
    page.fill("#k", "300")
    page.fill("#remove", "10")
    shows(page, tg.fit(LOSSES, "hewe-blocks", k=300, level=0.9, remove=10), "after")
    shows(page, tg.fit(LOSSES, "hewe-blocks", k=300, level=0.9))
    boxes = "all => all.map(panel => panel.getBoundingClientRect().toJSON())"
    before, after = page.locator(".panel").evaluate_all(boxes)
    assert before["top"] == after["top"]
    assert before["right"] <= after["left"]
    expect(page.locator(".change")).to_contain_text("With the top 10 removed")

    pick(page, "Method", "censored")
    expect(page.locator("#results")).to_contain_text("needs the number missing")
    page.fill("#missing", "25")
    shows(page, tg.fit(LOSSES, "censored", k=300, level=0.9, remove=10, missing=35), "after")
    pick(page, "Column", "change")
    pick(page, "Tail", "Most negative")
    page.get_by_role("button", name="Let the method choose").click()
    shows(page, tg.fit(CHANGES, "censored", level=0.9, missing=25, tail="lower"))


def test_k_by_a_click_and_by_the_slider_and_what_auto_makes_of_it(page):
    flares = tg.example("flares")
    page.get_by_role("radio", name="Hill plot").check()
    tick = page.locator("[data-kind=hill] text", has_text=re.compile("^100$")).bounding_box()
    page.mouse.click(tick["x"] + tick["width"] / 2, tick["y"] - 80)
    expect(page.locator("#method")).to_have_value("spacings")
    expect(page.locator("#k_note")).to_contain_text("The method is now spacings")
    k = int(page.input_value("#k"))
    assert math.isclose(k, 100, rel_tol=0.04)  # a pixel is 2.5%
    shows(page, tg.fit(flares, "spacings", k=k))

    page.locator("#k_slider").fill("70")
    moved = int(page.input_value("#k"))
    assert moved > 2 * k
    shows(page, tg.fit(flares, "spacings", k=moved))

    page.fill("#k", "99999")
    expect(page.locator(".problem")).to_contain_text("k = 99,999 is out of range")
    page.get_by_role("button", name="Let the method choose").click()
    expect(page.locator("#method")).to_have_value("auto")
    shows(page, tg.fit(flares))

    page.fill("#k", "50")
    expect(page.locator("#method")).to_have_value("spacings")
    pick(page, "Method", "auto")
    expect(page.locator("#k")).to_have_value("")
    expect(page.locator("aside")).to_contain_text("Start here.", use_inner_text=True)


def test_a_methods_options_and_a_new_file_forgets_what_belonged_to_the_old(page, claims):
    flares = tg.example("flares")
    unfold(page, "Options of the method")
    unfold(page, "Caps, weights")
    pick(page, "Form of the gap", "Sharp cut")
    page.fill("#missing", "14")
    shows(page, tg.fit(flares, gap="sharp", missing=14))
    page.fill("#k", "200")
    page.fill("#trim", "2")
    page.fill("#missing", "")
    shows(page, tg.fit(flares, "spacings", k=200, trim=2))
    page.fill("#cap", "1,5")
    expect(page.get_by_role("alert")).to_contain_text("“Cap on all values” takes")
    for name, value in (("missing", "14"), ("cap", "5"), ("remove", "3"), ("per_year", "9")):
        page.fill(f"#{name}", value)
    expect(page.locator("summary[data-set='1 set']")).to_have_count(2)

    upload(page, claims, "loss")
    expect(page.locator("#shell")).to_have_text("tailgap fit claims.csv --column loss")
    shows(page, tg.fit(LOSSES))


def test_roles_and_questions_reach_the_answer_the_commands_and_the_download(page, claims):
    days = np.datetime64("2001-01-01") + 7 * np.random.default_rng(6).permutation(len(LOSSES))
    rows = (f"{days[i]},{x},{1 + i % 3},{4 if i % 2 else ''}\n" for i, x in enumerate(LOSSES))
    Path("dated.csv").write_text("date,paid,weight,limit\n" + "".join(rows))
    Path("known_top.txt").write_text("40\n25\n")
    upload(page, "dated.csv", "paid")
    page.get_by_role("button", name="“Weight”").first.click()  # in a warning
    expect(page.get_by_role("combobox", name="Weight")).to_be_focused()
    pick(page, "Weight", "weight (likely)")
    pick(page, "Limit of each row", "limit (likely)")
    pick(page, "Date", "date (likely)")
    unfold(page, "A quantile")
    typed = {"known_top": "40 25", "origin": "0.5", "years": "10, 50", "quantile": "99.9%"}
    for name, text in (
        typed | {"layer_retention": "2", "layer_limit": "3", "top_share": "0.01"}
    ).items():
        page.fill(f"#{name}", text)
    page.get_by_role("radio", name="Return levels").check()

    roles = {"weights": "weight", "cap": "limit", "time": "date", "known_top": "known_top.txt"}
    fit = tg.fit(tg.read("dated.csv", column="paid", origin=0.5, **roles))
    asked = {"quantiles": [0.999], "years": [10, 50], "layers": [(2, 3)], "top_shares": [0.01]}
    shows(page, fit, **asked)
    expect(page.locator(".answer")).to_contain_text("10-year level")
    expect(page.locator("[data-kind=return-levels] svg")).to_contain_text("years")
    assert json.loads(download(page, "JSON")) == fit.to_dict(**asked)
    result = CliRunner().invoke(cli, [*shlex.split(page.inner_text("#shell"))[1:], "--json"])
    assert json.loads(result.stdout) == fit.to_dict(**asked)


def test_asked_for_years_it_takes_the_only_date_and_names_its_own_controls(page, claims):
    days = np.datetime64("2001-01-01") + 7 * np.random.default_rng(6).permutation(len(LOSSES))
    Path("dated.csv").write_text("day,paid\n" + "".join(map("{},{}\n".format, days, LOSSES)))
    upload(page, "dated.csv")
    shows(page, tg.fit(LOSSES))
    unfold(page, "A quantile")
    page.fill("#exceeds", "9")
    shows(page, tg.fit("dated.csv", time="day"), exceedances=[9])
    page.fill("#exceeds", "")
    page.fill("#years", "0.5")
    shows(page, tg.fit("dated.csv", time="day"), years=[0.5])
    expect(page.locator("#shell")).to_contain_text("--time day")
    page.get_by_role("radio", name="Return levels").check()
    expect(page.locator("[data-kind=return-levels] svg")).to_contain_text("0.5-year")
    page.fill("#per_year", "10")
    shows(page, tg.fit(LOSSES), years=[0.5], per_year=10)

    upload(page, claims, "loss")
    page.fill("#years", "50")
    expect(page.get_by_role("alert")).to_contain_text("Values a year")
    assert "=" not in page.get_by_role("alert").inner_text()
    page.get_by_role("button", name="“Values a year”").click()
    expect(page.locator("#per_year")).to_be_focused()
    page.fill("#years", "")
    page.fill("#top_share", "1")
    expect(page.get_by_role("alert")).to_contain_text("“Share of the top” must lie between 0 and 1")


def test_every_control_that_a_message_can_name_is_on_the_page(page, claims):
    book = pytest.importorskip("openpyxl").Workbook()
    for sheet in (book.active, book.create_sheet("other")):
        for row in [("loss", "change"), *np.c_[LOSSES, CHANGES].tolist()]:
            sheet.append(row)
    book.save("book.xlsx")
    upload(page, "book.xlsx", "loss")
    for control in mentions.CONTROLS.values():
        expect(page.locator(f"[data-control={control.name}] label")).to_contain_text(control.label)


def test_groups(page, claims):
    rows = (f"{'<b>' if i % 2 else '=a'},{x}\n" for i, x in enumerate(LOSSES))
    Path("lines.csv").write_text("line,loss\n" + "".join(rows) + "tiny,3\n")
    upload(page, "lines.csv")
    unfold(page, "Caps, weights")
    pick(page, "Group by", "line")
    groups = tg.fit_by("lines.csv", "line", column="loss")
    expect(page.locator("#groups")).to_contain_text(groups.failed["tiny"])
    expect(page.locator("#groups svg").first).to_contain_text("<b>")
    assert "visit-" not in page.content()  # the name of the folder on the server
    assert download(page, "Table") == groups.to_csv()
    result = CliRunner().invoke(cli, [*shlex.split(page.inner_text("#shell"))[1:], "--json"])
    assert json.loads(result.stdout) == json.loads(download(page, "JSON")) == groups.to_dict()
    names = {}
    exec(page.inner_text("#python"), names)
    assert names["rows"] == groups.to_rows()


def test_downloads_and_commands_match_the_library_and_a_name_stays_text(page, claims):
    upload(page, claims, NAME)
    page.fill("#remove", "5")
    fit = tg.fit(tg.read("claims.csv", column=NAME), remove=5)
    shows(page, fit, "after")
    expect(page.locator("#after .subject")).to_contain_text(NAME)
    expect(page.locator("#after svg")).to_contain_text(NAME)
    expect(page.locator("#python")).to_contain_text("remove=5")
    assert page.locator("img").count() == 0

    assert json.loads(download(page, "JSON")) == fit.to_dict()
    path = CliRunner().invoke(cli, ["path", "claims.csv", "--column", NAME, "--remove", "5"])
    assert download(page, "Paths") == path.stdout
    completed = CliRunner().invoke(cli, ["complete", "claims.csv", "--column", NAME, "--remove=5"])
    assert download(page, "Completed data") == completed.stdout
    tg.report(fit, "report.html")
    assert download(page, "Report") == Path("report.html").read_text(encoding="utf-8")

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    copied = {}
    for kind in ("Python", "Shell"):
        button = page.get_by_role("button", name=f"Copy {kind}")
        button.click()
        expect(button).to_have_text("Copied")
        copied[kind] = page.evaluate("navigator.clipboard.readText()")
    names = {}
    exec(copied["Python"], names)
    assert names["fit"].to_dict() == fit.to_dict()
    result = CliRunner().invoke(cli, [*shlex.split(copied["Shell"])[1:], "--json"])
    assert json.loads(result.stdout) == fit.to_dict()


def test_a_bad_or_too_large_file_gets_a_message_and_the_app_goes_on(page, claims):
    Path("broken.xlsx").write_bytes(b"PK\x03\x04 not a workbook")
    with pytest.raises(tg.TailgapError) as caught:
        tg.read("broken.xlsx")
    upload(page, "broken.xlsx")
    expect(page.get_by_role("alert")).to_have_text(str(caught.value))
    expect(page.get_by_role("link", name="Report")).to_be_hidden()

    expect(page.locator("aside")).to_contain_text(f"up to {LIMIT_TEXT}")
    with open("huge.csv", "wb") as sparse:
        sparse.truncate(UPLOAD_LIMIT + 1)
    upload(page, "huge.csv")
    expect(page.get_by_role("alert")).to_contain_text("huge.csv is over the upload limit")

    upload(page, claims, "loss")
    shows(page, tg.fit(LOSSES))


def test_sheets_counts_and_edge_lists(page, claims):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, values in (("first", LOSSES[::2]), ("second <b>", LOSSES[1::3])):
        sheet = book.create_sheet(name)
        for cell in ["loss", *values.tolist()]:
            sheet.append([cell])
    book.save("book.xlsx")
    upload(page, "book.xlsx")
    shows(page, tg.fit(LOSSES[::2]))
    pick(page, "Sheet", "second <b>")
    shows(page, tg.fit(LOSSES[1::3]))

    rng = np.random.default_rng(5)
    pairs = np.c_[rng.integers(1, 9, 3000), rng.zipf(1.3, 3000) % 10_000]
    np.savetxt("pairs.txt", pairs, "%d")
    upload(page, "pairs.txt")
    expect(page.locator("#results")).to_contain_text("If the file is an edge list")
    pick(page, "Column", "2")
    pick(page, "Each row is", "A value, counted by 1")
    shows(page, tg.fit(pairs[:, 1], counts=pairs[:, 0]))
    pick(page, "Each row is", "An edge (in degrees)")
    shows(page, tg.fit("pairs.txt", edges="in"))


def test_the_app_settles_on_a_column_when_the_command_does(page, claims):
    Path("ids.csv").write_text("claim_id,loss\n" + "".join(f"7,{v}\n" for v in LOSSES))
    upload(page, "ids.csv")
    shows(page, tg.fit(LOSSES))
    Path("bank.csv").write_text("claim,amount\n" + "".join(f"7,{v} CR\n" for v in LOSSES))
    upload(page, "bank.csv")
    expect(page.get_by_role("alert")).to_contain_text("debit or a credit")


def pasted_files(home):
    """os.walk, unlike rglob, passes over a folder that the app deletes meanwhile."""
    return sum("pasted.txt" in files for _, _, files in os.walk(home))


def test_visitors_never_see_each_others_data_and_leave_none_behind(browser, address, home, page):
    with visit(browser, address) as other:
        other.get_by_role("radio", name="Paste").check()
        other.fill("#pasted", ", ".join(map(str, LOSSES)))
        shows(other, tg.fit(LOSSES))
        for source, words in (("Paste", "Paste some numbers"), ("Upload", "Choose a file")):
            page.get_by_role("radio", name=source).check()
            expect(page.locator("#results")).to_contain_text(words)
        page.get_by_role("radio", name="Paste").check()
        page.fill("#pasted", "\n".join(map(str, LOSSES[::2])))
        shows(page, tg.fit(LOSSES[::2]))
        pick(other, "Tail", "Absolute values")  # which reads that visitor's text again
        expect(other.locator("#before .subject")).to_contain_text("575 values (absolute values)")
        assert pasted_files(home) == 2
    for _ in range(600):
        if pasted_files(home) == 1:
            return
        page.wait_for_timeout(100)
    pytest.fail("The file of the visitor who left is still there.")


def test_by_keyboard_at_a_phones_width(page):
    page.set_viewport_size({"width": 360, "height": 740})

    def tab_to(selector):
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate("s => document.activeElement.matches(s)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}.")

    tab_to("#example")
    page.keyboard.press("ArrowDown")
    tab_to("#remove_slider")
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    expect(page.locator("#remove")).to_have_value("3")
    tab_to("[name=plot]")
    page.keyboard.press("ArrowRight")
    fit = tg.fit(tg.example("words"), remove=3)
    shows(page, fit, "after")
    expect(page.locator("#after [data-kind=hill] svg")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(page.locator("#glance")).to_have_text(page.inner_text(".change .tg-verdict"))
    tab_to("#json")
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert json.loads(Path(started.value.path()).read_bytes()) == fit.to_dict()
    unnamed = "all => all.filter(e => !e.labels.length && !e.ariaLabel).map(e => e.outerHTML)"
    assert page.locator("input, select, textarea").evaluate_all(unnamed) == []


def test_work_shows_its_progress(page):
    # The note may be gone before a test could look, so the page records it.
    page.evaluate(
        """() => {
            window.notes = "";
            const record = () => (notes += $(".shiny-notification").text());
            new MutationObserver(record).observe(document.body, {childList: true, subtree: true});
        }"""
    )
    download(page, "Report")
    page.wait_for_function("notes.includes('Writing the report')")


def test_it_opens_on_the_file_given_with_its_reading_options(browser, claims, tmp_path):
    words = ("claims.csv", "--column", "2", "--tail", "lower", "--cap", "4")
    with running_app(tmp_path, *words) as address, visit(browser, address) as page:
        shows(page, tg.fit(CHANGES, tail="lower", cap=4))
        assert sorted(page.inner_text("#shell").split()) == sorted(["tailgap", "fit", *words])
        pick(page, "Column", "loss")
        expect(page.get_by_role("alert")).to_contain_text("no lower tail")
