"""Total rows, which would otherwise pose as the largest values."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Floats
from tailgap.base.formatting import counted, datum
from tailgap.io.engines.spool import Spool
from tailgap.io.findings import Cited, Findings
from tailgap.io.tables import labels
from tailgap.io.tables.closing import FOOT

_LABELLED_TOLERANCE = 5e-3
_ROUNDED_TOLERANCE = 2e-4
_MOST_GROUPED = 1_000_000
_MANY_LABELS = 20


class Signs(NamedTuple):
    """What the reader of a table's rows saw."""

    labelled: dict[int, str]
    set_off: dict[int, bool]
    """The rows below a last empty row, and whether each is unlike the data."""
    found: Cited
    """The totals that had no value."""


def is_sum(value: float, others: float, terms: int, slack: float = 0.0) -> bool:
    """Whether a value is the sum of so many others that it can be no coincidence."""
    if terms < 5 or not 0 < abs(value) < np.inf or (abs(value) < 100 and value == int(value)):
        return False
    return abs(value - others) <= max(slack, 1e-9 * abs(value))


def _amounts(spool: Spool) -> Iterator[tuple[Any, Any]]:
    """What a total row adds up: the values, or in a table of counts, the counts."""
    return spool.filled("count" if spool.counted else "value")


class _Ledger:
    """The sums and the notable rows of a spool, from one pass."""

    def __init__(self, spool: Spool) -> None:
        self.total, self.size, self.nonzero = 0.0, 0, 0
        self.first = self.extreme = (0, 0.0)
        last: list[tuple[int, float]] = []
        for rows, values in _amounts(spool):
            places = [0, values.argmax(), values.argmin(), *range(len(rows))[-FOOT - 1 :]]
            top, high, low, *foot = ((int(rows[i]), float(values[i])) for i in places)
            self.first, last = self.first if self.size else top, last + foot
            self.extreme = max(self.extreme, high, low, key=lambda entry: abs(entry[1]))
            self.total, self.size = self.total + values.sum(), self.size + len(rows)
            self.nonzero += int(np.count_nonzero(values))
        self.foot = dict(last[-FOOT - 1 :])
        """Enough for a total and the summary below it."""


def leave_out_totals(spool: Spool, signs: Signs | None, where: str, findings: Findings) -> None:
    """Drop totals, subtotals and statistics from a spool, and say so.

    A label alone proves little, since Total is also a company and a kind of loss. So the
    arithmetic decides, and a label only makes it more lenient.
    """
    labelled, set_off, found = signs or Signs({}, {}, Cited())

    def without(rows: Mapping[int, float]) -> _Ledger:
        spool.drop(rows)
        return _Ledger(spool) if rows else ledger

    with np.errstate(over="ignore", invalid="ignore"):
        foot = (ledger := _Ledger(spool)).foot
        totals, doubtful = _labelled(spool, labelled) if labelled else ({}, {})
        ledger = without(totals)
        summary = {} if spool.counted else _closing_total(ledger, foot, labelled, totals)
        if summary:
            totals[min(summary)] = summary[min(summary)]
        summary |= {row: value for row, value in foot.items() if set_off.get(row)}
        ledger = without(summary)
        if not spool.counted:  # counts that halve, as 8, 4, 2, 1, 1 do, add up by themselves
            spool.drop(sums := _grand_total(spool, ledger, labelled) or _subtotals(spool))
            totals |= sums

    def cite(rows: Mapping[int, float], cited: Cited, remark: str = "") -> Cited:
        for row, value in sorted(rows.items()):
            label = labelled.get(row)
            cited.add(row, label, f", {datum(value)}" if label else f"{datum(value)}{remark}")
        return cited

    if cite(totals, found, ", the sum of other rows").count:
        message = f"Left out {counted(found.count, 'total row')} of {where}: {found}."
        findings.warn("total_row", message)
    if below := {row: value for row, value in summary.items() if row not in totals}:
        findings.warn(
            "total_row",
            f"Left out {counted(len(below), 'row')} below the data of {where}, as a summary: "
            f"{cite(below, Cited())}. Move any that are data up among the other rows.",
        )
    settled = {*totals, *summary, *doubtful}
    if apart := {row: foot[row] for row in set_off if row in foot and row not in settled}:
        findings.warn(
            "possible_total",
            f"Kept {cite(apart, Cited())} of {where}, below an empty row at its end. If that is a "
            "summary, delete it from the file, and otherwise delete the empty row.",
        )
    if kept := {row: doubtful[row] for row in doubtful.keys() - {*totals, *summary}}:
        findings.warn(
            "possible_total",
            f"Kept {cite(kept, Cited())} of {where}: labelled like a total, but not the sum of "
            "other rows. If it is a total, delete it from the file.",
        )


