"""The plots of a fit tell the story of its verdict, and show its roles and its cautions."""

from functools import partial

import numpy as np
import pytest
from gapped import pareto
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import tailgap as tg
from tailgap.present.figures import against_k, captions, render

WHOLE = pareto(0, 3000)


def draw(plot, fit):
    ax = plot(fit, Figure().add_subplot())
    return ax, {line.get_label(): line for line in ax.lines}


def caption(kind, fit):
    plot = partial(getattr(tg.plots, kind.replace("-", "_")), fit)
    return captions.figure(kind, render.inline(plot, "test")).partition("<figcaption>")[2]


def test_with_no_clear_sign_the_fits_own_figures_lead_and_no_gap_is_drawn():
    fit = tg.fit(WHOLE[2:], "spacings", k=500)
    assert not fit.shortfall
    assert fit.missing.value > 1
    _, lines = draw(tg.plots.survival, fit)
    assert list(lines) == ["As recorded", "Best estimate"]
    assert_allclose(lines["Best estimate"].get_xdata(), tg.curves.survival(fit).fitted.value)
    assert list(draw(tg.plots.qq, fit)[1]) == ["As recorded", "Best estimate"]
    assert list(draw(tg.plots.hill, fit)[1]) == ["As recorded", "Expected by the fit", "k = 500"]
    _, lines = draw(tg.plots.return_levels, fit)
    assert [lines[name].get_ls() for name in ("Best estimate", "If nothing is missing")] == [
        "-",
        "--",
    ]
    ax, lines = draw(tg.plots.count, fit)
    assert (ax.get_title("left"), lines) == ("How many could be missing", {})


@pytest.mark.parametrize(
    ("kind", "word"), [("survival", "rings"), ("hill", "blue"), ("qq", "blue")]
)
def test_a_caption_speaks_only_of_what_is_drawn(kind, word):
    whole, short = (caption(kind, tg.fit(WHOLE[m:], "spacings", k=500)) for m in (0, 60))
    assert word in short
    assert not any(absent in whole for absent in (word, "gap", "missing"))


def test_one_count_is_drawn_where_the_top_is_censored():
    fit = tg.fit(WHOLE[90:], censored=np.arange(2910) < 25)
    count = f"{fit.missing.value:.0f}"
    assert f"The {count} missing or censored" in draw(tg.plots.survival, fit)[1]
    assert f"Best estimate, {count}" in draw(tg.plots.count, fit)[1]


def test_a_short_top_of_floods_has_its_levels_under_a_limit():
    floods = tg.fit(WHOLE[150:], field="environment", observed_years=100)
    periods, levels = draw(tg.plots.return_levels, floods)[1]["If there is a limit"].get_data()
    assert levels[-1] == floods.return_level(periods[-1], truncated=True).value
    assert "If there is a limit" not in draw(tg.plots.return_levels, tg.fit(WHOLE[150:]))[1]


def test_a_partial_gap_has_its_caption_and_its_path():
    fit = tg.fit(np.delete(WHOLE, np.s_[1:51]))
    assert "from among the recorded ones" in caption("survival", fit)
    assert "spacings, top 1 trimmed" in draw(against_k.path_of_fit, fit)[1]


def test_figures_that_must_not_be_relied_on_are_crossed_out():
    fit = tg.fit(pareto(0, 500, 60, gamma=1.5), missing=60)
    _, lines = draw(tg.plots.return_levels, fit)
    periods = lines["Best estimate"].get_xdata()
    marked = [x for x in periods if not fit.return_level(x, 1).reliable]
    assert 0 < len(marked) < len(periods)
    assert_allclose(lines["Do not rely on this"].get_xdata(), marked)
    assert "Do not rely on this" in draw(tg.plots.survival, fit)[1]


def test_the_survival_plot_marks_the_roles_and_measures_from_the_origin():
    rng, values = np.random.default_rng(1), WHOLE[5:]
    censored, weights = rng.random(len(values)) < 0.01, rng.uniform(0.5, 1.5, len(values))
    fit = tg.fit(
        values - 40, origin=-40, weights=weights, censored=censored, known_top=WHOLE[:5] - 40
    )
    ax, lines = draw(tg.plots.survival, fit)
    assert_allclose(lines["Censored: truly larger"].get_xdata(), values[censored])
    assert_allclose(lines["Known top"].get_xdata(), WHOLE[:5])
    assert ax.get_ylabel().endswith("(weighted, Kaplan–Meier)")
    assert "above −40" in ax.get_xlabel()
    ax, _ = draw(tg.plots.return_levels, fit)
    assert (ax.get_yscale(), ax.get_ylim()[0]) == ("linear", -40)
    for plot in (tg.plots.hill, against_k.path_of_fit):
        with pytest.raises(tg.TailgapError, match="cannot use a known top"):
            draw(plot, fit)


def test_the_hill_plot_uses_the_weights():
    values, weights = WHOLE[30:], np.random.default_rng(1).uniform(1, 9, 2970)
    _, lines = draw(tg.plots.hill, tg.fit(values, weights=weights, missing=150))
    logs = np.log(values[:10] / values[10])
    hill = np.average(logs, weights=weights[:10])
    assert lines["As recorded"].get_xydata()[9] == pytest.approx([10, hill])
    gap = hill + 150 * logs[0] / weights[:10].sum()
    assert lines["Allowing for the gap"].get_xydata()[9] == pytest.approx([10, gap])


def test_dates_put_the_return_levels_in_years():
    days = np.datetime64("2000-01-01") + np.random.default_rng(0).permutation(len(WHOLE))
    assert draw(tg.plots.return_levels, tg.fit(WHOLE, time=days))[0].get_xlabel().endswith("years")
