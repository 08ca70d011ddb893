"""The report: one HTML file that works offline and prints well."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from tailgap.base.errors import OptionError, positive_number, probability
from tailgap.diagnostics.curves import checked_fit
from tailgap.fits.result import DEFAULT_QUANTILES, Fit
from tailgap.io.output import write_output
from tailgap.present.report.page import Request, report_html

__all__ = ["report"]

_OTHER_FORMATS = (".pdf", ".docx", ".doc", ".xlsx", ".png", ".svg", ".csv", ".json")


def report(
    fit: Fit,
    path: str | os.PathLike[str],
    *,
    quantiles: Sequence[float] = DEFAULT_QUANTILES,
    per_year: float | None = None,
    title: str | None = None,
) -> None:
    """Write a report on a fit as one HTML file. The same fit always gives the same bytes.

    Args:
        quantiles: Those of the risk table. Expected shortfall is given at the first.
        per_year: How many values a year brings. It adds return levels in years.
        title: A heading in place of the question that the report answers.

    Raises:
        TailgapError: An option is wrong, or `path` is the input or cannot be written.
    """
    checked_fit(fit)
    if isinstance(path, str | os.PathLike) and PurePath(path).suffix.lower() in _OTHER_FORMATS:
        raise OptionError(
            f"The report is HTML, but {os.fspath(path)} promises another format. End the name "
            "with .html; for a PDF, print that from a browser."
        )
    wanted = tuple(probability("q", q) for q in np.ravel(quantiles).tolist())
    if not wanted:
        raise OptionError("quantiles is empty. Give one or more, such as [0.99, 0.999].")
    if title is not None and not isinstance(title, str):
        raise OptionError(f"title must be text, not {title!r}.")
    rate = None if per_year is None else positive_number("per_year", per_year)
    write_output(path, report_html(Request(fit, wanted, rate, title)), sample=fit.sample)
