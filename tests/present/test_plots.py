"""Each plot draws the numbers that the library returns."""

import subprocess
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import tailgap as tg
from tailgap.diagnostics.removal import before_and_after
from tailgap.present.figures import render, style
from tailgap.present.figures.thinning import thinned
from tailgap.studies.results import Boxes, Curves, Histogram

VALUES = np.sort(np.random.default_rng(3).random(500) ** -0.5)[:-25]
OF_A_FIT = ("survival", "hill", "qq", "return_levels", "count")


@pytest.fixture(scope="module")
def fit():
    return tg.fit(VALUES, "spacings", k=300)


@pytest.fixture
def ax():
    return Figure().add_subplot()


def drawn(ax, start):
    (artist,) = [a for a in ax.get_children() if str(a.get_label()).startswith(start)]
    return artist


def assert_line(ax, start, x, y):
    assert_allclose(drawn(ax, start).get_xydata(), np.c_[x, y])


def assert_outline(ax, start, *edges):
    corners = {tuple(point) for point in drawn(ax, start).get_paths()[0].vertices}
    assert corners == {point for x, y in edges for point in zip(x, y, strict=True)}


def test_survival(fit, ax):
    assert tg.plots.survival(fit, ax) is ax
    curve = tg.curves.survival(fit)
    assert_line(ax, "As recorded", VALUES[::-1], np.arange(1, 476) / 476)
    assert_line(ax, "Allowing for the gap", curve.corrected.x, curve.corrected.y)
    assert_line(ax, f"The {round(fit.missing.value)} missing", curve.missing.x, curve.missing.y)
    band = curve.fitted
    assert_line(ax, "Best estimate", band.value, band.x)
    assert_outline(ax, "95% interval", (band.low, band.x), (band.high, band.x))
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert ax.get_xlim()[0] < VALUES[0] < curve.missing.x[0] < ax.get_xlim()[1]


def test_hill(fit, ax):
    tg.plots.hill(fit, ax)
    logs, ks = np.log(VALUES[::-1]), np.arange(1, int(ax.get_xlim()[1]) + 1)
    assert ks[-1] >= 300
    assert_line(ax, "As recorded", ks, [logs[:k].mean() - logs[k] for k in ks])
    m = fit.missing.value
    assert_line(
        ax, "Allowing", ks, [logs[:k].mean() - logs[k] + m * (logs[0] - logs[k]) / k for k in ks]
    )
    band = tg.curves.hill(fit)
    mean = tg.hewe.mean(band.x, gamma=fit.gamma.value, missing=fit.missing.value)
    assert_line(ax, "Expected", band.x, mean)
    assert_outline(ax, "95% band", (band.x, band.low), (band.x, band.high))
    assert drawn(ax, "k = 300").get_xdata()[0] == 300


def test_hill_with_trial_counts_and_simulated_paths(fit, ax):
    tg.plots.hill(fit, ax, missing=[10, 60], paths=4)
    ks, gamma = tg.curves.hill(fit).x, fit.gamma.value
    for m in (10, 60):
        assert_line(ax, f"Expected for {m}", ks, tg.hewe.mean(ks, gamma=gamma, missing=m))
    faint = [line.get_ydata() for line in ax.lines if line.get_color() == style.FAINT]
    assert_allclose(faint, tg.hewe.simulate(ks, gamma=gamma, missing=10, paths=4))
    assert not ax.collections


@pytest.mark.parametrize("trials", [None, [5, 40]])
def test_qq(fit, ax, trials):
    tg.plots.qq(fit, ax, missing=trials)
    counts = [0, *(trials or [fit.missing.value])]
    clouds = [line for line in ax.lines if line.get_linestyle() == "None"]
    for line, m in zip(clouds, counts, strict=True):
        expected = np.c_[(476 + m) / (np.arange(1, 476) + m), VALUES[::-1]]
        assert_allclose(line.get_xydata(), expected)


