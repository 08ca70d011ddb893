"""One description, rendered as text and as HTML."""

from dataclasses import dataclass
from xml.etree import ElementTree

import pytest

from tailgap import Estimate, Notice
from tailgap.base.document import (
    Answer,
    Described,
    Document,
    Figure,
    Heading,
    Sentences,
    Table,
    Warnings,
)
from tailgap.base.formatting import abbreviated
from tailgap.base.markup import Html, tag

NASTY = "<img src=x onerror=alert(1)> $a$ & \x1b[2J"


@dataclass(repr=False)
class Result(Described):
    word: str

    def _document(self):
        rows = [
            (self.word, Figure(Estimate(5, 3, 9), strong=True), "x"),
            ("far", Figure(Estimate(50, 3, 900, reliable=False), strong=True), ""),
            ("lost", "There is no solution for these data."),
        ]
        return Document(
            Heading(self.word),
            Answer(self.word, "", "Because."),
            None,
            Sentences(""),
            Table(("", "Estimate", "Other"), rows, self.word),
            Document(Sentences(self.word, quiet=True), Warnings([Notice("odd", self.word)])),
        )


def parsed(result):
    return ElementTree.fromstring(result._repr_html_())


def test_the_text_form():
    assert repr(Result("one")).splitlines() == [
        "one",
        "one",
        "Because.",
        "",
        "                  Estimate   Other",
        "one    5.00 (3.00 to 9.00)       x",
        "far    50.0† (3.00 to 900)",
        "lost   There is no solution for these data.",
        "† do not rely on this",
        "",
        "one",
        "",
        "Warning (odd): one",
    ]


def test_a_wide_table_shortens_its_numbers_and_then_puts_intervals_under_their_values():
    small, large = Figure(Estimate(5, 3, 9)), Figure(Estimate(5.12e11, 3.12e11, 9.12e11))

    def lines(columns):
        rows = [("x", *[small] * columns), ("y", *[large] * columns)]
        return Table(("", *"abcd"[:columns]), rows, "").text().splitlines()

    assert "512,000,000,000 (" in lines(1)[2]
    assert lines(2)[2].count("512bn (312bn to 912bn)") == 2
    assert [line.count("(") for line in lines(4)] == [0, 4, 0, 4]
    assert max(map(len, lines(4))) <= 100


@pytest.mark.parametrize(
    ("text", "short"),
    [
        ("(959,000 to 3,250,000)", "(959k to 3.25M)"),
        ("-12,000,000,000", "-12bn"),
        ("1,050,000 or more", "1.05M or more"),
        *((same, same) for same in ("99,000", "1,234,567", "100,000.5", "0.125")),
    ],
)
def test_shortening_loses_no_digit(text, short):
    assert abbreviated(text) == short


def test_a_command_can_leave_the_warnings_out():
    assert Result("one")._document().without_warnings().text().endswith("this\n\none")


def test_an_unreliable_figure_says_so_and_is_not_bold():
    root = parsed(Result("one"))
    assert [bold.text for bold in root.iter("b")] == ["5.00"]
    assert "50.0 (3.00 to 900) do not rely on this" in "".join(root.itertext())


def test_a_users_text_stays_text():
    root = parsed(Result(NASTY))
    assert root.find(".//img") is None
    assert "".join(root.itertext()).count("<img") == 5
    assert "mathjax_ignore" in root.get("class")
    assert "\x1b" not in str(Result(NASTY))


def test_the_style_cannot_reach_the_rest_of_the_notebook():
    sheet = parsed(Result("one")).find("style").text
    heads = [line.partition("{")[0] for line in sheet.splitlines() if "{" in line]
    selectors = [part.strip() for head in heads if "@media" not in head for part in head.split(",")]
    assert selectors
    assert all(selector.startswith(".tailgap") for selector in selectors)


def test_only_markup_made_here_goes_unescaped():
    made = tag("p", "<", [Html("<br>"), None, tag("b", "&\x1b")], aria_label='"><', class_=None)
    assert made == '<p aria-label="&quot;&gt;&lt;">&lt;<br><b>&amp;\\x1b</b></p>'
