"""`tailgap plot`, with a subcommand for each kind of plot."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import click

import tailgap as tg  # its plots, checks and studies load on first use, which keeps --help quick
from tailgap.cli import options
from tailgap.cli.reading import reads_sample, reads_source
from tailgap.estimators.registry import DEFAULT_METHOD, METHODS, SINGLE_K
from tailgap.fits.questions import QUESTIONS
from tailgap.io.output import write_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")
_BOXES = (
    "The figure's font lacks some letters of the column's name, and shows boxes for them. The "
    "figures of `tailgap report` use the browser's fonts."
)


class _Kinds(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in self.commands and not ctx.resilient_parsing:
            ctx.fail(f"{args[0]!r} is no kind of plot. Begin with: {', '.join(self.commands)}.")
        return super().resolve_command(ctx, args)


@click.group(
    "plot",
    cls=_Kinds,
    short_help="Draw a plot to a PNG, SVG or PDF file.",
    subcommand_metavar="KIND FILE -o FIGURE",
)
def command() -> None:
    """Draw one KIND of plot. `tailgap plot KIND --help` lists its options.

    \b
    Examples:
      tailgap plot survival --example flares -o flares.png
      tailgap plot hill claims.csv --column loss --paths 30 -o hill.svg
      tailgap plot path claims.csv --column loss --method spacings --method hill -o path.pdf
      tailgap plot study beirlant-pareto --repetitions 100 -o study.pdf
    """


def _known_suffix(ctx: click.Context, param: click.Parameter, name: str) -> str:
    if PurePath(name).suffix.lower() not in _SUFFIXES:
        raise click.BadParameter("End its name with .png, .svg or .pdf, which sets the format.")
    return name


_output = click.option(
    "-o",
    "--output",
    required=True,
    metavar="FIGURE",
    callback=_known_suffix,
    help="The file to write: .png, .svg or .pdf.",
)
_trials = click.option(
    "--trial",
    "trials",
    type=click.FloatRange(min=0),
    metavar="M",
    multiple=True,
    help="A trial count to draw in place of the fit's own. Repeat it for several.",
)


def _quantity(default: str) -> options.Decorator:
    return click.option(
        "--quantity",
        type=click.Choice(("gamma", "missing")),
        default=default,
        show_default=True,
        help="Draw gamma, or the number missing.",
    )


def _asking(*keywords: str) -> options.Decorator:
    return options.together(*(options.of_question(QUESTIONS[name]) for name in keywords))


def _kind(name: str, *more: options.Decorator) -> options.Decorator:
    return options.together(command.command(name), reads_sample, _output, *more)


def _save(output: str, draw: Callable[[Figure], object], sample: tg.Sample | None) -> None:
    from tailgap.present.figures import render, style

    with warnings.catch_warnings(record=True) as caught, render.blank_figure(style.SIZE) as figure:
        warnings.simplefilter("always", UserWarning)
        draw(figure)
        content = render.saved(figure, PurePath(output).suffix.lower()[1:])
    write_output(output, content, sample=sample)
    found = {_BOXES if "Glyph" in str(w.message) else str(w.message) for w in caught}
    options.warn(tg.Notice("figure", message) for message in sorted(found))


def _draw(
    plot: Callable[..., object], result: Any, sample: tg.Sample, output: str, **look: Any
) -> None:
    _save(output, lambda figure: plot(result, figure.add_subplot(), **look), sample)
    results = result if isinstance(result, list) else [result]
    options.warn(dict.fromkeys(w for each in results for w in getattr(each, "warnings", ())))


@_kind("survival", options.fit_options)
def _survival(sample: tg.Sample, output: str, **settings: Any) -> None:
    """All the data, the fit, and where missing values would lie."""
    _draw(tg.plots.survival, tg.fit(sample, **settings), sample, output)


@_kind(
    "hill",
    _trials,
    click.option(
        "--paths",
        type=click.IntRange(0, 1000),
        metavar="N",
        default=0,
        help="Draw N simulated paths in place of the band.",
    ),
    options.fit_options,
)
def _hill(
    sample: tg.Sample, output: str, trials: tuple[float, ...], paths: int, **settings: Any
) -> None:
    """The Hill plot, as recorded, as expected and allowing for a gap."""
    fit = tg.fit(sample, **settings)
    _draw(tg.plots.hill, fit, sample, output, missing=trials or None, paths=paths)


@_kind("qq", _trials, options.fit_options)
def _qq(sample: tg.Sample, output: str, trials: tuple[float, ...], **settings: Any) -> None:
    """The Pareto QQ-plot, as recorded and allowing for a gap."""
    _draw(tg.plots.qq, tg.fit(sample, **settings), sample, output, missing=trials or None)


@_kind("return-levels", _asking("per_year", "years"), options.fit_options)
def _return_levels(sample: tg.Sample, output: str, **settings: Any) -> None:
    """Return levels, as recorded and allowing for a gap."""
    look = {name: settings.pop(name) for name in ("per_year", "years")}
    _draw(tg.plots.return_levels, tg.fit(sample, **settings), sample, output, **look)


@_kind(
    "annual-totals",
    _asking("annual_totals", "per_year"),
    click.option(
        "--layer",
        type=float,
        nargs=2,
        metavar="RETENTION LIMIT",
        help="Sum only each value's part in this layer.",
    ),
    options.fit_options,
)
def _annual_totals(
    sample: tg.Sample,
    output: str,
    annual_totals: tuple[float, ...],
    layer: tuple[float, float] | None,
    per_year: float | None,
    **settings: Any,
) -> None:
    """A year's total against its return period."""
    look = {"years": annual_totals, "layer": layer, "per_year": per_year}
    _draw(tg.plots.annual_totals, tg.fit(sample, **settings), sample, output, **look)


