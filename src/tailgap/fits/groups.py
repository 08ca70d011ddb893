"""One fit for each group of a table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from inspect import signature
from typing import Any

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

MANY = 100
"""Fewer groups than this are fitted before other processes could start."""
_PRINTED = 40


@dataclass(frozen=True, eq=False, repr=False)
class Groups(Described, Mapping[Any, Fit]):
    """What `tailgap.fit_by` found: a mapping from each group that could be fitted to its `Fit`."""

    by: str
    """The name of what the groups are."""
    _fits: Mapping[Any, Fit]
    _outcomes: group_table.Outcomes
    """Every group in order, with its fit or the reason why it has none."""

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
        return group_table.warnings(self._fits, questions)

    def to_rows(
        self, quantiles: Sequence[float] = DEFAULT_QUANTILES, **questions: Any
    ) -> list[dict[str, Any]]:
        """`Fit.to_row` of every group, between its `group` and an `error`, for a data frame."""
        asked = Questions(quantiles, **questions)
        rows = {group: record.fit_row(found, asked) for group, found in self.items()}
        empty = dict.fromkeys(name for row in rows.values() for name in row)
        failed = self.failed
        return [
            {"group": group, **empty, **rows.get(group, {}), "error": failed.get(group)}
            for group in self._outcomes
        ]

    def to_csv(self, quantiles: Sequence[float] = DEFAULT_QUANTILES, **questions: Any) -> str:
        """What `tailgap fit --by COLUMN --csv` prints."""
        rows = self.to_rows(quantiles, **questions)
        return csv_text(list(rows[0]), (row.values() for row in rows))

    def to_dict(
        self, quantiles: Sequence[float] = DEFAULT_QUANTILES, **questions: Any
    ) -> dict[str, Any]:
        """What `tailgap fit --by COLUMN --json` prints."""
        asked, flags = Questions(quantiles, **questions), group_table.count_flags(self._fits)
        return {
            "schema": record.SCHEMA,
            "by": self.by,
            "verdict": self.verdict,
            "flagged": flags.found,
            "flagged_by_chance": flags.expected,
            "groups": [
                {"group": group_table.json_label(group)}
                | ({"error": found} if isinstance(found, str) else record.fit_record(found, asked))
                for group, found in self._outcomes.items()
            ],
        }

    def _document(self, questions: Questions = USUAL, most: int | None = _PRINTED) -> Document:
        return group_table.document(self.by, self._outcomes, questions, most)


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
    """
    reading, settings = split_reading(options)
    if unknown := set(settings) - set(signature(fit).parameters):
        raise OptionError(
            f"Unknown option {min(unknown)!r}. The options are those of fit and read."
        )
    cores = None if cores is None else whole_number("cores", cores, 1)
    given = {name: value for name, value in reading.items() if value is not None}
    samples = read_groups(data, by=by, progress=progress, **given)
    jobs = [partial(_outcome, sample, method, settings) for sample in samples.values()]
    outcomes: dict[Any, Fit | str] = {}
    with closing(Progress(progress)) as bar:
        done = in_order(jobs, cores if len(jobs) >= MANY else 1)
        for group, outcome in zip(samples, done, strict=True):
            outcomes[group] = outcome
            bar.show(f"Fitting {len(jobs):,} groups", len(outcomes) / len(jobs))
    fits = {group: found for group, found in outcomes.items() if isinstance(found, Fit)}
    return Groups(by if isinstance(by, str) and not by.isdigit() else "Group", fits, outcomes)


def _outcome(sample: Sample | TailgapError, method: str, settings: dict[str, Any]) -> Fit | str:
    if isinstance(sample, TailgapError):
        return str(sample)
    try:
        found = fit(sample, method, **settings)
    except OptionError:
        raise
    except TailgapError as error:
        return str(error)
    # A fit keeps these once it has them, so the slow part of its row is done on this core.
    with suppress(TailgapError):
        _ = found.warnings, found.missing_total()
    return found
