"""A fit as plain text."""

from collections.abc import Sequence

from tailgap.base.formatting import number
from tailgap.base.text import paragraph, table
from tailgap.fits.result import DEFAULT_QUANTILES, Fit
from tailgap.fits.wording import summarise_fit


def fit_text(
    fit: Fit, quantiles: Sequence[float] = DEFAULT_QUANTILES, *, warnings: bool = False
) -> str:
    summary = summarise_fit(fit, quantiles)
    rows = [(r.label, r.value, r.interval, r.naive) for r in (summary.header, *summary.rows)]
    details = ", ".join(f"{k.replace('_', ' ')} {number(v)}" for k, v in fit.details.items())
    blocks = [
        [summary.data],
        [summary.verdict, summary.evidence, summary.caveat],
        [f"{row.label}: {row.note}" for row in summary.rows if row.note],
        [summary.tail, summary.method],
        [f"Details: {details}." if details and fit.method != "auto" else ""],
        [f"Warning ({w.code}): {w.message}" for w in fit.warnings if warnings],
    ]
    texts = ["\n".join(paragraph(line) for line in block if line) for block in blocks]
    texts.insert(2, table(rows))
    return "\n\n".join(filter(None, texts))
