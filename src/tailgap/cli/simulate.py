"""`tailgap simulate`."""

from typing import Any

import click

from tailgap.io.output import csv_text, write_output
from tailgap.studies.distributions import FAMILIES
from tailgap.studies.sampling import simulate

_POSITIVE = click.FloatRange(min=0, min_open=True)


@click.command("simulate", short_help="Draw a sample, and remove some of its largest values.")
@click.argument("distribution", metavar="DIST", type=click.Choice(FAMILIES))
@click.option(
    "-n", "--n", type=int, metavar="N", default=1000, help="The size before removal; 1000 if unset."
)
@click.option("--missing", type=int, metavar="M", default=0, help="Remove M of the largest values.")
@click.option("--among", type=int, metavar="T", help="Pick those at random from the top T.")
@click.option("--seed", type=int, metavar="S", default=0, help="The seed; 0 by default.")
@click.option("--gamma", type=_POSITIVE, metavar="G", help="The extreme value index, 1/alpha.")
@click.option(
    "--alpha",
    type=_POSITIVE,
    metavar="A",
    help="The tail index: by default 2.5 for student, 1.5 for stable and otherwise 2.",
)
@click.option("--rho", type=float, metavar="R", help="burr: the second-order parameter; -2.")
@click.option("--skew", type=float, metavar="B", help="stable: the skewness, from -1 to 1; 1.")
@click.option("--sigma", type=_POSITIVE, metavar="S", help="lognormal: the sd of the logarithm; 1.")
@click.option("-o", "--output", metavar="FILE", help="Write to this file, not standard output.")
def command(output: str | None, **settings: Any) -> None:
    """Draw a sample from DIST, remove some of its largest values, and print the rest as CSV.

    DIST is pareto, burr, frechet, gpd, loglogistic, cauchy, student, stable, exponential or
    lognormal.

    \b
    Examples:
      tailgap simulate pareto -n 5000 --missing 50 | tailgap fit -
      tailgap simulate student --alpha 3 -n 10000 --missing 200 -o sample.csv
      tailgap simulate pareto -n 5000 --missing 50 --among 100 | tailgap check -
    """
    text = csv_text(["value"], zip(simulate(**settings).tolist()))
    if output is None:
        click.echo(text, nl=False)
    else:
        write_output(output, text)
