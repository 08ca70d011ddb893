import csv
import io
import json
import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from gapped import pareto
from matplotlib.figure import Figure
from scipy.stats import binom

import tailgap as tg
from tailgap.fits import groups as module
from tailgap.fits.group_table import Flags
from tailgap.io import progress
from tailgap.present.figures import render

HOSTILE = "=cmd<b>$x$"
PARTS = {HOSTILE: pareto(0, 800), "cut": pareto(1, 20_000, 20), "tiny": pareto(2, 4)}


def table(parts):
    names = np.repeat(list(parts), [len(values) for values in parts.values()])
    frame = pd.DataFrame({"kind": names, "size": np.concatenate(list(parts.values()))})
    return frame.sample(frac=1, random_state=0)


@pytest.fixture(scope="module")
def groups():
    return tg.fit_by(table(PARTS), "kind", column="size")


def test_it_maps_each_group_to_the_fit_of_its_rows(groups):
    assert list(groups) == [HOSTILE, "cut"]
    for name, fit in groups.items():
        alone = tg.fit(PARTS[name])
        assert (fit.missing, fit.shortfall) == (alone.missing, alone.shortfall)
        assert fit.gamma.value == pytest.approx(alone.gamma.value, rel=1e-9)
    assert list(pickle.loads(pickle.dumps(groups))) == list(groups)


def test_a_group_that_cannot_be_fitted_is_listed_everywhere_with_its_reason(groups):
    reason = groups.failed["tiny"]
    assert reason.startswith("Too few values")
    assert "tiny" not in groups
    with pytest.raises(KeyError, match="Too few values"):
        groups["tiny"]
    rows = groups.to_rows()
    assert [row["error"] for row in rows] == [None, None, reason]
    assert list(rows[0]) == list(rows[2])
    assert groups.to_dict()["groups"][2] == {"group": "tiny", "error": reason}
    assert reason in " ".join(str(groups).split())


def test_rows_and_records_answer_the_questions_as_a_fit_does(groups):
    asked = {"years": [10], "per_year": 500}
    assert groups.to_rows([0.9], **asked)[1] == pytest.approx(
        {"group": "cut", **groups["cut"].to_row([0.9], **asked), "error": None}, nan_ok=True
    )
    record = json.loads(json.dumps(groups.to_dict(**asked), allow_nan=False))
    assert record["groups"][1] == {"group": "cut", **groups["cut"].to_dict(**asked)}
    assert (record["flagged"], record["flagged_by_chance"]) == (1, 0.1)


def test_a_groups_name_stays_text(groups):
    assert next(csv.DictReader(io.StringIO(groups.to_csv())))["group"] == f"'{HOSTILE}"
    assert "=cmd&lt;b&gt;$x$" in groups._repr_html_()


def test_each_row_of_the_table_has_the_fits_own_figures(groups):
    complete, cut = (line for line in str(groups).splitlines() if line.startswith(("=", "cut")))
    fit = groups[HOSTILE]
    assert f"{fit.gamma.value:.3f}" in complete
    assert re.search(
        f"{fit.quantile(0.99).value:.3g} .* {fit.naive.quantile(0.99).value:.3g}", complete
    )
    assert "up to" in complete
    assert str(groups).startswith("size: 20,780 values in 2 groups")
    assert f"{groups['cut'].gamma.value:.3f}" in cut


def test_the_plot_shows_each_groups_own_figure(groups):
    ax = tg.plots.groups(groups, Figure().add_subplot())
    points = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    complete, cut = groups[HOSTILE].gamma, groups["cut"].gamma
    assert points == {
        "No clear sign of a gap": [[complete.value, 0]],
        "A sign of a gap": [[cut.value, 1]],
        "Not fitted": [[0, 2]],
    }
    ends = [lines.get_segments()[0][:, 0].tolist() for lines in ax.collections]
    assert ends == [[complete.low, complete.high], [cut.low, cut.high]]
    svg = render.inline(lambda ax: tg.plots.groups(groups, ax), "test").svg
    assert ">=cmd&lt;b&gt;$x$</text>" in svg


@pytest.mark.parametrize("tested", [1, 2, 21, 1000])
def test_chance_is_binomial(tested):
    assert Flags(0, tested).most == binom.ppf(0.95, tested, 0.05)


def test_the_verdict_weighs_the_flags_against_chance():
    def verdict(cut):
        parts = {i: pareto(i, 600, 40 * (i < cut)) for i in range(12)}
        return tg.fit_by(table(parts), "kind", "spacings", column="size", k=300).verdict

    assert re.search("may be missing in 1 of 12.* more than 2.* may be chance", verdict(1))
    assert verdict(8).endswith("chance does not explain them all.")


def test_the_roles_hold_in_each_group():
    frame = table({"a": pareto(0, 500), "b": pareto(1, 500)})
    frame["w"] = np.random.default_rng(0).uniform(1, 9, len(frame))
    found = tg.fit_by(frame, "kind", column="size", weights="w")
    alone = tg.fit(frame[frame.kind == "b"], column="size", weights="w")
    assert found["b"].quantile(0.99).value == pytest.approx(alone.quantile(0.99).value)


def test_many_groups_show_progress_and_do_not_depend_on_the_cores(monkeypatch, capsys):
    monkeypatch.setattr(module, "MANY", 4)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    frame = table({i: pareto(i, 200) for i in range(5)})
    one, two = (tg.fit_by(frame, "kind", column="size", cores=n).to_csv() for n in (1, 2))
    assert one == two
    assert "Fitting 5 groups" in capsys.readouterr().err


def test_a_few_groups_start_no_process():
    script = (
        "import sys, numpy as np, tailgap as tg;"
        "found = tg.fit_by(np.arange(1.0, 301) ** -0.5, np.arange(300) % 3);"
        "print(len(found), 'joblib' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "3 False\n"


@pytest.mark.parametrize("options", [{"levle": 0.9}, {"level": 95}, {"cores": 0}, {"k": 50}])
def test_a_wrong_call_is_one_error_and_not_a_failure_in_each_group(options):
    with pytest.raises(tg.TailgapError):
        tg.fit_by(table(PARTS), "kind", column="size", **options)
