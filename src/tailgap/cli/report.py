"""`tailgap report`."""

from typing import Any

import click

from tailgap.cli import options
from tailgap.cli.reading import reads_sample
from tailgap.fits.answers import answer
from tailgap.fits.cautions import warnings
from tailgap.fits.questions import Questions
from tailgap.fits.run import fit
from tailgap.samples.sample import Sample


@click.command("report", short_help="Write a report as one HTML file.")
@reads_sample
@click.option("-o", "--output", required=True, metavar="REPORT", help="The HTML file to write.")
@options.asks_questions
@click.option("--title", metavar="TEXT", help="A heading of your own.")
@options.fit_options
def command(
    sample: Sample, output: str, questions: Questions, title: str | None, **settings: Any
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
    report(result, output, title=title, **questions.keywords())
    options.warn(warnings(result, questions, answer(result, questions)))
