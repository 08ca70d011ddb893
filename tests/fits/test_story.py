"""The verdict, and the reading that it makes lead."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from gapped import pareto

import tailgap as tg
from tailgap.base.estimate import with_interval
from tailgap.base.formatting import count, number
from tailgap.fits.questions import Questions
from tailgap.fits.story import headline_quantile

WHOLE, GAPPED = pareto(1), pareto(1, missing=40)


def words(fit):
    return " ".join(str(fit).split())


def table(fit):
    rows = ElementTree.fromstring(fit._repr_html_()).iter("tr")
    return {row[0].text: ["".join(cell.itertext()) for cell in row[1:]] for row in rows}


def bold(fit, questions):
    return re.findall('class="tg-verdict">(.*?)<', fit._document(questions).html())


def test_with_a_gap_the_corrected_reading_leads():
    fit = tg.fit(GAPPED)
    rows = table(fit)
    assert rows["With 95% intervals"] == ["Allowing for a gap (use this)", "As recorded"]
    assert rows["99% quantile"] == [with_interval(f.quantile(0.99)) for f in (fit, fit.naive)]
    assert rows["Missing total"][0] == with_interval(fit.missing_total())
    assert "Use the figures that allow for a gap." in words(fit)
    assert "looks like a clean cut" in words(fit)
    assert f"against {number(fit.naive.quantile(0.999).value)} as recorded" in words(fit)


def test_with_no_clear_sign_only_bounds_are_given_for_what_is_missing():
    fit = tg.fit(WHOLE)
    rows, total = table(fit), fit.missing_total()
    assert rows["With 95% intervals"] == ["As recorded (use this)", "Allowing for a gap"]
    assert rows["Number missing"] == ["", f"up to {count(fit.missing.high)}"]
    assert rows["Missing total"] == ["", f"up to {number(total.high)}"]
    assert f"<b>{number(fit.naive.quantile(0.99).value)}</b>" in fit._repr_html_()
    assert "No clear sign that the largest values are missing. Use the figures as" in words(fit)
    assert "could be missing unnoticed" in words(fit)
    assert "clean cut" not in words(fit)


def test_a_partial_gap_is_named_and_rules_out_a_limit():
    text = words(tg.fit(np.delete(pareto(1, size=5000), range(1, 51))))
    assert "Some of the largest values appear to be missing" in text
    assert "not a clean cut" in text
    assert "A physical limit would" not in text


def test_no_correction_is_claimed_that_was_not_made():
    for fit in (tg.fit(GAPPED, "hill", k=200), tg.fit(GAPPED, missing=0)):
        assert table(fit)["With 95% intervals"] == ["As recorded"]
        assert "against" not in words(fit)
    assert "hill makes no allowance for a gap" in words(tg.fit(GAPPED, "hill", k=200))


def test_what_was_asked_is_the_headline():
    fit = tg.fit(GAPPED)
    assert bold(fit, Questions())[0].startswith("The largest values appear to be missing")
    level, cost = bold(fit, Questions(years=10, per_year=200, layers=[(5, 10)]))
    assert level.startswith(f"The 10-year level is {number(fit.return_level(10, 200).value)} (95%")
    yearly = number(200 * fit.layer(5, 10).value)
    assert cost.startswith(f"The cost a year of the layer 10 xs 5 is {yearly} (95%")
    assert bold(fit, Questions(per_year=20))[0].startswith("The 100-year level is")


def test_the_headline_is_of_the_reading_that_leads():
    fit = tg.fit(WHOLE)
    (line,) = bold(fit, Questions(top_shares=0.01))
    assert f"top 1% is {number(100 * fit.naive.top_share(0.01).value)}%" in line


def test_unasked_it_stays_within_reach_of_the_record():
    fit = tg.fit(GAPPED[:400])
    assert headline_quantile(fit, [0.9, 0.99, 0.999]) == 0.99
    assert headline_quantile(fit, [0.9999, 0.999]) == 0.999


def test_truncated_shows_its_limit():
    fit = tg.fit(GAPPED, "truncated")
    limit = tg.Estimate(*(fit.details[f"endpoint{end}"] for end in ("", "_low", "_high")))
    assert table(fit)["Physical limit, if any"][0] == with_interval(limit)


def test_a_cap_is_no_loss():
    fit = tg.fit(np.minimum(WHOLE, 7), cap=7)
    assert f"The largest {(WHOLE >= 7).sum()} values are capped at 7, not lost." in words(fit)
    assert table(fit)["With 95% intervals"][0] == "Allowing for the cap (use this)"


def test_a_cap_beside_a_loss_is_named():
    values = np.minimum(pareto(1, missing=60), 5.3)
    text = words(tg.fit(values, cap=5.3))
    assert "appear to be missing" in text
    assert f"includes the {(values == 5.3).sum()} values capped at 5.3." in text


@pytest.mark.parametrize(
    ("values", "roles", "parts"),
    [
        (
            GAPPED,
            {"weights": np.full(1960, 10.0)},
            ["a population of 19,600", r"about \d\d\d units of the population"],
        ),
        (
            GAPPED.repeat(2),
            {"unit": np.arange(1960).repeat(2)},
            ["3,920 rows.* 1,960 units", r"about \d\d units \("],
        ),
        (
            GAPPED,
            {"time": np.datetime64("1900-01-01") + 9 * np.arange(1960), "decluster": "2d"},
            ["1,960 events", r"about \d\d events \(", "a year brings [0-9.]+ events"],
        ),
        (
            WHOLE[70:],
            {"known_top": WHOLE[:10]},
            ["a known top of 10 values", "missing between the data and the known top: about"],
        ),
        (
            np.minimum(WHOLE, 7),
            {"censored": WHOLE >= 7},
            ["No clear sign", f"allows for the {(WHOLE >= 7).sum()} censored rows"],
        ),
    ],
    ids=["weights", "unit", "decluster", "known_top", "censored"],
)
def test_the_verdict_speaks_of_what_each_role_counts(values, roles, parts):
    text = words(tg.fit(values, **roles))
    assert [part for part in parts if not re.search(part, text)] == []


def test_a_warning_about_the_other_reading_spares_the_headline():
    fit = tg.fit(GAPPED, censored=np.arange(len(GAPPED)) % 50 == 49)
    layer = (3 * fit.largest, fit.largest)
    assert fit.layer(*layer).reliable
    assert not fit.naive.layer(*layer).reliable
    warning = fit.to_dict(layers=[layer])["warnings"][-1]["message"]
    assert re.match("Do not rely on the cost per value of the layer [^:]* as recorded:", warning)
    assert "truncated" not in warning  # it would refuse the censored rows


def test_weights_that_sum_to_one_still_give_a_count():
    fit = tg.fit(GAPPED, weights=np.full(len(GAPPED), 1 / len(GAPPED)))
    assert f"about {fit.missing.value:.3f} units of the population" in words(fit)
    assert table(fit)["Units missing"][0].startswith(f"{fit.missing.value:.3f} (0.0")
    whole = tg.fit(WHOLE, weights=np.full(len(WHOLE), 1 / len(WHOLE)))
    assert f"Up to {number(whole.missing.high, 2)} units" in words(whole)


def test_the_sentence_and_the_table_give_one_bound():
    fit = tg.fit(WHOLE, weights=np.full(len(WHOLE), 100.01))
    assert f"{table(fit)['Units missing'][1].capitalize()} units" in words(fit)


def test_levels_far_from_zero_keep_the_digits_that_matter():
    fit = tg.fit(GAPPED + 5000, origin=5000)
    found = fit.quantile(0.99)
    for text in (table(fit)["99% quantile"][0], str(found)):
        shown = [float(x.replace(",", "")) for x in re.findall(r"[\d,.]+", text)]
        expected = [found.value, found.low, found.high]
        assert shown == pytest.approx(expected, abs=(found.high - found.low) / 20)


def test_a_physical_limit_has_its_own_return_levels():
    fit = tg.fit(GAPPED, "truncated")
    (level,) = fit.to_dict(years=[100], per_year=50)["return_levels"]
    assert level["truncated"]["value"] == fit.return_level(100, 50, truncated=True).value
    assert level["truncated"]["value"] < fit.details["endpoint"] < level["value"]
    assert 'go by the rows marked "truncated"' in words(fit)


def test_a_panel_brings_values_a_year_and_not_units():
    rows = np.arange(len(WHOLE))
    fit = tg.fit(WHOLE, unit=rows % 200, time=np.datetime64("2000-01-01") + rows // 200 * 365)
    assert f"a year brings {number(fit.per_year)} values" in words(fit)


def test_a_share_without_an_interval_says_why():
    fit = tg.fit(GAPPED)
    assert "no sampling error" in fit.naive.top_share(0.01).note
    assert not fit.top_share(0.01).note


def test_a_comparison_says_which_reading_stands_beside_a_no():
    note = "the quantile still allow for a gap"
    assert note in words(tg.compare(WHOLE, k=100))
    assert note not in words(tg.compare(GAPPED, k=100))
