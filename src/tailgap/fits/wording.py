"""One summary of a fit in plain words, which the text, the HTML and the report all render."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.estimate import Estimate, interval_text
from tailgap.base.formatting import count, counted, datum, number, percent
from tailgap.estimators.registry import METHODS
from tailgap.fits.result import DEFAULT_QUANTILES, Fit
from tailgap.samples.sample import Sample


@dataclass(frozen=True)
class Row:
    """A line of the table, already formatted."""

    label: str
    value: str
    interval: str
    naive: str = ""
    note: str = ""


@dataclass(frozen=True)
class Summary:
    data: str
    verdict: str
    """One sentence: is anything missing, and how many."""
    evidence: str
    caveat: str
    """What the verdict cannot tell. Empty when there is nothing to add."""
    tail: str
    method: str
    header: Row
    rows: tuple[Row, ...]


def summarise_fit(fit: Fit, quantiles: Sequence[float] = DEFAULT_QUANTILES) -> Summary:
    naive = fit.naive  # under a cap its γ describes only the pile, and is not shown
    rows = [
        estimate_row(
            "Number capped" if _only_capped(fit) else "Number missing", fit.missing, None, count
        ),
        estimate_row(
            "Extreme value index γ (gamma)", fit.gamma, None if fit.capped else naive.gamma
        ),
        estimate_row("Tail index α = 1/γ (alpha)", fit.alpha, None if fit.capped else naive.alpha),
    ]
    for q in quantiles:
        label = f"{percent(q)} quantile"
        try:
            rows.append(estimate_row(label, fit.quantile(q), naive.quantile(q)))
            if fit.method == "truncated":
                rows.append(estimate_row(f"{label}, truncated", fit.quantile(q, truncated=True)))
        except OptionError:
            raise
        except TailgapError as error:
            rows.append(Row(label, "none", "", note=str(error)))
    return Summary(
        data=describe_sample(fit.sample),
        verdict=_verdict(fit),
        evidence=_evidence(fit),
        caveat=_caveat(fit),
        tail=_tail(fit),
        method=_method(fit),
        header=Row("", "Estimate", f"{percent(fit.level)} interval", "Ignoring any gap"),
        rows=tuple(rows),
    )


def estimate_row(
    label: str,
    estimate: Estimate,
    naive: Estimate | None = None,
    show: Callable[[float], str] = number,
) -> Row:
    return Row(
        label,
        show(estimate.value),
        interval_text(estimate, show),
        "" if naive is None else show(naive.value),
        estimate.note,
    )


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


def _only_capped(fit: Fit) -> bool:
    return fit.p_nothing_missing is None and 0 < fit.capped == fit.missing.value


def _verdict(fit: Fit) -> str:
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
        f"The largest values appear to be missing: about {count(round(missing.value))} of them "
        f"({percent(fit.level)} interval {interval_text(missing, count)})."
    )


def _evidence(fit: Fit) -> str:
    p = fit.p_nothing_missing
    if p is None:
        return ""
    if fit.method == "auto":
        chance = "below 0.1%" if p < 0.001 else f"{100 * p:.{0 if p >= 0.0995 else 1}f}%"
        text = f"The probability that nothing is missing is {chance}."
    else:
        chance = "below 1e-12" if p < 1e-12 else number(p, 2)
        text = f"The p-value of 'nothing is missing' is {chance}."
    if fit.shortfall and fit.missing.low == 0:
        text += " That is a sign, not strong evidence, so the interval still starts at 0."
    if not fit.shortfall and fit.missing.high >= 1:
        most = fit.missing.high
        amount = "Any number" if math.isinf(most) else f"Up to {count(math.ceil(most))}"
        text += f" {amount} could be missing unnoticed."
    return text


def _caveat(fit: Fit) -> str:
    if not fit.shortfall or fit.p_nothing_missing is None:
        return ""
    return (
        "A physical limit would leave the same shortfall, and the data cannot tell it from lost "
        "records. If there is such a limit, the corrected figures overstate the risk."
    )


def _tail(fit: Fit) -> str:
    gamma = fit.gamma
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


def _method(fit: Fit) -> str:
    if fit.method == "auto":
        low, high = fit.k_range
        span = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        return f"Method auto, leaning on the top {span} values (k = {fit.k:,})."
    rule = fit.options.get("k_rule", "anderson-darling").replace(
        "anderson-darling", "Anderson–Darling"
    )
    how = "as given" if "k" in fit.options else f"chosen by the {rule} rule"
    return f"Method {fit.method}, after {METHODS[fit.method].source}, with k = {fit.k:,} {how}."
