"""Numbers that stand for "not recorded", such as 999, and pose as values."""

import re
from dataclasses import replace

import numpy as np

from tailgap.base.estimate import Notice
from tailgap.base.formatting import counted, datum
from tailgap.samples.caps import is_pile
from tailgap.samples.rows import Rows
from tailgap.samples.sample import (
    Sample,
    count_above,
    entries,
    from_origin,
    independent,
    without_top,
)
from tailgap.samples.ties import runs_at, spread_logs

_MOST_CODES = 4
_FEWEST_BELOW, _NEIGHBOURS = 10, 50
_FAR_CHANCE = 0.002
_FAR_NINES, _FAR_PILE = 1.5, 5  # times the next value


def _is_nines(value: float) -> bool:
    """Whether it is written like 99, 999.9 or 9998. A price of 9.99 is not."""
    return bool(re.fullmatch(r"9{2,}(\.9+)?|9+[678]", f"{abs(value):.15g}"))


def blanked_low_code(rows: Rows, tail: str) -> tuple[Rows, Notice | None]:
    """Blank a code such as -999 far below the rest, whose dates would count as observed."""
    value, codes = rows.value, list[float]()
    lowest = float(np.fmin.reduce(value, initial=np.inf))
    while lowest < 0 and _is_nines(lowest) and len(codes) < _MOST_CODES:
        codes.append(lowest)
        lowest = float(value.min(where=value > lowest, initial=np.inf))
    while codes and codes[-1] > _FAR_NINES * lowest:
        lowest = codes.pop()
    if not codes or np.isinf(lowest):
        return rows, None
    coded = value <= codes[-1]
    message = _left_out(rows[coded].size, codes, lowest, tail)
    notice = Notice(
        "possible_code",
        f"{message} If they are real, the years observed may be too few and the return levels too "
        "high: give observed_years= (--observed-years).",
    )
    return replace(rows, value=np.where(coded, np.nan, value)), notice


def _left_out(size: int, codes: list[float], nearest: float, tail: str) -> str:
    *written, nearest = (0 - x if tail == "lower" else x for x in (*codes, nearest))
    flags = " ".join(f"--blank {code:.15g}" for code in written)
    return (
        f"Left out {counted(size, 'value')} of {' or '.join(map(datum, written))}, far beyond the "
        f'rest (the next is {datum(nearest)}): that looks like a code for "not recorded". If so, '
        f"confirm it with blank= ({flags})."
    )


def without_codes(sample: Sample) -> Sample:
    """The sample without any nines or piles that lie far above the rest, and with a warning.

    Should they be a limit after all, the fit finds them missing. A stated cap ends the search.
    """
    if sample.cap is not None or not (codes := _codes(independent(sample))):
        return sample
    below = np.nextafter(codes[-1], -np.inf)

    def cut(part: Sample) -> Sample:
        return without_top(replace(part, slices=()), count_above(part, below), set_aside=True)

    kept = replace(cut(sample), slices=tuple(map(cut, sample.slices)))
    message = _left_out(sample.n - kept.n, codes, kept.largest, sample.tail)
    if sample.dates is not None:
        message += " Until then their dates count as observed, so return levels may be too low."
    notice = Notice(
        "possible_code",
        f"{message} If it is a limit, give it as cap= (--cap). To keep the values as they are, use "
        "cap=inf.",
    )
    return replace(kept, warnings=(*sample.warnings, notice))


def _codes(sample: Sample) -> list[float]:
    """The top few distinct values, down to a gap that no tail would leave."""
    measured, flags = from_origin(sample), entries(sample).censored
    found: list[float] = []
    rank, factor = 0, _FAR_NINES
    while len(found) < _MOST_CODES and (flags is None or not flags[len(found)]):
        run = runs_at(sample, np.array([rank + 1]))
        value, length = float(run.value[0]), int(run.length[0])
        rank += length
        if sample.positive - rank < _FEWEST_BELOW:
            break
        if not _is_nines(value):
            if not is_pile(sample, length, rank):
                break
            factor = _FAR_PILE
        found.append(value)
        if _far_above(measured, rank, factor):
            return found
    return []


def _far_above(sample: Sample, rank: int, factor: float) -> bool:
    """Whether the step down from this rank is too long, be the values above it capped or real."""
    upper, lower = sample.at([rank, rank + 1])
    if upper / factor < lower:
        return False
    ranks = np.arange(rank + 1, min(rank + _NEIGHBOURS + 1, sample.positive) + 1)
    others = max(ranks[:-1] @ -np.diff(spread_logs(sample, ranks)), 1e-300)
    # The rest are tried as a tail of their own too, since many codes would inflate their ranks.
    alone = max((ranks[:-1] - rank) @ -np.diff(spread_logs(sample, ranks)), 1e-300)
    step = np.log(upper) - np.log(lower)
    log_chance = -(len(ranks) - 1) * np.log1p(max(rank * step / others, step / alone))
    return bool(log_chance < np.log(_FAR_CHANCE))
