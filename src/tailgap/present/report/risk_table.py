"""The report's table of risk figures, and its sentence on what the gap does to them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from operator import methodcaller

from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.estimate import Estimate, interval_text
from tailgap.base.formatting import counted, datum, number, percent
from tailgap.estimators.registry import METHODS
from tailgap.fits.result import Fit
from tailgap.fits.wording import Row, estimate_row

_YEARS = (10, 50, 100, 200)


def more_rows(fit: Fit, q: float, per_year: float | None) -> list[Row]:
    """The rows that the report adds to those of the summary."""
    rows = [
        _row(fit, f"Mean above the {percent(q)} quantile", methodcaller("expected_shortfall", q))
    ]
    for years in _YEARS:
        if per_year is not None and years * per_year > 1:
            figure = methodcaller("return_level", years, per_year)
            rows.append(_row(fit, f"Exceeded once in {counted(years, 'year')}", figure))
    label = f"Chance that a value exceeds {datum(fit.largest)}, the largest recorded"
    rows.append(_row(fit, label, methodcaller("exceedance", fit.largest), _share))
    try:
        total = fit.missing_total()
    except OptionError:  # this fit does not say where the missing values lie
        return rows
    if total.high > 0:
        rows.append(estimate_row("Sum of the missing values", total))
        rows.append(estimate_row("Their share of the true sum", total.share, None, _share))
    return rows


def headline_quantile(fit: Fit, quantiles: Sequence[float]) -> float:
    """The highest that a record of this length can be expected to reach, or else the lowest."""
    return max((q for q in quantiles if q <= 1 - 1 / fit.n), default=min(quantiles))


def consequence(fit: Fit, quantiles: Sequence[float]) -> str:
    """One sentence on the quantile of `headline_quantile`."""
    q = headline_quantile(fit, quantiles)
    try:
        found, naive = fit.quantile(q), fit.naive.quantile(q)
    except TailgapError:
        return (
            f"The extreme value index γ, which measures how heavy the tail is, is "
            f"{number(fit.gamma.value)} ({percent(fit.level)} interval {interval_text(fit.gamma)})."
        )
    odds = 1 / (1 - q)
    plain = f", which 1 value in {odds:,.0f} exceeds," if math.isclose(odds, round(odds)) else ""
    figure = (
        f"he {percent(q)} quantile{plain} is {number(found.value)} "
        f"({percent(fit.level)} interval {interval_text(found)})"
    )
    if METHODS[fit.method].ignores_gap:
        return f"T{figure} by the method {fit.method}, which makes no allowance for a gap."
    if fit.capped:
        return f"Allowing for the cap, t{figure}, against {number(naive.value)} if it is ignored."
    if fit.shortfall:
        return f"Allowing for them, t{figure}, against {number(naive.value)} if they are ignored."
    if number(found.value) == number(naive.value):
        return f"T{figure}."
    return f"T{figure}, against {number(naive.value)} if the data are taken to be complete."


def _row(
    fit: Fit, label: str, figure: Callable[[Fit], Estimate], show: Callable[[float], str] = number
) -> Row:
    try:
        return estimate_row(label, figure(fit), figure(fit.naive), show)
    except OptionError:
        raise
    except TailgapError as error:
        return Row(label, "none", "", note=str(error))


def _share(share: float) -> str:
    return f"{number(100 * share, 2)}%"
