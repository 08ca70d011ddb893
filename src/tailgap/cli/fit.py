"""`tailgap fit`."""

from typing import Any

import click

from tailgap.base.errors import TailgapError
from tailgap.cli import options
from tailgap.cli.reading import load, reads_source
from tailgap.fits.questions import Questions
from tailgap.fits.record import to_json
from tailgap.fits.run import fit
from tailgap.io.output import csv_text
from tailgap.io.roles import ROLES


@click.command("fit", short_help="Say what is missing, and what that does to the risk.")
@reads_source
@click.option("--by", metavar="C", help=ROLES["group"].help)
@click.option(
    "--cores",
    type=click.IntRange(min=1),
    metavar="N",
    help="With --by, how many processes fit 100 groups or more. By default, one for each core.",
)
@options.fit_options
@options.asks_questions
@options.as_json
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with a row for each fit.")
def command(
    source: Any,
    reading: dict[str, Any],
    by: str | None,
    cores: int | None,
    questions: Questions,
    as_json: bool,
    as_csv: bool,
    **settings: Any,
) -> None:
    """Say whether the largest values of FILE are missing, how many and how much, how heavy the
    tail is, and what that does to quantiles, return levels, layers and top shares.

    \b
    Examples:
      tailgap fit --example flares
      tailgap fit claims.csv --column loss --time date --years 100
      tailgap fit claims.csv --column loss --cap limit --layer 5e6 5e6
      tailgap fit claims.csv --column loss --missing 34 --quantile 0.995
      tailgap fit claims.csv --column loss --by year --csv
      tailgap fit survey.csv --column wealth --weights weight --top-share 0.01
      tailgap fit returns.csv --column change --tail lower --json
      tailgap fit claims.csv --column loss --method spacings --k 273
      cat sizes.txt | tailgap fit -
    """
    if as_json and as_csv:
        raise click.UsageError("Give either --json or --csv, not both.")
    asked = questions.keywords()
    result: Any
    if by is None:
        result = fit(load(source, reading), **settings)
        document = result._document(questions)
    else:
        from tailgap.fits.groups import fit_by

        result = fit_by(source, by, cores=cores, **reading, **settings)
        document = result._document(questions, most=None)
    if as_json:
        click.echo(to_json(result.to_dict(**asked)))
    elif as_csv:
        rows = [result.to_row(**asked)] if by is None else result.to_rows(**asked)
        click.echo(csv_text(list(rows[0]), (row.values() for row in rows)), nl=False)
    else:
        click.echo(document.without_warnings().text())
    options.warn(document.notices())
    if by is not None and not result:
        raise TailgapError("No group could be fitted. Use larger groups, or leave out --by.")
