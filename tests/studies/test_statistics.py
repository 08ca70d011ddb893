"""The Monte Carlo errors, and the verdict on agreement."""

import numpy as np
import pytest

from tailgap.studies.sampling import Design
from tailgap.studies.statistics import correlation, summarise
from tailgap.studies.tabulate import Subject, beside, boxes, curves, histogram

SUBJECT = Subject(Design("cauchy", 100), "hill", 10, "γ", 2.0)
STATISTICS = {
    "mean": 3,
    "median": 2,
    "sd": 7**0.5,
    "bias": 1,
    "median bias": 0,
    "root mean squared error": (17 / 3) ** 0.5,
    "median absolute error": 1,
}


@pytest.mark.parametrize(("statistic", "expected"), STATISTICS.items())
def test_a_row_leaves_out_and_counts_what_has_no_solution(statistic, expected):
    (row,) = SUBJECT.rows(np.array([1, np.nan, 2, 6, np.nan]), [statistic])
    assert (row.value, row.unsolved) == (pytest.approx(expected), 2)


@pytest.mark.parametrize("statistic", STATISTICS)
def test_the_error_is_the_spread_over_reruns_of_skewed_estimates(statistic):
    reruns = np.random.default_rng(0).gamma(2, size=(600, 500))
    values, errors = np.transpose([summarise(statistic, sample, 2.0) for sample in reruns])
    assert errors.mean() == pytest.approx(values.std(), rel=0.1)


def test_the_error_of_a_correlation_is_its_spread_over_reruns():
    x, noise = np.random.default_rng(0).gamma(2, size=(2, 600, 500))
    values, errors = np.transpose(list(map(correlation, x, x + noise)))
    assert values[0] == pytest.approx(np.corrcoef(x[0], x[0] + noise[0])[0, 1])
    assert errors.mean() == pytest.approx(values.std(), rel=0.1)


@pytest.mark.parametrize(
    ("figure", "effort", "z", "agrees"),
    [
        ((1.0405, 0.01), 1, 4 / 2**0.5, True),
        ((0.9495, 0.01), 1, -5 / 2**0.5, False),
        ((1.0505, 0.01), 3, 2.5, True),
        ((1.0004, 0.0), 1, 0, True),
        ((1.0006, 0.0), 1, np.inf, False),
        ((np.nan, np.nan), 1, None, None),
    ],
)
def test_agreement_allows_for_both_errors_and_for_rounding(figure, effort, z, agrees):
    row = beside(SUBJECT.row("mean", figure), 1.0, effort)
    assert (row.published, row.z, row.agrees) == (1.0, pytest.approx(z), agrees)


def test_panels_say_what_they_leave_out():
    none = np.full(3, np.nan)
    line = curves("A", SUBJECT.rows(none, ["bias"]), "γ", "bias")
    box = boxes("A", "x", "γ", {"none": none, "all": np.arange(101.0)}, 1.0)
    bars = histogram("A", "γ", np.r_[none, 1.0], 1.0)
    assert all("3 with no solution" in panel.title for panel in (line, box, bars))
    np.testing.assert_array_equal(line.series["hill"], [np.nan])
    np.testing.assert_allclose(box.quantiles, [[np.nan] * 5, [1, 25, 50, 75, 99]])
    assert bars.sample.tolist() == [1.0]


def test_an_estimate_that_overflowed_leaves_the_medians_alone():
    estimates = np.r_[np.arange(99.0), np.inf, np.inf]
    median, bias = SUBJECT.rows(estimates, ["median", "bias"])
    assert (median.value, bias.value, bias.unsolved) == (50, np.inf, 0)
    assert boxes("A", "x", "γ", {"a": estimates}, 1.0).quantiles.tolist() == [
        [1, 25, 50, 75, np.inf]
    ]
