"""The warnings that any method can give. A method adds its own to these."""

import numpy as np

from tailgap.base.estimate import Doubt, Notice, interval_text
from tailgap.base.formatting import count, counted, datum
from tailgap.estimators.inference import Inference
from tailgap.estimators.known_count.consistency import count_p_value
from tailgap.estimators.registry import Method
from tailgap.samples.bands import coarse_top
from tailgap.samples.caps import capped_count, possible_cap
from tailgap.samples.open_rows import open_rows
from tailgap.samples.sample import (
    Sample,
    count_above,
    entries,
    from_origin,
    independent,
    positive_total,
)
from tailgap.samples.ties import runs_at, spread_logs

_SMALL_SAMPLE = 200
_OUTLIER_CHANCE = 0.002
_FAR_FROM_ZERO = 0.75  # the lowest values, as a part of the large ones
_CONFLICT_CHANCE = 0.01  # on each side
_SKEWED = 2.5
_OTHER_SIDE = (("negative value", "below"), ("positive value", "above"))


def for_sample(analysed: Sample, ignores_gap: bool = False) -> tuple[Notice, ...]:
    """What is worth knowing about the data, whatever is done with them."""
    found = (
        _left_out(analysed),
        _capped(analysed, ignores_gap),
        coarse_top(analysed) or possible_cap(analysed),  # a band is a crowd too
        _far_from_zero(analysed),
        open_rows(analysed),
    )
    return (*analysed.warnings, *filter(None, found))


def for_fit(
    analysed: Sample, fitted: Sample, method: Method, inference: Inference
) -> tuple[Notice, ...]:
    """Every warning of a fit. Of two with one code, the first is kept."""
    rows = independent(fitted)
    cap_applied = fitted.n - fitted.censored < analysed.n - analysed.censored
    tail = top = inference.k
    if not method.single_k:  # it rests on no one k, so the sample's size sets these depths
        tail, top = rows.positive // 4, min(max(rows.positive // 10, 20), 100)
    found = (
        None if cap_applied else _outlier(analysed),
        _unidentified(rows, inference, tail),
        *inference.warnings,
        None if analysed.source.options.get("edges") else _rounding(rows, top, analysed.origin),
        _small_sample(fitted),
        _at_last_kept(fitted, method, inference.k),
        _pareto_top(inference.k) if method.single_k else None,
    )
    first: dict[str, Notice] = {}
    for notice in filter(None, found):
        first.setdefault(notice.code, notice)
    own = (
        _with_reach(one, analysed, inference.k) for one in for_sample(analysed, method.ignores_gap)
    )
    return (*own, *first.values())


def _with_reach(notice: Notice, sample: Sample, k: int) -> Notice:
    """Add to the warning of a deductible that this fit goes below it."""
    if notice.code != "deductible":
        return notice
    rows = independent(sample)
    if (above := count_above(rows, sample.deductible)) >= min(k, rows.positive):
        return notice
    return Notice(
        notice.code,
        f"{notice.message} This fit goes below the deductible: it rests on the top {k:,} values, "
        f"and only {above:,} exceed it.",
    )


def beyond_kept(sample: Sample) -> Notice:
    return Notice(
        "beyond_kept",
        f"Only the top {sample.exact:,} of {sample.positive:,} positive values were kept one by "
        "one, and k goes no further. To go beyond, read the data with a larger keep (--keep).",
    )


def _at_last_kept(sample: Sample, method: Method, k: int) -> Notice | None:
    limited = method.single_k and sample.exact < sample.positive and k > sample.exact / 2
    return beyond_kept(sample) if limited else None


