"""`tailgap plot`."""

import numpy as np
import pytest
from click.testing import CliRunner

import tailgap as tg
from tailgap.cli import cli, plot
from tailgap.present.figures import render, style

VALUES = np.sort(np.random.default_rng(3).random(300) ** -0.5)[:-15]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("a.txt", VALUES)
    return tmp_path


def run(line):
    return CliRunner().invoke(cli, ["plot", *line.split()])


def spacings():
    return tg.fit(VALUES, "spacings", k=99)


SPACINGS = "a.txt --method spacings --k 99"
CALLS = {
    "survival a.txt --remove 3": lambda ax: tg.plots.survival(tg.fit(VALUES, remove=3), ax),
    f"hill {SPACINGS} --trial 5 --paths 3": lambda ax: tg.plots.hill(
        spacings(), ax, missing=[5], paths=3
    ),
    f"qq {SPACINGS} --trial 5 --trial 9": lambda ax: tg.plots.qq(spacings(), ax, missing=[5, 9]),
    f"return-levels {SPACINGS} --per-year 20": lambda ax: tg.plots.return_levels(
        spacings(), ax, per_year=20
    ),
    f"annual-totals {SPACINGS} --per-year 20 --annual-total 50 --layer 2 3": lambda ax: (
        tg.plots.annual_totals(spacings(), ax, per_year=20, years=50, layer=(2, 3))
    ),
    f"count {SPACINGS}": lambda ax: tg.plots.count(spacings(), ax),
    "path a.txt --method hill --method censored --missing 9 --remove 1": lambda ax: tg.plots.path(
        [tg.path(VALUES, "hill", remove=1), tg.path(VALUES, "censored", missing=9, remove=1)], ax
    ),
    "groups g.csv --column size --by half --quantity missing": lambda ax: tg.plots.groups(
        tg.fit_by("g.csv", "half", column="size"), ax, quantity="missing"
    ),
    "k-choice a.txt --k-rule correlation": lambda ax: tg.plots.k_choice(
        tg.k_choice(VALUES, k_rule="correlation"), ax
    ),
    "removal-check a.txt --remove 4 --quantity gamma": lambda ax: tg.plots.removal_check(
        tg.removal_check(VALUES, [4]), ax, quantity="gamma"
    ),
    "removal-curves a.txt --k 50 --gamma 0.5": lambda ax: tg.plots.removal_curves(
        tg.removal_curves(VALUES, 50, gammas=[0.5]), ax
    ),
    "trimming-path a.txt --k 99 --trim 20 --quantity missing": lambda ax: tg.plots.trimming_path(
        tg.trimming_path(VALUES, 99, trim=20), ax, quantity="missing"
    ),
    "study crato-3 --repetitions 2 --cores 1 --seed 4 --panel 1": lambda ax: tg.plots.study(
        tg.study("crato-3", repetitions=2, cores=1, seed=4, progress=False), ax, panel=1
    ),
}


def test_every_plot_is_a_kind_and_is_tried_here():
    kinds = {name.replace("_", "-") for name in tg.plots.__all__}
    assert kinds == set(plot.command.commands) == {line.split()[0] for line in CALLS}


@pytest.mark.parametrize("line", CALLS, ids=lambda line: line.split()[0])
def test_it_writes_what_the_library_draws(line, folder):
    np.savetxt(
        "g.csv", np.c_[VALUES, np.arange(285) % 2], "%g", ",", header="size,half", comments=""
    )
    result = run(f"{line} -o out.svg")
    assert (result.exit_code, result.stdout) == (0, "")
    with render.blank_figure(style.SIZE) as figure:
        CALLS[line](figure.add_subplot())
        assert render.saved(figure, "svg") == (folder / "out.svg").read_bytes()


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_name_sets_the_format_and_the_bytes_repeat(name, start, folder):
    assert "pareto_top" in run(f"hill {SPACINGS} -o {name}").stderr
    run(f"hill {SPACINGS} -o again{name}")
    content = (folder / name).read_bytes()
    assert content.startswith(start)
    assert b"CreationDate" not in content
    assert content == (folder / f"again{name}").read_bytes()


def test_a_study_is_drawn_whole_by_default(folder):
    run("study crato-3 --repetitions 2 --cores 1 -o out.svg")
    panels = tg.study("crato-3", repetitions=2, cores=1, progress=False).panels
    assert (folder / "out.svg").read_text().count('id="axes_') == len(panels)


def test_letters_that_the_font_lacks_get_one_warning(folder):
    np.savetxt("b.csv", VALUES, header="損失額", comments="", encoding="utf-8")
    assert run("survival b.csv -o out.png").stderr.count("Warning (figure)") == 1


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("a.txt -o out.png", 2, "Begin with: survival, hill"),
        ("hill a.txt -o out.jpg", 2, ".png, .svg or .pdf"),
        ("path a.txt --method hill --penalty 1 -o out.png", 2, "hill has no option penalty"),
        ("count a.txt --missing 3 -o out.png", 1, "was given"),
        ("hill a.txt -o nowhere/out.png", 1, "folder does not exist"),
    ],
)
def test_a_wrong_call_is_explained_and_writes_nothing(line, status, message, folder):
    result = run(line)
    assert result.exit_code == status
    assert message in result.stderr
    assert [path.name for path in folder.iterdir()] == ["a.txt"]
