"""What speaks against a figure in years: a warning about the time, or the record itself."""

from __future__ import annotations

from collections.abc import Sequence

from tailgap.base.estimate import Caveat, Estimate, noted
from tailgap.base.formatting import counted, datum, number
from tailgap.fits.reliability import marked
from tailgap.samples.description import declustered, duration
from tailgap.samples.sample import NOISE, Sample, count_above
from tailgap.samples.yearly import twelve_month_totals

_DIFFERS = 1.5  # times
_NEAR_ONE = 0.05
_TOTAL_CHANCE, _LEVEL_CHANCE = 0.05, 0.005
"""A level has the stricter test, since its interval already allows for what one value can do."""
_GRID = 1.02  # a total is computed on a grid, so a year that equals it may seem a little above


def rate_conflict(sample: Sample, stated: float, recorded: float, whole: float) -> Caveat | None:
    """`whole` is the `recorded` rate with the missing values."""
    if recorded / _DIFFERS <= stated <= whole * _DIFFERS:
        return None
    things = "events" if declustered(sample) else "values"
    finding = f"The data have {number(recorded)} {things} a year, not the {datum(stated)} stated"
    return Caveat(
        "rate_conflict",
        f"{finding}. The figures in years use the stated rate. Unless you mean another exposure "
        "than the one recorded, leave out per_year= (--per-year).",
        headline=f"{finding}: see the warning.",
        reason=f"{finding}.",
    )


def annual_maxima(rate: float) -> Caveat | None:
    """For a fit that was not told its field."""
    if abs(rate - 1) > _NEAR_ONE:
        return None
    step = "If they are of weather or a river, give field='environment' (--field environment)"
    return Caveat(
        "annual_maxima",
        f"With one value a year, these look like annual maxima. {step}: such tails are lighter "
        "than most, so the levels here may be too high.",
        headline="",
        reason=f"These look like annual maxima. {step}.",
    )


def qualified(found: Estimate, caveats: Sequence[Caveat], *, counts_events: bool) -> Estimate:
    """With each caveat's note. A mean a year is right however the values cluster."""
    for caveat in caveats:
        if counts_events or not caveat.marks:
            found = noted(found, caveat.reason, marks=caveat.marks)
    return found


def beside_values(found: Estimate, sample: Sample, level: float, period: float) -> Estimate:
    """Mark a level or its period, if the record exceeds that level far too often."""
    from scipy.special import gammainc

    if not found.reliable or not sample.years or sample.weighted or sample.slices:
        return found
    times = count_above(sample, level + abs(level) * NOISE)
    if not times or gammainc(times, sample.years / period) >= _LEVEL_CHANCE:
        return found
    return noted(
        found,
        f"The record contradicts it, with {counted(times, 'value')} above {number(level)} in "
        f"{duration(sample.years)}.",
        marks=True,
    )


def beside_years(
    total: Estimate, sample: Sample, period: float, layer: tuple[float, float] | None
) -> Estimate:
    """Mark a year's total, if more recorded years exceed it than chance would explain."""
    from scipy.special import bdtrc

    rows, stated = sample._rows, sample.source.options.get("observed_years")
    if rows is None or rows.time is None or rows.size != sample.n or not sample.years or stated:
        return total
    if not total.reliable or sample.weighted or sample.slices:
        return total
    for sums in twelve_month_totals(rows, layer):
        times = int((sums > _GRID * total.value).sum())
        years = max(round(sample.years), times)
        if times and bdtrc(times - 1, years, 1 / period) < _TOTAL_CHANCE:
            reason = f"The record contradicts it: 12 months add up to {number(sums.max())}."
            return marked(total, reason)
    return total
