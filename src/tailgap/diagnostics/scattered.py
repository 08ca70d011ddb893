"""Values missing from among the largest ones, and not only above them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from tailgap.base.arrays import Floats, Ints
from tailgap.base.document import (
    Answer,
    Described,
    Document,
    Figure,
    Heading,
    Sentences,
    Table,
    Warnings,
)
from tailgap.base.errors import TailgapError, probability, whole_number
from tailgap.base.estimate import Estimate, Notice, interval_text
from tailgap.base.formatting import count, number, percent
from tailgap.diagnostics.arrays import record
from tailgap.estimators.inference import generator
from tailgap.estimators.pareto.exact import SIGNIFICANCE
from tailgap.estimators.pareto.thinning import Thinning
from tailgap.fits import notices
from tailgap.fits.keywords import sample_from
from tailgap.fits.prepared import prepare
from tailgap.samples.sample import Sample, refuse_roles
from tailgap.samples.ties import jittered_logs, runs_at

_SIMULATIONS = (199, 800)
_LEAST_K = 20
_FEW = 3
_MOST_BEND = 2.8  # standard errors
_POOR_FIT = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Scattered(Described):
    """What `tailgap.scattered` found. The estimates mean little unless `conclusive` is true."""

    missing: Estimate
    """How many values are missing from among the top `missing + depth`. Capped ones are extra."""
    depth: Estimate
    """How many observed values lie among the missing ones. It is 0 if only the very top is gone."""
    detected: bool
    conclusive: bool
    """Whether gaps were detected in a tail that is otherwise Pareto, as the test assumes."""
    p_value: float
    """Of "at most the very top is missing". It is simulated, and never below 0.001."""
    statistic: float
    """Twice the log of the likelihood ratio."""
    k: int
    level: float
    warnings: tuple[Notice, ...]
    _capped: int = 0

    @property
    def verdict(self) -> str:
        """What was found, and what to do."""
        return " ".join(filter(None, (self._finding, self._advice, self._rival)))

    def to_dict(self) -> dict[str, Any]:
        names = ("k", "level", "detected", "conclusive", "p_value", "statistic", "verdict")
        figures = {name: getattr(self, name) for name in names}
        return record(self.warnings, **figures, missing=self.missing, depth=self.depth)

    @property
    def _finding(self) -> str:
        p_value = f"p-value {number(self.p_value, 2)}"
        if not self.detected:
            return (
                f"No clear sign of gaps below the largest value ({p_value}, from the top "
                f"{self.k:,} values)."
            )
        if not self.conclusive:
            return f"The search is inconclusive: the top is uneven, as with gaps ({p_value})."
        amount, deep = round(self.missing.value), round(self.depth.value)
        where = " below the cap" if self._capped else ""
        return (
            f"Values appear to be missing from among the largest ({p_value}): about {amount:,} of "
            f"the top {amount + deep:,}{where} ({percent(self.level)} interval "
            f"{interval_text(self.missing, count)} missing)."
        )

    @property
    def _rival(self) -> str:
        """What else would give the same finding."""
        if not self.detected:
            return "The test is weak, so that does not rule them out."
        if not self.conclusive:
            return (
                "The test assumes a Pareto tail, which this is not even with a gap allowed for, "
                "and many complete tails bend in this way."
            )
        rival = "An outlier" if self.depth.value <= _FEW else "A mixture of two populations"
        return f"{rival} can look the same."

    @property
    def _advice(self) -> str:
        if not self.conclusive:
            return ""
        remove = self._survivors
        return (
            "Refit with gap='partial' (--gap partial). If that finds no gap, or for a single-k "
            f"method, drop the values among the gaps with remove={remove} (--remove {remove}), "
            f"and take {remove:,} off the count."
        )

    @property
    def _survivors(self) -> int:
        """How many to remove, to leave a sharp gap: `depth`, and any at a cap."""
        return self._capped + round(self.depth.value)

    def _document(self) -> Document:
        answer = Answer(
            self._finding, f"{self._advice} {self._rival}".strip(), alarm=self.conclusive
        )
        return Document(self._heading(), answer, self._table(), Warnings(self.warnings))

    def _heading(self) -> Heading:
        return Heading(f"Scattered gaps, at k = {self.k:,}")

    def _table(self) -> Document:
        rows = (
            ("Number missing among the largest", Figure(self.missing, count)),
            ("Depth: recorded values among them", Figure(self.depth, count)),
        )
        header = ("", f"Estimate ({percent(self.level)} interval)")
        note = Sentences(self.missing.note, quiet=True)
        return Document(Table(header, rows, "Scattered gaps"), note)


def scattered(
    data: Any, k: int | None = None, *, level: float = 0.95, tail: str | None = None, **reading: Any
) -> Scattered:
    """Estimate how many values are missing among the top how many, and test for such gaps.

    The model thins a Pareto top, which may bend a little, evenly down to some depth. It is tested
    against "only the very top is missing" by a likelihood ratio, whose law is simulated from a
    fixed seed.

    Args:
        data: A `Sample`, or anything that `read` takes.
        k: How many top values to use. Gaps are sought in the first half of them.
        level: The level of the intervals. The test is always at 5%.
        tail, reading: As in `read`.

    Example:
        >>> values = (np.arange(1, 2001) / 2000) ** -0.5
        >>> thinned = np.r_[values[3:200:4], values[200:]]  # 150 of the top 200 are gone
        >>> found = tg.scattered(thinned)
        >>> found.conclusive, found.missing.low < 150 < found.missing.high
        (True, True)
    """
    level = probability("level", level)
    k = None if k is None else whole_number("k", k, _LEAST_K)
    prepared = prepare(sample_from(data, tail=tail, **reading))
    refuse_roles(prepared.analysed, "the search for scattered gaps")
    sample = prepared.fitted
    k = _default_k(sample) if k is None else k
    if k >= sample.positive:
        raise TailgapError(
            f"The search for scattered gaps needs the top {k + 1:,} values, but there are only "
            f"{sample.positive:,} to fit. " + ("Use a smaller k." if k > _LEAST_K else "Add data.")
        )
    if sample.top(k + 1)[-1] == sample.largest:
        raise TailgapError(
            f"The top {k + 1:,} values are all equal, so they show no tail. Use a larger k."
        )
    model = Thinning(k, prepared.capped)
    recorded = model.blocks(-np.diff(jittered_logs(sample, k + 1)))
    blocks, top_only = model.straightened(recorded)
    statistic, p_value = _test(model, blocks, top_only)
    detected = p_value <= SIGNIFICANCE
    missing, depth = _estimates(model, model.surface(blocks), level, detected)
    bend, adequacy = model.misfit(recorded, depth.value, missing.value)
    conclusive = detected and abs(bend) < _MOST_BEND and adequacy > _POOR_FIT

    found = notices.for_sample(prepared.analysed)
    if k > _finely_recorded(sample, k):
        message = (
            f"The top {k:,} values include long runs of equal ones, and such coarse rounding can "
            "pass for gaps. Use a smaller k, or unrounded values."
        )
        found += (Notice("rounding", message),)
    if conclusive and (missing.value == model.counts[-1] or depth.value == model.depths[-1]):
        found += (
            Notice(
                "on_bound",
                "The best fit of scattered gaps lies at the edge of the range searched, so its "
                "figures are only lower bounds. Try a larger k.",
            ),
        )
    return Scattered(
        missing, depth, detected, conclusive, p_value, statistic, k, level, found, prepared.capped
    )


def _default_k(sample: Sample) -> int:
    """Half of the values, and in large samples a share that shrinks as n^(−1/3).

    At that rate the bend of a typical tail (ρ = −1) stays the same size against the noise.
    """
    k = min(sample.positive / 2, 3.5 * sample.positive ** (2 / 3), sample.exact - 1)
    return max(_finely_recorded(sample, int(k)), _LEAST_K)


def _finely_recorded(sample: Sample, k: int) -> int:
    """k, or less if a run of ties before it is too long to undo.

    Spreading L ties at rank j evenly gets their spacings wrong by about L/j, against a noise of
    1/√L.
    """
    runs = runs_at(sample, np.arange(1, k + 2))
    coarse = (runs.length >= 10) & (runs.length**3.0 > 4 * runs.above**2.0)
    return int(np.argmax(coarse)) - 1 if coarse.any() else k


def _test(model: Thinning, blocks: Floats, top_only: float) -> tuple[float, float]:
    """The statistic and its p-value, from samples that lack only their top `top_only` values."""

    def statistics(samples: Floats) -> Floats:
        by_depth = model.by_depth(samples)
        ratios: Floats = 2 * (by_depth.max(axis=0) - by_depth[0])
        return ratios

    rng, found = generator(), statistics(blocks)
    for size in _SIMULATIONS:
        found = np.r_[found, statistics(model.draw_blocks(rng, top_only, size))]
        p_value = float(np.mean(found >= found[0] - 1e-6))
        if p_value > 3 * SIGNIFICANCE:  # more samples would not change the verdict
            break
    return float(found[0]), p_value


def _estimates(
    model: Thinning, surface: Floats, level: float, detected: bool
) -> tuple[Estimate, Estimate]:
    """The count and the depth, with their profile-likelihood intervals."""
    # With nothing missing every depth is as good, and rounding must not pick one.
    row, column = np.argwhere(surface >= surface.max() - 1e-7)[0]
    deviance = 2 * (surface.max() - surface)
    usual = ndtri((1 + level) / 2) ** 2
    counts = deviance.min(axis=0) <= usual
    # The ratio for the place of a jump has this law, and not χ².
    depths = deviance.min(axis=1) <= -2 * np.log(1 - np.sqrt(level))
    note = ""
    if not detected:
        # The best of many depths always gains something, so keep what the test did not reject.
        counts |= deviance[0] <= deviance[0].min() + usual
        depths[0] = True
        note = "Chance alone often gives such a figure. Go by the interval."
    counts[column] = depths[row] = True
    return (
        Estimate(model.counts[column], *_hull(model.counts, counts), note=note),
        Estimate(model.depths[row], *_hull(model.depths, depths), note=note),
    )


def _hull(grid: Floats | Ints, accepted: NDArray[np.bool_]) -> tuple[float, float]:
    """The grid points just outside those accepted. At the grid's end there is no upper bound."""
    first, last = np.flatnonzero(accepted)[[0, -1]]
    return grid[max(first - 1, 0)], grid[last + 1] if last + 1 < len(grid) else math.inf
