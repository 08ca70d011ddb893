"""The risk figures of a fit, without their wording."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeAlias, overload

from tailgap.base.arrays import Floats
from tailgap.base.errors import (
    OptionError,
    positive_number,
    probability,
    real_number,
    whole_number,
)
from tailgap.base.estimate import Estimate, Total, reciprocal, scaled
from tailgap.base.formatting import datum
from tailgap.fits import in_years, reliability
from tailgap.fits.complete import Columns, completed
from tailgap.fits.held import Held
from tailgap.fits.questions import checked_layer, checked_years, is_sequence
from tailgap.samples.description import duration

Layer: TypeAlias = tuple[float, float]
Several: TypeAlias = tuple[Estimate, ...]


class ShortPeriodError(OptionError):
    """A return period that is too short for these dates, though it may suit other data."""


class Fitted(Held):
    """All that `Fit` computes. A method that takes a number also takes a sequence of them."""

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
            found = self._size("quantile", 1 / (years * rate), under=truncated)
            found = self._in_years(found, per_year)
            if per_year is not None:
                return found
            return in_years.beside_values(found, self.sample, found.value, years)

        return _each(years, lambda years: one(positive_number("years", years)))

    @overload
    def return_period(
        self, x: float, per_year: float | None = None, *, truncated: bool = False
    ) -> Estimate: ...
    @overload
    def return_period(
        self, x: Iterable[float], per_year: float | None = None, *, truncated: bool = False
    ) -> Several: ...
    def return_period(
        self, x: Any, per_year: float | None = None, *, truncated: bool = False
    ) -> Estimate | Several:
        """The mean time between values above x, in years: 1 / (values a year × P(X > x)).

        It is the inverse of `return_level`, whose other arguments it takes.

        Example:
            >>> fit = tg.fit(tg.example("claims"))
            >>> round(fit.return_period(fit.return_level(50).value).value)
            50
        """
        rate = self._rate("A return period", per_year, truncated)

        def one(x: float) -> Estimate:
            chance = self.exceedance(x, truncated=truncated)
            found = self._in_years(reciprocal(scaled(chance, rate)), per_year)
            if per_year is not None:
                return found
            return in_years.beside_values(found, self.sample, x, found.value)

        return _each(x, one)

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
        if yearly and per_year is None:  # a rate from the dates has an error of its own
            cost = self._chance("yearly_layer", retention, limit, reach=retention + limit)
        else:
            cost = scaled(self._chance("layer", retention, limit, reach=retention + limit), rate)
        if not yearly:
            return replace(cost, _unit="per value")
        return replace(self._in_years(cost, per_year, counts_events=False), _unit="a year")

    @overload
    def annual_total(
        self, years: float, per_year: float | None = None, *, layer: Layer | None = None
    ) -> Estimate: ...
    @overload
    def annual_total(
        self, years: Iterable[float], per_year: float | None = None, *, layer: Layer | None = None
    ) -> Several: ...
    def annual_total(
        self, years: Any, per_year: float | None = None, *, layer: Layer | None = None
    ) -> Estimate | Several:
        """The sum of a year's values that is exceeded once in `years`.

        `return_level` is a single value instead, and `per_year` is as there. With `layer`, a
        retention and a limit, only each value's part in that layer is summed.

        Example:
            >>> fit = tg.fit(tg.example("claims"))
            >>> gross, ceded = fit.annual_total(200), fit.annual_total(200, layer=(5e5, 1e6))
            >>> gross.value > fit.return_level(200).value > ceded.value
            True
        """
        rate = self._rate("A year's total", per_year)
        stated = None if per_year is None else rate
        layer = None if layer is None else checked_layer(layer)
        reach = math.inf if layer is None else sum(layer)

        def one(years: float) -> Estimate:
            found = self._chance("annual_total", years, stated, layer, reach=reach)
            if stated is None:
                found = in_years.beside_years(found, self.sample, years, layer)
            # A total has its own mark for values that are not independent events.
            return self._in_years(found, stated, counts_events=False)

        return _each(years, lambda years: one(checked_years(years)))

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

    def gini(self) -> Estimate:
        """The Gini coefficient of the complete population. Negative values can take it above 1.

        Example:
            >>> fit = tg.fit(tg.simulate("pareto", 1000, missing=20, seed=1))
            >>> fit.gini().value > fit.naive.gini().value
            True
        """
        return reliability.judged_share(reliability.doubted(self._risk.gini(), self._warnings))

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

    def complete(self, draws: int = 5, seed: int = 0) -> Columns:
        """Plausible complete data sets, one after another, as columns for pandas or Polars.

        The columns are `draw` (from 1), `row` (the position in the source from 0, or −1), `value`,
        `weight` and `source` ("recorded", "censored", "known_top" or "added"), and `time` and
        `unit` where the data have them. One draw can be wild: work out a figure in each, and pool.
        `row` is no label of an index, so merge with `frame.reset_index(drop=True)`.

        Example:
            >>> fit = tg.fit(tg.simulate("pareto", 1000, missing=20, seed=1), missing=20)
            >>> data = fit.complete(draws=3)
            >>> len(data["value"]), int((data["source"] == "added").sum())
            (3000, 60)
        """
        self._require_placed("completed data")
        return completed(self._risk, whole_number("draws", draws, 1), whole_number("seed", seed))

    def draw_missing(self, seed: int = 0) -> Floats:
        """One plausible set of the missing values, largest first. Its length varies with `seed`.

        Example:
            >>> fit = tg.fit(tg.simulate("pareto", 1000, missing=20, seed=1), missing=20)
            >>> len(fit.draw_missing(seed=1))
            20
        """
        self._require_placed("draw of the missing values")
        return self._risk.draw_missing(whole_number("seed", seed))


def _each(given: Any, figure: Callable[[Any], Estimate]) -> Estimate | Several:
    return tuple(map(figure, given)) if is_sequence(given) else figure(given)
