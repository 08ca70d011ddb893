"""Removing the largest values on purpose, to see whether a method notices."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from tailgap.base.arrays import Floats, Ints
from tailgap.base.document import (
    Answer,
    Cell,
    Described,
    Document,
    Figure,
    Heading,
    Table,
    Warnings,
)
from tailgap.base.errors import OptionError, TailgapError, whole_number
from tailgap.base.estimate import Notice
from tailgap.base.formatting import count, counted, number, percent
from tailgap.diagnostics.arrays import record
from tailgap.diagnostics.ranks import censored_on_top, weight
from tailgap.estimators.registry import METHODS, checked_options, find_method
from tailgap.fits import notices
from tailgap.fits.keywords import split_reading
from tailgap.fits.prepared import FEWEST_VALUES, prepare
from tailgap.fits.result import Fit
from tailgap.fits.run import fit
from tailgap.io import as_sample
from tailgap.samples.caps import capped_count
from tailgap.samples.sample import Sample, entries, independent, without_top

_T = TypeVar("_T")

_STEPS = ((100, (2, 4, 8)), (300, (3, 6, 12)), (10_000, (5, 10, 20)), (np.inf, (10, 25, 50)))


@dataclass(frozen=True, eq=False, repr=False)
class RemovalCheck(Described):
    """What `tailgap.removal_check` found, with an entry for each number removed."""

    removed: Ints
    """It starts with 0. Values at a cap are not counted."""
    fits: tuple[Fit, ...]
    gamma: Floats
    missing: Floats
    expected: Floats
    """The first count, plus the number removed, or with weights what those rows stand for."""
    consistent: NDArray[np.bool_]
    """Whether the refit's intervals hold both the expected count and the first γ."""
    verdict: str
    warnings: tuple[Notice, ...]

    @property
    def passed(self) -> bool:
        """Whether every refit is consistent."""
        return bool(self.consistent.all())

    @property
    def _telling(self) -> bool:
        return _shows_rise(self.fits)

    def to_dict(self) -> dict[str, Any]:
        return record(
            self.warnings,
            method=self.fits[0].method,
            level=self.fits[0].level,
            passed=self.passed,
            verdict=self.verdict,
            removed=self.removed,
            k=[fit.k for fit in self.fits],
            gamma=[fit.gamma for fit in self.fits],
            missing=[fit.missing for fit in self.fits],
            expected=self.expected,
            consistent=self.consistent,
        )

    def _document(self) -> Document:
        return Document(self._heading(), self._answer(), self._table(), Warnings(self.warnings))

    def _heading(self) -> Heading:
        first = self.fits[0]
        at = "" if first.method == "auto" else f" at k = {first.k:,}"
        return Heading(f"Removal check, by {first.method}{at}")

    def _answer(self) -> Answer:
        first, stop, rest = self.verdict.partition(". ")
        return Answer(first + stop.strip(), rest, alarm=not self.passed)

    def _table(self) -> Table:
        level = f"({percent(self.fits[0].level)} interval)"
        rows: list[list[Cell]] = [
            [
                f"{self.removed[i]:,}",
                count(self.expected[i]) if i else "",
                Figure(fit.missing, count),
                Figure(fit.gamma),
                ("yes" if self.consistent[i] else "no") if i else "",
            ]
            for i, fit in enumerate(self.fits)
        ]
        header = ("Removed", "Count expected", f"Found {level}", "γ", "Passes?")
        return Table(header, rows, "The removal check", left=0)


