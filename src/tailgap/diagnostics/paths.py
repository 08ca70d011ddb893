"""Estimates against k."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailgap.base.arrays import Floats, Ints
from tailgap.base.document import Described, Document, Heading, Sentences, Warnings
from tailgap.base.errors import OptionError, TailgapError, one_of, probability, whole_number
from tailgap.base.estimate import Notice
from tailgap.base.formatting import number
from tailgap.diagnostics.arrays import Columns, count_or_none, excerpt, record, whole
from tailgap.diagnostics.ranks import lost
from tailgap.estimators.choose_k import best_k, k_statistic
from tailgap.estimators.registry import K_RULES, METHODS, Method, checked_options, find_method
from tailgap.fits import notices
from tailgap.fits.inside import risk_of
from tailgap.fits.keywords import split_reading
from tailgap.fits.prepared import Prepared, prepare
from tailgap.fits.result import Fit
from tailgap.fits.run import fit
from tailgap.fits.verdict import verdict_of
from tailgap.io import as_sample
from tailgap.io.output import csv_text
from tailgap.samples.sample import refuse_roles

_BAND_POINTS = 24
_GRID_POINTS = 60
_GRID_LARGEST_K = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class Path(Described):
    """γ and the number missing at each k. Both are NaN where the method has no solution."""

    method: str
    k: Ints
    gamma: Floats
    missing: Floats
    warnings: tuple[Notice, ...] = ()
    _fit_at: Callable[..., Fit] | None = None

    @cached_property
    def _fits(self) -> dict[int, Fit]:
        """Whole fits at a few k, for the intervals that a plot shows."""
        solved = self.k[np.isfinite(self.gamma)]
        if self._fit_at is None or not solved.size:
            return {}
        if len(solved) > _BAND_POINTS:
            # At the very last k an estimate often leaps, which a straight edge cannot follow.
            wanted = np.rint(np.geomspace(solved[0], solved[int(0.9 * len(solved))], _BAND_POINTS))
            solved = np.unique(solved[np.searchsorted(solved, wanted)])
        found = {}
        for k in solved.tolist():
            with suppress(TailgapError):
                found[k] = self._fit_at(k=k)
        return found

    def to_dict(self) -> dict[str, Any]:
        return record(
            self.warnings, method=self.method, k=self.k, gamma=self.gamma, missing=self.missing
        )

    def to_csv(self) -> str:
        """What `tailgap path` prints. A k with no solution has empty cells."""
        rows = zip(self.k.tolist(), self.gamma.tolist(), self.missing.tolist(), strict=True)
        return csv_text(("k", "gamma", "missing"), rows)

    def _document(self) -> Document:
        columns: Columns = {
            "k": (self.k, whole),
            "γ": (self.gamma, number),
            "Number missing": (self.missing, count_or_none),
        }
        return Document(
            Heading(f"The path of {self.method}, at {len(self.k):,} choices of k"),
            excerpt(columns, "Estimates against k", power=3),
            Warnings(self.warnings),
        )


def path(
    data: Any,
    method: str = "spacings",
    *,
    k: ArrayLike | None = None,
    remove: int = 0,
    level: float = 0.95,
    tail: str | None = None,
    **options: Any,
) -> Path:
    """Fit a single-k method at many k. Each entry equals what `fit` gives at that k.

    By default that is every k, or a geometric grid up to 20,000 for the methods that need a
    search at each one (the HEWE methods and `gpd`). `options` are the method's and the reading
    keywords, as in `fit`. `level` is that of the band in the path's plot.

    Example:
        >>> values = (np.arange(26, 2001) / 2000) ** -0.5  # without the top 25
        >>> tg.path(values, k=[500, 1000]).gamma.round(1)
        array([0.5, 0.5])
    """
    given = {"remove": remove, "level": probability("level", level), **split_reading(options)[1]}
    chosen, prepared, options = _set_up(data, method, remove, tail, options)
    sample, fit_at = prepared.fitted, partial(fit, prepared.original, method, **given)
    found = list(notices.for_sample(prepared.analysed, chosen.ignores_gap))
    if k is None:
        ks = _default_ks(prepared, chosen)
        if chosen.whole_path and sample.exact < sample.positive:
            found.append(notices.beyond_kept(sample))
    else:
        ks = _given_ks(prepared, chosen, k)
    gamma, missing = chosen.along(sample, ks, **options)
    return Path(chosen.name, ks, gamma, missing, tuple(found), fit_at)


def count_to_tell(found: Fit) -> float:
    return lost(found)


def path_of(found: Fit) -> Path:
    """The path of a fit's method. `auto` has none, so another stands in for it.

    That is `spacings`, which trims the values that survive in a partial gap. With weights or
    censored rows it is `censored`, told the fit's count.
    """
    method, options = found.method, dict(found.options)
    for name in ("k", "k_rule", "remove", "gap", "field"):
        options.pop(name, None)
    if not METHODS[method].single_k:
        refuse_roles(found.sample, "a plot against k", METHODS["censored"].roles)
        method = "censored" if risk_of(found).sample.roles else "spacings"
        if method == "censored":
            options["missing"] = lost(found)
        elif survivors := verdict_of(found).survivors:
            options["trim"] = survivors
    return path(found.sample, method, level=found.level, **options)


@dataclass(frozen=True, eq=False, repr=False)
class KChoice(Described):
    """The statistic of a rule at each k that it tried, and the k that it chose."""

    rule: str
    k: Ints
    statistic: Floats
    chosen: int

    def to_dict(self) -> dict[str, Any]:
        return record((), rule=self.rule, k=self.k, statistic=self.statistic, chosen=self.chosen)

    def _document(self) -> Document:
        best = "highest" if self.rule == "correlation" else "lowest"
        return Document(
            Sentences(
                f"The {self.rule} rule chose k = {self.chosen:,}, where its statistic is {best}."
            ),
            excerpt(
                {"k": (self.k, whole), "Statistic": (self.statistic, partial(number, digits=4))},
                "The choice of k",
                power=2,
            ),
        )


def k_choice(
    data: Any,
    method: str = "spacings",
    *,
    k_rule: str = K_RULES[0],
    remove: int = 0,
    tail: str | None = None,
    **options: Any,
) -> KChoice:
    """Show how `fit` chooses k, given the same arguments.

    Example:
        >>> values = np.random.default_rng(0).random(500) ** -0.5
        >>> tg.k_choice(values).chosen == tg.fit(values, "spacings").k
        True
    """
    rule = one_of("rule for k", k_rule, K_RULES)
    chosen, prepared, options = _set_up(data, method, remove, tail, options)
    ks, statistic = k_statistic(prepared.fitted, chosen, rule, options)
    return KChoice(rule, ks, statistic, best_k(ks, statistic, rule))


def _set_up(
    data: Any, method: str, remove: int, tail: str | None, options: dict[str, Any]
) -> tuple[Method, Prepared, dict[str, Any]]:
    chosen = find_method(method)
    if not chosen.single_k:
        raise OptionError(
            f"The method {method} takes no k, so it has no path and chooses no k. Use another, "
            "such as spacings."
        )
    reading, options = split_reading(options)
    options = checked_options(chosen, options)
    options.pop("interval", None)
    sample = as_sample(data, tail=tail, **reading)
    prepared = prepare(sample, whole_number("remove", remove)).for_method(chosen)
    return chosen, prepared, prepared.options_for(chosen, options)


def _default_ks(prepared: Prepared, method: Method) -> Ints:
    most = prepared.checked_k(method, max(prepared.fitted.exact - 1, method.least_k))
    if method.whole_path:
        return np.arange(method.least_k, most + 1)
    grid = np.geomspace(method.least_k, min(most, _GRID_LARGEST_K), _GRID_POINTS)
    return np.unique(np.rint(grid).astype(np.int64))


def _given_ks(prepared: Prepared, method: Method, k: ArrayLike) -> Ints:
    values = np.ravel(k)
    if values.dtype.kind not in "iuf" or not values.size or np.any(values != np.rint(values)):
        raise OptionError("k must be one or more whole numbers, such as range(50, 500, 10).")
    for end in (values.min(), values.max()):
        prepared.checked_k(method, whole_number("k", end, 1))
    return np.unique(values.astype(np.int64))
