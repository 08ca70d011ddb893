import numpy as np
import pytest

from tailgap.estimators.gaps import Gap

GAPS = Gap(np.full(4, 50.0), np.array([0.0, 8, 0, 0]), np.array([0, 0, 0.08, 0.45]))
RANKS = np.array([1.0, 3, 20, 400, 1e5])[:, None] + np.zeros(4)


def test_the_slope_is_the_derivative_of_the_log_rank():
    rise = np.log(GAPS.true_rank(RANKS * (1 + 1e-6)) / GAPS.true_rank(RANKS))
    assert GAPS.log_slope(RANKS) == pytest.approx(rise / (RANKS * 1e-6), rel=1e-4)


def test_far_down_every_form_has_lost_the_whole_count():
    assert GAPS.true_rank(1e7) - 1e7 == pytest.approx(50, abs=0.01)


def test_the_recorded_rank_undoes_the_true_one():
    assert GAPS.recorded_rank(GAPS.true_rank(RANKS)) == pytest.approx(RANKS, rel=2e-3)


def test_the_missing_values_fill_the_ranks_that_the_recorded_ones_leave():
    part = np.array([0.01, 0.3, 0.9])[:, None] + np.zeros(4)
    true = GAPS.lost_rank(part)
    assert true - np.maximum(GAPS.recorded_rank(true), 0) == pytest.approx(50 * part, rel=2e-3)
