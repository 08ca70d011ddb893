"""What runs beyond a plot's frame, and what its marks and axes are called."""

import warnings
from dataclasses import replace

import numpy as np
from gapped import pareto
from matplotlib.figure import Figure

import tailgap as tg
from tailgap.present.figures.against_k import path_of_fit


def axes():
    return Figure().subplots()


def lines(ax):
    return {line.get_label(): line for line in ax.lines}


def test_a_path_says_whose_k_it_marks_and_cuts_an_endless_band_near_the_frame():
    fit = replace(tg.fit(pareto(1, 80)), k=10)  # a power of ten, alone on a log axis
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ax = path_of_fit(fit, axes(), quantity="missing")
    assert "auto's k = 10" in lines(ax)
    (band,) = ax.collections
    assert band.get_paths()[0].vertices[:, 1].max() <= 3 * ax.get_ylim()[1]


def test_a_bar_that_the_frame_cuts_gets_an_arrow():
    check = tg.removal_check(pareto(1, 80), remove=[2, 4, 8])
    ax = tg.plots.removal_check(check, axes())
    highs = np.array([fit.missing.high for fit in check.fits])
    cut = check.removed[highs > ax.get_ylim()[1]]
    assert len(cut)
    assert lines(ax)["Goes higher"].get_xdata().tolist() == cut.tolist()


def test_an_axis_of_losses_from_the_ground_up_says_so():
    fit = tg.fit(pareto(1, 300), deductible=np.full(300, 0.5))
    assert "+ deductible" in tg.plots.survival(fit, axes()).get_xlabel()
