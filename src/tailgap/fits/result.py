"""The result of a fit."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from tailgap.base.errors import OptionError, positive_number, probability, real_number
from tailgap.base.estimate import Estimate, Notice, Total
from tailgap.estimators.inference import Model
from tailgap.estimators.registry import METHODS
from tailgap.fits.risk import Risk
from tailgap.samples.sample import Sample

DEFAULT_QUANTILES = (0.99, 0.999)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What `tailgap.fit` found. Risk figures are for the complete population."""

    method: str
    gamma: Estimate
    """The extreme value index γ. A larger one means a heavier tail."""
    missing: Estimate
    """How many values above the largest fitted one have no recorded size, `capped` included."""
    shortfall: bool
    """The verdict: True when the largest values are missing."""
    p_nothing_missing: float | None
    """A probability for `auto`, a p-value for other methods, and None for a known count."""
    k: int
    """How many top values the fit leaned on. For `auto`, the median of `k_range`'s distribution."""
    k_range: tuple[int, int]
    level: float
    capped: int
    """How many values sit at a cap. Their records exist, but their true sizes do not."""
    cap: float | None
    """The value from which they count as capped, or None."""
    warnings: tuple[Notice, ...]
    details: Mapping[str, float]
    """Figures that only this method has."""
    options: Mapping[str, Any]
    """The keywords, besides `method` and `level`, that were given to `fit`."""
    sample: Sample
    """The data as analysed: after `remove`, and with any capped values."""
    _original: Sample
    _risk: Risk
    _truncated: Model | None
    _ignore_gap: Callable[[], Fit] | None

    @property
    def n(self) -> int:
        """How many numbers were analysed, zeros and negatives included."""
        return self.sample.n

    @property
    def largest(self) -> float:
        return self.sample.largest

    @property
    def alpha(self) -> Estimate:
        """The tail index α = 1/γ. It is infinite where γ is 0 or less."""
        gamma = self.gamma
        return Estimate(
            *(1 / x if x > 0 else math.inf for x in (gamma.value, gamma.high, gamma.low))
        )

    @cached_property
    def naive(self) -> Fit:
        """The fit that takes the data at face value, with nothing missing and nothing capped."""
        return self if self._ignore_gap is None else self._ignore_gap()

    def quantile(self, q: float, *, truncated: bool = False) -> Estimate:
        """The value that the part q of the population stays below."""
        return self._risk_of(truncated).quantile(1 - probability("q", q))

    def exceedance(self, x: float, *, truncated: bool = False) -> Estimate:
        """The probability that a value exceeds x."""
        return self._risk_of(truncated).exceedance(real_number("x", x))

    def return_level(self, years: float, per_year: float) -> Estimate:
        """The value exceeded once in `years` on average, given `per_year` values a year."""
        events = positive_number("years", years) * positive_number("per_year", per_year)
        if not 1 < events < math.inf:
            raise OptionError(
                f"A return period must span more than one value, and finitely many, but years × "
                f"per_year is {events:g}. Change the period."
            )
        return self._risk.quantile(1 / events)

    def expected_shortfall(self, q: float) -> Estimate:
        """The mean of the values above the quantile q. It is infinite where γ ≥ 1."""
        return self._risk.expected_shortfall(1 - probability("q", q))

    def missing_total(self) -> Total:
        """The sum of the missing values, with its `.share` of the true sum of positive values."""
        if METHODS[self.method].ignores_gap:
            raise OptionError(
                f"The method {self.method} fits its tail as if nothing were missing, so it gives "
                "no missing total. Use the default method."
            )
        if self.options.get("trim"):
            raise OptionError(
                "A trimmed fit does not say where the missing values lie, so it gives no missing "
                "total. Use remove= in place of trim=, and take the removed values off the total."
            )
        return self._risk.missing_total()

    def _risk_of(self, truncated: bool) -> Risk:
        if not truncated:
            return self._risk
        if self._truncated is None:
            raise OptionError("truncated=True needs a fit made with method='truncated'.")
        return replace(self._risk, model=self._truncated)

    # Python and notebooks look for these on the result itself. They are the only place where an
    # import points forwards, to the presentation.

    def to_dict(self, quantiles: Sequence[float] = DEFAULT_QUANTILES) -> dict[str, Any]:
        """What `tailgap fit --json` prints."""
        from tailgap.fits.record import fit_record

        return fit_record(self, quantiles)

    def __str__(self) -> str:
        from tailgap.fits.text import fit_text

        return fit_text(self, warnings=True)

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        from tailgap.present.html import fit_html

        return fit_html(self)
