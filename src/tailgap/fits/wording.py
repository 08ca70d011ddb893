"""The sentences of a fit's story."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from tailgap.base.estimate import interval_text
from tailgap.base.formatting import count, counted, datum, number, percent
from tailgap.estimators.registry import METHODS
from tailgap.fits.estimates import Estimates
from tailgap.samples.sample import Sample


def sample_name(sample: Sample) -> str:
    """The file or example and its column, or '' for data that came from memory."""
    source = sample.source
    origin = source.example or (PurePath(source.path).name if source.path else None)
    files: Sequence[str] = getattr(source, "files", ())
    if len(files) > 1:
        origin = f"{len(files):,} files, from {PurePath(files[0]).name}"
    return ", ".join(filter(None, ["standard input" if origin == "-" else origin, source.column]))


def describe_sample(sample: Sample) -> str:
    side = {"upper": "", "lower": " (lower tail, signs reversed)", "both": " (absolute values)"}
    text = f"{counted(sample.n, 'value')}{side[sample.tail]}, the largest {datum(sample.largest)}"
    if sample.removed:
        text += f", after removing the top {sample.removed:,}"
    name = sample_name(sample)
    return f"{name}: {text}" if name else text


def _only_capped(fit: Estimates) -> bool:
    return fit.p_nothing_missing is None and 0 < fit.capped == fit.missing.value


def reading_names(fit: Estimates) -> tuple[str, str]:
    return f"Allowing for {'the cap' if _only_capped(fit) else 'a gap'}", "As recorded"


def count_label(fit: Estimates) -> str:
    return "Number capped" if _only_capped(fit) else "Number missing"


def advice(fit: Estimates) -> str:
    """Which reading to use."""
    if METHODS[fit.method].ignores_gap:
        text = f"The method {fit.method} makes no allowance for a gap"
        return (
            f"{text}, so its figures are too low. Use the default method."
            if fit.shortfall
            else f"{text}."
        )
    if fit._one_reading:
        return ""
    if not fit.shortfall:
        return "Use the figures as recorded."
    return f"Use the figures that allow for {'the cap' if _only_capped(fit) else 'a gap'}."


def verdict(fit: Estimates) -> str:
    missing = fit.missing
    if _only_capped(fit):
        limit = datum(fit.cap or fit.largest)
        where = limit if limit == datum(fit.largest) else f"{limit} or above"
        return f"The largest {fit.capped:,} values are capped at {where}, not lost."
    if fit.p_nothing_missing is None:
        given = round(missing.value) - fit.capped
        text = f"As you stated, the number of largest values missing is {given:,}"
        return f"{text}; {fit.capped:,} more are capped." if fit.capped else f"{text}."
    if not fit.shortfall:
        return "No clear sign that the largest values are missing."
    if not missing.value >= 0.5:
        return "The largest values appear to be missing, but this method cannot say how many."
    return (
        f"{'Some of the' if _partial(fit) else 'The'} largest values appear to be missing: "
        f"about {count(round(missing.value))} of them "
        f"({percent(fit.level)} interval {interval_text(missing, count)})."
    )


def evidence(fit: Estimates) -> Iterator[str]:
    """How sure the verdict is, and which form the gap has."""
    p, missing = fit.p_nothing_missing, fit.missing
    if p is not None and fit.method == "auto":
        chance = "below 0.1%" if p < 0.001 else f"{100 * p:.{0 if p >= 0.0995 else 1}f}%"
        yield f"The probability that nothing is missing is {chance}."
    elif p is not None:
        chance = "below 1e-12" if p < 1e-12 else number(p, 2)
        yield f"The p-value of 'nothing is missing' is {chance}."
    if fit.shortfall:
        if p is not None and missing.low == 0:
            yield "That is a sign, not strong evidence, so the interval still starts at 0."
        yield _form(fit)
    elif p is not None and missing.high >= 1:
        amount = (
            "Any number" if math.isinf(missing.high) else f"Up to {count(math.ceil(missing.high))}"
        )
        yield f"{amount} could be missing unnoticed."
        if missing.low > 0:
            yield f"The {percent(fit.level)} interval starts above 0, but a verdict needs more."


def _partial(fit: Estimates) -> bool:
    return fit.details.get("p_partial_gap", 0) > 0.5


def _form(fit: Estimates) -> str:
    if _only_capped(fit) or "p_partial_gap" not in fit.details:
        return ""
    if _partial(fit):
        kept = max(round(fit.details["survivors"]), 1)
        among = "1 recorded value lies" if kept == 1 else f"{kept:,} recorded values lie"
        return f"The gap is not a clean cut: about {among} among the missing ones."
    how = "is taken to be" if fit.options.get("gap") == "sharp" else "looks like"
    return f"The gap {how} a clean cut, with every missing value above the recorded ones."


def caveat(fit: Estimates) -> str:
    if not fit.shortfall or fit.p_nothing_missing is None:
        return ""
    return (
        "A physical limit would leave the same shortfall, and the data cannot tell it from lost "
        "records. If there is such a limit, allowing for a gap overstates the risk."
    )


def rate(fit: Estimates, given: float | None) -> str:
    if given:
        return f"A year brings {datum(given)} values, as you stated."
    return f"By the dates, a year brings {number(fit.per_year)} values." if fit.per_year else ""


def details(fit: Estimates) -> str:
    shown = {k: v for k, v in fit.details.items() if not k.startswith("endpoint")}
    text = ", ".join(f"{name.replace('_', ' ')} {number(value)}" for name, value in shown.items())
    return f"Details: {text}." if text and fit.method != "auto" else ""


def tail(fit: Estimates) -> str:
    """What γ means, by the reading that leads."""
    gamma = (fit if fit.shortfall else fit.naive).gamma
    if gamma.value <= 0:
        return "With γ at or below 0, this method finds no heavy tail."
    if gamma.low >= 1:
        reading = "the mean is infinite"
    elif gamma.high >= 1:
        reading = "the mean may be infinite"
    elif gamma.low >= 0.5:
        reading = "the mean is finite, but the variance is infinite"
    elif gamma.high >= 0.5:
        reading = "the mean is finite, but the variance may be infinite"
    else:
        reading = "the mean and the variance are finite"
    return f"A larger γ means a heavier tail. At this γ, {reading}."


def method(fit: Estimates) -> str:
    if fit.method == "auto":
        low, high = fit.k_range
        span = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        return f"Method auto, leaning on the top {span} values (k = {fit.k:,})."
    rule = fit.options.get("k_rule", "anderson-darling").replace(
        "anderson-darling", "Anderson–Darling"
    )
    how = "as given" if "k" in fit.options else f"chosen by the {rule} rule"
    return f"Method {fit.method}, after {METHODS[fit.method].source}, with k = {fit.k:,} {how}."
