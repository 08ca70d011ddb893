"""A fit as plain text, and the pieces that other text output shares."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from tailgap.base.formatting import number
from tailgap.fits.result import DEFAULT_QUANTILES, Fit
from tailgap.fits.wording import summarise_fit

WIDTH = 88


def printable(text: str) -> str:
    """Show control characters as escapes, so that a user's text cannot steer the terminal."""
    return "".join(c if c.isprintable() or c in "\n\xa0" else ascii(c)[1:-1] for c in text)


def paragraph(text: str) -> str:
    return textwrap.fill(printable(text), WIDTH, break_long_words=False, break_on_hyphens=False)


def table(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Align rows of cells: the first `left` columns to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "   ".join(
            cell.ljust(width) if position < left else cell.rjust(width)
            for position, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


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
