"""A fit as HTML, for notebooks. The report and the app are built from the same pieces."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from tailgap.base.estimate import Notice
from tailgap.base.markup import Html, join, style_sheet, table, tag
from tailgap.fits.result import Fit
from tailgap.fits.wording import Row, Summary, summarise_fit


def fit_html(fit: Fit) -> str:
    """The verdict, the table and the warnings. Its colours follow the notebook's theme."""
    summary = summarise_fit(fit)
    return tag(
        "div",
        style_sheet("base/document.css"),
        tag("p", summary.data, class_="tg-quiet"),
        verdict(fit, summary),
        estimates(summary.header, summary.rows),
        tag("p", f"{summary.tail} {summary.method}", class_="tg-quiet"),
        warnings(fit.warnings),
        # The last two tell Jupyter's MathJax to leave any $ in a column's name alone.
        class_="tailgap tg-notebook tex2jax_ignore mathjax_ignore",
    )


def verdict(fit: Fit, summary: Summary) -> Html:
    more = f"{summary.evidence} {summary.caveat}".strip()
    return answer(fit, summary.verdict, more)


def answer(fit: Fit, first: str, second: str) -> Html:
    return tag(
        "div",
        tag("p", first, class_="tg-verdict"),
        tag("p", second) if second else None,
        class_="tg-answer tg-gap" if fit.shortfall else "tg-answer",
    )


def estimates(header: Row, rows: Sequence[Row]) -> Html:
    """The table of figures, and below it the notes that some of them need."""
    cells = [(row.label, tag("b", row.value), row.interval, row.naive) for row in rows]
    names = (header.label, header.value, header.interval, header.naive)
    return join(
        table(names, cells, "Estimates", "tg-estimates"),
        (tag("p", f"{row.label}: {row.note}", class_="tg-quiet") for row in rows if row.note),
    )


def warnings(notices: Iterable[Notice]) -> Html | None:
    items = [tag("li", notice.message, " ", tag("code", notice.code)) for notice in notices]
    return tag("ul", items, class_="tg-warnings", aria_label="Warnings") if items else None
