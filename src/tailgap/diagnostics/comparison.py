"""Every method on the same data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tailgap.base.document import (
    ABSENT,
    Answer,
    Cell,
    Described,
    Document,
    Figure,
    Sentences,
    Table,
    Warnings,
)
from tailgap.base.errors import OptionError, TailgapError, one_of, probability, whole_number
from tailgap.base.estimate import UNRELIABLE, Estimate, Notice
from tailgap.base.formatting import listed, number, percent
from tailgap.diagnostics.arrays import record
from tailgap.diagnostics.finding import concluded, has
from tailgap.estimators.registry import DEFAULT_METHOD, K_RULES, METHODS, checked_options
from tailgap.fits import notices
from tailgap.fits.figure_table import readable
from tailgap.fits.keywords import sample_from
from tailgap.fits.prepared import prepare
from tailgap.fits.questions import DEFAULT_QUANTILES
from tailgap.fits.result import Fit
from tailgap.fits.run import fit
from tailgap.fits.verdict import verdict_of
from tailgap.samples.description import describe_sample
from tailgap.samples.open_rows import open_rows
from tailgap.samples.sample import Sample

QUANTILE = 0.999

_BORROWERS = ("hewe-pareto", "truncated")
"""Their fits take the test and the intervals of `spacings`."""
_IN_NOTES = ("uncorrected", "no_count", "pareto_top")
_GAP = {"none": "no", "possible": "maybe", "missing": "yes", "void": "unknown"}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Described):
    """What `tailgap.compare` found. Each method is in either `fits` or `failures`."""

    fits: Mapping[str, Fit]
    failures: Mapping[str, str]
    """Why each of the other methods gave no result."""
    level: float
    sample: Sample
    warnings: tuple[Notice, ...]
    """Those about the data. Each fit has its own as well."""

    @property
    def verdict(self) -> str:
        """What to conclude. Only a test of a method's own has a vote."""
        votes = {name: fit.shortfall for name, fit in self.fits.items() if _tests(fit)}
        yes, no = ([name for name in votes if votes[name] == side] for side in (True, False))
        if (auto := self.fits.get(DEFAULT_METHOD)) is None:
            return "The default method, auto, gave no result, so draw no conclusion from the rest."
        if not _tests(auto):
            opening = "The values at the cap account for the gap, so go by auto"
        elif len(votes) == 1:
            opening = "Only auto can test these data for a gap, so go by it"
        elif yes and no:
            strength = "a partial gap" if verdict_of(auto).partial else "a tail that bends"
            opening = (
                f"The methods disagree (a gap by {listed(yes)}, none by {listed(no)}), so go by "
                f"auto, which copes with {strength}"
            )
        else:
            found = "find one" if yes else "find none"
            opening = f"All {len(votes)} methods that test for a gap {found}, so go by auto"
        return concluded(opening, auto)

    def to_dict(self, quantiles: Sequence[float] = DEFAULT_QUANTILES) -> dict[str, Any]:
        """What `tailgap compare --json` prints."""
        return record(
            self.warnings,
            n=self.sample.n,
            largest=self.sample.largest,
            level=self.level,
            verdict=self.verdict,
            fits={name: fit.to_dict(quantiles) for name, fit in self.fits.items()},
            failures=dict(self.failures),
        )

    def _document(self, q: float = QUANTILE) -> Document:
        return Document(
            Sentences(describe_sample(self.sample), quiet=True),
            self._table(q),
            Warnings(self._all_warnings()),
            self._answer(),
        )

    def _answer(self) -> Answer:
        auto = self.fits.get(DEFAULT_METHOD)
        return Answer(self.verdict, alarm=auto is not None and auto.shortfall)

    def _table(self, q: float) -> Document:
        """What each method itself gives, how to read that, and why some gave nothing."""
        header = ("Method", "k", "γ", "Number missing", "Gap?", f"{percent(q)} quantile")
        rows = [_row(fit, q) for fit in self.fits.values()]
        notes = [f"In brackets: {percent(self.level)} intervals."]
        for names, text in (
            (_BORROWERS, "No test or intervals of their own (a fit takes those of spacings)"),
            ([m for m in METHODS if METHODS[m].ignores_gap], "Fitted as if nothing were missing"),
        ):
            if shown := [name for name in names if name in self.fits]:
                notes.append(f"{text}: {', '.join(shown)}.")
        if any(has(fit, "pareto_top") for fit in self.fits.values()):
            notes.append("Except for auto's, the intervals are too narrow if the tail bends.")
        if any(_tests(fit) and not fit.shortfall for fit in self.fits.values()):
            notes.append("Where a method finds no gap, its figures still allow for a possible one.")
        if DEFAULT_METHOD in self.fits:
            notes.append("auto weighs every k. The one shown is how far down its γ roughly holds.")
        notes.append(_borderline(filter(_tests, self.fits.values())))
        failed: dict[str, list[str]] = {}
        for name, reason in self.failures.items():
            failed.setdefault(reason.replace(f"The method {name} ", "It ", 1), []).append(name)
        return Document(
            Table(header, rows, "The methods side by side") if rows else None,
            Sentences(*notes, quiet=True) if rows else None,
            Sentences(
                *(_no_result(names, why) for why, names in failed.items()),
                quiet=True,
            ),
        )

    def _all_warnings(self) -> tuple[Notice, ...]:
        """Each warning that the notes do not cover, once, with the methods that gave it."""
        givers: dict[Notice, list[str]] = {}
        plain = open_rows(self.sample)  # each fit adds its own figures to it
        for name, found in self.fits.items():
            for notice in found.warnings:
                repeated = notice in self.warnings or (plain and notice.code == plain.code)
                if notice.code not in _IN_NOTES and not repeated:
                    givers.setdefault(notice, []).append(name)
        return self.warnings + tuple(
            notice
            if len(names) == len(self.fits)
            else Notice(notice.code, f"{', '.join(names)}: {notice.message}")
            for notice, names in givers.items()
        )


