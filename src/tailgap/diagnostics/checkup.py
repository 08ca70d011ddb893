"""A fit and the checks on it, with one conclusion. It is what `tailgap check` prints."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tailgap.base.document import Answer, Block, Described, Document, Heading, Sentences, Warnings
from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.estimate import Notice
from tailgap.base.formatting import number
from tailgap.diagnostics.finding import concluded
from tailgap.diagnostics.removal import RemovalCheck, removal_check
from tailgap.diagnostics.removal_curves import removal_curves
from tailgap.diagnostics.scattered import Scattered, scattered
from tailgap.diagnostics.trimming import trimming_path
from tailgap.estimators.registry import find_method
from tailgap.fits.record import SCHEMA
from tailgap.fits.result import Fit
from tailgap.fits.run import fit
from tailgap.fits.verdict import verdict_of
from tailgap.samples.description import describe_sample
from tailgap.samples.sample import Sample

_TITLES = {
    "removal_check": "Removal check",
    "scattered": "Scattered gaps",
    "removal_curves": "Removal curves",
    "trimming_path": "Trimming path",
}


@dataclass(frozen=True, eq=False, repr=False)
class Checkup(Described):
    sample: Sample
    fit: Fit | None
    results: Mapping[str, Any]
    failures: Mapping[str, str]
    """Why each of the other checks could not be made."""
    tables: bool

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """A check's warning is left out where the fit has its own, fuller one."""
        own = () if self.fit is None else self.fit.warnings
        others = (notice for result in self.results.values() for notice in result.warnings)
        said = {notice.code for notice in own}
        return (*own, *dict.fromkeys(notice for notice in others if notice.code not in said))

    @property
    def verdict(self) -> str:
        """What to conclude."""
        removal: RemovalCheck | None = self.results.get("removal_check")
        if self._overlooked:
            depth = self.results["scattered"]._survivors
            step = "refit by auto with --gap partial"
            if not self._partial_fit_finds_it:
                step = (
                    f"refit with --remove {depth} and take {depth:,} off that count. Its intervals "
                    "will be wide, unless you can give the count with --missing"
                )
            return (
                "Values appear to be missing from among the largest, which this fit did not find, "
                f"so do not rely on it. Its figures are likely too low: {step}."
            )
        if self.fit is None:
            return "The method gave no fit, so there is none to rely on: try the default method."
        if removal is None:
            return concluded(
                "The removal check could not be made, so the fit is untested", self.fit
            )
        if not removal.passed:
            return (
                "The fit fails the removal check, so do not rely on its figures before you have "
                "looked at the largest values with tailgap plot survival."
            )
        if not removal.conclusive:
            return concluded(
                "The removal check is inconclusive, and nothing here overrules the fit", self.fit
            )
        return concluded("The fit passes the removal check, so go by it", self.fit)

    @property
    def overrules(self) -> bool:
        """Whether a check speaks against the fit."""
        removal: RemovalCheck | None = self.results.get("removal_check")
        return self._overlooked or (removal is not None and not removal.passed)

    @property
    def _overlooked(self) -> bool:
        """Whether the search found scattered gaps that the fit did not."""
        found: Scattered | None = self.results.get("scattered")
        return found is not None and found.conclusive and not self._partial

    @cached_property
    def _partial_fit_finds_it(self) -> bool:
        field = None if self.fit is None else self.fit.field
        return fit(self.sample, gap="partial", field=field).shortfall

    @property
    def _partial(self) -> bool:
        return self.fit is not None and verdict_of(self.fit).partial

    def to_dict(self) -> dict[str, Any]:
        return {
            "schema": SCHEMA,
            "n": self.sample.n,
            **dict.fromkeys(_TITLES),
            **{name: result.to_dict() for name, result in self.results.items()},
            "failures": dict(self.failures),
            "overrules": self.overrules,
            "verdict": self.verdict,
        }

    def _document(self) -> Document:
        sections = [self._section(name) for name in _TITLES]
        return Document(
            Sentences(describe_sample(self.sample), quiet=True),
            *sections,
            Warnings(self.warnings),
            Answer(self.verdict, alarm=self.overrules or self.fit is None),
        )

    def _section(self, name: str) -> Block | None:
        if name in self.failures:
            return Document(Heading(_TITLES[name]), Sentences(f"No result. {self.failures[name]}"))
        if (result := self.results.get(name)) is None:
            return None
        if not isinstance(result, RemovalCheck | Scattered):
            whole: Document = result._document()
            return whole.without_warnings()
        words = self._beside_fit(result) if isinstance(result, Scattered) else result.verdict
        return Document(
            result._heading(), Sentences(words), result._table() if self.tables else None
        )

    def _beside_fit(self, found: Scattered) -> str:
        """The search's verdict, set beside the fit's. The advice is left to the conclusion."""
        if found.detected and self._partial:
            return (
                f"This second test agrees with the partial gap that the fit found (p-value "
                f"{number(found.p_value, 2)})."
            )
        if self._partial:
            return (
                f"This second test neither confirms the partial gap that the fit found (p-value "
                f"{number(found.p_value, 2)}) nor rules it out: it often misses such gaps."
            )
        return f"{found._finding} {found._rival}"


def check_up(
    sample: Sample,
    remove: Sequence[int] | None,
    method: str,
    *,
    k: int | None,
    level: float,
    tables: bool,
    **options: Any,
) -> Checkup:
    """Fit, and run the checks. The two that have only a table to show need `tables`."""
    settings = {"k": k if find_method(method).single_k else None, "level": level, **options}
    try:
        fitted = fit(sample, method, **settings)
    except OptionError:
        raise
    except TailgapError:
        fitted = None  # the removal check gives the reason
    runs: dict[str, Callable[[], Any]] = {
        "removal_check": lambda: removal_check(sample, remove, method, **settings),
        "scattered": lambda: scattered(sample, k, level=level),
    }
    if tables:
        runs["removal_curves"] = lambda: removal_curves(sample, k)
        runs["trimming_path"] = lambda: trimming_path(sample, k)
    results, failures = {}, {}
    for name, run in runs.items():
        try:
            results[name] = run()
        except TailgapError as error:
            failures[name] = str(error)
    if fitted is None and not results:
        raise TailgapError(failures["removal_check"])
    return Checkup(sample, fitted, results, failures, tables)
