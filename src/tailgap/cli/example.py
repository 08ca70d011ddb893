"""`tailgap example`."""

import click

from tailgap.io.examples import EXAMPLES, example_table
from tailgap.io.output import csv_text, write_output


@click.command("example", short_help="Print a built-in data set as CSV.")
@click.argument("name", metavar="NAME", type=click.Choice(EXAMPLES))
@click.option("-o", "--output", metavar="FILE", help="Write to this file, not standard output.")
def command(name: str, output: str | None) -> None:
    """Print the built-in data set NAME as CSV, with a row for each value.

    NAME is flares or words, which are real, or claims, which is simulated.

    \b
    Examples:
      tailgap example claims -o simulated.csv
      tailgap example flares | tailgap fit -
    """
    table = example_table(name)
    text = csv_text(list(table), zip(*(column.tolist() for column in table.values()), strict=True))
    if output is None:
        click.echo(text, nl=False)
    else:
        write_output(output, text)
    click.echo(EXAMPLES[name], err=True)
