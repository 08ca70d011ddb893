"""Censored rows that sit at no limit, such as claims that are still open."""

from dataclasses import replace

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.estimate import Notice
from tailgap.base.formatting import counted
from tailgap.samples.merging import merged
from tailgap.samples.rows import Flags, Rows
from tailgap.samples.sample import Entries, Sample, entries

_FEWEST, _LEAST_SHARE = 10, 0.1
_ROUND = 1000
"""A round value is a limit only if it is this many times the finest step in the data."""


def open_rows(sample: Sample, if_settled: str = "") -> Notice | None:
    """`if_settled` is a clause that gives figures with the open rows taken as settled."""
    if not (count := open_count(sample)):
        return None
    other = (
        "For figures that take them as settled, and so err low, leave out censored= (--censored)."
    )
    if if_settled:
        other = f"With them taken as settled, which errs low, {if_settled}."
    return Notice(
        "open_rows",
        f"Censored at no common limit, as open claims are: {counted(count, 'row')}. The fit "
        "assumes that the amount so far says nothing of the final one, except that it is larger. "
        f"If they are mostly paid, γ and the risk figures are too high, perhaps manyfold. {other} "
        "If you have estimates of the final amounts, fit those too.",
    )


def open_count(sample: Sample) -> int:
    """How many censored rows are at no common limit. A few odd limits among many count as 0."""
    options = sample.source.options
    if not sample.censored or ("cap" in options and "censored" not in options):
        return 0
    rows = entries(sample)
    count = sample._rest.censored if sample._rest else 0
    if rows.censored is not None:
        places = np.flatnonzero(rows.censored)
        loose = places[~_at_limit(rows, places)]
        # Beyond the values kept one by one, a bin does not show whether it holds a limit.
        if not count and (not len(loose) or rows.counts()[: loose[0] + 1].sum() > sample.exact):
            return 0
        count += int(rows.counts()[loose].sum())
    return count if count >= _FEWEST or count > _LEAST_SHARE * sample.censored else 0


def settled(sample: Sample) -> Sample:
    """The sample with its open rows taken as final. Those at limits stay censored."""
    rows, limits = entries(sample), np.empty(0)
    if rows.censored is not None:
        places = np.flatnonzero(rows.censored)
        limits = rows.value[places[_at_limit(rows, places)]]
    return _censored_only_at(sample, limits)


def _at_limit(rows: Entries, places: Ints) -> Flags:
    """Whether these censored entries are round, or shared by rows of which most are censored."""
    value, count = rows.value[places], rows.counts()[places]
    # The uncensored rows of the same value, if any, are the next entry.
    after = np.minimum(places + 1, len(rows.value) - 1)
    others = np.where((after > places) & (rows.value[after] == value), rows.counts()[after], 0)
    steps = rows.value[:-1] - rows.value[1:]
    step = steps.min(initial=np.inf, where=steps > 0)
    found: Flags = (count > np.maximum(others, 1)) | (_two_digits(value) & (value >= _ROUND * step))
    return found


def _two_digits(values: Floats) -> Flags:
    leading = np.abs(values) / 10 ** (np.floor(np.log10(np.abs(values) + 1e-300)) - 1)
    flags: Flags = np.abs(leading - np.rint(leading)) <= 1e-9 * leading
    return flags


def _censored_only_at(sample: Sample, limits: Floats) -> Sample:
    slices = tuple(_censored_only_at(part, limits) for part in sample.slices)
    rest = sample._rest and sample._rest._replace(censored=0, censored_weight=0.0)
    sample, old = replace(sample, slices=slices, _rest=rest), entries(sample)
    if old.censored is None:
        return sample
    flags = old.censored & np.isin(old.value, limits)
    new = merged(Rows(old.value, old.count, old.weight, old.square, flags))
    return replace(
        sample,
        _values=new.value,
        _counts=new.count,
        _weights=new.weight,
        _squares=new.square,
        _censored=new.censored if flags.any() else None,
    )
