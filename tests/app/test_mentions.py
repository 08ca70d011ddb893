"""The app's messages name its controls, and not keywords or flags."""

import re

import pytest

from tailgap.app.mentions import linked
from tailgap.base.markup import join, tag
from tailgap.estimators.registry import OPTIONS
from tailgap.fits.questions import QUESTIONS
from tailgap.io.keywords import READING


def words(message):
    return re.sub("<[^>]*>", "", linked(join(message)))


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Give per_year= (--per-year).", "Give “Values a year”."),
        ("give cap=5.91 (--cap), or", "set “Cap on all values” to 5.91, or"),
        ("try --cap 93900; as it is", "set “Cap on all values” to 93900; as it is"),
        ("Check cap= (--cap).", "Check “Cap on all values” or “Limit of each row”."),
        ("Use gap='partial' (--gap partial).", "Set “Form of the gap” to Partial."),
        ("with blank= (--blank -999).", "with “Codes for blank” set to -999."),
        ("with date_order='dmy' or 'ymd'", "with “Order of a date” set to Day first or Year first"),
        ("time= and decluster= (--time, --decluster).", "“Date” and “One peak within”."),
        ("less (--quantile, --years)", "less (“Quantile”, “Return period, years”)"),
        ("return years (--per-year)", "return years (“Values a year”)"),
        ("each with fit_by (--by).", "each with “Group by”."),
        ("as in --censored status=Open.", "as in “Word for censored” set to Open."),
    ],
)
def test_a_mention_becomes_its_control(message, expected):
    assert words(message) == expected


def test_every_row_of_the_tables_has_a_control():
    rows = [row for row in (*READING.values(), *OPTIONS.values()) if row.name != "keep"]
    flags = {row.name: row.flag for row in rows} | {k: row.flag for k, row in QUESTIONS.items()}
    for name, flag in flags.items():
        assert not re.search("--|=", words(f"Check {name}= ({flag}), and {flag}.")), name


def test_a_users_own_text_stays_as_it_is():
    for message in (
        "Column 'use --cap 5' and row 'a <b> cap=3' aren't numbers.",
        "a--cap, handicap=3",
    ):
        assert linked(join(message)) == join(message)
    row = tag("tr", tag("th", "--cap"), title="--cap")
    assert linked(row) == row
    assert "<img" not in linked(join("with blank= (--blank <img src=x>)"))
