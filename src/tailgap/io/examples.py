"""The built-in examples. `tailgap/data/NOTICE` gives their credit and licence."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from tailgap.base.errors import one_of
from tailgap.samples.build import from_values
from tailgap.samples.sample import Sample, Source

EXAMPLES = {
    "flares": "Peak gamma-ray intensity of 12,773 solar flares, 1980 to 1989",
    "words": "How often each of the 18,855 distinct words of Moby Dick occurs",
}
_CREDIT = "From Clauset, Shalizi and Newman (2009), by way of the powerlaw package."


def example(name: str) -> Sample:
    """A built-in data set: "flares", whose largest values fall short, or "words", whose do not.

    Both are from Clauset, Shalizi and Newman (2009), by way of the `powerlaw` package.
    """
    one_of("example", name, EXAMPLES)
    table = Path(__file__).parent.parent / "data" / f"{name}.csv"
    header, *rows = table.read_text(encoding="utf-8").splitlines()
    values, counts = np.array([row.split(",") for row in rows], dtype=np.int64).T
    notes = (f"{EXAMPLES[name]}.", _CREDIT)
    source = Source(example=name, column=header.split(",")[0], notes=notes)
    return replace(from_values(values.astype(np.float64), counts), source=source)
