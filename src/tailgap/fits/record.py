"""A fit as strict JSON, and as one flat row of a table."""

from __future__ import annotations

import json
import math
from typing import Any

from tailgap.base.estimate import UNRELIABLE, Estimate
from tailgap.base.formatting import json_number
from tailgap.fits import answers
from tailgap.fits.answers import Readings
from tailgap.fits.fitted import Fitted
from tailgap.fits.questions import QUESTIONS, Questions
from tailgap.fits.story import warnings

SCHEMA = 1

_LISTS = {row.keyword: row.json for row in QUESTIONS.values() if row.evaluate}
_ABSENT = Estimate(math.nan, math.nan, math.nan)


def to_json(record: dict[str, Any]) -> str:
    return json.dumps(record, indent=2, allow_nan=False)


def _facts(fit: Fitted, questions: Questions) -> dict[str, Any]:
    return {
        "method": fit.method,
        "n": fit.n,
        "k": fit.k,
        "largest": fit.largest,
        "level": fit.level,
        "shortfall": fit.shortfall,
        "p_nothing_missing": fit.p_nothing_missing,
        "use": "allowing_for_gap" if fit._gap_leads else "as_recorded",
        "capped": fit.capped,
        "cap": fit.cap,
        "per_year": questions.per_year or fit.per_year,
    }


def fit_record(fit: Fitted, questions: Questions) -> dict[str, Any]:
    sample, found = fit.sample, answers.answer(fit, questions)
    lists: dict[str, list[dict[str, Any]]] = {name: [] for name in _LISTS.values()}
    for one in found:
        entries = lists[_LISTS[one.kind]]
        if one.part:
            entries[-1][one.part] = _entry(one)
        else:
            entries.append({name: json_number(x) for name, x in one.key.items()} | _entry(one))
    total, reason = answers.missing_total(fit)
    return {
        "schema": SCHEMA,
        **_facts(fit, questions),
        "field": fit.field,
        "k_range": list(fit.k_range),
        "gamma": fit.gamma.to_dict(),
        "alpha": fit.alpha.to_dict(),
        "missing": fit.missing.to_dict(),
        "missing_total": (
            total.to_dict() if total else {**_ABSENT.to_dict(), "share": None, "note": reason}
        ),
        "as_recorded": {r.kind: (r.recorded or _ABSENT).to_dict() for r in answers.indices(fit)},
        **lists,
        "details": {name: json_number(float(value)) for name, value in fit.details.items()},
        "sample": {
            "tail": sample.tail,
            "positive": sample.positive,
            "zeros": sample.zeros,
            "negatives": sample.negatives,
            "blanks": sample.blanks,
            "removed": sample.removed,
            "roles": list(sample.roles),
            "population": sample.population,
            "units": sample.slices[0].n if sample.slices else None,
            "censored": sample.censored,
            "known_top": len(sample.known_top),
            "years": sample.years,
            "origin": sample.origin,
        },
        "warnings": [warning.to_dict() for warning in warnings(fit, questions, found)],
    }


def _entry(found: Readings) -> dict[str, Any]:
    entry = (found.gap or _ABSENT).to_dict()
    if found.part != "truncated":
        recorded = (found.recorded or _ABSENT).to_dict()
        entry |= {"naive": recorded["value"], "as_recorded": recorded}
    return {"note": found.error, **entry} if found.error else entry


def fit_row(fit: Fitted, questions: Questions) -> dict[str, Any]:
    """Each figure has its bounds, and each risk figure a cell for its caution."""
    found, (total, _) = answers.answer(fit, questions), answers.missing_total(fit)
    row = _facts(fit, questions) | _cells("missing", fit.missing)
    for one in answers.indices(fit):
        row |= _cells(one.kind, one.gap) | _cells(f"{one.kind}_recorded", one.recorded)
    risks = {"missing_total": total, "missing_share": total.share if total else None}
    for one in found:
        keys = (f"{value:.15g}" for value in one.key.values())
        name = "_".join(filter(None, [_LISTS[one.kind].removesuffix("s"), *keys, one.part]))
        risks[name] = one.gap
        if one.part != "truncated":
            risks[f"{name}_recorded"] = one.recorded
    for name, figure in risks.items():
        caution = UNRELIABLE if figure and not figure.reliable else ""
        row |= {**_cells(name, figure), f"{name}_caution": caution}
    return {**row, "warnings": " ".join(w.code for w in answers.warnings(fit, found))}


def _cells(name: str, figure: Estimate | None) -> dict[str, float]:
    figure = figure or _ABSENT
    return {name: figure.value, f"{name}_low": figure.low, f"{name}_high": figure.high}
