"""What a fit holds, and the steps that its risk figures share."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from tailgap.base.errors import (
    OptionError,
    positive_number,
)
from tailgap.base.estimate import Caveat, Estimate, Notice, Total, reciprocal
from tailgap.estimators.gaps import Gap
from tailgap.estimators.inference import Model
from tailgap.estimators.registry import METHODS
from tailgap.fits import in_years, reliability
from tailgap.fits.limit import under_limit
from tailgap.fits.risk import Risk
from tailgap.samples.sample import Sample, independent


@dataclass(frozen=True, eq=False, repr=False)
class Held:
    """The attributes of `Fit`."""

    method: str
    field: str | None
    """Whose real tails `auto` leaned on. None for the other methods."""
    gamma: Estimate
    """The extreme value index γ. A larger one means a heavier tail."""
    missing: Estimate
    """How many values above the largest fitted one have no recorded size, `capped` included."""
    shortfall: bool
    """The verdict: True when the largest values are missing."""
    p_nothing_missing: float | None
    """A probability for `auto`, a p-value for other methods, and None for a known count."""
    k: int
    """How many top values the fit used. For `auto`, how far down the slope stays near γ."""
    k_range: tuple[int, int]
    level: float
    capped: int
    """How many values sit at a cap. Their records exist, but their true sizes do not."""
    cap: float | None
    """The value from which they count as capped, or None."""
    details: Mapping[str, float]
    """Figures that only this method has."""
    options: Mapping[str, Any]
    """The keywords, besides `method` and `level`, that were given to `fit`."""
    sample: Sample
    """The data as analysed: after `remove`, and with any capped values."""
    _warnings: tuple[Notice, ...]
    _original: Sample
    _risk: Risk
    _truncated: Model | None
    _ignore_gap: Callable[[], Self] | None
    _settle: Callable[[], Self] | None = None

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
        return reciprocal(self.gamma)

    @property
    def exponent(self) -> Estimate:
        """1 + α, the power by which the density falls. Network scientists quote this one."""
        alpha = self.alpha
        return replace(alpha, value=1 + alpha.value, low=1 + alpha.low, high=1 + alpha.high)

    @property
    def x_min(self) -> float:
        """The value from which γ and the exponent hold: the smallest of the top `k`."""
        rows = independent(self._risk.sample)
        rank = min(max(self.k - len(rows.known_top), 1), rows.positive)
        return float(rows.at(rank)) + self.sample.origin

    @cached_property
    def naive(self) -> Self:
        """The fit that takes the data as recorded, with nothing missing and no cap."""
        return self if self._ignore_gap is None else self._ignore_gap()

    @cached_property
    def _settled(self) -> Self | None:
        """The fit that takes open rows as settled, if there are any."""
        return None if self._settle is None else self._settle()

    @property
    def per_year(self) -> float | None:
        """How many values a year brings, the missing ones included. None without the years."""
        return self._risk.per_year()

    @cached_property
    def _recorded_per_year(self) -> float | None:
        nothing = replace(self._risk.model, gap=Gap(*np.zeros((3, 1))))
        return replace(self._risk, model=nothing).per_year()

    @cached_property
    def _total(self) -> Total:
        return reliability.doubted(
            reliability.judged_total(self._risk.missing_total()), self._warnings
        )

    def _rate(self, what: str, given: float | None, truncated: bool = False) -> float:
        """The values a year. Under a physical limit none is lost, so only recorded ones count."""
        if given is not None:
            return positive_number("per_year", given)
        if (rate := self._recorded_per_year if truncated else self.per_year) is None:
            source = self.sample.source
            index = ' If the dates are the index of pandas, give time="index".'
            raise OptionError(
                f"{what} needs the number of values a year. Give per_year= (--per-year), "
                "or read the data with time= (--time) or observed_years= (--observed-years)."
                f"{'' if source.path or source.example else index}"
            )
        return rate

    def _caveats(self, stated: float | None) -> list[Caveat]:
        """What bears on the figures in years, with these values a year or else the data's own."""
        found: list[Caveat | None] = [one for one in self._warnings if isinstance(one, Caveat)]
        recorded, rows = self._recorded_per_year, independent(self.sample)
        # Weights that may be mere shares give no rate to hold a stated one against.
        if stated and recorded and rows.population >= rows.n / 2:
            whole = self.per_year or recorded
            found.append(in_years.rate_conflict(self.sample, stated, recorded, whole))
        if self.field == "general" and "field" not in self.options and not self.sample.roles:
            found.append(in_years.annual_maxima(recorded or stated or 0))
        return list(filter(None, found))

    def _in_years(
        self, found: Estimate, stated: float | None, *, counts_events: bool = True
    ) -> Estimate:
        return in_years.qualified(found, self._caveats(stated), counts_events=counts_events)

    def _require_placed(self, what: str) -> None:
        if METHODS[self.method].ignores_gap:
            raise OptionError(
                f"The method {self.method} fits its tail as if nothing were missing, so it gives "
                f"no {what}. Use the default method."
            )
        if self.options.get("trim"):
            raise OptionError(
                f"A trimmed fit does not say where the missing values lie, so it gives no {what}. "
                "Use remove= in place of trim=, and allow for the removed values yourself."
            )

    def _size(self, figure: str, *arguments: float | None, under: bool = False) -> Estimate:
        """A figure of `Risk` in the units of the data, marked if it must not be relied on."""
        found: Estimate = getattr(self._risk_of(under), figure)(*arguments)
        reach = math.inf if figure == "expected_shortfall" else found.value
        found = reliability.doubted(found, self._warnings, reach)
        return reliability.judged(found, self.sample.origin)

    def _chance(self, figure: str, *arguments: Any, reach: float, under: bool = False) -> Estimate:
        """The same for one that is made of chances, up to the value `reach`."""
        found: Estimate = getattr(self._risk_of(under), figure)(*arguments)
        return reliability.judged(reliability.doubted(found, self._warnings, reach))

    @property
    def _can_be_cut(self) -> bool:
        """Whether its own draws can be read as a tail under a physical limit."""
        return METHODS[self.method].bayesian and not self.sample.roles and self.cap is None

    def _risk_of(self, truncated: bool) -> Risk:
        if not truncated:
            return self._risk
        if self._truncated is not None:
            return replace(self._risk, model=self._truncated)
        if not self._can_be_cut:
            raise OptionError(
                "truncated=True needs a fit made with method='truncated', or by the default method "
                "without a cap, weights, censored rows, units or a known top."
            )
        return replace(self._risk, model=under_limit(self._risk.model, self._risk.sample))
