"""The numbers of a fit, without their wording."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias, overload

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.errors import (
    OptionError,
    positive_number,
    probability,
    real_number,
    whole_number,
)
from tailgap.base.estimate import Estimate, Notice, Total
from tailgap.base.formatting import datum
from tailgap.estimators.gaps import Gap
from tailgap.estimators.inference import Model
from tailgap.estimators.registry import METHODS
from tailgap.fits import reliability
from tailgap.fits.limit import under_limit
from tailgap.fits.questions import checked_layer, is_sequence
from tailgap.fits.risk import Risk
from tailgap.samples.description import duration
from tailgap.samples.sample import Sample

Several: TypeAlias = tuple[Estimate, ...]


class ShortPeriodError(OptionError):
    """A return period that is too short for these dates, though it may suit other data."""


@dataclass(frozen=True, eq=False, repr=False)
class Fitted:
    """All that `Fit` computes. A method that takes a number also takes a sequence of them."""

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
        gamma = self.gamma
        value, low, high = (
            1 / x if x > 0 else math.inf for x in (gamma.value, gamma.high, gamma.low)
        )
        return replace(gamma, value=value, low=low, high=high)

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

    @property
    def _recorded_per_year(self) -> float | None:
        nothing = replace(self._risk.model, gap=Gap(*np.zeros((3, 1))))
        return replace(self._risk, model=nothing).per_year()

    @property
    def _one_reading(self) -> bool:
        return self._ignore_gap is None

    @property
    def _gap_leads(self) -> bool:
        return self.shortfall and not self._one_reading

    @overload
    def quantile(self, q: float, *, truncated: bool = False) -> Estimate: ...
    @overload
    def quantile(self, q: Iterable[float], *, truncated: bool = False) -> Several: ...
    def quantile(self, q: Any, *, truncated: bool = False) -> Estimate | Several:
        """The value that the part q of the population stays below.

        With `truncated`, a shortfall is taken for a physical limit, and not for lost records.

        Example:
            >>> fit = tg.fit(tg.simulate("pareto", 1000, missing=20, seed=1))
            >>> fit.quantile(0.999).value > fit.largest > fit.quantile(0.9).value
            True
        """
        return _each(q, lambda q: self._size("quantile", 1 - probability("q", q), under=truncated))

    @overload
    def exceedance(self, x: float, *, truncated: bool = False) -> Estimate: ...
    @overload
    def exceedance(self, x: Iterable[float], *, truncated: bool = False) -> Several: ...
    def exceedance(self, x: Any, *, truncated: bool = False) -> Estimate | Several:
        """The probability that a value exceeds x. `truncated` is as in `quantile`.

        Example:
            >>> fit = tg.fit(tg.simulate("pareto", 1000, missing=20, seed=1))
            >>> round(fit.exceedance(fit.quantile(0.9).value).value, 2)
            0.1
        """

        def one(x: float) -> Estimate:
            return self._chance("exceedance", x, reach=x, under=truncated)

        return _each(x, lambda x: one(real_number("x", x)))

    @overload
    def return_level(
        self, years: float, per_year: float | None = None, *, truncated: bool = False
    ) -> Estimate: ...
    @overload
    def return_level(
        self, years: Iterable[float], per_year: float | None = None, *, truncated: bool = False
    ) -> Several: ...
    def return_level(
        self, years: Any, per_year: float | None = None, *, truncated: bool = False
    ) -> Estimate | Several:
        """The value exceeded once in `years` on average, given `per_year` values a year.

        With `time` or `observed_years`, `per_year` comes from the years observed.
        `truncated` is as in `quantile`.

        Example:
            >>> fit = tg.fit(tg.example("claims"))
            >>> decade, century = fit.return_level([10, 100])
            >>> decade.value < century.value
            True
        """
        rate = self._rate("A return level", per_year, truncated)

        def one(years: float) -> Estimate:
            if per_year is None and years * rate <= 1:
                raise ShortPeriodError(
                    f"A value comes only once in {duration(1 / rate)}, so there is no "
                    f"{datum(years)}-year level. Ask for a longer period (--years)."
                )
            if not 1 < years * rate < math.inf:
                raise OptionError(
                    "A return period must span more than one value, and finitely many, but "
                    f"years × per_year is {years * rate:g}. Change the period."
                )
            return self._size("quantile", 1 / (years * rate), under=truncated)

        return _each(years, lambda years: one(positive_number("years", years)))

    @overload
    def expected_shortfall(self, q: float) -> Estimate: ...
    @overload
    def expected_shortfall(self, q: Iterable[float]) -> Several: ...
    def expected_shortfall(self, q: Any) -> Estimate | Several:
        """The mean of the values above the quantile q. It is infinite where γ ≥ 1.

        Example:
            >>> fit = tg.fit(tg.example("claims"))
            >>> fit.expected_shortfall(0.99).value > fit.quantile(0.99).value
            True
        """
        return _each(q, lambda q: self._size("expected_shortfall", 1 - probability("q", q)))

    def layer(
        self, retention: float, limit: float, *, yearly: bool = False, per_year: float | None = None
    ) -> Estimate:
        """The expected cost of the `limit` (inf for none) above `retention`, for each value.

        With `yearly` it is the cost a year, and `per_year` is as in `return_level`.

        Example:
            >>> fit = tg.fit(tg.example("claims"))
            >>> each = fit.layer(500_000, 1_000_000)
            >>> fit.layer(500_000, 1_000_000, yearly=True).value == each.value * fit.per_year
            True
        """
        retention, limit = checked_layer((retention, limit))
        if per_year is not None and not yearly:
            raise OptionError("per_year= is for a layer's cost a year. Give yearly=True with it.")
        rate = self._rate("A layer's cost a year", per_year) if yearly else 1
        each = self._chance("layer", retention, limit, reach=retention + limit)
        return replace(each, value=each.value * rate, low=each.low * rate, high=each.high * rate)

    @overload
    def top_share(self, p: float) -> Estimate: ...
    @overload
    def top_share(self, p: Iterable[float]) -> Several: ...
    def top_share(self, p: Any) -> Estimate | Several:
        """The part of the true total that the top part p of the population holds.

        Example:
            >>> fit = tg.fit(tg.simulate("pareto", 1000, missing=20, seed=1))
            >>> fit.top_share(0.01).value > fit.naive.top_share(0.01).value
            True
        """

        def one(p: float) -> Estimate:
            found = self._risk.top_share(p)
            if (
                self.missing.high == 0
                and set(self.sample.roles) <= {"known_top"}
                and not self.capped
            ):
                note = "It is the share within these very values, so it has no sampling error."
                found = replace(found, note=note)
            return reliability.judged_share(reliability.doubted(found, self._warnings))

        return _each(p, lambda p: one(probability("p", p)))

    def missing_total(self) -> Total:
        """The sum of the missing values, with its `.share` of the true sum of positive values.

        Example:
            >>> fit = tg.fit(tg.simulate("pareto", 1000, missing=20, seed=1))
            >>> total = fit.missing_total()
            >>> total.value > fit.largest and 0 < total.share.value < 1
            True
        """
        self._require_placed("missing total")
        return self._total

    def draw_missing(self, seed: int = 0) -> Floats:
        """One plausible set of the missing values, largest first. Its length varies with `seed`.

        Example:
            >>> fit = tg.fit(tg.simulate("pareto", 1000, missing=20, seed=1), missing=20)
            >>> len(fit.draw_missing(seed=1))
            20
        """
        self._require_placed("draw of the missing values")
        return self._risk.draw_missing(whole_number("seed", seed))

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
            raise OptionError(
                f"{what} needs the number of values a year. Give per_year= (--per-year), "
                "or read the data with time= (--time) or observed_years= (--observed-years)."
            )
        return rate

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

    def _chance(
        self, figure: str, *arguments: float, reach: float, under: bool = False
    ) -> Estimate:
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


def _each(given: Any, figure: Callable[[Any], Estimate]) -> Estimate | Several:
    return tuple(map(figure, given)) if is_sequence(given) else figure(given)
