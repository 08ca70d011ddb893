"""Risk figures for the complete population, from a fitted tail and the data below it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tailgap.base.arrays import Floats
from tailgap.base.errors import OptionError, TailgapError
from tailgap.base.estimate import Estimate, Total, known
from tailgap.base.formatting import count, datum
from tailgap.estimators.gaps import Gap
from tailgap.estimators.inference import Model, Tail, generator, summarise
from tailgap.fits.risk import annual, notes, shares, unseen
from tailgap.fits.risk.population import Population, through
from tailgap.fits.risk.ranks import Ranks, ranks_of
from tailgap.samples.sample import Sample, from_origin, positive_total

_MOST_DRAWN = 50_000_000
_SHOWN = 200
# An extreme draw may overflow. It then sorts last, which is all that an interval needs.
_QUIET = np.errstate(over="ignore", divide="ignore", invalid="ignore")


@dataclass(frozen=True, eq=False)
class Risk:
    """Computes each figure once for every draw of the tail, and summarises them.

    Arguments and results are in the data's own units.
    """

    sample: Sample
    """The values that were fitted: without any at a cap, and measured from the origin."""
    model: Model
    level: float
    recorded: Sample
    """The data as analysed: with the capped values, and in their own units."""
    cap: float | None

    def __getstate__(self) -> dict[str, object]:
        """A pickle leaves out what is cached."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def quantile(self, p: float) -> Estimate:
        """The value that the part p of the population exceeds."""
        self._require_positive_side(p)
        size = self._estimate(lambda one: one.quantile(np.full(len(one.size), p)) + self._origin)
        return notes.from_amount(size, self.recorded, size.value)

    def exceedance(self, x: float) -> Estimate:
        """P(X > x)."""
        if (start := self._measured(x)) < 0:
            return known(1.0)
        return notes.from_amount(
            self._estimate(lambda one: one.exceedance(start)), self.recorded, x
        )

    def expected_shortfall(self, p: float) -> Estimate:
        """The mean of the top part p of the population."""
        self._require_positive_side(p)
        mean = self._estimate(lambda one: one.mean_of_top(np.full(len(one.size), p)) + self._origin)
        return notes.of_mean(mean)

    def layer(self, retention: float, limit: float) -> Estimate:
        """The expected cost of a layer, for each value."""
        cost = self._estimate(self._cost(retention, limit))
        return notes.from_amount(notes.of_mean(cost), self.recorded, retention)

    @_QUIET
    def yearly_layer(self, retention: float, limit: float) -> Estimate:
        """That cost times `per_year`. Its interval also has the error of that rate."""
        rng, cost = generator().spawn(4)[3], self._cost(retention, limit)
        rates = [
            count.mean
            for one in self._populations
            for count in annual.counts(self._rates(one), self.recorded, one.sample, rng)
        ]
        draws = np.concatenate(list(map(cost, self._populations)))
        each = summarise(draws, self.level, self._at_point(cost)).value
        found = summarise(draws * rates, self.level, each * self._observed_rate)
        return notes.from_amount(notes.of_mean(found), self.recorded, retention)

    def _cost(self, retention: float, limit: float) -> Callable[[Population], Floats]:
        start = self._measured(retention)
        certain = min(max(-start, 0), limit)  # every value reaches the origin
        return lambda one: certain + one.layer(max(start, 0), limit - certain)

    @_QUIET
    def annual_total(
        self, years: float, per_year: float | None, layer: tuple[float, float] | None
    ) -> Estimate:
        """The sum of a year's values, or of a layer of each, that one year in `years` exceeds.

        `years` is above 1. Without a stated `per_year`, each draw has its own.
        """
        if years > annual.LONGEST:
            raise OptionError(
                f"A year's total can be computed for periods of up to {annual.LONGEST:,} years. "
                "Ask for a shorter one, or for the single value of that period (--years)."
            )
        if layer is not None:
            self._measured(layer[0])
        layer = layer or (0.0, np.inf)

        def totals(one: Population, rng: np.random.Generator | None = None) -> Floats:
            rates = np.full(len(one.size), per_year) if per_year else self._rates(one)
            counts = annual.counts(rates, self.recorded, one.sample, rng, stated=bool(per_year))
            return annual.totals(one, counts, years, self._origin, layer)

        rng, rare = generator().spawn(4)[3], 1 / years / (per_year or self._observed_rate)
        some = (self._population(i, annual.some_draws(x, rare)) for i, x in enumerate(self._draws))
        found = np.concatenate([totals(one, rng) for one in some])
        total = summarise(found, self.level, self._at_point(totals))
        return notes.of_annual_total(total, self.recorded, layer[0])

    def top_share(self, p: float) -> Estimate:
        """The part of the true total that the top part p of the population holds."""
        self._require_positive_side(p, share=True)
        return self._share(lambda one, rng: shares.top_share(one, p, self._origin, self._cap, rng))

    def gini(self) -> Estimate:
        """The Gini coefficient of the population, with its missing values."""
        found = self._share(lambda one, rng: shares.gini(one, self._origin, self._cap, rng))
        return notes.of_gini(found, self.sample)

    @_QUIET
    def _share(self, figure: Callable[[Population, np.random.Generator], Floats]) -> Estimate:
        rng = generator().spawn(3)[2]
        draws = np.concatenate([figure(one, rng) for one in self._populations])
        if np.isnan(draws).mean() > (1 - self.level) / 4:
            raise TailgapError(
                "The values add up to zero or less, so they have no shares. Leave out the "
                "negative values to get a share of the positive ones."
            )
        return summarise(np.nan_to_num(draws, nan=np.inf), self.level)

    @_QUIET
    def missing_total(self) -> Total:
        """The median and interval of the amount that the data lack, and of its share."""
        rng, amounts, parts = generator().spawn(2)[1], [], []
        for one, whole in zip(self._populations, self._wholes, strict=True):
            capped = positive_total(whole) - positive_total(one.sample)
            lost = np.maximum(one.tail.missing - (whole.population - one.sample.population), 0)
            behind, recorded = unseen.behind_censored(one, rng)
            lacking = np.maximum(unseen.lost(one, self._cap, rng).total() - capped, 0)
            lacking += np.maximum(behind.total() - recorded, 0) + lost * self._origin
            amounts.append(np.where(np.isnan(lacking), np.inf, lacking))  # two sums overflowed
            weight = whole.population - whole.zero_weight - whole.negative_weight + one.known
            present = positive_total(whole) + whole.known_top.sum() + weight * self._origin
            parts.append(1 / (1 + present / amounts[-1]))
        total, share = (summarise(np.concatenate(x), self.level) for x in (amounts, parts))
        said = []
        if self.cap or self.sample.censored:
            kind = "capped values" if self.cap else "censored rows"
            said.append(f"For the {kind} it counts only what was not recorded.")
        if total.high > 0 and summarise(self.model.draws.index, self.level).high >= 1:
            said.append("This is a median: where γ is 1 or more, the mean is infinite.")
        return Total(total.value, total.low, total.high, share, note=" ".join(said))

    def draw_population(self, rng: np.random.Generator) -> Population:
        """The law of the population under one draw of the tail, picked at random."""
        draws = self.model.draws
        place = int(rng.integers(len(draws.gamma)))
        which = place // (len(draws.gamma) // len(self._ranks))
        return self._population(which, draws[place : place + 1])

    @_QUIET
    def draw_missing(self, seed: int) -> Floats:
        """One draw of the tail, and then of each value above the data. Largest first."""
        rng = np.random.default_rng(seed)
        one = self.draw_population(rng)
        amount = max(float(one.tail.missing[0]), 0.0) / unseen.grain_of(one)
        if amount > _MOST_DRAWN:
            raise TailgapError(
                f"This draw has {count(amount)} missing values, too many to list. Use "
                "missing_total(), or give the number if you know it: missing= (--missing)."
            )
        values = unseen.lost_sizes(one, self._cap)(1 - rng.random((round(amount), 1)))[:, 0]
        values = np.append(values, unseen.highest_censored(one, rng))
        return np.sort(values + self._origin)[::-1]

    def per_year(self) -> float | None:
        """How many values a year brings, the missing ones included. None without dates."""
        if self.sample.years is None:
            return None
        sizes = [whole.population + len(whole.known_top) for whole in self._wholes]
        lost = max(self._missing - (self._wholes[0].population - self._parts[0].population), 0)
        years = [part.years or self.sample.years for part in self._parts]
        return float(np.mean((np.array(sizes) + lost) / years))

    @cached_property
    def _observed_rate(self) -> float:
        rate = self.per_year()
        assert rate is not None
        return rate

    def _rates(self, one: Population) -> Floats:
        """`per_year`, with each draw's own number missing."""
        assert one.sample.years is not None
        return self._observed_rate + (one.tail.missing - self._missing) / one.sample.years

    # What the plots show: one typical gap, and a plotting position for each value.

    def positions(self, ranks: ArrayLike) -> Floats:
        """The part of the complete population at or above the rows of `sample` at these ranks."""
        rows = self.sample.population / self._parts[0].population  # to a unit
        gap, listed = self.typical_gap, len(self.sample.known_top)
        whole = ranks_of(self.sample, (self._missing + listed) * rows - listed)
        at_risk, inflation = whole.of_rows(np.asarray(ranks, dtype=np.int64))
        return (listed + gap.true_rank(at_risk / rows)) * inflation / self._slots

    def known_positions(self) -> Floats:
        return np.arange(1.0, len(self.sample.known_top) + 1) / self._slots

    @_QUIET
    def typical_missing(self) -> tuple[Floats, Floats]:
        """Where the missing values would typically lie: some of them, and their positions."""
        gap, draws = self.typical_gap, self.model.point or self.model.draws
        draws = draws[:: max(len(draws.gamma) // 400, 1)]
        same = {name: np.full(len(draws.gamma), x[0]) for name, x in vars(gap).items()}
        one = self._population(0, replace(draws, **same))
        if not (number := round(self._missing / unseen.grain_of(one))):
            return np.empty(0), np.empty(0)
        spread = np.rint(np.geomspace(1, number, _SHOWN))
        order = np.unique(np.r_[np.arange(1, min(number, _SHOWN) + 1), spread])
        part = np.repeat(order[:, None] / (number + 1), len(draws.gamma), axis=1)
        values = np.median(unseen.lost_sizes(one, self._cap)(part), axis=1) + self._origin
        ranks = gap.lost_rank(part[:, :1])[:, 0] * (number + 1) / number
        # Those that were at risk with the censored rows share their Kaplan–Meier factor.
        factor = np.max(one.ranks.of_rows(np.array([1]))[1]) ** self.model.at_risk
        return values, (one.known + ranks * factor) / self._slots

    @cached_property
    def typical_gap(self) -> Gap:
        """One gap that stands for the fit. A count below 0, as a trimmed fit can give, is 0."""
        if self.model.gap is not None:
            return self.model.gap
        missing = np.median((self.model.point or self.model.draws).missing)
        return Gap(np.array([max(missing, 0.0)]), *np.zeros((2, 1)))

    @property
    def _missing(self) -> float:
        return float(self.typical_gap.missing[0])

    @property
    def _slots(self) -> float:
        """The size of the population, and one more value."""
        part = self._parts[0]
        one = min(1.0, part.population / part.n)
        return part.population + len(part.known_top) + self._missing + one

    @property
    def _origin(self) -> float:
        return self.recorded.origin

    @property
    def _cap(self) -> float | None:
        """The cap, measured from the origin, if values were set aside at it."""
        if self.cap is None or self.recorded.n == self.sample.n:
            return None
        return self.cap - self._origin

    @property
    def _parts(self) -> tuple[Sample, ...]:
        return self.sample.slices or (self.sample,)

    @cached_property
    def _wholes(self) -> tuple[Sample, ...]:
        """Each of `_parts` with its capped values."""
        whole = from_origin(self.recorded)
        return whole.slices or (whole,)

    @cached_property
    def _ranks(self) -> list[Ranks]:
        return [ranks_of(part, self._missing * self.model.at_risk) for part in self._parts]

    @cached_property
    def _populations(self) -> list[Population]:
        return [self._population(which, draws) for which, draws in enumerate(self._draws)]

    @property
    def _draws(self) -> list[Tail]:
        """Those of each of `_parts`."""
        draws = self.model.draws
        each = len(draws.gamma) // len(self._parts)
        return [draws[i * each : (i + 1) * each] for i in range(len(self._parts))]

    def _population(self, which: int, tail: Tail) -> Population:
        """A cap or a known top fixes a point of the tail, which no figure may contradict."""
        ranks = self._ranks[which]
        size, top = ranks.sample.population, ranks.sample.known_top
        if len(top):
            listed = np.full(len(tail.gamma), float(len(top)))
            tail = through(tail, top[-1], listed, size + listed + tail.missing, tail.missing)
        elif self._cap is not None and tail.missing.any():
            missing = np.maximum(tail.missing, self._wholes[which].population - size)
            tail = through(tail, self._cap, missing, size + missing, missing)
        return Population(ranks, tail)

    @_QUIET
    def _estimate(self, figure: Callable[[Population], Floats]) -> Estimate:
        draws = np.concatenate(list(map(figure, self._populations)))
        return summarise(draws, self.level, self._at_point(figure))

    def _at_point(self, figure: Callable[[Population], Floats]) -> float | None:
        point = self.model.point
        return None if point is None else float(figure(self._population(0, point))[0])

    def _measured(self, x: float) -> float:
        """A threshold from the origin."""
        if x < self._origin and self.sample.negatives:
            if self._origin:
                raise TailgapError(
                    "Values below the origin are counted but not kept, so the threshold must be "
                    f"{datum(self._origin)} or more. For a lower one, use a lower origin."
                )
            raise TailgapError(
                "Negative values are counted but not kept, so the threshold must be 0 or more. "
                "For the other side read the data with tail='lower' and drop the sign."
            )
        return x - self._origin

    def _require_positive_side(self, p: float, *, share: bool = False) -> None:
        sample = self._parts[0]
        size = sample.population + len(sample.known_top) + self._missing
        reach = 1 - sample.negative_weight / size
        if sample.negatives and p > reach:
            what = "share reaches" if share else "quantile lies"
            bound = f"below {reach:.4g}" if share else f"above {1 - reach:.4g}"
            raise TailgapError(
                f"That {what} among the {self.sample.negatives:,} values on the other side "
                f"of {'the origin' if self._origin else 'zero'}, which are counted but not kept. "
                f"Ask for one {bound}."
            )
