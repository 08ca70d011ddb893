"""Rebuild the package's families from a folder of records: python -m training FOLDER"""

import json
from pathlib import Path

import click
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

from tailgap.estimators.auto.families import Groups, shipped
from training.corpus import CorpusError, read_corpus
from training.groups import FEWEST_RECORDS, REAL, real_groups, textbook_groups

_SHIPPED = Path(__file__).parents[1] / "src" / "tailgap" / "data" / "families.json"


def as_text(groups: Groups) -> str:
    """JSON with a line for each family."""
    parts = [
        f'"{name}": [\n' + ",\n".join(json.dumps(one, separators=(",", ":")) for one in group)
        for name, group in groups.items()
    ]
    return "{" + "\n],\n".join(parts) + "\n]}\n"


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--output", type=click.Path(dir_okay=False, path_type=Path), default=_SHIPPED)
def main(folder: Path, output: Path) -> None:
    """Learn auto's families from the records in FOLDER, which docs/methods.md describes."""
    if not output.parent.is_dir():
        raise click.ClickException(f"There is no folder {output.parent}. Make it first.")
    try:
        records = read_corpus(folder)
    except CorpusError as error:
        raise click.ClickException(str(error)) from error
    with threadpool_limits(1):  # sums over threads come in no fixed order
        learned = real_groups(records)
        if not learned:
            raise click.ClickException(
                f"No group has {FEWEST_RECORDS} records to learn from. Add some, or check their "
                "kinds in index.csv."
            )
        groups = {**shipped(), **learned, **textbook_groups()}
    for name in REAL:
        if name not in learned:
            click.echo(f"Kept the group {name!r} as it was: it has under {FEWEST_RECORDS} records.")
    output.write_text(as_text(groups), encoding="utf-8")
    click.echo(f"Learned {', '.join(learned)} from {len(records):,} records. Wrote {output}.")


if __name__ == "__main__":
    main()
