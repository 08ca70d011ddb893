"""From rows to a `Sample`: the one place where each role takes effect."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tailgap.base.arrays import Floats, Ints
from tailgap.base.errors import OptionError, TailgapError, one_of, positive_number, real_number
from tailgap.base.estimate import Notice
from tailgap.base.formatting import counted, datum
from tailgap.samples.codes import blanked_low_code
from tailgap.samples.dates import parse_window
from tailgap.samples.drift import drift
from tailgap.samples.known_top import above_known_top, below_list, weight_scale
from tailgap.samples.merging import merged
from tailgap.samples.observed import observe
from tailgap.samples.order import dependence
from tailgap.samples.rows import Flags, Rows
from tailgap.samples.sample import KEEP, TAILS, Rest, Sample
from tailgap.samples.series import peaks
from tailgap.samples.units import draw_slices, few_large_units
from tailgap.samples.yearly import yearly_spread


def from_rows(
    rows: Rows,
    *,
    tail: str = "upper",
    origin: float | None = None,
    decluster: object = None,
    known_top: ArrayLike | None = None,
    observed_years: float | None = None,
    keep: int = KEEP,
    exact: int | None = None,
    in_order: bool = False,
    labels: str | None = None,
) -> Sample:
    """Build a sample from rows whose cells are valid. A role that changes nothing is dropped.

    Args:
        observed_years: States the time observed, with or without dates.
        keep: How far a table of counts is ever expanded. Plain rows are all kept.
        exact: For a summary, how many of the top rows are given as they are and not in bins.
        in_order: These are all the rows, in the order of the file.
        labels: The name of an unused column that could tell several series apart.
    """
    start = _signed_origin(one_of("tail", tail, TAILS), origin)
    window = None if decluster is None else parse_window(decluster)
    _refuse_combinations(rows, declustered=window is not None)
    listed = _checked_list(known_top, tail, start)
    stated = None if observed_years is None else positive_number("observed_years", observed_years)
    found: list[Notice | None] = []
    every = replace(rows, value=_signed(rows.value, tail))
    if every.time is not None:
        every, code = blanked_low_code(every, tail)
        found.append(code)
    rows, blanks = _usable(every, found)
    observed = observe(every, stated, window, labels)
    found += observed.warnings
    rows = _with_roles_in_force(rows)
    if window is not None and rows.time is not None:
        rows = rows[peaks(rows, rows.time, window)]
        found.append(dependence(rows, declustered=True))
    spread = None
    if observed.timeline is not None:
        found.append(drift(rows, observed.timeline))
        spread = yearly_spread(rows, observed.timeline, start)
    replaced = 0
    if len(listed):
        below = below_list(rows, listed, start)
        found.append(above_known_top(rows, listed))
        rows, replaced = _with_roles_in_force(rows[below]), rows[~below].size
        exact = None if exact is None else max(exact - replaced, 0)
    if exact is None and rows.count is not None:
        exact = keep

    def ranked(part: Rows) -> Sample:
        # A slice spans the time in which its weight would occur.
        years = None if observed.years is None else observed.years * (part.mass / rows.mass)
        return replace(_ranked(part, tail, start, exact), known_top=listed, years=years)

    whole = ranked(rows)
    slices = tuple(map(ranked, [] if rows.unit is None else draw_slices(rows, rows.unit)))
    if in_order and every.count is None and window is None and not slices:
        line = observed.timeline
        series = line is not None and line.regular and len(line.moments) > 2 * line.years
        found.append(dependence(every, series=series))
    if slices:
        found.append(few_large_units(rows))
    found.append(weight_scale(whole, slices[0] if slices else whole))
    return replace(
        whole,
        blanks=blanks,
        slices=slices,
        warnings=tuple(filter(None, found)),
        dates=observed.dates,
        _replaced=replaced,
        _spread=spread,
        _rows=rows if rows.row is not None and len(rows) <= keep else None,
    )


def from_values(
    values: Floats, counts: Ints | None = None, *, tail: str = "upper", keep: int = KEEP
) -> Sample:
    """Build a sample from floats in any order, each with an optional count of 0 or more."""
    return from_rows(Rows(values, counts), tail=tail, keep=keep)


def refuse_infinite(count: int) -> None:
    """Raise if any values are infinite."""
    if count:
        raise TailgapError(
            f"The data hold {counted(count, 'infinite value')}. Remove them; if they stand for "
            f"values too large to record, then also give their number as missing={count} "
            f"(--missing {count})."
        )


def _signed(values: Floats, tail: str) -> Floats:
    return values if tail == "upper" else -values if tail == "lower" else np.abs(values)


def _signed_origin(tail: str, origin: float | None) -> float:
    start = 0.0 if origin is None else real_number("origin", origin)
    if start and tail == "both":
        raise OptionError(
            "With tail='both' the values are distances from zero, so there is no other origin. "
            "Fit one tail at a time, or subtract the origin from the data."
        )
    return 0.0 - start if tail == "lower" else start


def _refuse_combinations(rows: Rows, *, declustered: bool) -> None:
    if declustered and rows.time is None:
        raise OptionError("decluster needs the dates: name their column with time= (--time).")
    if declustered and rows.unit is not None:
        raise OptionError(
            "decluster is for one series, and unit says that there are several. Leave one out, "
            "or fit each series by itself with fit_by (--by)."
        )
    if rows.count is not None and (declustered or rows.unit is not None):
        name = "decluster" if declustered else "unit"
        raise OptionError(
            f"{name} needs a row for each value, so it cannot go with counts. If the counts say "
            "how many a row stands for, give them as weights= (--weights)."
        )


def _checked_list(known_top: ArrayLike | None, tail: str, origin: float) -> Floats:
    if known_top is None:
        return np.empty(0)
    try:
        listed = np.sort(_signed(np.asarray(known_top, dtype=np.float64).ravel(), tail))[::-1]
    except (TypeError, ValueError):
        raise OptionError("known_top must be a list of numbers, or a file of them.") from None
    if not (np.isfinite(listed) & (listed > origin)).all():
        raise TailgapError(
            "Every value of known_top must be a finite number in the tail that is fitted, with "
            "the sign and the units of the data. Correct the list."
        )
    return listed


def _usable(rows: Rows, found: list[Notice | None]) -> tuple[Rows, int]:
    """The rows that hold a number and stand for something, and the number of blanks."""
    if rows.count is not None and not rows.count.all():
        rows = rows[rows.count > 0]
    blanks = 0
    if not np.isfinite(rows.value).all():
        refuse_infinite(rows[np.isinf(rows.value)].size)
        blank: Flags = np.isnan(rows.value)
        rows, blanks = rows[~blank], rows[blank].size
    if not len(rows):
        raise TailgapError("The data hold no numbers. Check the file, or choose another column.")
    if rows.weight is not None and not rows.weight.all():
        if not rows.weight.any():
            raise TailgapError("Every weight is zero. Check weights= (--weights).")
        size, rows = rows.size, rows[rows.weight > 0]
        message = f"Left out for a weight of zero: {counted(size - rows.size, 'row')}."
        found.append(Notice("zero_weight", message))
    return rows, blanks


def _with_roles_in_force(rows: Rows) -> Rows:
    """Drop flags that are all false, and weights of 1 unless repeated units add them up."""
    censored, weight, square = rows.censored, rows.weight, rows.square
    if censored is not None and not censored.any():
        censored = None
    count = 1 if rows.count is None else rows.count
    ones = weight is None or (
        (weight == count).all() and (square is None or (square == count).all())
    )
    if ones and (weight is None or rows.unit is None or len(np.unique(rows.unit)) == len(rows)):
        weight = square = None
    return replace(rows, weight=weight, square=square, censored=censored)


def _ranked(rows: Rows, tail: str, origin: float, exact: int | None) -> Sample:
    rows = replace(rows, unit=None, time=None, row=None)
    inside = rows.value > origin
    top, rest = (rows, rows[:0]) if inside.all() else (rows[inside], rows[~inside])
    zeros, negatives = rest[rest.value == origin], rest[rest.value < origin]
    if not len(top):
        raise TailgapError(_no_tail(tail, origin, other_side=bool(len(negatives))))
    top = merged(top)
    unfinished = rest[:0] if rest.censored is None else rest[rest.censored]
    mass = rest.masses
    with np.errstate(over="ignore"):
        rest_total = np.sort(rest.value if mass is None else rest.value * mass).sum()
    return Sample(
        top.value,
        top.count,
        exact=top.size if exact is None else min(top.size, exact),
        zeros=zeros.size,
        negatives=negatives.size,
        tail=tail,
        origin=origin,
        rest_total=float(rest_total),
        _weights=top.weight,
        _squares=top.square,
        _censored=top.censored if top.censored is not None and top.censored.any() else None,
        _rest=Rest(zeros.mass, negatives.mass, unfinished.size, unfinished.mass),
        _negative_spread=_distances(negatives),
    )


def _distances(rows: Rows) -> float:
    """Each step between neighbouring values lies between all those below and all those above."""
    if (mass := rows.masses) is None:
        values, below = np.sort(rows.value), np.arange(1.0, len(rows))
    else:
        order = np.lexsort((mass, rows.value))
        values, below = rows.value[order], np.cumsum(mass[order], dtype=np.float64)[:-1]
    with np.errstate(over="ignore"):
        return float(np.diff(values) @ (below * (rows.mass - below)))


def _no_tail(tail: str, origin: float, *, other_side: bool) -> str:
    start = f"the origin, {datum(-origin if tail == 'lower' else origin)}" if origin else "zero"
    if not other_side:
        return f"Every value is {start}, so there is no tail. Choose another column."
    other, side = ("upper", "below") if tail == "lower" else ("lower", "above")
    return (
        f"No value is {side} {start}, so there is no {tail} tail. "
        f"For the other side use tail='{other}' (--tail {other})."
    )
