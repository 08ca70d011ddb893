"""`tailgap study`."""

from typing import Any

import click

from tailgap.base.errors import OptionError
from tailgap.base.text import table
from tailgap.io.output import write_output
from tailgap.studies.catalogue import STUDIES, study


@click.command("study", short_help="Rerun a paper's simulation study.")
@click.argument("name", required=False)
@click.option("--seed", type=int, metavar="S", help="The seed; 0 by default.")
@click.option(
    "--repetitions", type=int, metavar="R", help="Samples for each design; the paper's by default."
)
@click.option("--cores", type=int, metavar="C", help="How many cores to use; all by default.")
@click.option("--csv", "as_csv", is_flag=True, help="Print the whole table as CSV, not as text.")
@click.option("-o", "--output", metavar="FILE", help="Also write the whole table to this CSV file.")
@click.option("--quiet", is_flag=True, help="Show no progress bar.")
def command(
    name: str | None, as_csv: bool, output: str | None, quiet: bool, **settings: Any
) -> None:
    """Rerun the simulation study NAME, and print our figures beside the published ones. Without
    NAME, list the studies. The result is the same on any number of cores.

    \b
    Examples:
      tailgap study
      tailgap study crato-1
      tailgap study xu-2 --seed 1 -o table.csv
      tailgap study beirlant-burr --repetitions 100 --csv
    """
    given = {key: value for key, value in settings.items() if value is not None}
    if name is None:
        if given or as_csv or output is not None:
            raise OptionError("Name the study to run. `tailgap study` alone lists them.")
        rows = [(key, e.paper, e.subject, f"{e.repetitions:,}") for key, e in STUDIES.items()]
        click.echo(table([("name", "paper", "study", "repetitions"), *rows], left=3))
        return
    result = study(name, progress=not quiet, **given)
    click.echo(result.to_csv() if as_csv else f"{result}\n", nl=False)
    if output is not None:
        write_output(output, result.to_csv())