def _left_out(sample: Sample) -> Notice | None:
    outside = [
        f"{counted(amount, 'value')} {place} the origin" if sample.origin else counted(amount, noun)
        for amount, noun, place in (
            (sample.zeros, "zero", "at"),
            (sample.negatives, *_OTHER_SIDE[sample.tail == "lower"]),
        )
        if amount
    ]
    if sample.zeros and sample.source.options.get("edges") and not sample.origin:
        outside = [f"{counted(sample.zeros, 'node')} of degree 0"]
    sentences = []
    if outside:
        sentences.append(
            "Counted among the values, but not used for the tail, which is fitted on a log scale: "
            f"{' and '.join(outside)}."
        )
    if sample.blanks:
        sentences.append(f"Left out for holding no number: {counted(sample.blanks, 'blank')}.")
    return Notice("left_out", " ".join(sentences)) if sentences else None


def _capped(analysed: Sample, ignores_gap: bool) -> Notice | None:
    if not (pile := capped_count(analysed)):
        return None
    part = independent(analysed)
    lowest, largest = datum(float(part.at(min(pile, part.positive)))), datum(part.largest)
    values = counted(pile, "unit" if analysed.slices else "value")
    kinds = "That looks like a cap (a policy limit, a time-out, top-coding)"
    if analysed.cap is not None:
        finding = f"The cap of {datum(analysed.cap)} is reached by {values}"
    elif lowest == largest:
        finding = f"{values} equal the maximum, {largest}. {kinds}"
    else:
        finding = f"Of the top {values}, most pile up at or just above {lowest}. {kinds}"
    if ignores_gap:
        treatment = "but this method takes them at face value. The default method allows for it."
    else:
        treatment = "so they are treated as known to be larger. They are capped, not lost."
    if analysed.cap is None:
        treatment += " To state the limit use cap= (--cap), with inf for none."
    if lowest != largest:
        treatment += " Where limits differ, give cap= the column that holds each row's own."
    return Notice("capped", f"{finding}, {treatment}")


