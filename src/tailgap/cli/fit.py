"""`tailgap fit`."""

from typing import Any

import click

from tailgap.cli import options
from tailgap.cli.reading import reads_sample
from tailgap.fits.questions import Questions
from tailgap.fits.record import to_json
from tailgap.fits.run import fit
from tailgap.fits.story import story
from tailgap.samples.sample import Sample


@click.command("fit", short_help="Say what is missing, and what that does to the risk.")
@reads_sample
@options.fit_options
@options.asks_questions
@options.as_json
def command(sample: Sample, questions: Questions, as_json: bool, **settings: Any) -> None:
    """Say whether the largest values of FILE are missing, how many, how heavy the tail is, and
    what that does to the quantiles.

    \b
    Examples:
      tailgap fit --example flares
      tailgap fit claims.csv --column loss --quantile 0.995
      tailgap fit claims.csv --column loss --missing 34
      tailgap fit claims.csv --column loss --cap 25000
      tailgap fit returns.csv --column change --tail lower --json
      tailgap fit claims.csv --column loss --method spacings --k 273
      cat sizes.txt | tailgap fit -
    """
    result = fit(sample, **settings)
    told = story(result, questions)
    if as_json:
        click.echo(to_json(result.to_dict(**questions.keywords())))
    else:
        click.echo(told.document().without_warnings().text())
    options.warn(told.warnings.notices)
