"""`tailgap complete`."""

from typing import Any

import click
import numpy as np

from tailgap.base.formatting import count, counted
from tailgap.cli import options
from tailgap.cli.reading import load, reads_source
from tailgap.fits.complete import Columns
from tailgap.fits.inside import own_warnings
from tailgap.fits.run import fit
from tailgap.io.export import as_csv, as_parquet, is_parquet
from tailgap.io.output import write_output

_SIGNS = {"lower": "reversed", "both": "dropped"}


@click.command("complete", short_help="Write the data with the missing values drawn in.")
@reads_source
@click.option(
    "-o", "--output", metavar="OUT", help="A .csv or .parquet file, in place of standard output."
)
@click.option(
    "--draws",
    type=click.IntRange(min=1),
    metavar="N",
    default=5,
    show_default=True,
    help="How many data sets to write.",
)
@click.option(
    "--seed", type=click.IntRange(min=0), metavar="S", default=0, help="The seed; 0 by default."
)
@options.fit_options
def command(
    source: Any, reading: dict[str, Any], output: str | None, draws: int, seed: int, **settings: Any
) -> None:
    """Write several plausible complete data sets: the rows of FILE, a drawn size for each censored
    row, any known top, and rows for the missing values.

    The column draw numbers the data sets, and row is the position among FILE's rows, from 0, to
    merge on. One draw can be wild, so work out your figure in each, with the column weight, and
    pool the results.

    \b
    Examples:
      tailgap complete --example claims -o completed.csv
      tailgap complete survey.csv --column wealth --weights weight --draws 20 -o completed.parquet
      tailgap complete river.csv --time date --decluster 7d --draws 1 -o peaks.csv
    """
    parquet = output is not None and is_parquet(output)
    result = fit(load(source, reading), **settings)
    columns = result.complete(draws, seed)
    if output is None:
        click.echo(as_csv(columns), nl=False)
    else:
        content = as_parquet(columns) if parquet else as_csv(columns)
        write_output(output, content, sample=result.sample)
    click.echo(_summary(columns, draws), err=True)
    if signs := _SIGNS.get(result.sample.tail):
        click.echo(f"The values have their signs {signs}, as they were fitted.", err=True)
    options.warn(own_warnings(result))


def _summary(columns: Columns, draws: int) -> str:
    added = np.bincount(columns["draw"], columns["weight"] * (columns["source"] == "added"))[1:]
    fewest, most = count(added.min()), count(added.max())
    amount = most if fewest == most else f"{fewest} to {most}"
    if listed := int((columns["source"] == "known_top").sum()) // draws:
        amount += f", besides the known top of {listed:,}"
    return (
        f"Wrote {counted(draws, 'data set')}, {len(columns['draw']):,} rows in all. The values "
        f"added to each: {amount}. One draw can be wild, so pool your results over them."
    )
