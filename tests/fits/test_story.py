"""What a fit says, in its short form and its long one."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from gapped import codes, pareto

import tailgap as tg
from tailgap.base.estimate import with_interval
from tailgap.base.formatting import number
from tailgap.fits.answers import headline_quantile
from tailgap.fits.questions import USUAL, Questions
from tailgap.fits.story import story

WHOLE, GAPPED = pareto(1), pareto(1, missing=40)
DAYS = np.random.default_rng(0).permutation(np.datetime64("1900-01-01") + 9 * np.arange(1960))
HEADER = "With 95% intervals"


def words(fit, questions=USUAL):
    return " ".join(fit._document(questions).text().split())


def table(document):
    rows = ElementTree.fromstring(document.for_notebook()).iter("tr")
    return {row[0].text: ["".join(cell.itertext()) for cell in row[1:]] for row in rows}


def short(fit, questions=USUAL):
    return table(fit._document(questions))


def long(fit, questions=USUAL):
    return table(story(fit, questions).figures)


def bold(fit, questions=USUAL):
    return re.findall('class="tg-verdict">(.*?)<', fit._document(questions).html())


@pytest.mark.parametrize("values", [WHOLE, GAPPED], ids=["whole", "gapped"])
@pytest.mark.parametrize("form", [short, long])
def test_the_fits_own_figure_comes_first_whatever_the_verdict(values, form):
    fit = tg.fit(values)
    rows = form(fit)
    assert rows[HEADER] == ["Best estimate", "If nothing is missing", "In the data"]
    assert rows["99% quantile"] == [
        *(with_interval(one.quantile(0.99)) for one in (fit, fit.naive)),
        number(values[len(values) // 100]),
    ]
    assert all(cell for cells in rows.values() for cell in cells)
    assert fit.to_dict()["use"] == "allowing_for_gap"


@pytest.mark.parametrize("missing", [0, 40])
@pytest.mark.parametrize("scale", [1, 1e5, 1e9])
@pytest.mark.parametrize("dated", [False, True])
def test_it_takes_at_most_twenty_lines(missing, scale, dated):
    values = scale * pareto(3, 1960 + missing, missing)
    source = replace(tg.read(values).source, path="claims_of_2024.csv", column="amount paid")
    fit = tg.fit(replace(tg.read(values, time=DAYS if dated else None), source=source))
    several = Questions(years=100, per_year=40, layers=[(5 * scale, 5 * scale)], top_shares=0.01)
    for questions in (USUAL, Questions(per_year=40), Questions(top_shares=0.01), several):
        lines = fit._document(questions).without_warnings().text().splitlines()
        assert len(lines) <= 20
        assert max(map(len, lines)) <= 100
    assert len(short(fit, several).keys() & {"100-year level", "Share of the top 1%"}) == 2
    assert ("from 1900-01-01 to 1948-04-10 (48.3 years)" in words(fit)) == dated


def test_with_no_clear_sign_only_the_long_form_bounds_what_is_missing():
    fit = tg.fit(WHOLE)
    assert "Missing total" not in short(fit)
    assert long(fit)["Number missing"][:2] == [f"up to {round(fit.missing.high)}", "0"]
    assert long(fit)["Missing total"][:2] == [f"up to {number(fit.missing_total().high)}", "0"]


def test_a_total_with_no_useful_bound_shows_none():
    fit = tg.fit(tg.example("flares"))
    assert not fit.missing_total().reliable
    assert "or more" in long(fit)["Missing total"][0]
    assert "(0 or more)" not in words(fit)


@pytest.mark.parametrize("form", [short, long])
def test_it_shows_what_suits_the_data(form):
    claims, floods = tg.fit(GAPPED, time=DAYS), tg.fit(GAPPED, time=DAYS, decluster="2d")
    survey = tg.fit(GAPPED, time=DAYS, weights=np.full(1960, 10.0))
    network = tg.fit(GAPPED, time=DAYS, field="network")
    shown = [
        ("Its share of the true total" in rows or "Missing total" in rows, "100-year level" in rows)
        for rows in map(form, (claims, floods, survey, network))
    ]
    assert shown == [(True, True), (False, True), (True, False), (True, False)]
    assert "100-year level" in form(survey, Questions(years=100))


def test_no_correction_is_claimed_that_was_not_made():
    hill = tg.fit(GAPPED, "hill", k=200)
    assert short(hill)[HEADER] == ["If nothing is missing", "In the data"]
    assert "no allowance for a gap" in words(hill)
    assert short(tg.fit(GAPPED, missing=0))[HEADER] == ["Best estimate", "In the data"]
    assert short(tg.fit(np.minimum(WHOLE, 7), cap=7))[HEADER][1] == "If nothing is capped"


def test_what_was_asked_is_the_headline():
    fit = tg.fit(GAPPED)
    assert "missing" in bold(fit)[0]
    level, cost = bold(fit, Questions(years=10, per_year=200, layers=[(5, 10)]))
    assert f"10-year level is {number(fit.return_level(10, 200).value)} (95%" in level
    assert f"10 xs 5 is {number(200 * fit.layer(5, 10).value)} (95%" in cost
    assert "100-year level" in bold(fit, Questions(per_year=20))[0]


def test_unasked_it_stays_within_reach_of_the_record():
    fit = tg.fit(GAPPED[:400])
    assert headline_quantile(fit, [0.9, 0.99, 0.999]) == 0.99
    assert headline_quantile(fit, [0.9999, 0.999]) == 0.999


def test_it_can_be_asked_for_no_figure():
    assert list(short(tg.fit(WHOLE), Questions(()))) == [
        HEADER,
        "Tail heaviness γ",
        "Tail index α = 1/γ",
    ]


def test_a_warning_that_may_overturn_the_answer_comes_before_it(tmp_path):
    values, row = np.r_[np.random.default_rng(0).permutation(WHOLE), 0], np.arange(2001)
    path, cells = tmp_path / "a.csv", np.c_[values, row % 7 + 1, row % 2]
    np.savetxt(path, cells, "%g", ",", header="x,WGT,g", comments="")
    fit = tg.fit(path, column="x")
    assert [notice.code for notice in fit.warnings][:2] == ["unused_column", "left_out"]
    for result in (fit, tg.fit_by(path, "g", column="x")):
        assert "WGT" in bold(result, Questions(top_shares=0.01))[0]


@pytest.mark.parametrize("method", ["auto", "truncated"])
def test_the_level_under_a_physical_limit_stands_beside_the_answer(method):
    fit, asked = tg.fit(GAPPED, method), Questions(years=100, per_year=50)
    under = fit.return_level(100, 50, truncated=True)
    (level,) = fit.to_dict(**asked.keywords())["return_levels"]
    assert level["truncated"] == under.to_dict()
    assert fit.to_row(**asked.keywords())["return_level_100_truncated"] == under.value
    assert 0.99 * fit.largest < under.value < 1.1 * fit.largest < level["value"]
    assert f"100-year level is {number(under.value)} (" in words(fit, asked)
    assert long(fit, asked)["100-year level, under a physical limit"][0].startswith(
        number(under.value)
    )


def test_no_limit_is_mentioned_without_a_clean_cut():
    for values in (WHOLE, np.delete(pareto(1, size=5000), range(1, 51))):
        assert "physical limit" not in words(fit := tg.fit(values))
        assert "truncated" not in fit.to_dict()["quantiles"][0]


def test_truncated_shows_its_limit():
    fit = tg.fit(GAPPED, "truncated")
    limit = tg.Estimate(*(fit.details[f"endpoint{end}"] for end in ("", "_low", "_high")))
    assert short(fit)["Physical limit, if any"][0] == with_interval(limit)


def test_a_mark_on_the_second_column_is_no_warning():
    fit = tg.fit(GAPPED, missing=40)
    layer = (3 * fit.largest, fit.largest)
    assert fit.layer(*layer).reliable
    assert not fit.naive.layer(*layer).reliable
    assert {w["code"] for w in fit.to_dict(layers=[layer])["warnings"]} == codes(fit)


def test_levels_far_from_zero_keep_the_digits_that_matter():
    fit = tg.fit(GAPPED + 5000, origin=5000)
    found = fit.quantile(0.99)
    for text in (short(fit)["99% quantile"][0], str(found)):
        shown = [float(x.replace(",", "")) for x in re.findall(r"[\d,.]+", text)]
        expected = [found.value, found.low, found.high]
        assert shown == pytest.approx(expected, abs=(found.high - found.low) / 20)


def test_a_panel_brings_values_a_year_and_not_units():
    rows = np.arange(len(WHOLE))
    fit = tg.fit(WHOLE, unit=rows % 200, time=np.datetime64("2000-01-01") + rows // 200 * 365)
    assert f"brings {number(fit.per_year)} values" in story(fit).notes.text()


def test_a_share_without_an_interval_says_why():
    fit = tg.fit(GAPPED)
    assert "no sampling error" in fit.naive.top_share(0.01).note
    assert not fit.top_share(0.01).note