def _closing_total(
    ledger: _Ledger,
    foot: Mapping[int, float],
    labelled: Mapping[int, str],
    dropped: Mapping[int, float],
) -> dict[int, float]:
    """A row near the end that sums all above it, with the rows below it, if there are any."""
    for row, value in list(foot.items())[:-1]:
        rest = {r: v for r, v in foot.items() if r >= row}
        kept = [v for r, v in rest.items() if r not in dropped]
        terms = ledger.nonzero - len(kept)
        slack = _LABELLED_TOLERANCE * abs(value) if row in dropped else _rounding(value, terms)
        if terms <= len(rest) or not is_sum(value, ledger.total - sum(kept), terms, slack):
            continue
        below = np.array(list(rest.values())[1:])
        # If the rows below have a total of their own, this one closed only the first group.
        grouped = np.isclose(below[1:], np.cumsum(below)[:-1], rtol=1e-7) & (below[1:] != value)
        return {} if grouped.any() or labels.is_partial_total(labelled.get(row, "")) else rest
    return {}


def _rounding(value: float, terms: int) -> float:
    """Each part was rounded by itself, so the parts need not add up to the last digit."""
    unit = next((10.0**-d for d in range(7) if round(value, d) == value), 0.0)
    return float(min(unit * max(terms, 0) ** 0.5, _ROUNDED_TOLERANCE * abs(value)))


def _labelled(
    spool: Spool, labelled: Mapping[int, str]
) -> tuple[dict[int, float], dict[int, float]]:
    """The labelled rows that are totals, and those that only might be."""
    wanted = np.array([*labelled])
    filled = (numbers[np.isin(numbers, wanted)] for numbers, _ in _amounts(spool))
    rows = np.concatenate([np.zeros(0, np.int64), *filled])  # a label's value may be a blank code
    own, above, ahead = np.zeros(len(rows)), np.zeros(len(rows)), np.zeros(len(rows), np.int64)
    total, size, largest = 0.0, 0, 0.0
    opening = closing = 0.0
    for numbers, amounts in _amounts(spool):
        inside = slice(*np.searchsorted(rows, [numbers[0], numbers[-1] + 1]))
        places = np.searchsorted(numbers, rows[inside])
        own[inside] = amounts[places]
        plain = np.ones(len(amounts), np.bool_)
        plain[places] = False
        if len(others := amounts[plain]):
            opening, closing = opening if size else others[0], others[-1]
        amounts = np.where(plain, amounts, 0.0)
        above[inside] = total + np.cumsum(amounts)[places]
        ahead[inside] = size + np.cumsum(plain)[places]
        total, size = total + amounts.sum(), size + int(plain.sum())
        largest = max(largest, np.abs(amounts).max())

    def near(sums: Floats | float, tolerance: float = _LABELLED_TOLERANCE) -> NDArray[np.bool_]:
        return np.asarray((np.abs(own - sums) <= tolerance * np.abs(own)) & (own != 0), np.bool_)

    edges = np.r_[0.0, above, total]
    adds_up = near(np.diff(edges)[:-1]) | near(np.diff(edges)[1:]) | near(total)
    # The first or the last row may be a grand total with no label.
    adds_up |= near(above - opening, 1e-7) | near(total - above - closing, 1e-7)
    for side in (-1, 1):  # a total of several groups reaches back, or on, to some other label
        reach = np.searchsorted(edges, above + side * own - 1e-7 * np.abs(own))
        adds_up |= near(side * (edges[np.minimum(reach, len(edges) - 1)] - above), 1e-7)

    names = [labelled[row] for row in rows.tolist()]
    uses = Counter(names)
    proven = Counter(name for name, adds in zip(names, adds_up, strict=True) if adds)
    # Labels that differ only in the rest of a key are one category, and a few add up by chance.
    single = [name for name in names if uses[name] == 1 and not labels.is_bare_total(name)]
    if len(single) > max(_MANY_LABELS, 5 * sum(proven[name] for name in single)):
        proven.subtract(single)
    totals, doubtful = {}, {}
    for row, name, value, before in zip(rows.tolist(), names, own.tolist(), ahead, strict=True):
        bare, statistic = labels.is_bare_total(name), labels.is_statistic(name)
        at_foot = before == size > 0 and uses[name] == 1 and (bare or statistic)
        towering = abs(value) >= 0.9 * abs(total) > 0 and abs(value) > largest
        at_edge = before in (0, size) and uses[name] == 1
        if at_foot or (
            not statistic and (2 * proven[name] >= uses[name] or (at_edge and towering))
        ):
            totals[row] = value
        elif not statistic and (abs(value) > largest or (bare and uses[name] == 1)):
            doubtful[row] = value
    return totals, doubtful