def test_return_levels(fit, ax):
    tg.plots.return_levels(fit, ax, per_year=50)
    band = tg.curves.return_levels(fit, 50)
    for name, source in (("Best estimate", fit), ("If nothing is missing", fit.naive)):
        assert_line(ax, name, band.x, [source.return_level(x, 50).value for x in band.x])
    assert_outline(ax, "95% interval", (band.x, band.low), (band.x, band.high))
    assert "years" in ax.get_xlabel()
    ranks = np.arange(1, 11)  # the rest come more often than the frame's first period
    assert_line(ax, "As recorded", 476 / 50 / ranks, VALUES[-ranks])
    assert {2, 5, 10, 20, 50, 100} <= set(ax.get_xticks())


@pytest.mark.parametrize(("asked", "marked"), [((), [100]), (20, [20]), ([0.5, 5000], [0.5, 5000])])
def test_the_levels_asked_for_are_marked(ax, asked, marked):
    fit = tg.fit(VALUES**0.3, "censored", k=300, missing=25, observed_years=50)
    tg.plots.return_levels(fit, ax, years=asked)
    levels = fit.return_level(marked)
    assert [text.xy for text in ax.texts] == [
        (x, e.value) for x, e in zip(marked, levels, strict=True)
    ]
    assert all(
        text.get_text().endswith(str(level).split()[0])
        for text, level in zip(ax.texts, levels, strict=True)
    )
    assert ax.get_xlim()[0] <= marked[0] <= marked[-1] <= ax.get_xlim()[1]


def test_a_level_in_years_needs_the_years(fit, ax):
    with pytest.raises(tg.TailgapError, match="values a year"):
        tg.plots.return_levels(fit, ax, years=100)


@pytest.mark.parametrize(
    "data",
    [
        {"data": VALUES - 0.999},
        {"data": np.r_[VALUES, 1e4]},
        {"data": VALUES, "censored": VALUES > 3},
    ],
    ids=["values near zero", "an outlier", "censored on top"],
)
def test_the_lines_of_a_hill_plot_stay_in_its_frame(ax, data):
    tg.plots.hill(tg.fit(**data), ax)
    for line in ax.lines[:-1]:
        assert np.nanmax(line.get_ydata()) <= ax.get_ylim()[1]
    assert ax.get_xlim()[0] <= drawn(ax, "k = ").get_xdata()[0] <= ax.get_xlim()[1]


@pytest.mark.parametrize("k", [300, 6])
def test_count(ax, k):
    fit = tg.fit(VALUES, "spacings", k=k)
    tg.plots.count(fit, ax)
    found, bars = tg.curves.count(fit), ax.containers[0]
    assert_allclose([bar.get_height() for bar in bars], found.probability)
    assert_allclose([bar.get_x() for bar in bars], found.edges[:-1])
    assert drawn(ax, "Best estimate").get_xdata()[0] == fit.missing.value
    widths = [bar.get_window_extent().width for bar in bars]
    assert_allclose(widths, widths[0])


@pytest.mark.parametrize("quantity", ["gamma", "missing"])
def test_paths_and_trimming(ax, quantity):
    paths = [tg.path(VALUES, penalty=0), tg.path(VALUES, "hill")]
    tg.plots.path(paths, ax, quantity=quantity)
    for path in paths:
        assert_line(ax, path.method, path.k, getattr(path, quantity))
    assert len(ax.collections) == (2 if quantity == "gamma" else 1)  # hill's count has no interval
    corners = drawn(ax, "95% interval").get_paths()[0].vertices
    k = int(corners[:, 0].max())
    assert k > 400
    found = getattr(tg.fit(VALUES, "spacings", k=k, penalty=0), quantity)
    assert set(corners[corners[:, 0] == k, 1]) == {found.low, found.high}
    trimmed = tg.trimming_path(VALUES, 300)
    other = tg.plots.trimming_path(trimmed, Figure().add_subplot(), quantity=quantity)
    assert_allclose(other.lines[0].get_xydata(), np.c_[trimmed.trim, getattr(trimmed, quantity)])


