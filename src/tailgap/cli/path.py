"""`tailgap path`."""

from typing import Any

import click
from click.core import ParameterSource

from tailgap.base.formatting import datum
from tailgap.cli import options
from tailgap.cli.reading import reads_sample
from tailgap.diagnostics.paths import count_to_tell, path
from tailgap.estimators.registry import METHODS
from tailgap.fits.run import fit
from tailgap.samples.sample import Sample


def stand_in(sample: Sample, parameter: str, settings: dict[str, Any]) -> dict[str, Any]:
    """With no method named, the settings that let `censored` do what `spacings` cannot."""
    named = click.get_current_context().get_parameter_source(parameter) != ParameterSource.DEFAULT
    if named or not sample.roles or not set(sample.roles) <= set(METHODS["censored"].roles):
        return {}
    missing, whose = settings["missing"], "your"
    if missing is None:
        missing, whose = count_to_tell(fit(sample, remove=settings["remove"])), "the default fit's"
    click.echo(
        "spacings cannot use weights or censored rows, so this is the path of the method censored, "
        f"told {whose} count of {datum(missing)}.",
        err=True,
    )
    return {"method": "censored", "missing": missing}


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
    result = path(sample, k=k or None, **settings | stand_in(sample, "method", settings))
    click.echo(result.to_csv(), nl=False)
    options.warn(result.warnings)
