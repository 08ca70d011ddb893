"""`tailgap compare`."""

from typing import Any

import click

from tailgap.cli import options
from tailgap.cli.reading import reads_sample
from tailgap.diagnostics.comparison import QUANTILE, compare
from tailgap.fits.record import to_json
from tailgap.samples.sample import Sample


@click.command("compare", short_help="Put every method side by side.")
@reads_sample
@options.k
@options.remove
@click.option(
    "--missing",
    type=options.AMOUNT,
    metavar="U",
    help="The count for censored and regression. The others still estimate it.",
)
@options.gap
@options.field
@options.level
@options.k_rule
@click.option(
    "--quantile",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="Q",
    default=QUANTILE,
    show_default=True,
    help="The quantile to compare.",
)
@options.as_json
def command(sample: Sample, quantile: float, as_json: bool, **settings: Any) -> None:
    """Fit every method to FILE, and print one table and what to conclude. A method that has no
    solution gives its reason and does not stop the rest.

    \b
    Examples:
      tailgap compare --example flares
      tailgap compare claims.csv --column loss --k 300 --quantile 0.995
      tailgap compare claims.csv --column loss --missing 34 --json
    """
    result = compare(sample, **settings)
    options.warn(result._all_warnings())  # first, so that the conclusion comes last
    if as_json:
        click.echo(to_json(result.to_dict([quantile])))
    else:
        click.echo(result._document(quantile).without_warnings().text())