def _grand_total(spool: Spool, ledger: _Ledger, labelled: Mapping[int, str]) -> dict[int, float]:
    """The first, last or most extreme row, if it is the sum of all the others."""
    total, size, nonzero, extreme = ledger.total, ledger.size, ledger.nonzero, ledger.extreme
    ends = [ledger.first, max(ledger.foot.items())] if size else []
    for row, value in (extreme, *ends[::-1]):
        slack = 0.0
        if row in labelled and not labels.is_statistic(labelled[row]):
            slack = _LABELLED_TOLERANCE * abs(value)
        elif (row, value) in ends:
            slack = _rounding(value, size)
        if is_sum(value, total - value, nonzero - 1, slack):
            return {row: value}
    row, value = extreme
    if ends and ends[0][1] == ends[1][1] == value and is_sum(value, total - 2 * value, nonzero - 2):
        return dict(ends)
    # The total of a first group may have a short second group below it.
    if ends and 0 < ends[1][0] - row <= FOOT and nonzero > 2 * FOOT:
        below = sum(amount for later, amount in ledger.foot.items() if later >= row)
        if is_sum(value, total - below, nonzero - FOOT):
            return {row: value}
    return {}


def _subtotals(spool: Spool) -> dict[int, float]:
    """Unlabelled rows that each sum the group below them, or above, right through the table."""
    if spool.size > _MOST_GROUPED or not (parts := list(_amounts(spool))):
        return {}
    rows, values = map(np.concatenate, zip(*parts, strict=True))
    rows, values = rows[values != 0], values[values != 0]
    # Small whole numbers add up by chance.
    if len(values) < 12 or values.min() < 0 or (values.mean() < 20 and not (values % 1).any()):
        return {}
    grand = [i for i in (0, len(values) - 1) if is_sum(2 * values[i], values.sum() - values[i], 9)]
    order = np.delete(np.arange(len(values)), grand[:1])
    for way in (order, order[::-1]):
        if heads := _group_heads(values[way]):
            return {int(rows[i]): float(values[i]) for i in (*way[heads], *grand[:1])}
    return {}


def _group_heads(values: Floats) -> list[int]:
    sums, heads, head = np.cumsum(values), [], 0
    while head < len(values):
        slack = 1e-9 * values[head] + 1e-13 * sums[head]
        last = int(np.searchsorted(sums, sums[head] + values[head] - slack))
        if not head < last < len(values) or sums[last] > sums[head] + values[head] + slack:
            return []
        heads.append(head)
        head = last + 1
    return heads if 3 <= len(heads) <= len(values) / 3 else []
