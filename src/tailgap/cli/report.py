"""`tailgap report`."""

from typing import Any

import click

from tailgap.cli import options
from tailgap.cli.reading import reads_sample
from tailgap.fits.run import fit
from tailgap.samples.sample import Sample

per_year_option = click.option(
    "--per-year",
    type=click.FloatRange(min=0, min_open=True),
    metavar="N",
    help="How many values a year brings. Gives return levels in years.",
)


@click.command("report", short_help="Write a report as one HTML file.")
@reads_sample
@click.option("-o", "--output", required=True, metavar="REPORT", help="The HTML file to write.")
@options.quantiles
@per_year_option
@click.option("--title", metavar="TEXT", help="A heading of your own.")
@options.fit_options
def command(
    sample: Sample,
    output: str,
    quantiles: tuple[float, ...],
    per_year: float | None,
    title: str | None,
    **settings: Any,
) -> None:
    """Write a report on FILE: the answer, the risk figures, the plots and the checks. It is one
    HTML file that works offline. For a PDF, print it from a browser.

    \b
    Examples:
      tailgap report --example flares -o flares.html
      tailgap report claims.csv --column loss --per-year 227 --quantile 0.995 -o report.html
    """
    from tailgap.present.report import report

    result = fit(sample, **settings)
    report(result, output, quantiles=quantiles, per_year=per_year, title=title)
    options.warn(result.warnings)
