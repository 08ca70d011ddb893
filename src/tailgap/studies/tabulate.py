"""From repeated estimates to the rows and panels of a study."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import isnan, nan

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.studies.results import AGREEMENT, Boxes, Curves, Histogram, Row
from tailgap.studies.sampling import Design
from tailgap.studies.statistics import Figure, standard_score, summarise

GAMMA = "extreme value index γ"
ALPHA = "tail index α"
COUNT = "number missing"
K_LABEL = "number of top values used, k"

_ROUNDING = 0.0005 + 1e-12  # the papers print three decimals


@dataclass(frozen=True)
class Subject:
    """What a row is about: one method's estimate of one quantity, in one design."""

    design: Design
    method: str
    k: int | None
    quantity: str
    truth: float | None
    trim: int = 0
    distribution: str | None = None
    """A label in place of the design's, for values that were changed after the draw."""

    def row(self, statistic: str, figure: Figure, unsolved: int = 0) -> Row:
        design = self.design
        return Row(
            distribution=self.distribution or design.label,
            n=design.n,
            missing=design.missing,
            among=design.among,
            method=self.method,
            k=self.k,
            trim=self.trim,
            quantity=self.quantity,
            truth=self.truth,
            statistic=statistic,
            value=float(figure[0]),
            error=float(figure[1]),
            unsolved=unsolved,
        )

    def rows(self, estimates: Floats, statistics: Iterable[str]) -> list[Row]:
        unsolved = int(np.isnan(estimates).sum())
        truth = nan if self.truth is None else self.truth
        return [self.row(s, summarise(s, estimates, truth), unsolved) for s in statistics]


def beside(row: Row, published: float, effort: float) -> Row:
    """The row with the paper's figure. `effort` is our repetitions over the paper's."""
    z = standard_score((row.value, row.error), published, effort, _ROUNDING)
    if isnan(z):
        return replace(row, published=published)
    return replace(row, published=published, z=z, agrees=abs(z) <= AGREEMENT)


def tally(rows: Iterable[Row]) -> str:
    """'243 of 245': how many of the rows that can be compared agree with the paper."""
    verdicts = [row.agrees for row in rows if row.agrees is not None]
    return f"{sum(verdicts):,} of {len(verdicts):,}"


def _titled(title: str, unsolved: int) -> str:
    """A panel's title, which owns up to the repetitions that it leaves out."""
    return f"{title} (leaves out up to {unsolved:,} with no solution)" if unsolved else title


def curves(
    title: str, rows: Iterable[Row], quantity: str, statistic: str, *, by: str = "k"
) -> Curves:
    """A series for each method: one statistic against k, or against the number trimmed."""
    chosen = [r for r in rows if (r.quantity, r.statistic) == (quantity, statistic) and r.k]
    points = {(row.method, getattr(row, by)): row.value for row in chosen}
    x = sorted({at for _, at in points})
    methods = dict.fromkeys(method for method, _ in points)
    truth = chosen[0].truth if statistic in ("mean", "median") else None
    return Curves(
        title=_titled(title, max(row.unsolved for row in chosen)),
        x_label=K_LABEL if by == "k" else "number of top values trimmed",
        y_label=f"{quantity}: {statistic}",
        x=np.array(x, dtype=np.float64),
        series={m: np.array([points.get((m, at), nan) for at in x]) for m in methods},
        truth=0.0 if statistic.endswith("bias") else truth,
    )


def histogram(title: str, quantity: str, estimates: Floats, truth: float) -> Histogram:
    """The estimates that are not NaN."""
    solved = estimates[~np.isnan(estimates)]
    return Histogram(
        title=_titled(title, len(estimates) - len(solved)),
        x_label=f"estimated {quantity}",
        y_label="density",
        sample=solved,
        truth=truth,
    )


def boxes(
    title: str,
    x_label: str,
    quantity: str,
    samples: Mapping[str, Floats],
    truth: float | Sequence[float],
) -> Boxes:
    """A box for each sample, of its estimates that are not NaN."""
    solved = [sample[~np.isnan(sample)] for sample in samples.values()]
    # Without interpolation, which an estimate that has overflowed would turn into NaN.
    quantiles = [
        np.quantile(sample if len(sample) else [nan], Boxes.levels, method="inverted_cdf")
        for sample in solved
    ]
    return Boxes(
        title=_titled(title, max(int(np.isnan(sample).sum()) for sample in samples.values())),
        x_label=x_label,
        y_label=f"estimated {quantity}",
        names=tuple(samples),
        quantiles=np.array(quantiles),
        truth=np.full(len(samples), truth, dtype=np.float64),
    )
