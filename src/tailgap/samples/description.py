"""A sample in one line: its name, its size and its roles."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any, TypeAlias

from tailgap.base.formatting import count, counted, datum, number

_Sample: TypeAlias = Any
"""A `Sample`, which describes itself through this module and so cannot be imported by it."""
_UNITS = (
    ("years", 1, 0.1),
    ("days", 365.2425, 1.5),
    ("hours", 365.2425 * 24, 1.5),
    ("minutes", 365.2425 * 1440, 1.5),
)
"""Each with how many a year has, and the least for which it is used."""


def sample_name(sample: _Sample, *, group: bool = True) -> str:
    """The file or example, its column and any group, or '' for data that came from memory."""
    source = sample.source
    origin = source.example or (PurePath(source.path).name if source.path else None)
    files: Sequence[str] = getattr(source, "files", ())
    if len(files) > 1:
        origin = f"{len(files):,} files, from {PurePath(files[0]).name}"
    parts = ["standard input" if origin == "-" else origin, source.column]
    if group and source.group:
        by, label = source.group
        parts.append(f"{by if isinstance(by, str) and not by.isdigit() else 'group'} {label}")
    return ", ".join(filter(None, parts))


def describe_sample(sample: _Sample) -> str:
    """What was read, and the roles that are in force."""
    side = {"upper": "", "lower": " (lower tail, signs reversed)", "both": " (absolute values)"}
    noun = "event" if declustered(sample) else "row" if sample.slices else "value"
    largest = "the largest"
    if sample.source.options.get("edges"):
        noun, largest = "node", "the largest degree"
    text = f"{counted(sample.n, noun)}{side[sample.tail]}{_time(sample)}"
    text += f", {largest} {datum(sample.largest)}"
    if sample.removed:
        text += f", after removing the top {sample.removed:,}"
    if roles := list(_roles(sample)):
        text += f"; {'; '.join(roles)}"
    name = sample_name(sample)
    return f"{name}: {text}" if name else text


def duration(years: float) -> str:
    """A length of time in years, or in a smaller unit if it is short."""
    for unit, in_year, least in _UNITS:
        if years * in_year >= least:
            return f"{number(years * in_year, 4 if years >= 999.5 else 3)} {unit}"
    return f"{number(years * 365.2425 * 86_400)} seconds"


def _time(sample: _Sample) -> str:
    if not sample.years:
        return ""
    if sample.dates is None:
        return f" in {duration(sample.years)}"
    stated = "" if sample.source.options.get("observed_years") is None else ", as stated"
    return f" from {' to '.join(sample.dates)} ({duration(sample.years)}{stated})"


def _roles(sample: _Sample) -> Iterator[str]:
    if sample.slices:
        uneven = sample.slices[0].weighted and not sample.weighted
        yield counted(sample.slices[0].n, "unit") + (", weighed by their rows" if uneven else "")
    if sample.weighted:
        yield f"weighted to a population of {count(sample.population)}"
    if sample.censored:
        yield f"{sample.censored:,} censored"
    if size := len(sample.known_top):
        rows = f", in place of {counted(sample._replaced, 'row')}" if sample._replaced else ""
        yield (
            f"a known top of {counted(size, 'value')}, from {datum(sample.known_top[-1])} up"
            f"{rows}, which the intervals take as complete and exact"
        )
    if sample.origin:
        yield f"the tail measured from {datum(sample.origin)}"


def declustered(sample: _Sample) -> bool:
    return sample.source.options.get("decluster") is not None
