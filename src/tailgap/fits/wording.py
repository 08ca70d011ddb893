"""The sentences of a fit's story."""

from __future__ import annotations

import math
from collections.abc import Iterator

from tailgap.base.estimate import Estimate, interval_text
from tailgap.base.formatting import count, counted, datum, number, percent
from tailgap.estimators.registry import METHODS
from tailgap.fits.fitted import Fitted
from tailgap.fits.reliability import doubts
from tailgap.samples.caps import capped_count
from tailgap.samples.description import declustered
from tailgap.samples.sample import Sample, entries, independent


def _things(sample: Sample) -> str:
    """What the count is of, where that is not values."""
    if sample.weighted:
        return "units of the population"
    return "units" if sample.slices else "events" if declustered(sample) else ""


def _censored_on_top(fit: Fitted) -> float:
    """The part of the count that is not lost: censored rows above every uncensored one."""
    sample = fit._risk.sample
    if not sample.censored:
        return 0
    tops = []
    for found in map(entries, sample.slices or [sample]):
        flags = found.censored
        tops.append(0 if flags is None else found.weights()[: flags.argmin()].sum())
    return float(sum(tops) / len(tops))


def _only_capped(fit: Fitted) -> bool:
    known = fit.p_nothing_missing is None and not fit.options.get("missing")
    return known and fit.cap is not None


def reading_names(fit: Fitted) -> tuple[str, str]:
    return f"Allowing for {'the cap' if _only_capped(fit) else 'a gap'}", "As recorded"


def count_label(fit: Fitted) -> str:
    things = _things(fit.sample).removesuffix(" of the population").capitalize() or "Number"
    if _only_capped(fit):
        return f"{things} capped"
    return "Missing, or censored at the top" if _censored_on_top(fit) else f"{things} missing"


def advice(fit: Fitted) -> str:
    """Which reading to use."""
    if METHODS[fit.method].ignores_gap:
        text = f"The method {fit.method} makes no allowance for a gap"
        return (
            f"{text}, so its figures are too low. Use the default method."
            if fit.shortfall
            else f"{text}."
        )
    if fit._one_reading or doubts(fit._warnings):
        return ""
    if not fit.shortfall:
        return "Use the figures as recorded."
    return f"Use the figures that allow for {'the cap' if _only_capped(fit) else 'a gap'}."


def verdict(fit: Fitted) -> str:
    """One sentence: is anything missing, and how many."""
    things, hole = _things(fit.sample), len(fit.sample.known_top) > 0
    place = "between the data and the known top"
    if _only_capped(fit):
        limit = datum(fit.cap or fit.largest)
        where = limit if limit == datum(fit.largest) else f"{limit} or above"
        pile = capped_count(fit.sample)
        which = "value is" if pile == 1 else f"{pile:,} values are"
        return f"The largest {which} capped at {where}, not lost."
    if fit.p_nothing_missing is None:
        what = f"{things or 'values'} missing {place if hole else 'from the top'}"
        text = f"As you stated, the number of {what} is {count(fit.options['missing'])}"
        more = "" if fit.cap is None else f"; {capped_count(fit.sample):,} more are capped"
        return f"{text}{more}."
    if not fit.shortfall:
        what = f"values are missing {place}" if hole else "the largest values are missing"
        return f"No clear sign that {what}."
    finding = f"{'Some of the' if _partial(fit) else 'The'} largest values appear to be missing"
    if hole:
        finding = f"Values appear to be missing {place}"
    lost = _lost(fit)
    if not lost.value >= _grain(fit) / 2:
        return f"{finding}, but this method cannot say how many."
    about = round(lost.value) if _grain(fit) == 1 else lost.value
    return (
        f"{finding}: about {count(about)} {things or 'of them'} "
        f"({percent(fit.level)} interval {interval_text(lost, count)})."
    )


def _grain(fit: Fitted) -> float:
    """The least count worth a word: one, or a row's weight where that is a fraction."""
    rows = independent(fit.sample)
    weight = rows.population / rows.n
    return weight if weight < 0.5 else 1


def _lost(fit: Fitted) -> Estimate:
    found, known = fit.missing, _censored_on_top(fit)
    known = round(known) if _grain(fit) == 1 else known
    return Estimate(*(max(x - known, 0) for x in (found.value, found.low, found.high)))