def _no_result(names: list[str], why: str) -> str:
    if len(names) > 1:
        why = why.replace("It cannot", "They cannot").replace("It needs", "They need")
    methods = "methods" if len(names) > 1 else "method"
    return f"No result from the {methods} {listed(names, 'or')}. {why}"


def _tests(fit: Fit) -> bool:
    """Whether the fit's verdict comes from a test of the method's own."""
    borrowed = fit.method in _BORROWERS or METHODS[fit.method].ignores_gap
    return verdict_of(fit).tested and not borrowed


def _row(fit: Fit, q: float) -> list[Cell]:
    def cell(estimate: Estimate, show: Callable[[float], str] = number) -> Cell:
        if fit.method not in _BORROWERS:
            return readable(fit, Figure(estimate, show))
        return show(estimate.value) if estimate.reliable else UNRELIABLE

    try:
        quantile = cell(fit.quantile(q))
    except OptionError:
        raise
    except TailgapError:
        quantile = "none"
    found = verdict_of(fit)
    missing = cell(found.count, found.show)
    if not found.allowed_for:
        missing = ABSENT
    elif not found.tested:
        missing = f"{found.show(found.count.value)} (known)"
    elif _tests(fit) and not found.gap:
        missing = Figure(found.count, found.show, bound=True)
    gap = _GAP[found.kind] if _tests(fit) else ABSENT
    return [fit.method, f"{fit.k:,}", cell(fit.gamma), missing, gap, quantile]


def _borderline(fits: Iterable[Fit]) -> str:
    """Why a verdict can seem at odds with its interval."""
    if any(fit.shortfall and fit.missing.low <= 0 for fit in fits):
        return "A gap beside an interval from 0 is a sign, not strong evidence."
    return ""


def compare(
    data: Any,
    *,
    k: int | None = None,
    missing: int | None = None,
    remove: int = 0,
    level: float = 0.95,
    k_rule: str | None = None,
    gap: str = "any",
    field: str | None = None,
    tail: str | None = None,
    **reading: Any,
) -> Comparison:
    """Fit every method. One that has no solution gives its reason and does not stop the rest.

    Args:
        data: A `Sample`, or anything that `read` takes.
        k, k_rule: For the single-k methods, as in `fit`.
        missing: The count for `censored` and `regression`, which cannot run without one. The
            other methods still estimate it.
        remove, level, gap, field: As in `fit`. Only `auto` takes the last two.
        tail, reading: As in `read`. A method that cannot use a role gives that as its reason.

    Example:
        >>> values = (np.arange(26, 501) / 500) ** -0.5  # without the top 25
        >>> found = tg.compare(values, k=200)
        >>> round(found.fits["spacings"].gamma.value, 1), sorted(found.failures)
        (0.5, ['censored', 'regression'])
    """
    level, remove = probability("level", level), whole_number("remove", remove)
    if k is not None and k_rule is not None:
        raise OptionError("Give either k or a rule for choosing it, not both.")
    choice: dict[str, Any] = {
        "k": None if k is None else whole_number("k", k, 1),
        "k_rule": None if k_rule is None else one_of("rule for k", k_rule, K_RULES),
    }
    known = checked_options(METHODS["censored"], {"missing": missing}).get("missing")
    form = {"gap": None if gap == "any" else gap, "field": field}
    form = checked_options(METHODS[DEFAULT_METHOD], form)
    prepared = prepare(sample_from(data, tail=tail, **reading), remove)

    fits, failures = {}, {}
    for name, method in METHODS.items():
        try:
            prepared.for_method(method)  # refuses a role that it cannot use
            if method.needs_missing and known is None and prepared.cap is None:
                raise TailgapError(
                    "It needs the number missing: give missing= (--missing) if you know it."
                )
            fits[name] = fit(
                prepared.original,
                name,
                missing=known if method.needs_missing else None,
                remove=remove,
                level=level,
                **(choice if method.single_k else form),
            )
        except TailgapError as error:
            failures[name] = str(error)
    return Comparison(
        fits,
        failures,
        level,
        prepared.analysed,
        notices.for_sample(prepared.analysed),
    )