def removal_check(
    data: Any,
    remove: int | Iterable[int] | None = None,
    method: str = "auto",
    *,
    k: int | None = None,
    k_rule: str | None = None,
    missing: int | None = None,
    level: float = 0.95,
    tail: str | None = None,
    **options: Any,
) -> RemovalCheck:
    """Remove the r largest values and refit: the count should rise by r while γ stays put.

    This is the check of Zou et al. (2020, section 5). As there, a single-k method keeps its
    threshold, so each refit uses k − r values.

    Args:
        data: A `Sample`, or anything that `read` takes.
        remove: The r to try. By default three, which grow with the sample: 5, 10 and 20 for most.
        method, k, k_rule, level, tail, options: As in `fit`, with its reading keywords.
        missing: A known count. Each refit is then told the new count, and only γ is checked.
    """
    chosen = find_method(method)
    wanted = None if remove is None else listed("remove", remove, whole_number)
    if wanted is not None and max(wanted) == 0:
        raise OptionError("remove must hold a number above 0, such as [5, 10, 20].")
    reading, options = split_reading(options)
    if unknown := set(options) - {name for m in METHODS.values() for name in m.options}:
        raise OptionError(f"Unknown option {min(unknown)!r}. The options are those of fit.")
    if options.get("gap") == "any":  # the default, which every method has
        del options["gap"]
    known = checked_options(chosen, {"missing": missing}).get("missing")
    prepared = prepare(as_sample(data, tail=tail, **reading))
    # A fit that sees a cap is told the count, and would have nothing to estimate.
    sample, start = prepared.original, _past_piles(prepared.original, 0)
    if known is None and start and chosen.needs_missing:
        known = 0

    def refit(r: int, **choice: Any) -> Fit:
        lost = weight(sample) - weight(without_top(sample, start + r))
        told = None if known is None else known + round(lost)
        return fit(sample, method, remove=start + r, missing=told, level=level, **choice, **options)

    first = refit(0, k=k, k_rule=k_rule)
    single = method != "auto"
    if wanted is None:
        size = independent(first.sample).positive
        room = size - FEWEST_VALUES
        wanted = _default_steps(size, min(room, first.k // 2) if single else room)
    removed = np.unique([0, *(_past_piles(sample, start + r) - start for r in wanted if r)])
    fits = [first]
    for r in removed[1:].tolist():
        if single and first.k - r < chosen.least_k:
            raise TailgapError(
                f"Removing {counted(r, 'value')} leaves too few of the top k = {first.k:,}. "
                "Remove fewer, or use a larger k."
            )
        try:
            fits.append(refit(r, k=first.k - r if single else None))
        except TailgapError as error:
            raise type(error)(f"With the top {r:,} removed: {error}") from None

    found = list(notices.for_sample(prepared.analysed))
    if start:
        message = f"Removal starts below the cap. Every count includes those {start:,} values."
        found.append(Notice("below_cap", message))
    if not set(removed[1:].tolist()) <= set(wanted):
        message = "More were removed than asked, where equal values left on top would look capped."
        found.append(Notice("removal_extended", message))
    return _judged(removed, tuple(fits), tuple(found))


def before_and_after(before: Fit, after: Fit) -> RemovalCheck:
    """The check on two fits of the same data, where `after` has more of the top removed."""
    removed = np.array([0, after.sample.removed - before.sample.removed])
    return _judged(removed, (before, after), ())


def _judged(removed: Ints, fits: tuple[Fit, ...], warnings: tuple[Notice, ...]) -> RemovalCheck:
    gamma, missing = np.array([(f.gamma.value, f.missing.value) for f in fits]).T
    sized = np.array([weight(f._risk.sample) - censored_on_top(f._risk.sample) for f in fits])
    expected = missing[0] + (sized[0] - sized)
    held = np.array([f.gamma.low <= gamma[0] <= f.gamma.high for f in fits])
    slack = ndtri((1 + fits[0].level) / 2) * np.array([_noise(fits[0], f) for f in fits])
    low, high = np.array([(f.missing.low, f.missing.high) for f in fits]).T
    rose = (low - slack <= expected) & (expected <= high + slack)
    rose |= fits[0].p_nothing_missing is None  # a count that is given cannot fail to rise
    held[0] = rose[0] = True
    consistent = held & rose
    i = len(fits) - 1 if consistent.all() else int(np.argmin(consistent))
    counts = (
        f"the count went from {count(missing[0])} to {count(missing[i])}, where "
        f"{count(expected[i])} was expected"
    )
    gammas = f"γ went from {number(gamma[0])} to {number(gamma[i])}"
    facts = gammas if fits[0].p_nothing_missing is None else f"{counts}, and {gammas}"
    story = f"With the top {removed[i]:,} removed, {facts}."
    if np.any((rose & ((expected < low) | (expected > high)))[1:]):
        story += " The weights removed differ so much that the expected count is itself uncertain."
    if np.isnan(missing[0]):
        verdict = "The check fails: this method gives no count for these data, so none can rise."
    elif not consistent.all():
        fault = "γ did not hold" if rose[i] else "the count did not rise as it should"
        verdict = (
            f"The check fails: {fault}. {story} Do not rely on this fit: the top may hold an "
            "outlier or scattered gaps, or the tail may not suit the method."
        )
    elif fits[0].p_nothing_missing is None:
        verdict = f"The check passes: γ held. {story} The count was given, so it was not tested."
    elif not _shows_rise(fits):
        verdict = (
            f"The check passes, but says little. {story} The intervals are too wide to tell that "
            "from no rise at all, so try removing more."
        )
    else:
        verdict = f"The check passes: the count rose as it should while γ held. {story}"
    return RemovalCheck(removed, fits, gamma, missing, expected, consistent, verdict, warnings)


def _noise(before: Fit, after: Fit) -> float:
    """The standard error of the weight removed, which is 0 unless the rows' weights differ."""
    if not before.sample.weighted:
        return 0.0
    ones, others = (f.sample.slices or (f.sample,) for f in (before, after))
    variances = []
    for one, other in zip(ones, others, strict=True):
        squares = entries(one).squares().sum() - entries(other).squares().sum()
        variances.append(
            squares - (one.population - other.population) ** 2 / max(one.n - other.n, 1)
        )
    return float(np.sqrt(max(np.mean(variances), 0.0)))


def _shows_rise(fits: tuple[Fit, ...]) -> bool:
    """False where the last interval also holds the first count, so that a pass says little."""
    return fits[-1].missing.low > fits[0].missing.value


def _default_steps(positive: int, room: int) -> list[int]:
    if room < 1:
        raise TailgapError("Too few values to remove any and still fit. Add more data.")
    steps = next(steps for size, steps in _STEPS if positive < size)
    return [r * min(room, steps[-1]) // steps[-1] for r in steps]


def _past_piles(sample: Sample, remove: int) -> int:
    """`remove`, or more if the values then left on top would be taken for a cap."""
    while pile := capped_count(without_top(sample, remove)):
        remove += pile
    return remove


def listed(name: str, values: object, check: Callable[[str, object], _T]) -> list[_T]:
    items = list(np.ravel(values)) if isinstance(values, np.ndarray) else [values]
    if isinstance(values, Iterable) and not isinstance(values, str | np.ndarray):
        items = list(values)
    if not items:
        raise OptionError(f"{name} is empty. Give one or more numbers, or leave it out.")
    return [check(name, item) for item in items]
