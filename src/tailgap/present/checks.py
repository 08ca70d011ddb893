"""The four checks as text and as strict JSON."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.estimate import Notice, interval_text
from tailgap.base.formatting import count, json_number, number, percent
from tailgap.base.text import paragraph, table
from tailgap.fits.record import SCHEMA
from tailgap.present.comparison import with_interval

if TYPE_CHECKING:
    from tailgap.diagnostics.removal import RemovalCheck
    from tailgap.diagnostics.removal_curves import RemovalCurves
    from tailgap.diagnostics.scattered import Scattered
    from tailgap.diagnostics.trimming import TrimmingPath

_SHOWN = 9


def with_warnings(text: str, warnings: Iterable[Notice]) -> str:
    lines = "\n".join(paragraph(f"Warning ({w.code}): {w.message}") for w in warnings)
    return f"{text}\n\n{lines}" if lines else text


def removal_text(check: RemovalCheck) -> str:
    first = check.fits[0]
    rows = [("Removed", "Expected", "Number missing", "γ", "Consistent")]
    for i, fit in enumerate(check.fits):
        rows.append(
            (
                f"{check.removed[i]:,}",
                count(check.expected[i]) if i else "",
                with_interval(fit.missing, count),
                with_interval(fit.gamma),
                ("yes" if check.consistent[i] else "no") if i else "",
            )
        )
    at = "" if first.method == "auto" else f" at k = {first.k:,}"
    title = f"Removal check, by {first.method}{at}, with {percent(first.level)} intervals"
    return _section(title, check.verdict, table(rows, left=0))


def scattered_text(found: Scattered) -> str:
    rows = [("", "Estimate", f"{percent(found.level)} interval")]
    for label, estimate in (
        ("Number missing among the largest", found.missing),
        ("Depth: observed values among them", found.depth),
    ):
        rows.append((label, count(estimate.value), interval_text(estimate, count)))
    numbers = f"{table(rows)}\n{paragraph(found.missing.note)}".rstrip()
    return _section(f"Scattered gaps, at k = {found.k:,}", found.verdict, numbers)


def curves_text(curves: RemovalCurves) -> str:
    rows = [("Removed", *(f"γ = {gamma:g}" for gamma in curves.gammas))]
    for i in _spread(np.linspace(0, len(curves.removed) - 1, _SHOWN)):
        rows.append((f"{curves.removed[i]:,}", *map(count, curves.missing[:, i])))
    rows.append(("Slope", *map(number, curves.slopes)))
    guide = (
        "The number missing, with γ held fixed. Beyond the last gap, the right γ gives a straight "
        "line of slope 1. The slope shown is that of the second half."
    )
    return _section(f"Removal curves, at k = {curves.k:,}", guide, table(rows, left=0))


def trimming_text(path: TrimmingPath) -> str:
    rows = [("Trimmed", "γ", "Number missing")]
    for i in _spread(np.linspace(0, 1, _SHOWN) ** 2 * (len(path.trim) - 1)):
        rows.append((f"{path.trim[i]:,}", number(path.gamma[i]), count(path.missing[i])))
    guide = (
        "Both climb while there are gaps further down, and level off beyond the last one. They "
        "grow noisier as more are trimmed, and noise can take the count below 0."
    )
    return _section(f"Trimming path, at k = {path.k:,}", guide, table(rows, left=0))


def removal_record(check: RemovalCheck) -> dict[str, Any]:
    return _record(
        check.warnings,
        method=check.fits[0].method,
        level=check.fits[0].level,
        passed=check.passed,
        verdict=check.verdict,
        removed=check.removed.tolist(),
        k=[fit.k for fit in check.fits],
        gamma=[fit.gamma.to_dict() for fit in check.fits],
        missing=[fit.missing.to_dict() for fit in check.fits],
        expected=_numbers(check.expected),
        consistent=check.consistent.tolist(),
    )


def scattered_record(found: Scattered) -> dict[str, Any]:
    return _record(
        found.warnings,
        k=found.k,
        level=found.level,
        detected=found.detected,
        p_value=found.p_value,
        statistic=found.statistic,
        verdict=found.verdict,
        missing=found.missing.to_dict(),
        depth=found.depth.to_dict(),
    )


def curves_record(curves: RemovalCurves) -> dict[str, Any]:
    return _record(
        curves.warnings,
        k=curves.k,
        removed=curves.removed.tolist(),
        gammas=curves.gammas.tolist(),
        missing=[_numbers(row) for row in curves.missing],
        slopes=_numbers(curves.slopes),
    )


def trimming_record(path: TrimmingPath) -> dict[str, Any]:
    return _record(
        path.warnings,
        k=path.k,
        trim=path.trim.tolist(),
        gamma=_numbers(path.gamma),
        missing=_numbers(path.missing),
    )


def _section(title: str, text: str, numbers: str) -> str:
    return f"{title}\n{paragraph(text)}\n\n{numbers}"


def _spread(places: Floats) -> Ints:
    return np.unique(np.rint(places).astype(np.int64))


def _record(warnings: Iterable[Notice], **figures: Any) -> dict[str, Any]:
    return {"schema": SCHEMA, **figures, "warnings": [notice.to_dict() for notice in warnings]}


def _numbers(values: Floats) -> list[float | None]:
    return [json_number(value) for value in values.tolist()]
