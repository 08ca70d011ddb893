"""The trimming plot of Beirlant et al. (2023, section 2.3), as numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.document import Described, Document, Heading, Sentences, Warnings
from tailgap.base.errors import TailgapError, whole_number
from tailgap.base.estimate import Notice
from tailgap.base.formatting import number
from tailgap.diagnostics.arrays import Columns, count_or_none, excerpt, record, whole
from tailgap.estimators.choose_k import choose_k
from tailgap.estimators.pareto.count_equation import solve
from tailgap.estimators.pareto.sums import log_spacings
from tailgap.estimators.registry import K_RULES, METHODS, checked_options
from tailgap.fits import notices
from tailgap.fits.keywords import sample_from
from tailgap.fits.prepared import prepare
from tailgap.samples.sample import Sample, refuse_roles

_DEEPEST = 1000


@dataclass(frozen=True, eq=False, repr=False)
class TrimmingPath(Described):
    """γ and the count for each number trimmed. Both are NaN where there is no solution."""

    trim: Ints
    gamma: Floats
    missing: Floats
    """How many are missing above the first value not trimmed. Noise can take it below 0."""
    k: int
    warnings: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        return record(
            self.warnings, k=self.k, trim=self.trim, gamma=self.gamma, missing=self.missing
        )

    def _document(self) -> Document:
        columns: Columns = {
            "Trimmed": (self.trim, whole),
            "γ": (self.gamma, number),
            "Number missing": (self.missing, count_or_none),
        }
        return Document(
            Heading(f"Trimming path, at k = {self.k:,}"),
            Sentences(
                "Both climb while there are gaps further down, and level off beyond the last one. "
                "They grow noisier as more are trimmed, until the noise hides the count."
            ),
            excerpt(columns, "Trimming path", power=2),
            Warnings(self.warnings),
        )


def deep_k(sample: Sample) -> int:
    """The default k. The thinned part of a tail is Pareto too, so a test of fit may stop there."""
    chosen = choose_k(sample, METHODS["spacings"], K_RULES[0], {})
    return max(chosen, min(sample.positive // 5, 500, sample.exact - 1))


def trimming_path(
    data: Any,
    k: int | None = None,
    *,
    trim: int | None = None,
    penalty: float = 0.0,
    tail: str | None = None,
    **reading: Any,
) -> TrimmingPath:
    """Fit `spacings` at one k with the top 0, 1, 2, … values left out of its equations.

    Both estimates climb while there are gaps further down, and are flat beyond the last one.

    Args:
        data: A `Sample`, or anything that `read` takes.
        k: It must reach well below the last gap. By default it is the k that `spacings` chooses,
            but at least a fifth of the values or 500, whichever is less.
        trim: The most to trim. By default a third of k, and at most 1,000.
        penalty: λ. It is 0 as in the paper's plot, since a penalty tilts the flat part.
        tail, reading: As in `read`.

    Example:
        >>> values = (np.arange(26, 2001) / 2000) ** -0.5
        >>> tg.trimming_path(values, k=500, trim=2).gamma.round(1)
        array([0.5, 0.5, 0.5])
    """
    method = METHODS["spacings"]
    options = checked_options(method, {"trim": trim, "penalty": penalty})
    k = None if k is None else whole_number("k", k, 1)
    prepared = prepare(sample_from(data, tail=tail, **reading))
    refuse_roles(prepared.analysed, "the trimming path")
    sample = prepared.fitted
    k = deep_k(sample) if k is None else prepared.checked_k(method, k)
    most = options.get("trim", min(k // 3, _DEEPEST))
    if most > k - method.least_k:
        raise TailgapError(
            f"With k = {k:,}, trim can be at most {k - method.least_k:,}, not {most:,}. "
            "Trim fewer, or use a larger k."
        )
    trims = np.arange(most + 1)
    # Summed from rank k upwards, the spacings give B for each trim, and B in turn gives A.
    b = np.cumsum(log_spacings(sample.top(k + 1))[::-1])
    a = np.cumsum(b)
    gamma, total = solve(a[::-1][trims], b[::-1][trims], k - trims, options.get("penalty", 0.0))
    found = notices.for_sample(prepared.analysed)
    return TrimmingPath(trims, gamma, total - trims, k, found)
