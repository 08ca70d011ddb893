"""Files, frames and engines in; a Sample out."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.keywords import spell_checked
from tailgap.io.keywords import READING
from tailgap.io.request import checked, is_column
from tailgap.samples.sample import KEEP, Sample

SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".hist", ".edges", ".gz", ".bz2", ".xz", ".zip"),
    *(".parquet", ".jsonl", ".ndjson", ".json", ".npy", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".rda", ".rdata", ".rds", ".dta", ".sav", ".zsav", ".mtx"),
)
"""The usual names of the files that `read` takes. It goes by their content, though."""


@spell_checked
def read(
    source: Any,
    *,
    column: str | int | tuple[str | int, str | int] | None = None,
    sheet: str | int | None = None,
    counts: Any = None,
    edges: str | None = None,
    tail: str = "upper",
    cap: Any = None,
    decimal: str | None = None,
    separator: str | None = None,
    header: int | None = None,
    encoding: str | None = None,
    keep: int = KEEP,
    progress: bool = False,
    blank: Any = None,
    suffix: str | None = None,
    origin: float | None = None,
    weights: Any = None,
    censored: Any = None,
    unit: Any = None,
    time: Any = None,
    date_order: str | None = None,
    decluster: Any = None,
    known_top: Any = None,
    deductible: Any = None,
    observed_years: float | None = None,
) -> Sample:
    """Read data as they are, and say in the sample's warnings what was left out.

    `counts`, `weights`, `censored`, `unit` and `time` are each a column's name or position. For
    data in memory, each may be an array instead.

    Args:
        source: A path, a glob, a list of `Path`s, an open file, or "-" for standard input; a
            list, an array or a column of numbers; a pandas, Polars or Arrow frame; or a lazy
            frame of Polars, DuckDB, Dask or Spark, whose own engine then does the work.
        column: A name, or a position from 1. With `edges`, a pair: the source and the target.
        sheet: The sheet of a workbook, or the object in an R file, by name or position.
        counts: How often each value occurs.
        edges: The data are an edge list: analyse the "in", "out" or "total" degrees.
        tail: "upper", "lower" for the most negative values, or "both" for absolute values.
        cap: A limit: values from it upwards are only known to be at least that large. By default
            a fit looks for one, and with infinity it does not. A column's name, "column 3" or an
            array gives each row its own, blank for none.
        decimal: The decimal mark, "." or ",", for a file that leaves it unclear.
        separator: One character, "tab", "space" or "none". By default it is found.
        header: The number of the row that names the columns, or 0 if none does.
        encoding: That of a text file that is neither UTF-8, UTF-16 nor Western Windows text.
        keep: How many top values of large data to keep exactly. The rest go into narrow bins.
        progress: Show the progress of a long read on standard error.
        blank: A number, a word or a date that means "not recorded", or a list of them.
        suffix: Whether letters such as the m of 3m are a "scale", or are a unit to "ignore".
        origin: The tail is measured from here, and not from zero.
        weights: How many of the population each row stands for.
        censored: True where the value is only known to be at least that large. If the column
            holds other words, name the one that means so, as in "status=Open".
        unit: What each row is of, where rows repeat one: a panel, or multiple imputations.
        time: The dates, which give the number of values a year. Several columns may make one
            date, as in ["year", "month", "day"]; and "index" is the index of pandas.
        date_order: "dmy", "mdy" or "ymd", for dates whose parts could be in another order; or
            "y" for plain numbers that count years.
        decluster: A length of time, such as "7d". Only values that are the largest within it,
            on either side, are kept. It needs `time`, unless pandas has the dates as its index.
        known_top: The population's very largest values, known from elsewhere; or a file of them.
        deductible: The values are payments, and each loss is this much larger. A number, or each
            row's own as for `cap`. Limits and results are then those of the losses.
        observed_years: The time observed, with or without dates.

    Raises:
        TailgapError: The data cannot be read, or could be read in more than one way.

    Example:
        >>> table = {"loss": [120.0, 45.5, None, 900.0], "limit": [500, 500, 500, 900]}
        >>> sample = tg.read(table, column="loss", cap="limit")
        >>> sample.n, sample.largest, sample.censored, sample.blanks
        (3, 900.0, 1, 1)
    """
    options = {name: value for name, value in locals().items() if name != "source"}
    if isinstance(source, Sample):
        checked(**options)
        return as_sample(source, **_given(options))
    (found,) = _samples(source, options).values()
    if isinstance(found, TailgapError):
        raise found
    return found


def read_groups(source: Any, by: Any, **reading: Any) -> dict[Any, Sample | TailgapError]:
    """In one pass, a sample for each label of the column `by`, or the reason why there is none.

    The labels are sorted. They are numbers if all of them are, and an empty one is "(blank)".
    """
    if isinstance(source, Sample) or by is None:
        raise OptionError("Groups need the table itself, and by= (--by) to name a column of it.")
    return {
        label: replace(found, source=replace(found.source, group=(by, label)))
        if isinstance(found, Sample)
        else found
        for label, found in _samples(source, {**reading, "by": by}).items()
    }


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that would read the same data again."""
    return {
        name: os.fsdecode(value) if isinstance(value, os.PathLike) else value
        for name, value in options.items()
        if name in READING and value is not None
        if READING[name].default is None or value != READING[name].default
    }


def _samples(source: Any, options: Mapping[str, Any]) -> dict[Any, Sample | TailgapError]:
    from tailgap.io.memory import dated_index
    from tailgap.io.sources import samples  # which keeps the start quick

    options = {name: [*v] if isinstance(v, Iterator) else v for name, v in options.items()}
    if options.get("decluster") is not None and options.get("time") is None:
        options["time"] = dated_index(source)
    return samples(source, checked(**options), _given(options))


def as_sample(data: Any, **reading: Any) -> Sample:
    """A `Sample` as it is, or whatever `read` makes of the data with the options that are set."""
    given = {name: value for name, value in reading.items() if value is not None}
    if not isinstance(data, Sample):
        return read(data, **given)
    cap = None if is_column(given.get("cap")) else given.pop("cap", None)
    for name, value in given.items():
        if name != "progress" and (name != "tail" or value != data.tail):
            raise OptionError(
                f"These data have been read already, so {name}= comes too late. Give it to "
                "tailgap.read with the data themselves."
            )
    if cap is None:
        return data
    cap = checked(cap=cap).cap
    source = replace(data.source, options={**data.source.options, "cap": cap})
    return replace(data, cap=cap, source=source)