@pytest.mark.parametrize("rule", ["anderson-darling", "correlation"])
def test_k_choice(ax, rule):
    choice = tg.k_choice(VALUES, k_rule=rule)
    tg.plots.k_choice(choice, ax)
    assert_allclose(ax.lines[0].get_xydata(), np.c_[choice.k, choice.statistic])
    best = max(choice.statistic) if rule == "correlation" else min(choice.statistic)
    assert_line(ax, "Chosen", [tg.fit(VALUES, "spacings", k_rule=rule).k], [best])


def test_removal_check_marks_a_failure(ax):
    check = tg.removal_check(VALUES, [5, 10], "spacings", k=300)
    check = replace(check, consistent=np.array([True, True, False]))
    tg.plots.removal_check(check, ax)
    assert_line(ax, "Should rise", [0, 5, 10], check.missing[0] + [0, 5, 10])
    assert_line(ax, "Estimate", [0, 5], check.missing[:2])
    assert "failed" in ax.get_title("left")
    assert_line(ax, "Fails", [10], check.missing[2:])
    ends = [segment[:, 1] for segment in drawn(ax, "95% interval").get_segments()]
    assert_allclose(ends, [(f.missing.low, f.missing.high) for f in check.fits])
    other = tg.plots.removal_check(check, Figure().add_subplot(), quantity="gamma")
    assert_line(other, "Should stay", [0, 5, 10], [check.gamma[0]] * 3)
    assert_line(other, "Estimate", [0, 5], check.gamma[:2])


def test_before_and_after_is_the_removal_check():
    check = before_and_after(tg.fit(VALUES), tg.fit(VALUES, remove=20))
    assert check.to_dict() == {**tg.removal_check(VALUES, [20]).to_dict(), "warnings": []}
    title = tg.plots.removal_check(check, Figure().gca()).get_title("left")
    assert ("inconclusive" in title) != check.conclusive


def test_removal_curves(ax):
    curves = tg.removal_curves(VALUES, 100, gammas=[0.4, 0.5], remove=[0, 10, 20])
    tg.plots.removal_curves(curves, ax)
    assert_line(ax, "γ = 0.4", [0, 10, 20], curves.missing[0])
    assert_line(ax, "γ = 0.5", [0, 10, 20], curves.missing[1])
    assert_line(ax, "Slope 1", [0, 10, 20], [0, 10, 20])


def test_the_three_kinds_of_study_panel():
    x, quantiles = np.arange(3.0), np.array([[1.0, 2, 3, 4, 5], [2, 4, 6, 8, 900]])
    panels = (
        Curves("t", "k", "γ", x, {"a": x + 1, "b": x + 2}, truth=9),
        Boxes("t", "k", "γ", ("a", "b"), quantiles, np.array([0.0, 7])),
        Histogram("t", "k", "γ", np.r_[np.linspace(0, 1, 99), 1e6], 0.5, (x, x / 2), "theory"),
    )
    study = tg.Study("name", "title", 0, 2, (), panels, (), ())
    curves, boxes, bars = (tg.plots.study(study, Figure().add_subplot(), panel=i) for i in range(3))
    assert_line(curves, "b", x, x + 2)
    assert curves.get_ylim()[1] > 9
    assert {y for line in boxes.lines for y in line.get_ydata()} == set(quantiles.ravel())
    assert [segment[0, 1] for segment in drawn(boxes, "True").get_segments()] == [0, 7]
    assert boxes.get_ylim()[0] < 0
    area = sum(bar.get_width() * bar.get_height() for bar in bars.containers[0])
    assert area == pytest.approx(0.99)
    assert bars.containers[0].get_label() == "Estimates (1 out of view)"
    assert_line(bars, "theory", x, x / 2)
    with pytest.raises(tg.TailgapError, match="panels 0 to 2"):
        tg.plots.study(study, panel=3)


def test_thinning_keeps_real_points_with_every_spike_and_gap():
    k = np.arange(1, 1_000_001)
    y = np.random.default_rng(0).random(len(k))
    y[[123_456, 777_777, 777_778]] = 50, -50, np.nan
    y[300_000:400_000] = np.nan
    x, kept = thinned(k, y)
    assert len(x) < 1000
    assert_array_equal(kept, y[x - 1])
    assert {1, 123_457, 777_778, 1_000_000} <= set(x.tolist())
    assert np.isnan(kept[(x > 300_000) & (x <= 400_000)]).sum() > 0


