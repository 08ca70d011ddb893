"""Rows beside a list of the population's largest values, and whether the two agree."""

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.errors import TailgapError
from tailgap.base.estimate import Doubt, Notice
from tailgap.base.formatting import count, counted, datum, number
from tailgap.samples.rows import Flags, Rows
from tailgap.samples.sample import NOISE, Sample, entries, from_origin

_CHANCE = 0.005
_NEAR_ONE = 1.5  # a mean weight
_FEWEST_LISTED, _FEWEST_ROWS = 10, 50
_TOO_LIGHT = 30  # times
_TOO_MANY, _BODY = 10, 0.1  # times the length of the list, and a part of all the rows


def below_list(rows: Rows, listed: Floats, origin: float) -> Flags:
    """The rows to keep. The known top already holds the others, or should."""
    below: Flags = rows.value < listed[-1]
    if not below.all() and not (rows.value[below] > origin).any():
        raise TailgapError(
            f"No value of the tail lies below the lowest of the known top, {datum(listed[-1])}. "
            "Check that known_top= (--known-top) is in the units of the data."
        )
    return below


def above_known_top(rows: Rows, listed: Floats) -> Notice | None:
    """Warn if the rows above the list's floor stand for more values than it has, beyond chance."""
    from scipy.special import gammainc

    above = rows[rows.value > listed[-1] * (1 + NOISE * np.sign(listed[-1]))]
    weight, square = _weight_and_square(above, rows)
    if weight <= len(listed):
        return None
    # A census has no sampling error. A survey's count of rows, at their effective size, is Poisson.
    sampled = rows.weight is not None or rows.unit is not None
    if sampled and gammainc(weight**2 / square, len(listed) * weight / square) > _CHANCE:
        return None
    stand = f", which stand for {count(weight)}" if sampled else ""
    finding = (
        f"The known top has {counted(len(listed), 'value')} from {datum(listed[-1])} up, but the "
        f"data have {counted(above.size, 'row')} above that{stand}."
    )
    if weight > _TOO_MANY * len(listed) and above.mass > _BODY * rows.mass:
        return Doubt(
            "above_known_top",
            f"{finding} That is {above.mass / rows.mass:.0%} of the data, and all were set aside. "
            "Is the list in other units, such as millions? Give known_top= (--known-top) in the "
            "units of the data.",
            headline="The known top reaches into the body of the data. Is it in other units?",
            reason="The known top seems to be in other units than the data.",
            above=-np.inf,
        )
    scale = ", or check the scale of weights= (--weights)" if rows.weight is not None else ""
    return Notice(
        "above_known_top",
        f"{finding} They were set aside, as the "
        "list is taken to be complete. If it is not, the figures are too low: shorten known_top= "
        f"(--known-top) to the part that is complete{scale}.",
    )


def _weight_and_square(part: Rows, whole: Rows) -> tuple[float, float]:
    """What some rows stand for, and the summed squares over their units."""
    if whole.unit is not None and part.unit is not None:
        weight = np.bincount(np.unique(part.unit, return_inverse=True)[1], part.weight) * 1.0
        if whole.weight is None:
            weight *= len(np.unique(whole.unit)) / len(whole)
        return float(weight.sum()), float(weight @ weight)
    if part.weight is None:
        return part.mass, part.mass
    rows = 1 if part.count is None else part.count
    square = part.weight**2 / rows if part.square is None else part.square
    return part.mass, float(square.sum())


def weight_scale(whole: Sample, sample: Sample) -> Notice | None:
    """Only beside a known top does the scale of the weights matter, since a listed value weighs 1.

    `sample` has one row for each unit of the `whole`.
    """
    if not (size := len(sample.known_top)):
        return None
    if sample.population < sample.n / 10:
        raise TailgapError(
            f"The weights of {sample.n:,} rows add up to only {datum(sample.population)}, so they "
            "look like shares. Beside a known top they must count units of the population: scale "
            "weights= (--weights) to add up to its size."
        )
    if _scaled_to_one(whole):
        finding = (
            f"The weights of {whole.n:,} rows add up to only {count(whole.population)}, and many "
            "are below 1, as if they were scaled to a mean of 1."
        )
    elif (expected := _expected_in_list(from_origin(sample))) < size / _TOO_LIGHT:
        finding = (
            f"The rows stand for a population of {count(sample.population)}, in which about "
            f"{number(expected, 1)} would reach the known top, but it has {size:,}."
        )
    else:
        return None
    return Doubt(
        "weight_scale",
        f"{finding} Each listed value counts as one unit, so the list then weighs far too much, "
        "and top shares and quantiles are far too high. Give weights= (--weights) that add up to "
        "the size of the population, and a list in the units of the data.",
        headline="The weights do not seem to count units of the population, as they must beside a "
        "known top. Scale weights= (--weights) to add up to its size.",
        reason="The weights are on another scale than the known top.",
        above=-np.inf,
    )


def _scaled_to_one(sample: Sample) -> bool:
    """No row can stand for less than itself."""
    rows = entries(sample)
    light = rows.counts()[rows.weights() < 0.9 * rows.counts()].sum()
    return bool(sample.population < _NEAR_ONE * sample.n and light > 0.1 * sample.positive)


def _expected_in_list(sample: Sample) -> float:
    """The most that the rows' tail puts above the list's floor, at their slope or the list's."""
    rows, top = entries(sample), sample.known_top
    if len(top) < _FEWEST_LISTED or len(rows.value) < _FEWEST_ROWS:
        return np.inf
    depth = max(len(rows.value) // 10, _FEWEST_ROWS // 2)
    logs, weight = np.log(rows.value[: depth + 1]), rows.weights()[: depth + 1]
    own = np.average(logs[:-1] - logs[-1], weights=weight[:-1])
    gamma = max(own, np.log(top[:-1] / top[-1]).mean(), 1e-3)
    return float((np.cumsum(weight) * np.exp((logs - np.log(top[-1])) / gamma)).max())
