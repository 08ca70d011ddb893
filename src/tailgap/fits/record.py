"""A fit as strict JSON, and as one flat row of a table."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from tailgap.base.estimate import UNRELIABLE, Estimate
from tailgap.base.formatting import json_number
from tailgap.fits import answers
from tailgap.fits.answers import Readings
from tailgap.fits.cautions import of_figures, warnings
from tailgap.fits.fitted import Fitted
from tailgap.fits.questions import QUESTIONS, Questions

SCHEMA = 1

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
        "use": "allowing_for_gap",
        "capped": fit.capped,
        "cap": fit.cap,
        "per_year": questions.per_year or fit.per_year,
    }


def fit_record(fit: Fitted, questions: Questions) -> dict[str, Any]:
    sample, found = fit.sample, answers.answer(fit, questions)
    total, reason = answers.missing_total(fit)
    return {
        "schema": SCHEMA,
        **_facts(fit, questions),
        "field": fit.field,
        "k_range": list(fit.k_range),
        "gamma": fit.gamma.to_dict(),
        "alpha": fit.alpha.to_dict(),
        "exponent": fit.exponent.to_dict(),
        "x_min": fit.x_min,
        "missing": fit.missing.to_dict(),
        "missing_total": (
            total.to_dict() if total else {**_ABSENT.to_dict(), "share": None, "note": reason}
        ),
        "as_recorded": {r.kind: (r.naive or _ABSENT).to_dict() for r in answers.indices(fit)},
        **_asked(found),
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


def _asked(found: Sequence[Readings]) -> dict[str, Any]:
    """A field for each question: a list of figures, or one that cannot repeat."""
    fields: dict[str, Any] = {}
    for row in (row for row in QUESTIONS.values() if row.evaluate):
        entries: list[dict[str, Any]] = []
        for one in (one for one in found if one.kind == row.keyword):
            if one.within:
                entries[-1].setdefault(one.part, []).append(_keys(one.within) | _entry(one))
            elif one.part:
                entries[-1][one.part] = _entry(one)
            else:
                entries.append(_keys(one.key) | _entry(one))
        fields[row.json] = entries if row.repeats else next(iter(entries), None)
    return fields


def _keys(asked: Mapping[str, float]) -> dict[str, Any]:
    return {name: json_number(x) for name, x in asked.items()}


def _entry(found: Readings) -> dict[str, Any]:
    naive = (found.naive or _ABSENT).to_dict()
    entry = (found.best or _ABSENT).to_dict() | {"naive": naive["value"], "as_recorded": naive}
    if found.in_data is not None:
        entry["in_data"] = json_number(found.in_data)
    if found.limited:
        entry["truncated"] = found.limited.to_dict()
    return {"note": found.error, **entry} if found.error else entry


def fit_row(fit: Fitted, questions: Questions) -> dict[str, Any]:
    """Each figure has its bounds, and each risk figure a cell for its caution."""
    found, (total, _) = answers.answer(fit, questions), answers.missing_total(fit)
    row = _facts(fit, questions) | _cells("missing", fit.missing)
    for one in answers.indices(fit):
        row |= _cells(one.kind, one.best) | _cells(f"{one.kind}_recorded", one.naive)
    row["x_min"] = fit.x_min
    row |= _risk("missing_total", total) | _risk("missing_share", total.share if total else None)
    for one in found:
        name = _column(one)
        row |= _risk(name, one.best) | _risk(f"{name}_recorded", one.naive)
        row[f"{name}_in_data"] = math.nan if one.in_data is None else one.in_data
        if one.takes_limit:
            row |= _risk(f"{name}_truncated", one.limited)
    notices = of_figures(fit, answers.foremost(fit, questions, found))
    return {**row, "warnings": " ".join(notice.code for notice in notices)}


def _column(one: Readings) -> str:
    """Its path in the JSON, with each list in the singular."""
    words = []
    for name, asked in ((QUESTIONS[one.kind].json, one.key), (one.part, one.within)):
        words += [name.removesuffix("s"), *(f"{value:.15g}" for value in asked.values())]
    return "_".join(filter(None, words))


def _risk(name: str, figure: Estimate | None) -> dict[str, Any]:
    caution = UNRELIABLE if figure and not figure.reliable else ""
    return {**_cells(name, figure), f"{name}_caution": caution}


def _cells(name: str, figure: Estimate | None) -> dict[str, float]:
    figure = figure or _ABSENT
    return {name: figure.value, f"{name}_low": figure.low, f"{name}_high": figure.high}
