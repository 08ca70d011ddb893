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
    ABSENT,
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
from tailgap.base.estimate import Estimate, Notice
from tailgap.base.formatting import counted, number, percent
from tailgap.diagnostics.arrays import record
from tailgap.diagnostics.ranks import censored_on_top, weight
from tailgap.estimators.registry import METHODS, checked_options, find_method
from tailgap.fits import notices
from tailgap.fits.inside import risk_of
from tailgap.fits.keywords import split_reading
from tailgap.fits.prepared import FEWEST_VALUES, prepare
from tailgap.fits.result import Fit
from tailgap.fits.run import fit
from tailgap.fits.verdict import verdict_of
from tailgap.io import as_sample
from tailgap.samples.caps import capped_count
from tailgap.samples.sample import Sample, entries, independent, without_top

_T = TypeVar("_T")

_STEPS = ((100, (2, 4, 8)), (300, (3, 6, 12)), (10_000, (5, 10, 20)), (np.inf, (10, 25, 50)))
_HELD_WITHIN, _HELD_PART = 0.1, 1 / 3  # how far γ may move, or what part of itself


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
    """Whether the refit agrees with the first fit, in γ and in the count, within an interval."""
    warnings: tuple[Notice, ...]
    _rose: NDArray[np.bool_]
    """The same for the count alone."""

    @property
    def passed(self) -> bool:
        """Whether every refit is consistent. That means little unless it is `conclusive` too."""
        return bool(self.consistent.all())

    @property
    def conclusive(self) -> bool:
        """False for a pass that is owed to wide intervals: γ moved, or no rise could be seen."""
        return not self.passed or not (self._moved.any() or self._hides_rise)

    @property
    def verdict(self) -> str:
        """The outcome, and the figures behind it."""
        return " ".join(filter(None, self._words()))

    @property
    def _moved(self) -> NDArray[np.bool_]:
        least = np.minimum(np.abs(self.gamma), abs(self.gamma[0]))
        moved: NDArray[np.bool_] = np.abs(self.gamma - self.gamma[0]) > np.maximum(
            _HELD_WITHIN, _HELD_PART * least
        )
        return moved

    @property
    def _tested(self) -> bool:
        return verdict_of(self.fits[0]).tested

    @property
    def _hides_rise(self) -> bool:
        return self._tested and self.fits[-1].missing.low <= self.missing[0]

    def _words(self) -> tuple[str, str]:
        if np.isnan(self.missing[0]):
            return "The check fails: this method gives no count for these data.", ""
        if not self.passed:
            i = int(np.argmin(self.consistent))
            fault = "γ did not hold" if self._rose[i] else "the count did not rise as it should"
            return f"The check fails: {fault}.", (
                f"{self._story(i)} Do not rely on this fit: the top may hold an outlier or "
                "scattered gaps, or the tail may not suit the method."
            )
        if self._moved.any():
            i = int(np.argmax(self._moved * np.abs(self.gamma - self.gamma[0])))
            return "The check is inconclusive.", (
                f"{self._story(i)} That is a long way for γ, but its intervals are wide enough to "
                "allow it."
            )
        story = self._story(len(self.fits) - 1)
        if self._hides_rise:
            return "The check is inconclusive.", (
                f"{story} The intervals are too wide to tell that from no rise at all, so try "
                "removing more."
            )
        if not self._tested:
            return (
                "The check passes: γ held.",
                f"{story} The count was given, so it was not tested.",
            )
        return "The check passes: the count rose as it should while γ held.", story

    def _story(self, i: int) -> str:
        facts = f"γ went from {number(self.gamma[0])} to {number(self.gamma[i])}"
        if self._tested:
            show = verdict_of(self.fits[0]).show
            facts = (
                f"the count went from {show(self.missing[0])} to {show(self.missing[i])}, where "
                f"{show(self.expected[i])} was expected, and {facts}"
            )
        story = f"With the top {self.removed[i]:,} removed, {facts}."
        found = self.fits[i].missing
        uneven = self._tested and self._rose[i] and _noise(self.fits[0], self.fits[i]) > 0
        if uneven and not found.low <= self.expected[i] <= found.high:
            story += (
                " The weights removed differ so much that the expected count is itself uncertain."
            )
        return story

    def to_dict(self) -> dict[str, Any]:
        return record(
            self.warnings,
            method=self.fits[0].method,
            level=self.fits[0].level,
            passed=self.passed,
            conclusive=self.conclusive,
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
        at = f" at k = {first.k:,}" if METHODS[first.method].single_k else ""
        return Heading(f"Removal check, by {first.method}{at}")

    def _answer(self) -> Answer:
        return Answer(*self._words(), alarm=not self.passed)

    def _table(self) -> Table:
        level = f"({percent(self.fits[0].level)} interval)"
        show = verdict_of(self.fits[0]).show
        rows: list[list[Cell]] = [
            [
                f"{self.removed[i]:,}",
                show(self.expected[i]) if i else ABSENT,
                Figure(fit.missing, show),
                Figure(fit.gamma),
                ("yes" if self.consistent[i] else "no") if i else ABSENT,
            ]
            for i, fit in enumerate(self.fits)
        ]
        header = ("Removed", "Count expected", f"Found {level}", "γ", "Agrees?")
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

    Example:
        >>> values = (np.arange(1, 2001) / 2000) ** -0.5
        >>> check = tg.removal_check(values, [20, 50], "spacings", k=500)
        >>> check.removed.tolist(), check.passed, check.conclusive
        ([0, 20, 50], True, True)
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
        told = None if known is None else known + (lost if sample.weighted else round(lost))
        return fit(sample, method, remove=start + r, missing=told, level=level, **choice, **options)

    first = refit(0, k=k, k_rule=k_rule)
    single = chosen.single_k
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
        message = (
            f"The check treats the {start:,} capped values as missing, and estimates their number "
            "too. So every count includes them, and its first γ differs a little from the fit's."
        )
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
    rows = [risk_of(f).sample for f in fits]
    sized = np.array([weight(sample) - censored_on_top(sample) for sample in rows])
    added, first = sized[0] - sized, fits[0]
    held = np.array([_agree(first.gamma, f.gamma) for f in fits])
    rose = np.full(len(fits), True)  # a count that is given cannot fail to rise
    if verdict_of(first).tested:
        z = ndtri((1 + first.level) / 2)
        for i, refit in enumerate(fits):
            rose[i] = _agree(first.missing, refit.missing, added[i], z * _noise(first, refit))
    held[0] = rose[0] = True
    return RemovalCheck(
        removed, fits, gamma, missing, missing[0] + added, held & rose, warnings, rose
    )


def _agree(before: Estimate, after: Estimate, rise: float = 0.0, slack: float = 0.0) -> bool:
    """Whether either interval holds the other estimate. The first fit may be the less certain."""
    return bool(
        after.low - slack <= before.value + rise <= after.high + slack
        or before.low - slack <= after.value - rise <= before.high + slack
    )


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
