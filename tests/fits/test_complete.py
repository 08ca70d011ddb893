"""Completed data: they keep the rows, and on average they are the fit's population."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import tailgap as tg
from tailgap.fits import complete

DRAWS = 200


def completed(fit, draws=5, seed=0):
    return pd.DataFrame(fit.complete(draws, seed))


def pareto(size, seed, lost=0):
    """γ = 0.4, in no order, without the largest."""
    values = np.random.default_rng(seed).random(size) ** -0.4
    return values[values <= np.sort(values)[-lost - 1]]


def survey(seed=4):
    """A tenth of 40,000 households, three imputations each, that misses the richest 150."""
    rng, wealth = np.random.default_rng(seed + 1), np.sort(pareto(40_000, seed))[::-1]
    asked = rng.choice(wealth[150:], 4000, replace=False)
    table = pd.DataFrame(
        {
            "x": np.repeat(asked, 3) * rng.lognormal(0, 0.01, 12_000),
            "w": np.repeat(rng.uniform(0.8, 1.2, 4000), 3) * 10 / 3,
            "home": np.repeat([f"h{number}" for number in range(4000)], 3),
        }
    )
    return table, wealth[:40]


def limited():
    loss, limit = pareto(3000, 2, lost=5), np.random.default_rng(3).choice([3, 6, 1e9], 2995)
    return {"x": np.minimum(loss, limit), "limit": limit}


def counted():
    values, counts = np.unique(np.minimum(pareto(20_000, 8), 4).round(2), return_counts=True)
    return tg.fit(values, counts=counts, cap=4)


FITS = {
    "a gap": lambda: tg.fit(pareto(3000, 1, lost=60)),
    "a known count": lambda: tg.fit(pareto(3000, 1, lost=60), "censored", k=400, missing=60),
    "removed": lambda: tg.fit(pareto(3000, 1), remove=40, missing=40),
    "a cap": lambda: tg.fit(np.minimum(pareto(3000, 3), 4), cap=4),
    "a cap and an origin": lambda: tg.fit(np.minimum(pareto(3000, 3), 4) + 50, cap=54, origin=50),
    "limits": lambda: tg.fit(limited(), column="x", cap="limit"),
    "counts": counted,
    "very many": lambda: tg.fit(pareto(3000, 1, lost=60), weights=[500] * 2940, missing=30_000),
    "weights that are shares": lambda: tg.fit(pareto(3000, 1, lost=60), weights=[1 / 2940] * 2940),
    "a panel": lambda: tg.fit(np.repeat(pareto(2000, 5, lost=50), 3), unit=np.arange(5850) // 3),
    "a survey": lambda: tg.fit(
        survey()[0], column="x", weights="w", unit="home", known_top=survey()[1]
    ),
}


def top_share(value, weight, p):
    order = np.argsort(-value)
    value, weight = value[order], weight[order]
    inside = np.clip(p * weight.sum() - (np.cumsum(weight) - weight), 0, weight)
    return (value @ inside) / (value @ weight)


@pytest.mark.parametrize("name", FITS)
def test_the_draws_agree_with_the_fits_figures(name):
    fit = FITS[name]()
    data = fit.complete(DRAWS)
    starts = np.flatnonzero(np.diff(data["draw"])) + 1
    sets = list(
        zip(*(np.split(data[column], starts) for column in ("value", "weight")), strict=True)
    )

    # A fit's chances smooth over the recorded rows, so the mean differs by their sampling error.
    low, high = (x.value for x in fit.quantile([0.99, 0.998]))
    chance = np.mean([np.average(x > low, weights=w) for x, w in sets])
    cost = np.mean([np.average(np.clip(x - low, 0, high - low), weights=w) for x, w in sets])
    for mean, own in ((chance, fit.exceedance(low)), (cost, fit.layer(low, high - low))):
        assert own.low < mean < own.high

    # A share is of this very population, so the fit's is the median, unless a survey blurs it.
    shares, own = np.array([top_share(x, w, 0.05) for x, w in sets]), fit.top_share(0.05)
    if fit.sample.weighted:
        assert own.low < np.median(shares) < own.high
    else:
        assert stats.binomtest(int((shares < own.value).sum()), DRAWS).pvalue > 0.001


@pytest.mark.parametrize("name", ["a gap", "a cap and an origin", "limits", "very many"])
def test_what_is_drawn_adds_up_to_the_missing_total(name):
    fit = FITS[name]()
    data = fit.complete(DRAWS)
    sums = np.bincount(data["draw"], data["value"] * data["weight"])[1:]
    rows = fit.sample._rows
    recorded = np.sum(rows.value * (1 if rows.weight is None else rows.weight))
    below = int((sums - recorded < fit.missing_total().value).sum())
    assert stats.binomtest(below, DRAWS).pvalue > 0.001


def test_for_a_known_law_the_drawn_values_follow_it():
    """Above a bound, the log of a Pareto value is exponential with mean γ."""
    loss, limit = pareto(100_000, 6), np.random.default_rng(7).uniform(2, 200, 100_000)
    fit = tg.fit(np.minimum(loss, limit), cap=limit, missing=0)
    drawn = completed(fit, 3).query("source == 'censored'")
    assert set(drawn.row) == set(np.flatnonzero(loss >= limit))
    excess = np.log(drawn.value / limit[drawn.row])
    assert stats.kstest(excess, "expon", args=(0, 0.4)).pvalue > 0.001


def test_the_number_added_follows_the_fits_count():
    fit = FITS["a gap"]()
    added = completed(fit, DRAWS).query("source == 'added'").groupby("draw").size()
    added = added.reindex(range(1, DRAWS + 1), fill_value=0)
    assert added.between(fit.missing.low - 1, fit.missing.high + 1).mean() > 0.9
    assert added.nunique() > 30


def test_very_many_values_share_rows():
    added = completed(FITS["very many"](), 1).query("source == 'added'")
    assert added.weight.sum() == 30_000
    assert len(added) <= 2 * complete.SINGLE
    assert set(added.nlargest(complete.SINGLE, "value").weight) == {1}


def test_a_survey_merges_back_and_has_its_list():
    (table, top), data = survey(), completed(FITS["a survey"](), 2)
    assert list(data) == ["draw", "row", "value", "weight", "source", "unit"]
    for _, one in data.groupby("draw"):
        merged = one.merge(table, left_on="row", right_index=True, validate="m:1")
        assert len(merged) == len(table)
        assert (merged[["value", "weight", "unit"]].values == merged[list(table)].values).all()
        assert one.query("source == 'known_top'").value.tolist() == top.tolist()
        assert 0 < one.query("source == 'added'").value.max() <= top.min()
        assert set(one.query("row == -1").weight) == {1}


def test_without_weights_a_panel_counts_its_units_and_their_numbers_stay_numbers():
    one = completed(FITS["a panel"](), 1)
    assert one.unit.tolist() == (one.row // 3).tolist()
    assert one.query("source == 'recorded'").weight.sum() == pytest.approx(1950)


def test_the_values_that_a_row_counts_at_a_cap_differ():
    fit = counted()
    one = completed(fit, 1)
    capped = one.query("source == 'censored'")
    assert (capped.row.nunique(), capped.value.nunique()) == (1, fit.capped)
    assert one.weight.sum() == 20_000


def test_with_decluster_the_rows_are_the_dated_peaks():
    flow = pd.Series(pareto(4000, 7), pd.date_range("1990-01-01", periods=4000))
    peaks = flow[flow == flow.rolling(11, center=True, min_periods=1).max()]
    one = completed(tg.fit(flow, decluster="5d", missing=2), 1)
    recorded = one.query("source == 'recorded'")
    assert recorded.time.tolist() == peaks.index.tolist()
    assert recorded.value.tolist() == peaks.tolist() == flow.iloc[recorded.row].tolist()
    assert one.query("source == 'added'").time.isna().tolist() == [True, True]


def test_what_was_not_fitted_is_left_out_and_the_other_side_stays():
    values = np.r_[np.nan, -3, 0, 9999, pareto(500, 1)]
    one = completed(tg.fit(values, remove=2, missing=0), 1)
    assert set(range(504)) - set(one.row) == {0, 3, *(4 + np.argsort(values[4:])[-2:])}
    assert one.value.tolist() == values[one.row].tolist()


def test_each_group_has_its_own_rows():
    groups = tg.fit_by(values := pareto(1000, 1), by=[0, 1] * 500, missing=0)
    one = completed(groups[1], 1)
    assert one.row.tolist() == list(range(1, 1000, 2))
    assert one.value.tolist() == values[1::2].tolist()


def test_degrees_are_whole_and_belong_to_no_row():
    targets = np.repeat(np.arange(990), np.ceil(pareto(1000, 1, lost=10) ** 2).astype(int))
    one = completed(tg.fit(np.c_[targets[::-1], targets], edges="in", missing=10), 1)
    assert (set(one.row), one.weight.sum(), set(one.value % 1)) == ({-1}, 1000, {0})


def test_the_seed_decides_and_a_later_change_to_the_array_does_not():
    fit = tg.fit(values := pareto(1000, 1, lost=20))
    two = completed(fit, 2)
    values[:] = 1
    assert completed(fit, 4).head(len(two)).equals(two)
    assert not completed(fit, 2, seed=1).equals(two)


def test_polars_takes_the_columns():
    data = tg.fit(tg.example("claims")).complete()
    kinds = [pl.Int64, pl.Int64, pl.Float64, pl.Float64, pl.String, pl.Datetime("us")]
    assert pl.DataFrame(data).dtypes == kinds


def test_refusals_say_how_to_go_on(tmp_path):
    np.savetxt(path := tmp_path / "values.txt", pareto(3000, 1))
    with pytest.raises(tg.TailgapError, match=r"3,000 rows.*--keep"):
        completed(tg.fit(path, keep=1000))
    fit = tg.fit(path, keep=3000, missing=0)
    assert len(completed(fit, 1)) == 3000
    with pytest.raises(tg.TailgapError, match="fewer draws"):
        completed(fit, 10_000)
    with pytest.raises(tg.TailgapError, match="default method"):
        tg.fit(path, "hill").complete()