@_kind("count", options.fit_options)
def _count(sample: tg.Sample, output: str, **settings: Any) -> None:
    """How uncertain the number missing is."""
    _draw(tg.plots.count, tg.fit(sample, **settings), sample, output)


@command.command("groups")
@reads_source
@click.option("--by", required=True, metavar="C", help="The column that names each row's group.")
@_output
@_quantity("gamma")
@options.fit_options
def _groups(
    source: Any, reading: dict[str, Any], output: str, quantity: str, **settings: Any
) -> None:
    """Gamma or the count of each group, with its interval."""
    groups = tg.fit_by(source, **settings, **reading)
    failed = [f"{group} is not fitted. {why}" for group, why in groups.failed.items()]
    if not groups:
        raise tg.TailgapError(f"No group could be fitted. {failed[0]}")
    _draw(tg.plots.groups, groups, next(iter(groups.values())).sample, output, quantity=quantity)
    options.warn(tg.Notice("figure", message) for message in failed)


@_kind(
    "path",
    _quantity("gamma"),
    click.option(
        "--method",
        "methods",
        type=click.Choice(SINGLE_K),
        metavar="M",
        multiple=True,
        default=("spacings",),
        show_default=True,
        help=f"One of: {', '.join(SINGLE_K)}. Repeat it for several.",
    ),
    options.remove,
    options.missing,
    options.level,
    options.method_options,
)
def _path(
    sample: tg.Sample, output: str, quantity: str, methods: tuple[str, ...], **settings: Any
) -> None:
    """Gamma or the count against k, for one method or several.

    With several methods, an option such as --missing goes to those that take it.
    """
    from tailgap.cli.path import stand_in

    settings |= stand_in(sample, "methods", settings)
    if "method" in settings:
        methods = (settings.pop("method"),)
    taken = {name for method in methods for name in METHODS[method].options}
    paths = []
    for method in dict.fromkeys(methods):
        for_others = taken - set(METHODS[method].options)
        own = {name: value for name, value in settings.items() if name not in for_others}
        paths.append(tg.path(sample, method, **own))
    _draw(tg.plots.path, paths, sample, output, quantity=quantity)


@_kind(
    "k-choice",
    options.method("spacings"),
    options.k_rule,
    options.remove,
    options.missing,
    options.method_options,
)
def _k_choice(sample: tg.Sample, output: str, **settings: Any) -> None:
    """The statistic that chose k."""
    _draw(tg.plots.k_choice, tg.k_choice(sample, **_given(settings)), sample, output)


_removals = click.option(
    "--remove",
    type=click.IntRange(min=0),
    metavar="R",
    multiple=True,
    help="A number of top values to remove. Repeat it for several.",
)


@_kind(
    "removal-check",
    _quantity("missing"),
    _removals,
    options.method(DEFAULT_METHOD),
    options.k,
    options.k_rule,
    options.missing,
    options.gap,
    options.field,
    options.level,
    options.interval,
    options.method_options,
)
def _removal_check(sample: tg.Sample, output: str, quantity: str, **settings: Any) -> None:
    """The count or gamma, as top values are removed on purpose."""
    check = tg.removal_check(sample, **_given(settings))
    _draw(tg.plots.removal_check, check, sample, output, quantity=quantity)


@_kind(
    "removal-curves",
    options.k,
    _removals,
    click.option(
        "--gamma",
        "gammas",
        type=click.FloatRange(min=0, min_open=True),
        metavar="G",
        multiple=True,
        help="Draw a curve with gamma held at G. Repeat it for several.",
    ),
)
def _removal_curves(sample: tg.Sample, output: str, **settings: Any) -> None:
    """The count against the number removed, for several gammas."""
    _draw(tg.plots.removal_curves, tg.removal_curves(sample, **_given(settings)), sample, output)


@_kind(
    "trimming-path",
    _quantity("gamma"),
    options.k,
    click.option("--trim", type=click.IntRange(min=1), metavar="T", help="Trim up to T values."),
    click.option(
        "--penalty", type=click.FloatRange(min=0), metavar="P", help="As in spacings; 0 by default."
    ),
)
def _trimming_path(sample: tg.Sample, output: str, quantity: str, **settings: Any) -> None:
    """Gamma or the count against the number trimmed."""
    path = tg.trimming_path(sample, **_given(settings))
    _draw(tg.plots.trimming_path, path, sample, output, quantity=quantity)


@command.command("study")
@click.argument("name")
@_output
@click.option(
    "--panel", type=click.IntRange(min=0), metavar="P", help="Only this panel, counted from 0."
)
@click.option("--repetitions", type=int, metavar="N", help="By default, as many as the paper.")
@click.option("--seed", type=int, metavar="S", help="0 by default.")
@click.option("--cores", type=int, metavar="N", help="By default, all of them.")
def _study(name: str, output: str, panel: int | None, **settings: Any) -> None:
    """The figures of a simulation study, by NAME in place of FILE."""
    from tailgap.present.figures.study import fill_sheet

    result = tg.study(name, **_given(settings))
    if panel is None:
        _save(output, lambda figure: fill_sheet(result, figure), None)
    else:
        _save(
            output, lambda figure: tg.plots.study(result, figure.add_subplot(), panel=panel), None
        )


def _given(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if value not in (None, ())}
