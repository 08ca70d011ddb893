"""A sample made ready for an estimator: without removed values, and with its cap applied."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tailgap.base.errors import OptionError, TailgapError, whole_number
from tailgap.estimators.known_count.consistency import count_p_value
from tailgap.estimators.registry import Method
from tailgap.samples.caps import capped_count, censored_from, with_cap_checked
from tailgap.samples.codes import without_codes
from tailgap.samples.sample import (
    Sample,
    entries,
    from_origin,
    independent,
    refuse_roles,
    require_variation,
    without_top,
)

FEWEST_VALUES = 10


@dataclass(frozen=True)
class Prepared:
    """A sample at each step on its way to an estimator."""

    original: Sample
    analysed: Sample
    """Without the values that were removed on purpose."""
    fitted: Sample
    """Measured from the origin, with the cap applied."""
    cap: float | None = None
    """The limit that was stated or found, if any value reaches it.

    Plain values from it upwards are set aside. Rows with roles stay, as censored rows. Beside a
    known top it is None: they are then like any censored rows, and say nothing about the hole.
    """

    @property
    def set_aside(self) -> int:
        return self.analysed.n - self.fitted.n

    @property
    def capped(self) -> int:
        """How many rows are only known to be at least some value."""
        return self.set_aside + self.fitted.censored

    @cached_property
    def cap_explains_gap(self) -> bool:
        """False if clearly more are missing than sit at the cap, as when larger ones were dropped.

        The smaller the pile, the likelier it is a coincidence, and the less evidence is needed.
        """
        if self.analysed.removed and capped_count(self.original):
            return False  # part of the pile was removed
        pile = capped_count(self.analysed)
        return count_p_value(self.fitted, self.set_aside) > 0.03 / pile

    def at_face_value(self) -> Prepared:
        """Without the cap. Rows that are censored one by one stay so."""
        if self.cap is None:
            return self
        return Prepared(self.original, self.analysed, from_origin(self.analysed))

    def for_method(self, method: Method) -> Prepared:
        refuse_roles(self.analysed, f"the method {method.name}", method.roles)
        return self.at_face_value() if method.ignores_gap else self

    def options_for(self, method: Method, options: dict[str, Any]) -> dict[str, Any]:
        """The options, with capped values counted as known to be missing."""
        if "missing" in options and not self.fitted.weighted:
            whole_number("missing", options["missing"])
        takes_count = self.cap is not None and "missing" in method.options
        if takes_count and ("missing" in options or self.cap_explains_gap):
            # The values at a cap are certainly the largest.
            sharp = {"gap": "sharp"} if "gap" in method.options else {}
            return {**sharp, **options, "missing": options.get("missing", 0) + self.set_aside}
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
    """Drop any codes and the top `remove` values, apply a cap, and check that enough are left."""
    original = without_codes(with_cap_checked(original))
    fitted = analysed = without_top(original, remove)
    if analysed.positive > 1:
        require_variation(analysed)
    cap = None
    if capped := capped_count(analysed):
        if capped >= independent(analysed).positive:
            raise TailgapError("Every positive value is at or above the cap. Check cap= (--cap).")
        cap = analysed.cap or float(independent(analysed).at(capped))
        if analysed.roles:
            fitted = censored_from(analysed, cap)
        else:
            fitted = without_top(analysed, capped, set_aside=True)
    for part in fitted.slices or (fitted,):
        _require_enough(part, capped=bool(capped), in_units=bool(fitted.slices))
    return Prepared(original, analysed, from_origin(fitted), None if len(fitted.known_top) else cap)


def _require_enough(sample: Sample, *, capped: bool, in_units: bool) -> None:
    rows = entries(sample)
    size = (
        sample.positive if rows.censored is None else int(rows.counts().sum(where=~rows.censored))
    )
    if size < FEWEST_VALUES:
        where = " below the cap" if capped else " uncensored" if sample.censored else ""
        step = "Add more data, or check the column and the tail."
        if len(sample.known_top):
            where += " below the known top"
            step = "Is known_top= (--known-top) in other units than the data, such as billions?"
        raise TailgapError(
            f"Too few values: a tail needs at least {FEWEST_VALUES} positive values, and there "
            f"{'is' if size == 1 else 'are'} {size}{where}"
            f"{', counting one for each unit' if in_units else ''}. {step}"
        )
    require_variation(sample)
