"""Telling the keywords that say how to read data from those that say how to fit them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from tailgap.base.errors import OptionError
from tailgap.io import as_sample
from tailgap.io.keywords import READING
from tailgap.samples.sample import Sample


def split_reading(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords of `read`, and the others."""
    names = {*READING, "progress"}
    reading = {name: value for name, value in keywords.items() if name in names}
    return reading, {name: value for name, value in keywords.items() if name not in names}


def sample_from(data: Any, **reading: Any) -> Sample:
    """`as_sample`, for a function whose spare keywords must all be those of `read`."""
    if unknown := split_reading(reading)[1]:
        raise OptionError(
            f"Unknown option {min(unknown)!r}. Besides its own options, this takes those of "
            "tailgap.read, such as column=."
        )
    return as_sample(data, **reading)
