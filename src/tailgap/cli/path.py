"""`tailgap path`."""

from typing import Any

import click

from tailgap.cli import options
from tailgap.cli.reading import reads_sample
from tailgap.diagnostics.paths import path
from tailgap.samples.sample import Sample


@click.command("path", short_help="Print estimates against k, as CSV.")
@reads_sample
@options.method("spacings")
@click.option(
    "--k",
    type=click.IntRange(min=1),
    metavar="K",
    multiple=True,
    help="Only this k. Repeat it for several.",
)
@options.remove
@options.missing
@options.method_options
def command(sample: Sample, k: tuple[int, ...], **settings: Any) -> None:
    """Print k, gamma and the number missing as CSV. A k with no solution has empty cells.

    \b
    Examples:
      tailgap path --example flares > path.csv
      tailgap path claims.csv --column loss --method hewe-blocks --k 100 --k 200
    """
    result = path(sample, k=k or None, **settings)
    click.echo(result.to_csv(), nl=False)
    options.warn(result.warnings)
