"""A comparison of methods as formatted rows, as text and as strict JSON."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.estimate import Estimate, Notice, interval_text
from tailgap.base.formatting import count, number, percent
from tailgap.base.text import paragraph, table
from tailgap.diagnostics.comparison import Comparison
from tailgap.estimators.registry import METHODS
from tailgap.fits.record import SCHEMA
from tailgap.fits.result import Fit
from tailgap.fits.wording import describe_sample

QUANTILE = 0.999

_LEGEND = (
    ("uncorrected", "ignore any gap: their counts are only what their γ implies"),
    ("pareto_top", "have intervals that are too narrow if the tail bends; auto allows for that"),
)


@dataclass(frozen=True)
class ComparisonRow:
    """A method's line of the table, already formatted. Without a fit, only `reason` is filled."""

    method: str
    k: str = ""
    gamma: str = ""
    missing: str = ""
    shortfall: str = ""
    quantile: str = ""
    reason: str = ""

    @property
    def cells(self) -> tuple[str, ...]:
        return self.method, self.k, self.gamma, self.missing, self.shortfall, self.quantile


def comparison_header(q: float = QUANTILE) -> ComparisonRow:
    return ComparisonRow("Method", "k", "γ", "Number missing", "Gap?", f"{percent(q)} quantile")


def comparison_rows(comparison: Comparison, q: float = QUANTILE) -> tuple[ComparisonRow, ...]:
    """A row for every method, in the usual order."""
    return tuple(
        _row(comparison.fits[name], q)
        if name in comparison.fits
        else ComparisonRow(name, reason=comparison.failures[name])
        for name in METHODS
    )


def comparison_notes(comparison: Comparison) -> tuple[str, ...]:
    """How to read the table."""
    notes = [f"In brackets: {percent(comparison.level)} intervals."]
    for code, text in _LEGEND:
        names = [name for name, fit in comparison.fits.items() if _has(fit, code)]
        if names:
            who = "The single-k methods" if code == "pareto_top" else ", ".join(names)
            notes.append(f"{who} {text}.")
    return tuple(notes)


def comparison_warnings(comparison: Comparison) -> tuple[Notice, ...]:
    """Each warning that the notes do not cover, once, with the methods that gave it."""
    skipped = {code for code, _ in _LEGEND}
    givers: dict[Notice, list[str]] = {}
    for name, fit in comparison.fits.items():
        for notice in fit.warnings:
            if notice.code not in skipped and notice not in comparison.warnings:
                givers.setdefault(notice, []).append(name)
    return comparison.warnings + tuple(
        notice
        if len(names) == len(comparison.fits)
        else Notice(notice.code, f"{', '.join(names)}: {notice.message}")
        for notice, names in givers.items()
    )


def comparison_text(comparison: Comparison, q: float = QUANTILE, *, warnings: bool = False) -> str:
    rows = comparison_rows(comparison, q)
    blocks = [
        [describe_sample(comparison.sample)],
        comparison_notes(comparison),
        [f"No result from {row.method}. {row.reason}" for row in rows if row.reason],
        [f"Warning ({w.code}): {w.message}" for w in comparison_warnings(comparison) if warnings],
    ]
    texts = ["\n".join(map(paragraph, block)) for block in blocks]
    lines = [
        (row.method, "", "no result", "", "", "") if row.reason else row.cells
        for row in (comparison_header(q), *rows)
    ]
    texts.insert(1, table(lines))
    return "\n\n".join(filter(None, texts))


def comparison_record(comparison: Comparison, quantiles: Sequence[float]) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "n": comparison.sample.n,
        "largest": comparison.sample.largest,
        "level": comparison.level,
        "fits": {name: fit.to_dict(quantiles) for name, fit in comparison.fits.items()},
        "failures": dict(comparison.failures),
        "warnings": [notice.to_dict() for notice in comparison.warnings],
    }


def with_interval(estimate: Estimate, show: Callable[[float], str] = number) -> str:
    """'5 (3 to 9)'."""
    return f"{show(estimate.value)} ({interval_text(estimate, show)})"


def _has(fit: Fit, code: str) -> bool:
    return any(notice.code == code for notice in fit.warnings)


def _row(fit: Fit, q: float) -> ComparisonRow:
    try:
        quantile = with_interval(fit.quantile(q))
    except OptionError:
        raise
    except TailgapError:
        quantile = "none"
    known = fit.p_nothing_missing is None
    return ComparisonRow(
        fit.method,
        f"{fit.k:,}",
        with_interval(fit.gamma),
        f"{count(fit.missing.value)} (known)" if known else with_interval(fit.missing, count),
        "" if known else "yes" if fit.shortfall else "no",
        quantile,
    )
