"""The simulated claims are what they are said to be."""

import numpy as np
import pytest
from scipy import stats

import tailgap as tg
from tailgap.samples import claims

BOOK = claims.simulated_book()


def test_the_losses_follow_the_stated_law_whatever_the_limit_or_date():
    law = stats.fisk(1 / claims.GAMMA, scale=claims.MEDIAN)
    assert stats.kstest(BOOK.loss, law.cdf).pvalue > 0.01
    for other in (BOOK.limit, BOOK.date.astype(np.int64)):
        assert stats.spearmanr(BOOK.loss, other).pvalue > 0.01


def test_only_the_largest_payments_are_lost():
    assert (BOOK.paid == np.minimum(BOOK.loss, BOOK.limit)).all()
    assert BOOK.lost.sum() == claims.LOST
    assert BOOK.paid[BOOK.lost].min() > BOOK.paid[~BOOK.lost].max()


def test_the_example_has_its_dates_and_limits():
    sample = tg.example("claims")
    assert (sample.n, sample.roles) == (claims.CLAIMS - claims.LOST, ("censored",))
    assert sample.censored == (BOOK.loss >= BOOK.limit)[~BOOK.lost].sum()
    assert sample.years == pytest.approx(claims.YEARS, abs=0.05)
