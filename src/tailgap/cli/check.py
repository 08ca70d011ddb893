"""`tailgap check`."""

from typing import Any

import click

from tailgap.cli import options
from tailgap.cli.reading import reads_sample
from tailgap.diagnostics.checkup import check_up
from tailgap.estimators.registry import DEFAULT_METHOD
from tailgap.fits.record import to_json
from tailgap.samples.sample import Sample


@click.command("check", short_help="Test the fit by removing values, and look for scattered gaps.")
@reads_sample
@click.option(
    "--remove",
    type=click.IntRange(min=1),
    metavar="R",
    multiple=True,
    help="A number of values for the removal check to remove. Repeat it for several.",
)
@options.method(DEFAULT_METHOD)
@click.option(
    "--k",
    type=click.IntRange(min=20),
    metavar="K",
    help="How many top values each check uses, unless by auto. By default each chooses.",
)
@options.missing
@options.gap
@options.field
@options.level
@click.option(
    "--tables", is_flag=True, help="Show the numbers too, with the removal curves and trimming."
)
@options.as_json
def command(
    sample: Sample, remove: tuple[int, ...], tables: bool, as_json: bool, **settings: Any
) -> None:
    """Fit FILE, run the removal check and the search for scattered gaps, and say what to conclude.
    --method, --missing, --gap and --field are for the fit and the removal check.

    The exit status is 0 whatever the verdicts. A check that cannot run gives its reason and does
    not stop the rest.

    \b
    Examples:
      tailgap check --example flares
      tailgap check claims.csv --column loss --remove 10 --remove 50
      tailgap check claims.csv --column loss --method hewe --k 300 --json
    """
    found = check_up(sample, remove or None, tables=tables or as_json, **settings)
    options.warn(found.warnings)  # first, so that the conclusion comes last
    click.echo(to_json(found.to_dict()) if as_json else found._document().without_warnings().text())