def evidence(fit: Fitted) -> Iterator[str]:
    """How sure the verdict is, which form the gap has, and what became of censored rows."""
    p, lost = fit.p_nothing_missing, _lost(fit)
    if p is not None and fit.method == "auto":
        chance = "below 0.1%" if p < 0.001 else f"{100 * p:.{0 if p >= 0.0995 else 1}f}%"
        yield f"The probability that nothing is missing is {'over 99%' if p > 0.99 else chance}."
    elif p is not None:
        chance = "below 1e-12" if p < 1e-12 else number(p, 2)
        yield f"The p-value of 'nothing is missing' is {chance}."
    if fit.shortfall:
        if p is not None and lost.low == 0:
            yield "That is a sign, not strong evidence, so the interval still starts at 0."
        yield _form(fit)
    elif p is not None and lost.high >= _grain(fit):
        most = "Any number"
        if math.isfinite(lost.high):
            bound = lost.high if fit.sample.weighted else math.ceil(lost.high)
            most = f"Up to {count(bound)} {_things(fit.sample)}".strip()
        yield f"{most} could be missing unnoticed."
        if lost.low > 0:
            yield f"The {percent(fit.level)} interval starts above 0, but a verdict needs more."
    if fit.cap is not None and p is not None:
        pile = counted(capped_count(fit.sample), "value")
        yield f"The table's count includes the {pile} capped at {datum(fit.cap)}."
    if censored := fit.sample.censored:
        yield f"Every figure allows for the {counted(censored, 'censored row')}."


def _partial(fit: Fitted) -> bool:
    return bool(fit._risk.typical_gap.partial[0])


def _form(fit: Fitted) -> str:
    if _only_capped(fit) or "p_partial_gap" not in fit.details:
        return ""
    if _partial(fit):
        kept = max(round(fit.details["survivors"]), 1)
        among = "1 recorded value lies" if kept == 1 else f"{kept:,} recorded values lie"
        rising = "the chance of loss rises with size, and " * bool(fit._risk.typical_gap.power[0])
        return f"The gap is not a clean cut: {rising}about {among} among the missing ones."
    how = "is taken to be" if fit.options.get("gap") == "sharp" else "looks like"
    return f"The gap {how} a clean cut, with every missing value above the data."


def caveat(fit: Fitted) -> str:
    """What the verdict cannot tell. Large values that survive rule a limit out."""
    survivors = _partial(fit) or len(fit.sample.known_top)
    if not fit.shortfall or fit.p_nothing_missing is None or survivors:
        return ""
    step = ': go by the rows marked "truncated"' * (fit.method == "truncated")
    return (
        "A physical limit would leave the same shortfall, and the data cannot tell it from lost "
        f"records. If there is such a limit, allowing for a gap overstates the risk{step}."
    )


def rate(fit: Fitted, given: float | None) -> str:
    # A unit can bring several values in a year.
    things = "values" if fit.sample.slices else _things(fit.sample) or "values"
    if given:
        return f"A year brings {datum(given)} {things}, as you stated."
    return f"By the dates, a year brings {number(fit.per_year)} {things}." if fit.per_year else ""


def details(fit: Fitted) -> str:
    shown = {k: v for k, v in fit.details.items() if not k.startswith("endpoint")}
    text = ", ".join(f"{name.replace('_', ' ')} {number(value)}" for name, value in shown.items())
    return f"Details: {text}." if text and fit.method != "auto" else ""


def tail(fit: Fitted) -> str:
    """What γ means, by the reading that leads."""
    gamma = (fit if fit.shortfall else fit.naive).gamma
    if not gamma.reliable:
        return ""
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


def method(fit: Fitted) -> str:
    if fit.method == "auto":
        low, high = fit.k_range
        span = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        return f"Method auto (field {fit.field}), leaning on the top {span} values (k = {fit.k:,})."
    rule = fit.options.get("k_rule", "anderson-darling").replace(
        "anderson-darling", "Anderson–Darling"
    )
    how = "as given" if "k" in fit.options else f"chosen by the {rule} rule"
    return f"Method {fit.method}, after {METHODS[fit.method].source}, with k = {fit.k:,} {how}."
