"""The built-in examples. `tailgap/data/NOTICE` gives the credit and licence of the real ones."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailgap.base.errors import one_of
from tailgap.base.keywords import spell_checked
from tailgap.samples import claims
from tailgap.samples.build import from_rows
from tailgap.samples.rows import Rows
from tailgap.samples.sample import Sample, Source

_CREDIT = "From Clauset, Shalizi and Newman (2009), by way of the powerlaw package."
EXAMPLES = {
    "flares": f"Peak gamma-ray intensity of 12,773 solar flares, 1980 to 1989. {_CREDIT}",
    "words": f"How often each of the 18,855 distinct words of Moby Dick occurs. {_CREDIT}",
    "claims": f"Simulated insurance claims, with dates and limits: {claims.CLAIMS:,} in "
    f"{claims.YEARS} years, with γ = {claims.GAMMA}, less the {claims.LOST} largest payments.",
}


@spell_checked
def example(name: str) -> Sample:
    """A built-in data set.

    "flares", whose largest values fall short, and "words", whose do not, are from Clauset, Shalizi
    and Newman (2009), by way of the `powerlaw` package. "claims" is simulated: it has dates and a
    limit for each row, and its largest payments are lost.

    Example:
        >>> flares = tg.example("flares")
        >>> flares.n, flares.largest
        (12773, 231300.0)
    """
    table = example_table(name)
    if name == "claims":
        paid, column = table["paid"].astype(np.float64), "simulated payment"
        rows = Rows(paid, censored=paid >= table["limit"], time=table["date"])
        sample = from_rows(replace(rows, row=np.arange(len(rows))))
    else:
        ((column, every),) = table.items()
        values, counts = np.unique(every, return_counts=True)
        rows = Rows(every.astype(np.float64), row=np.arange(len(every)))
        sample = replace(from_rows(Rows(values.astype(np.float64), counts)), _rows=rows)
    source = Source(example=name, column=column, notes=(EXAMPLES[name],))
    return replace(sample, source=source)


def example_table(name: str) -> dict[str, NDArray[Any]]:
    """An example's columns, with a row for each value."""
    if one_of("example", name, EXAMPLES) == "claims":
        book = claims.simulated_book()
        paid, limit = (x[~book.lost].astype(np.int64) for x in (book.paid, book.limit))
        return {"date": book.date[~book.lost], "paid": paid, "limit": limit}
    file = Path(__file__).parent.parent / "data" / f"{name}.csv"
    header, *rows = file.read_text(encoding="utf-8").splitlines()
    values, counts = np.array([row.split(",") for row in rows], dtype=np.int64).T
    return {header.split(",")[0]: np.repeat(values, counts)}
