"""The removal curves of Xu et al. (2022, section 5.2), as numbers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.document import Described, Document, Heading, Sentences, Warnings
from tailgap.base.errors import TailgapError, positive_number, whole_number
from tailgap.base.estimate import Notice
from tailgap.base.formatting import counted, number
from tailgap.diagnostics.arrays import count_or_none, excerpt, record, whole
from tailgap.diagnostics.removal import listed
from tailgap.diagnostics.trimming import deep_k
from tailgap.estimators.registry import METHODS
from tailgap.fits import notices
from tailgap.fits.keywords import sample_from
from tailgap.fits.prepared import prepare
from tailgap.samples.sample import refuse_roles

_CURVE_POINTS = 41
_CURVE_LARGEST_K = 500
_CURVE_FACTORS = (0.85, 1.0, 1.15, 1.3)


@dataclass(frozen=True, eq=False, repr=False)
class RemovalCurves(Described):
    """What `tailgap.removal_curves` found."""

    removed: Ints
    """Values at a cap are not counted."""
    gammas: Floats
    missing: Floats
    """A row for each γ and a column for each number removed. NaN where there is no solution."""
    k: int
    warnings: tuple[Notice, ...]

    @property
    def slopes(self) -> Floats:
        """Each curve's least-squares slope over its second half. The right γ gives about 1."""
        half = (len(self.removed) - 1) // 2
        if len(self.removed) < 2:
            return np.full(len(self.gammas), np.nan)
        centred = self.removed[half:] - self.removed[half:].mean()
        slopes: Floats = self.missing[:, half:] @ centred / (centred @ centred)
        return slopes

    def to_dict(self) -> dict[str, Any]:
        return record(
            self.warnings,
            k=self.k,
            removed=self.removed,
            gammas=self.gammas,
            missing=self.missing,
            slopes=self.slopes,
        )

    def _document(self) -> Document:
        curves = zip(self.gammas, self.missing, strict=True)
        columns = {f"γ = {gamma:g}": (curve, count_or_none) for gamma, curve in curves}
        table = excerpt({"Removed": (self.removed, whole), **columns}, "Removal curves")
        slopes = dict(zip(self.gammas, map(number, self.slopes), strict=True))
        return Document(
            Heading(f"Removal curves, at k = {self.k:,}"),
            Sentences(
                "The number missing, with γ held fixed. Beyond the last gap, the right γ gives a "
                "straight line of slope 1. The slope shown is that of the second half."
            ),
            replace(table, rows=[*table.rows, ("Slope", *slopes.values())]),
            Warnings(self.warnings),
        )


def removal_curves(
    data: Any,
    k: int | None = None,
    *,
    gammas: float | Iterable[float] | None = None,
    remove: int | Iterable[int] | None = None,
    tail: str | None = None,
    **reading: Any,
) -> RemovalCurves:
    """The count of `hewe-blocks` against the number removed, with γ held at each of several values.

    These are the curves of Xu et al. (2022, section 5.2). Beyond the last gap in the data, the
    curve for the right γ is a line of slope 1. Each fit uses the next k values.

    Args:
        data: A `Sample`, or anything that `read` takes.
        k: By default half the k of `trimming_path`, and at most 500.
        gammas: By default 0.85, 1, 1.15 and 1.3 times what `spacings` finds in the values used.
        remove: By default about 40 steps from 0 to k.
        tail, reading: As in `read`.

    Example:
        >>> values = (np.arange(26, 2001) / 2000) ** -0.5
        >>> tg.removal_curves(values, k=200, gammas=0.5, remove=[0, 50, 100]).slopes.round(1)
        array([1.])
    """
    method = METHODS["hewe-blocks"]
    held = None if gammas is None else listed("gammas", gammas, positive_number)
    steps = None if remove is None else listed("remove", remove, whole_number)
    k = None if k is None else whole_number("k", k, 1)
    prepared = prepare(sample_from(data, tail=tail, **reading))
    refuse_roles(prepared.analysed, "the removal curves")
    sample = prepared.fitted
    if k is None:
        k = min(max(deep_k(sample) // 2, method.least_k), _CURVE_LARGEST_K)
    room = max(sample.exact - 1 - prepared.checked_k(method, k), 0)
    if steps is None:
        steps = np.rint(np.linspace(0, min(k, room), _CURVE_POINTS)).astype(int).tolist()
    removed = np.unique(steps)
    if removed[-1] > room:
        raise TailgapError(
            f"With k = {k:,} at most {counted(room, 'value')} can be removed, not "
            f"{removed[-1]:,}. Remove fewer, or use a smaller k."
        )
    top = sample.top(int(removed[-1]) + k + 1)
    if held is None:
        centre = METHODS["spacings"].path(top, sample.n, np.array([len(top) - 1]))
        if np.isnan(centre[0][0]):
            raise TailgapError(f"The top {len(top):,} values show no tail. Use a larger k.")
        held = [float(f"{factor * centre[0][0]:.2g}") for factor in _CURVE_FACTORS]
    missing = [
        [method.path(top[r:], sample.n - r, np.array([k]), gamma=gamma)[1][0] for r in removed]
        for gamma in held
    ]
    found = notices.for_sample(prepared.analysed)
    return RemovalCurves(removed, np.array(held), np.array(missing), k, found)
