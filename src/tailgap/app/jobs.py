"""What the server asks a worker to do. Equal jobs have equal results.

A worker remembers nothing. What is worth keeping lies in the visitor's own folder, so that any
worker can go on from it, and a cancelled fit costs no second reading of the file.
"""

from __future__ import annotations

import contextlib
import os
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

from tailgap.app import limits
from tailgap.app.sources import GIVEN, DataFile, as_paths, by_name
from tailgap.base.errors import TailgapError, real_number
from tailgap.diagnostics.paths import path_of
from tailgap.diagnostics.ranks import weight
from tailgap.fits.groups import Groups, fit_by
from tailgap.fits.prepared import FEWEST_VALUES
from tailgap.fits.questions import Questions
from tailgap.fits.record import to_json
from tailgap.fits.result import Fit
from tailgap.fits.run import fit
from tailgap.io import as_sample
from tailgap.io.describe import Description
from tailgap.io.examples import example
from tailgap.io.export import as_csv
from tailgap.samples.sample import Sample, independent, without_top

_T = TypeVar("_T")
_T_co = TypeVar("_T_co", covariant=True)

DOWNLOADS = {
    "report": ("Report (HTML)", "report.html", "text/html", "Writing the report"),
    "table": ("Table (CSV)", "groups.csv", "text/csv", "Writing the table"),
    "json": ("Result (JSON)", "result.json", "application/json", "Writing the result"),
    "paths": ("Paths (CSV)", "paths.csv", "text/csv", "Solving at every k"),
    "completed": ("Completed data (CSV)", "completed.csv", "text/csv", "Drawing the data sets"),
}
"""The label, the file's name, its type, and the note of progress."""


class Job(Protocol[_T_co]):
    @property
    def note(self) -> str: ...

    @property
    def seconds(self) -> float | None:
        """How long it may take."""

    def __call__(self) -> _T_co: ...


@dataclass(frozen=True)
class _OnData:
    folder: str
    source: DataFile | str
    """A file, or the name of an example."""
    reading: Mapping[str, Any]

    @property
    def seconds(self) -> float | None:
        owners = isinstance(self.source, DataFile) and self.source.key == GIVEN
        return None if owners else limits.JOB_SECONDS

    def kept(self, slot: str, key: object, compute: Callable[[], _T]) -> _T:
        """Each slot keeps its latest result. Only a worker ever writes to this folder."""
        path, key = os.path.join(self.folder, slot), (self.source, self.reading, key)
        with contextlib.suppress(OSError), open(path, "rb") as file:
            if pickle.load(file) == key:
                found: _T = pickle.load(file)
                return found
        found = compute()
        with contextlib.suppress(OSError):  # the visitor has left, or the disk is full
            with open(f"{path}.draft", "wb") as draft:
                pickle.dump(key, draft)
                pickle.dump(found, draft)
            os.replace(draft.name, path)
        return found


@dataclass(frozen=True)
class Describe(_OnData):
    source: DataFile
    note = "Opening the file"

    def __call__(self) -> Description:
        return self.kept("description", None, lambda: self.source.describe(self.reading))


@dataclass(frozen=True)
class Read(_OnData):
    """Its result is the largest k, and the most values that can be removed."""

    note = "Reading the data"

    def sample(self) -> Sample:
        if isinstance(source := self.source, str):
            return as_sample(example(source), **self.reading)
        return self.kept("sample", None, lambda: source.read(self.reading))

    def __call__(self) -> tuple[int, int]:
        one = independent(self.sample())
        return one.exact - 1, min(one.exact - 1, (one.positive - FEWEST_VALUES) // 2)


@dataclass(frozen=True)
class Analysis:
    data: Read
    settings: Mapping[str, Any]
    """The keywords of `fit`."""
    remove: int
    questions: Questions
    by: str | None = None

    def groups(self) -> Groups:
        file, reading = self.data.source, self.data.reading
        assert isinstance(file, DataFile)

        def compute() -> Groups:
            with by_name(file, *reading.values()):
                return fit_by(file.path, self.by, cores=1, **as_paths(reading), **self.settings)

        return self.data.kept("groups", (self.by, self.settings), compute)

    def before(self) -> Fit:
        return self.data.kept("before", self.settings, lambda: self._fit(0))

    def latest(self) -> Fit:
        if not self.remove:
            return self.before()
        return self.data.kept("after", (self.settings, self.remove), lambda: self._fit(self.remove))

    def _fit(self, remove: int) -> Fit:
        sample, settings = self.data.sample(), dict(self.settings)
        if "missing" in settings:  # values that are removed on purpose are known to be missing too
            lost = round(weight(sample) - weight(without_top(sample, remove)))
            settings["missing"] = real_number("missing", settings["missing"]) + lost
        found = fit(sample, remove=remove, **settings)
        with contextlib.suppress(TailgapError):
            _ = found.naive, found.missing_total()  # a fit keeps these, and every view needs them
        return found


@dataclass(frozen=True)
class Shown:
    results: str
    commands: str
    k: int | None
    """That of the fit before any removal."""


@dataclass(frozen=True)
class _OnAnalysis:
    analysis: Analysis
    kind: str

    @property
    def seconds(self) -> float | None:
        return self.analysis.data.seconds


@dataclass(frozen=True)
class Show(_OnAnalysis):
    note = "Fitting and drawing"

    def __call__(self) -> Shown:
        from tailgap.app import views  # the server itself never loads matplotlib

        asked = self.analysis
        if asked.by and isinstance(file := asked.data.source, DataFile):
            groups, code = asked.groups(), ""
            if one := next(iter(groups.values()), None):
                named = replace(one, sample=file.named(one.sample, asked.data.reading))
                code = views.group_commands(named, asked.by, asked.questions)
            return Shown(views.group_results(groups, asked.questions), code, None)
        before = _attempt(asked.before)
        # Removing the top may be just what makes a fit possible, so a failure stops no more.
        latest = _attempt(asked.latest) if asked.remove else before
        return Shown(
            views.results(before, latest, asked.remove, self.kind, asked.questions),
            views.commands(latest, asked.questions) if isinstance(latest, Fit) else "",
            before.k if isinstance(before, Fit) else None,
        )


@dataclass(frozen=True)
class Download(_OnAnalysis):
    @property
    def note(self) -> str:
        return DOWNLOADS[self.kind][-1]

    def __call__(self) -> str:
        from tailgap.present.report.page import report_page

        asked = self.analysis
        found, keywords = asked.groups() if asked.by else asked.latest(), asked.questions.keywords()
        match self.kind, found:
            case "json", _:
                return to_json(found.to_dict(**keywords)) + "\n"
            case "table", Groups():
                return found.to_csv(**keywords)
            case "paths", Fit():
                return path_of(found).to_csv()
            case "completed", Fit():
                return as_csv(found.complete())
            case "report", Fit():
                return report_page(found, asked.questions)
        raise TailgapError("This result does not come in that form.")


def _attempt(compute: Callable[[], Fit]) -> Fit | TailgapError:
    try:
        return compute()
    except TailgapError as error:
        return error
