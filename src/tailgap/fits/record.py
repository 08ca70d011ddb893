"""A fit as strict JSON."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.formatting import json_number
from tailgap.fits.result import Fit

SCHEMA = 1


def to_json(record: dict[str, Any]) -> str:
    return json.dumps(record, indent=2, allow_nan=False)


def fit_record(fit: Fit, quantiles: Sequence[float]) -> dict[str, Any]:
    sample = fit.sample
    return {
        "schema": SCHEMA,
        "method": fit.method,
        "n": fit.n,
        "k": fit.k,
        "k_range": list(fit.k_range),
        "largest": fit.largest,
        "level": fit.level,
        "shortfall": fit.shortfall,
        "p_nothing_missing": fit.p_nothing_missing,
        "gamma": fit.gamma.to_dict(),
        "alpha": fit.alpha.to_dict(),
        "missing": fit.missing.to_dict(),
        "capped": fit.capped,
        "cap": fit.cap,
        "quantiles": [_quantile(fit, q) for q in quantiles],
        "details": {name: json_number(float(value)) for name, value in fit.details.items()},
        "sample": {
            "tail": sample.tail,
            "positive": sample.positive,
            "zeros": sample.zeros,
            "negatives": sample.negatives,
            "blanks": sample.blanks,
            "removed": sample.removed,
        },
        "warnings": [warning.to_dict() for warning in fit.warnings],
    }


def _quantile(fit: Fit, q: float) -> dict[str, Any]:
    try:
        entry = {**fit.quantile(q).to_dict(), "naive": json_number(fit.naive.quantile(q).value)}
    except OptionError:
        raise
    except TailgapError as error:
        return {"q": q, **dict.fromkeys(("value", "low", "high", "naive")), "note": str(error)}
    if fit.method == "truncated":
        entry["truncated"] = fit.quantile(q, truncated=True).to_dict()
    return {"q": float(q), **entry}
