"""`tailgap check`."""

from collections.abc import Callable
from typing import Any

import click

from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.text import paragraph
from tailgap.cli import options
from tailgap.cli.reading import reads_sample
from tailgap.diagnostics.removal import removal_check
from tailgap.diagnostics.removal_curves import removal_curves
from tailgap.diagnostics.scattered import scattered
from tailgap.diagnostics.trimming import trimming_path
from tailgap.fits.record import SCHEMA, to_json
from tailgap.fits.wording import describe_sample
from tailgap.present import checks
from tailgap.samples.sample import Sample

_TEXTS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "removal_check": ("Removal check", checks.removal_text),
    "scattered": ("Scattered gaps", checks.scattered_text),
    "removal_curves": ("Removal curves", checks.curves_text),
    "trimming_path": ("Trimming path", checks.trimming_text),
}


@click.command("check", short_help="Test the fit by removing values, and look for scattered gaps.")
@reads_sample
@click.option(
    "--remove",
    type=click.IntRange(min=1),
    metavar="R",
    multiple=True,
    help="A number of values for the removal check to remove. Repeat it for several.",
)
@options.method("auto")
@click.option(
    "--k",
    type=click.IntRange(min=20),
    metavar="K",
    help="How many top values each check uses, unless by auto. By default each chooses.",
)
@options.missing
@options.level
@options.as_json
def command(
    sample: Sample,
    remove: tuple[int, ...],
    method: str,
    k: int | None,
    missing: int | None,
    level: float,
    as_json: bool,
) -> None:
    """Run four checks on FILE: the removal check, the search for scattered gaps, the removal
    curves and the trimming path. --remove, --method and --missing are for the first.

    The exit status is 0 whatever the verdicts. A check that cannot run gives its reason and does
    not stop the rest.

    \b
    Examples:
      tailgap check --example flares
      tailgap check claims.csv --column loss --remove 10 --remove 50
      tailgap check claims.csv --column loss --method hewe --k 300 --json
    """
    own_k = None if method == "auto" else k
    runs: dict[str, Callable[[], Any]] = {
        "removal_check": lambda: removal_check(
            sample, remove or None, method, k=own_k, missing=missing, level=level
        ),
        "scattered": lambda: scattered(sample, k, level=level),
        "removal_curves": lambda: removal_curves(sample, k),
        "trimming_path": lambda: trimming_path(sample, k),
    }
    results, failures = {}, {}
    for name, run in runs.items():
        try:
            results[name] = run()
        except OptionError:
            raise
        except TailgapError as error:
            failures[name] = str(error)
    if not results:
        raise TailgapError(failures["removal_check"])

    if as_json:
        records = {name: results[name].to_dict() if name in results else None for name in runs}
        click.echo(to_json({"schema": SCHEMA, "n": sample.n, **records, "failures": failures}))
    else:
        click.echo(paragraph(describe_sample(sample)))
        for name, (title, text) in _TEXTS.items():
            if name in results:
                click.echo(f"\n{text(results[name])}")
            else:
                click.echo(f"\n{title}\n{paragraph(f'No result. {failures[name]}')}")
    options.warn(dict.fromkeys(w for result in results.values() for w in result.warnings))
