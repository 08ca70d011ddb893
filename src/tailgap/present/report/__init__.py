"""The report: one HTML file that works offline and prints well."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import PurePath

from tailgap.base.errors import OptionError
from tailgap.base.keywords import spell_checked
from tailgap.diagnostics.ranks import checked_fit
from tailgap.fits.questions import DEFAULT_QUANTILES, QUESTIONS, Questions
from tailgap.fits.result import Fit
from tailgap.io.output import write_output
from tailgap.present.report.page import report_page

__all__ = ["report"]

_OTHER_FORMATS = (".pdf", ".docx", ".doc", ".xlsx", ".png", ".svg", ".csv", ".json")


@spell_checked
def report(
    fit: Fit,
    path: str | os.PathLike[str],
    *,
    quantiles: Sequence[float] = DEFAULT_QUANTILES,
    per_year: float | None = None,
    title: str | None = None,
    years: Sequence[float] = (),
    layers: Sequence[tuple[float, float]] = (),
    top_shares: Sequence[float] = (),
    exceedances: Sequence[float] = (),
    annual_totals: Sequence[float] = (),
    gini: bool = False,
) -> None:
    r"""Write a report on a fit as one HTML file. The same fit always gives the same bytes.

    Args:
        quantiles: Those of the risk table. Expected shortfall is given at the first.
        per_year: How many values a year brings, if there is no `time`. It adds return levels.
        title: A heading in place of the question that the report answers.
        years: The return periods, in place of 10, 50, 100 and 200.
        layers: A retention and a limit for each layer to price.
        top_shares: For each p, the part of the total that the top p holds.
        exceedances: Values whose return period, or else chance, is wanted.
        annual_totals: Return periods of the sum of a year's values, gross and in each layer.
        gini: Whether to give the Gini coefficient.

    Raises:
        TailgapError: An option is wrong, or `path` is the input or cannot be written.

    Example:
        >>> fit = tg.fit(tg.simulate("pareto", 300, missing=20, seed=1))
        >>> tg.report(fit, "report.html", years=[100], per_year=30)
        >>> open("report.html", "rb").readline()
        b'<!DOCTYPE html>\n'
    """
    asked = {name: value for name, value in locals().items() if name in QUESTIONS}
    checked_fit(fit)
    if isinstance(path, str | os.PathLike) and PurePath(path).suffix.lower() in _OTHER_FORMATS:
        raise OptionError(
            f"The report is HTML, but {os.fspath(path)} promises another format. End the name "
            "with .html; for a PDF, print that from a browser."
        )
    questions = Questions(**asked)
    if not questions.quantiles:
        raise OptionError("quantiles is empty. Give one or more, such as [0.99, 0.999].")
    if title is not None and not isinstance(title, str):
        raise OptionError(f"title must be text, not {title!r}.")
    write_output(path, report_page(fit, questions, title), sample=fit.sample)