def test_a_million_values_draw_few_points():
    sample = tg.read(np.random.default_rng(4).random(1_000_000) ** -0.5)
    fit = tg.fit(sample, remove=3000)
    plots = [(getattr(tg.plots, name), fit) for name in OF_A_FIT]
    for plot, result in [*plots, (tg.plots.path, tg.path(sample, "hill"))]:
        assert max(len(line.get_xdata()) for line in plot(result, Figure().gca()).lines) < 1000


@pytest.mark.parametrize(
    "values",
    [
        VALUES[-10:],
        np.minimum(VALUES, 3),
        np.r_[VALUES[::30], -VALUES, np.zeros(900)],
        np.random.default_rng(5).random(300),
        VALUES**150,
    ],
    ids=["ten", "capped", "few positive", "uniform", "a hundred decades"],
)
@pytest.mark.parametrize("method", ["auto", "moment"])
def test_awkward_data_stay_in_view(values, method):
    fit = tg.fit(values, method)
    with render.blank_figure((12, 3)) as figure:
        figure.set_layout_engine(None)
        axes = [getattr(tg.plots, name)(fit, figure.add_subplot()) for name in OF_A_FIT[:4]]
        if fit.p_nothing_missing is not None:
            axes.append(tg.plots.count(fit, figure.add_subplot()))
        render.saved(figure, "svg")
    assert all(np.isfinite(ax.viewLim.bounds).all() for ax in axes)
    assert axes[0].get_xlim()[0] < values[values > 0].min() < values.max() < axes[0].get_xlim()[1]


def test_a_columns_name_is_never_read_as_tex(tmp_path):
    name = r"cost in $ or $\nonsense{ <b>"
    np.savetxt(
        tmp_path / "a.csv", np.c_[VALUES, VALUES], "%f", ",", header=f"{name},b", comments=""
    )
    fit = tg.fit(tg.read(tmp_path / "a.csv", column=name))
    svg = render.inline(lambda ax: tg.plots.survival(fit, ax), "test").svg
    assert r">cost in $ or $\nonsense{ &lt;b&gt; (log scale)</text>" in svg


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([-0.5, 0, 0.30000000000000004, 2000], ["−0.5", "0", "0.3", "2,000"]),
        ([100, 1e4, 2.5e6, 1e9], ["100", "10K", "2.5M", "1B"]),
        ([1e-8, 2e20], ["10⁻⁸", "2×10²⁰"]),
    ],
)
def test_ticks_are_plain_numbers(values, texts):
    assert style.plain_ticks(values) == texts


def test_global_settings_are_left_alone(fit):
    with matplotlib.rc_context({"lines.linewidth": 7, "svg.hashsalt": "theirs"}):
        before = dict(dict.items(matplotlib.rcParams))
        theirs = render.inline(lambda ax: tg.plots.hill(fit, ax), "test").svg
        for name in OF_A_FIT:
            getattr(tg.plots, name)(fit, Figure().add_subplot())
        assert dict(dict.items(matplotlib.rcParams)) == before
    assert render.inline(lambda ax: tg.plots.hill(fit, ax), "test").svg == theirs


def test_without_an_axes_it_makes_a_pyplot_figure_and_keeps_the_backend():
    script = (
        "import matplotlib, tailgap as tg; matplotlib.use('pdf');"
        "ax = tg.plots.hill(tg.fit(tg.example('words')));"
        "import matplotlib.pyplot as plt; print(ax is plt.gca(), matplotlib.get_backend())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True pdf\n"


@pytest.mark.parametrize("name", tg.plots.__all__)
def test_the_wrong_result_is_named(name):
    with pytest.raises(tg.TailgapError, match=r"takes the result of tailgap\.\w+.*not str"):
        getattr(tg.plots, name)("claims.csv")
