"""Files, frames and engines in; a Sample out."""

from typing import Any

import numpy as np

from tailgap.sample import Sample, from_values


def read(source: Any, *, tail: str = "upper") -> Sample:
    """Read numbers that are already in memory."""
    return from_values(np.asarray(source, dtype=np.float64), tail=tail)


def as_sample(data: Any, **reading: Any) -> Sample:
    """A `Sample` as it is, or whatever `read` makes of the data with the options that are set."""
    given = {name: value for name, value in reading.items() if value is not None}
    return data if isinstance(data, Sample) else read(data, **given)
