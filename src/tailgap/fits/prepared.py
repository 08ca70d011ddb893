"""A sample made ready for an estimator: without removed values, and with its cap applied."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tailgap.base.errors import OptionError, TailgapError
from tailgap.estimators.registry import Method
from tailgap.samples.caps import capped_count
from tailgap.samples.sample import Sample, from_origin, refuse_roles, require_variation, without_top
from tailgap.samples.ties import spread_logs

FEWEST_VALUES = 10


@dataclass(frozen=True)
class Prepared:
    """A sample at each step on its way to an estimator."""

    original: Sample
    analysed: Sample
    """Without the values that were removed on purpose."""
    fitted: Sample
    """Without the values at a cap, too, and measured from the origin."""

    @property
    def capped(self) -> int:
        return self.analysed.n - self.fitted.n

    @property
    def cap(self) -> float | None:
        """The limit that was stated, or else the lowest value set aside."""
        return (self.analysed.cap or float(self.analysed.at(self.capped))) if self.capped else None

    @cached_property
    def cap_explains_gap(self) -> bool:
        """False if clearly more are missing than sit at the cap, as when larger ones were dropped.

        The smaller the pile, the likelier it is a coincidence, and the less evidence is needed.
        """
        from tailgap.estimators.pareto.exact import ParetoTop  # slow to import, and seldom needed

        if self.analysed.removed and capped_count(self.original):
            return False  # part of the pile was removed
        k = max(5, min(100, self.fitted.positive // 10))
        logs = spread_logs(self.fitted, np.arange(1, k + 2))
        top = ParetoTop(float((logs[:-1] - logs[-1]).sum()), float(logs[0] - logs[-1]), k)
        return top.b <= 0 or top.p_value(self.capped) > 0.03 / self.capped

    def at_face_value(self) -> Prepared:
        return Prepared(self.original, self.analysed, from_origin(self.analysed))

    def for_method(self, method: Method) -> Prepared:
        refuse_roles(self.analysed, f"the method {method.name}", method.roles)
        return self.at_face_value() if method.ignores_gap else self

    def options_for(self, method: Method, options: dict[str, Any]) -> dict[str, Any]:
        """The options, with capped values counted as known to be missing."""
        takes_count = self.capped and "missing" in method.options
        if takes_count and ("missing" in options or self.cap_explains_gap):
            return {**options, "missing": options.get("missing", 0) + self.capped}
        if method.needs_missing and "missing" not in options:
            raise OptionError(
                f"The method {method.name} needs the number missing: give missing= (--missing), "
                "with 0 if nothing is. The default method estimates it."
            )
        return options

    def checked_k(self, method: Method, k: int) -> int:
        most = self.fitted.positive - 1
        if not method.least_k <= k <= most:
            raise TailgapError(
                f"k = {k:,} is out of range: with {most + 1:,} positive values to fit, "
                f"{method.name} takes k from {method.least_k} to {most:,}. Choose one of those, "
                "or leave k out."
            )
        return k


def prepare(original: Sample, remove: int = 0) -> Prepared:
    """Drop the top `remove` values, set aside any at a cap, and check that enough are left."""
    analysed = without_top(original, remove)
    if analysed.positive > 1:
        require_variation(analysed)
    if (capped := capped_count(analysed)) == analysed.positive:
        raise TailgapError("Every positive value is at or above the cap. Check cap= (--cap).")
    fitted = without_top(analysed, capped, set_aside=True)
    if fitted.positive < FEWEST_VALUES:
        where = "" if fitted is analysed else " below the cap"
        raise TailgapError(
            f"Too few values: a tail needs at least {FEWEST_VALUES} positive values, and there "
            f"{'is' if fitted.positive == 1 else 'are'} {fitted.positive}{where}. Add more data, "
            "or check the column and the tail."
        )
    require_variation(fitted)
    return Prepared(original, analysed, from_origin(fitted))
