"""One fit for each group of a table."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from inspect import signature
from typing import Any, TypeVar

from tailgap.base.document import Described, Document
from tailgap.base.errors import OptionError, TailgapError, whole_number
from tailgap.base.estimate import Notice
from tailgap.base.parallel import in_order
from tailgap.fits import group_table, record
from tailgap.fits.keywords import split_reading
from tailgap.fits.questions import DEFAULT_QUANTILES, USUAL, Questions
from tailgap.fits.result import Fit
from tailgap.fits.run import fit
from tailgap.io import read_groups
from tailgap.io.output import csv_text
from tailgap.io.progress import Progress
from tailgap.samples.sample import Sample

_T = TypeVar("_T")

MANY = 100
"""Fewer groups than this are fitted before other processes could start."""
_PRINTED = 40


@dataclass(frozen=True)
class _Each:
    """Does the same to every group: on several cores if there are many, and with progress."""

    cores: int | None
    progress: bool

    def __call__(
        self, task: str, work: Callable[[Any], _T], groups: Mapping[Any, Any]
    ) -> dict[Any, _T]:
        jobs = [partial(work, item) for item in groups.values()]
        results = {}
        with closing(Progress(self.progress)) as bar:
            done = in_order(jobs, self.cores if len(jobs) >= MANY else 1)
            for group, result in zip(groups, done, strict=True):
                results[group] = result
                bar.show(f"{task} {len(jobs):,} groups", len(results) / len(jobs))
        return results


@dataclass(frozen=True, eq=False, repr=False)
class Groups(Described, Mapping[Any, Fit]):
    """What `tailgap.fit_by` found: a mapping from each group that could be fitted to its `Fit`."""

    by: str
    """The name of what the groups are."""
    _fits: Mapping[Any, Fit]
    _outcomes: group_table.Outcomes
    """Every group in order, with its fit or the reason why it has none."""
    _each: _Each
    _answers: dict[Questions, group_table.Shown] = field(default_factory=dict)

    def __getitem__(self, group: Any) -> Fit:
        if isinstance(reason := self._outcomes[group], str):
            raise KeyError(f"The group {group!r} could not be fitted. {reason}")
        return reason

    def __iter__(self) -> Iterator[Any]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    @property
    def failed(self) -> dict[Any, str]:
        """Why each of the other groups could not be fitted."""
        return {group: why for group, why in self._outcomes.items() if isinstance(why, str)}

    @property
    def verdict(self) -> str:
        """How many groups show a gap, and how many chance alone would flag."""
        return group_table.verdict(self._outcomes)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """One for each code, which names the groups that gave it."""
        return self._warnings(USUAL)

    def _warnings(self, questions: Questions) -> tuple[Notice, ...]:
        return group_table.warnings(self._fits, self._shown(questions))

    def _shown(self, questions: Questions) -> group_table.Shown:
        if questions not in self._answers:
            work = partial(group_table.shown, questions=questions)
            self._answers[questions] = self._each("Summing up", work, self)
        return self._answers[questions]

    def to_rows(
        self, quantiles: Sequence[float] = DEFAULT_QUANTILES, **questions: Any
    ) -> list[dict[str, Any]]:
        """`Fit.to_row` of every group, between its `group` and an `error`, for a data frame.

        Example:
            >>> values = tg.simulate("pareto", 600, seed=1)
            >>> groups = tg.fit_by(values, by=["north", "south"] * 300)
            >>> [(row["group"], row["n"]) for row in groups.to_rows()]
            [('north', 300), ('south', 300)]
        """
        asked = Questions.of(quantiles=quantiles, **questions)
        rows = self._each("Summing up", partial(group_table.row, questions=asked), self)
        empty = dict.fromkeys(name for row in rows.values() for name in row if name != "error")
        return [
            {
                "group": group,
                **empty,
                **({"error": found} if isinstance(found, str) else rows[group]),
            }
            for group, found in self._outcomes.items()
        ]

    def to_csv(self, quantiles: Sequence[float] = DEFAULT_QUANTILES, **questions: Any) -> str:
        """What `tailgap fit --by COLUMN --csv` prints.

        Example:
            >>> values = tg.simulate("pareto", 600, seed=1)
            >>> groups = tg.fit_by(values, by=["north", "south"] * 300)
            >>> groups.to_csv().split(",")[:3]
            ['group', 'method', 'n']
        """
        rows = self.to_rows(quantiles, **questions)
        return csv_text(list(rows[0]), (row.values() for row in rows))

    def to_dict(
        self, quantiles: Sequence[float] = DEFAULT_QUANTILES, **questions: Any
    ) -> dict[str, Any]:
        """What `tailgap fit --by COLUMN --json` prints.

        Example:
            >>> values = tg.simulate("pareto", 600, seed=1)
            >>> groups = tg.fit_by(values, by=["north", "south"] * 300)
            >>> [one["group"] for one in groups.to_dict()["groups"]]
            ['north', 'south']
        """
        asked, flags = (
            Questions.of(quantiles=quantiles, **questions),
            group_table.count_flags(self._fits),
        )
        records = self._each("Summing up", partial(record.fit_record, questions=asked), self)
        return {
            "schema": record.SCHEMA,
            "by": self.by,
            "verdict": self.verdict,
            "flagged": flags.found,
            "flagged_by_chance": flags.expected,
            "groups": [
                {"group": group_table.json_label(group)}
                | ({"error": found} if isinstance(found, str) else records[group])
                for group, found in self._outcomes.items()
            ],
        }

    def _document(self, questions: Questions = USUAL, most: int | None = _PRINTED) -> Document:
        return group_table.document(self.by, self._outcomes, self._shown(questions), most)


def fit_by(
    data: Any,
    by: Any,
    method: str = "auto",
    *,
    cores: int | None = None,
    progress: bool = True,
    **options: Any,
) -> Groups:
    """Read a table once, and fit each of its groups. One that fails does not stop the rest.

    Args:
        data: Anything that `read` takes.
        by: The column that names each row's group. For values in memory, the labels themselves.
        method, options: As in `fit`, with any keyword of `read`. They hold for every group.
        cores: How many processes fit 100 groups or more. By default, one for each core. The
            results do not depend on it.
        progress: Show the progress of a long run on standard error.

    Example:
        >>> values = tg.simulate("pareto", 600, seed=1)
        >>> groups = tg.fit_by(values, by=["north", "south"] * 300)
        >>> list(groups), groups["north"].n
        (['north', 'south'], 300)
    """
    reading, settings = split_reading(options)
    if unknown := set(settings) - set(signature(fit).parameters):
        raise OptionError(
            f"Unknown option {min(unknown)!r}. The options are those of fit and read."
        )
    cores = None if cores is None else whole_number("cores", cores, 1)
    given = {name: value for name, value in reading.items() if value is not None}
    samples = read_groups(data, by=by, progress=progress, **given)
    each = _Each(cores, progress)
    outcomes = each("Fitting", partial(_outcome, method=method, settings=settings), samples)
    fits = {group: found for group, found in outcomes.items() if isinstance(found, Fit)}
    return Groups(by if isinstance(by, str) and not by.isdigit() else "Group", fits, outcomes, each)


def _outcome(sample: Sample | TailgapError, method: str, settings: dict[str, Any]) -> Fit | str:
    if isinstance(sample, TailgapError):
        return str(sample)
    try:
        found = fit(sample, method, **settings)
    except OptionError:
        raise
    except TailgapError as error:
        return str(error)
    with suppress(TailgapError):
        _ = found.naive  # the fit keeps it, so that it too is made on this core
    return found
