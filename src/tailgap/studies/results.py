"""What a study finds: the rows of its table, and the numbers of its figures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from tailgap.base.arrays import Floats

AGREEMENT = 3.0
"""Two figures agree when they lie within this many standard errors of their difference."""


@dataclass(frozen=True)
class Row:
    """One figure of a study, beside the paper's where the paper prints it."""

    distribution: str
    n: int
    """The size of each sample before removal."""
    missing: int
    among: int | None
    """How many top values the missing ones were picked from. None when the very top went."""
    method: str
    k: int | None
    """None when each sample chose its own."""
    trim: int
    quantity: str
    truth: float | None
    statistic: str
    value: float
    """NaN when too few repetitions had a solution."""
    error: float
    """The Monte Carlo standard error of `value`. It is 0 for a figure from a formula."""
    unsolved: int
    """How many repetitions had no solution, and so are not part of `value`."""
    published: float | None = None
    z: float | None = None
    """`value` − `published` beyond the paper's rounding, in standard errors of that difference."""
    agrees: bool | None = None


@dataclass(frozen=True, eq=False)
class _Panel:
    title: str
    x_label: str
    y_label: str


@dataclass(frozen=True, eq=False)
class Curves(_Panel):
    """Named series over one x. A series is NaN where it has no value."""

    kind: ClassVar[str] = "curves"
    x: Floats
    series: Mapping[str, Floats]
    truth: float | None = None
    """The height at which a perfect estimator's curve would lie."""


@dataclass(frozen=True, eq=False)
class Boxes(_Panel):
    """Box plots, each with its own true value."""

    kind: ClassVar[str] = "boxes"
    levels: ClassVar[tuple[float, ...]] = (0.01, 0.25, 0.5, 0.75, 0.99)
    names: tuple[str, ...]
    quantiles: Floats
    """A row for each name, and a column for each of `levels`."""
    truth: Floats


@dataclass(frozen=True, eq=False)
class Histogram(_Panel):
    """A sample of estimates, and perhaps the density that theory gives them."""

    kind: ClassVar[str] = "histogram"
    sample: Floats
    truth: float | None = None
    density: tuple[Floats, Floats] | None = None
    """The x and y of the reference curve."""
    density_label: str = ""


Panel: TypeAlias = Curves | Boxes | Histogram


@dataclass(frozen=True)
class Outcome:
    """What the code of one study hands back."""

    table: list[Row]
    panels: list[Panel]
    notes: list[str]
    printed: list[Row] | None = None
    """The part of a long table that is worth reading as text."""
