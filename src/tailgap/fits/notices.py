"""The warnings that any method can give. A method adds its own to these."""

import numpy as np

from tailgap.base.estimate import Notice, interval_text
from tailgap.base.formatting import count, counted, datum
from tailgap.estimators.inference import Inference
from tailgap.estimators.registry import Method
from tailgap.samples.caps import capped_count
from tailgap.samples.sample import Sample, positive_total, runs_at
from tailgap.samples.ties import spread_logs

_SMALL_SAMPLE = 200
_OUTLIER_CHANCE = 0.002


def for_sample(analysed: Sample, fitted: Sample, ignores_gap: bool = False) -> tuple[Notice, ...]:
    """What is worth knowing about the data, whatever is done with them."""
    found = (_left_out(analysed), _capped(analysed, fitted, ignores_gap))
    return (*analysed.warnings, *filter(None, found))


def for_fit(
    analysed: Sample, fitted: Sample, method: Method, inference: Inference
) -> tuple[Notice, ...]:
    """Every warning of a fit. Of two with one code, the first is kept."""
    found = (
        _outlier(fitted) if fitted is analysed else None,
        _unidentified(fitted, inference),
        *inference.warnings,
        _rounding(fitted, inference.k_range[0] if inference.k_range else inference.k),
        _small_sample(fitted),
        _at_last_kept(fitted, method, inference.k),
        None if method.name == "auto" else _pareto_top(inference.k),
    )
    first: dict[str, Notice] = {}
    for notice in filter(None, found):
        first.setdefault(notice.code, notice)
    return (*for_sample(analysed, fitted, method.ignores_gap), *first.values())


def beyond_kept(sample: Sample) -> Notice:
    return Notice(
        "beyond_kept",
        f"Only the top {sample.exact:,} of {sample.positive:,} positive values were kept one by "
        "one, and k goes no further. To go beyond, read the data with a larger keep (--keep).",
    )


def _at_last_kept(sample: Sample, method: Method, k: int) -> Notice | None:
    limited = method.name != "auto" and sample.exact < sample.positive and k > sample.exact / 2
    return beyond_kept(sample) if limited else None


def _left_out(sample: Sample) -> Notice | None:
    other_side = "positive value" if sample.tail == "lower" else "negative value"
    outside = [
        counted(amount, noun)
        for amount, noun in ((sample.zeros, "zero"), (sample.negatives, other_side))
        if amount
    ]
    sentences = []
    if outside:
        sentences.append(
            f"Counted in n but outside the tail, which is fitted on a log scale: "
            f"{' and '.join(outside)}."
        )
    if sample.blanks:
        sentences.append(f"Left out for holding no number: {counted(sample.blanks, 'blank')}.")
    return Notice("left_out", " ".join(sentences)) if sentences else None


def _capped(analysed: Sample, fitted: Sample, ignores_gap: bool) -> Notice | None:
    if not (pile := capped_count(analysed) if ignores_gap else analysed.n - fitted.n):
        return None
    lowest, largest = datum(float(analysed.at(pile))), datum(analysed.largest)
    kinds = "That looks like a cap (a policy limit, a time-out, top-coding)"
    if analysed.cap is not None:
        finding = f"The cap of {datum(analysed.cap)} is reached by {counted(pile, 'value')}"
    elif lowest == largest:
        finding = f"{pile:,} values equal the maximum, {largest}. {kinds}"
    else:
        finding = f"Of the top {pile:,} values, most crowd at or just above {lowest}. {kinds}"
    if ignores_gap:
        treatment = "but this method takes them at face value. The default method allows for it."
    else:
        treatment = "so they are treated as known to be larger. They are capped, not lost."
    if analysed.cap is None:
        treatment += " To state the limit use cap= (--cap), with inf for none."
    return Notice("capped", f"{finding}, {treatment}")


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
    logs = spread_logs(sample, np.arange(1, min(52, sample.positive) + 1))
    scaled = np.arange(1, len(logs)) * -np.diff(logs)
    others = max(scaled[1:].sum(), 1e-300)
    log_chance = -(len(scaled) - 1) * np.log1p(scaled[0] / others)
    largest, second = sample.largest, float(sample.at(2))
    if abs(positive_total(sample) / largest - 2) < 2e-4:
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


def _unidentified(sample: Sample, inference: Inference) -> Notice | None:
    missing = inference.missing
    if missing.low == missing.high or (
        missing.high <= sample.positive and not missing.value > inference.k
    ):
        return None
    return Notice(
        "unidentified",
        f"The count is too large, or too loosely bounded, for these data to identify "
        f"({interval_text(missing, count)} missing, from the top {inference.k:,} values). γ and "
        "the risk figures are then just as loose. If you know the count, give it as missing= "
        "(--missing).",
    )


def _rounding(sample: Sample, k: int) -> Notice | None:
    runs = runs_at(sample, np.unique(np.rint(np.linspace(1, k, 21)).astype(np.int64)))
    inside = np.minimum(runs.length, k - runs.above)
    longest = int(np.argmax(inside))
    if inside[longest] < max(5, 0.1 * k):
        return None
    return Notice(
        "rounding",
        f"The values are coarsely rounded: {inside[longest]:,} of the top {k:,} equal "
        f"{datum(runs.value[longest])}. The intervals may be too narrow. Use unrounded values if "
        "you have them, and do not set k by hand.",
    )


def _small_sample(sample: Sample) -> Notice | None:
    if sample.positive >= _SMALL_SAMPLE:
        return None
    return Notice(
        "small_sample",
        f"With only {sample.positive} positive values, a gap is hard to see and the tail is hard "
        "to judge. Go by the intervals, not the single figures.",
    )


def _pareto_top(k: int) -> Notice:
    return Notice(
        "pareto_top",
        f"The intervals assume that the top {k:,} values follow the method's Pareto tail exactly, "
        "and are too narrow if the tail bends. The default method, auto, allows for that.",
    )
