import numpy as np
import pytest
from gapped import pareto
from matplotlib.figure import Figure

import tailgap as tg
from tailgap.present.figures.totals import annual_totals

RNG = np.random.default_rng(0)
DAYS = np.datetime64("2000-07-01") + RNG.integers(3470, size=2000)
VALUES = RNG.permutation(pareto(0))


def draw(fit, **options):
    ax = annual_totals(fit, Figure().add_subplot(), **options)
    return ax, {line.get_label(): line for line in ax.lines}


@pytest.mark.parametrize("layer", [None, (5, 10)])
def test_it_draws_the_fits_own_totals_beside_those_of_the_full_years(layer):
    fit = tg.fit(VALUES, time=DAYS)
    ax, lines = draw(fit, years=250, layer=layer)
    drawn = dict(lines["Best estimate"].get_xydata())
    assert drawn[250] == fit.annual_total(250, layer=layer).value
    assert ax.texts[0].xy == (250, drawn[250])
    cost = VALUES if layer is None else np.clip(VALUES - 5, 0, 10)
    years = DAYS.astype("M8[Y]").astype(int) + 1970
    sums = sorted((cost[years == year].sum() for year in range(2001, 2010)), reverse=True)
    periods, totals = lines["Years as recorded"].get_data()
    assert totals == pytest.approx(sums[:5])
    assert periods == pytest.approx(10 / np.arange(1, 6))


def test_a_gap_adds_the_other_reading_and_without_dates_no_year_is_drawn():
    ax, lines = draw(tg.fit(pareto(1, 2000, 60), missing=60), per_year=50)
    assert (lines["If nothing is missing"].get_ydata() < lines["Best estimate"].get_ydata()).all()
    assert "Years as recorded" not in lines
    assert "dots" not in ax.get_label()


def test_a_layer_that_is_never_reached_is_drawn_at_zero():
    ax, lines = draw(tg.fit(VALUES, "spacings", k=500), per_year=1, layer=(1e9, 1))
    assert not lines["Best estimate"].get_ydata().any()
    assert ax.get_ylim()[0] < 0 < ax.get_ylim()[1]