def _far_from_zero(sample: Sample) -> Notice | None:
    """A long tail that starts so far from the origin that, on a log scale, it looks flat."""
    size, origin = sample.positive, sample.origin
    if size < 0.99 * sample.n or size < 30:
        return None
    large, middle, low = sample.at([max(size // 100, 3), size // 2, size - size // 100]) - origin
    if low < _FAR_FROM_ZERO * large or (large - middle) / _SKEWED <= middle - low:
        return None
    sign = -1 if sample.tail == "lower" else 1
    start, end = (datum(sign * (x + origin)) for x in (low, large))
    return Doubt(
        "far_from_zero",
        f"Nearly all values lie between {start} and {end}, far from "
        f"{'the origin' if origin else 'zero'}. The tail is measured in ratios, so it looks "
        "lighter than it is, and γ and the risk figures may be much too low. Give the level that "
        f"the values rise from, a little short of {start}, as origin= (--origin).",
        headline="The values lie far from zero, so the tail looks too light: give --origin.",
        reason="The values lie far from zero, so it may be much too low: give --origin.",
        above=float(sample.at(10)),
    )


def count_conflict(sample: Sample, missing: float, stated: float) -> Notice | None:
    """For a single-k method. `missing` is the `stated` count and any set aside at a cap."""
    p_value = count_p_value(sample, missing)
    if p_value < _CONFLICT_CHANCE:
        finding = "too close together, as if more were missing"
    elif p_value > 1 - _CONFLICT_CHANCE and stated:
        finding = "too far apart, as if fewer were missing, or some of the largest had survived"
    else:
        return None
    return Notice(
        "count_conflict",
        f"The data contradict the stated count of {datum(stated)}: the largest values lie "
        f"{finding}. γ and the risk figures rest on that count. Check it, or leave out missing= "
        "(--missing) and let the default method estimate it.",
    )


def count_under_cap(estimate: float, capped: int, *, explained: bool) -> Notice:
    """For a count that was estimated although some of it is known."""
    if not explained:
        return Notice(
            "beyond_cap",
            f"More are missing than the {capped:,} at the cap explain, as when larger values "
            "were dropped and not capped. So the count was estimated, and includes those.",
        )
    return Notice(
        "cap_not_used",
        f"This method cannot use the number capped, {capped:,}. Its γ and risk figures rest on "
        f"its own count of {count(estimate)}, and the count shown is held to at least {capped:,}. "
        "The default method and censored do use it.",
    )


def _outlier(sample: Sample) -> Notice | None:
    """Compare the top spacing with the next ones. Missing values only make it look smaller."""
    if len(sample.known_top):
        return None
    sample = max(sample.slices or (sample,), key=lambda part: part.largest)
    logs = spread_logs(from_origin(sample), np.arange(1, min(52, sample.positive) + 1))
    scaled = np.arange(1, len(logs)) * -np.diff(logs)
    others = max(scaled[1:].sum(), 1e-300)
    log_chance = -(len(scaled) - 1) * np.log1p(scaled[0] / others)
    largest, second = sample.largest, float(sample.at(2))
    if not sample.weighted and abs(positive_total(sample) / 2 - largest) < 1e-4 * largest:
        reason = "equals the sum of all the others, so it is probably a total"
    elif log_chance < np.log(_OUTLIER_CHANCE):
        reason = f"is far too large for the rest (the next is {datum(second)}): a typo or a total?"
    else:
        return None
    return Notice(
        "outlier",
        f"The largest value, {datum(largest)}, {reason}{'' if reason.endswith('?') else '.'} One "
        "wrong value can hide a gap. Correct it, or leave it out with remove=1 (--remove 1).",
    )


def _unidentified(sample: Sample, inference: Inference, top: int) -> Notice | None:
    """The count may exceed all that was recorded, or is put above the `top` values it rests on."""
    missing = inference.missing
    if missing.low == missing.high:
        return None
    recorded, used = float(sample.positive), float(top)
    if sample.weighted:
        rows, first = entries(sample), slice(top + 1)
        recorded = sample.population - sample.zero_weight - sample.negative_weight
        used = np.interp(used, np.cumsum(rows.counts()[first]), np.cumsum(rows.weights()[first]))
    if missing.high <= recorded and not missing.value > used:
        return None
    return Notice(
        "unidentified",
        f"The count is too large, or too loosely bounded, for these data to identify "
        f"({interval_text(missing, count)} missing). γ and the risk figures are then just as "
        "loose. If you know the count, give it as missing= (--missing).",
    )


def _rounding(sample: Sample, k: int, origin: float) -> Notice | None:
    k = min(k, sample.positive)
    runs = runs_at(sample, np.unique(np.rint(np.linspace(1, k, 21)).astype(np.int64)))
    inside = np.minimum(runs.length, k - runs.above)
    if (rows := entries(sample)).censored is not None:  # ties at a limit are no rounding
        first = len(rows.value) - np.searchsorted(rows.value[::-1], runs.value, "right")
        inside = inside - rows.counts()[first] * rows.censored[first]
    longest = int(np.argmax(inside))
    if inside[longest] < max(5, 0.1 * k):
        return None
    return Notice(
        "rounding",
        f"The values are coarsely rounded: {inside[longest]:,} of the top {k:,} equal "
        f"{datum(runs.value[longest] + origin)}. The intervals may be too narrow. Use unrounded "
        "values if you have them, and do not set k by hand.",
    )


def _small_sample(sample: Sample) -> Notice | None:
    if (size := independent(sample).positive) >= _SMALL_SAMPLE:
        return None
    return Notice(
        "small_sample",
        f"With only {size} {'units' if sample.slices else 'positive values'}, a gap is hard to see "
        "and the tail is hard to judge. Go by the intervals, not the single figures.",
    )


def _pareto_top(k: int) -> Notice:
    return Notice(
        "pareto_top",
        f"The intervals assume that the top {k:,} values follow the method's Pareto tail exactly, "
        "and are too narrow if the tail bends. The default method, auto, allows for that.",
    )
