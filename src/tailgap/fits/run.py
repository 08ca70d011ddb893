"""From data and options to a `Fit`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from tailgap.base.errors import OptionError, TailgapError, one_of, probability, whole_number
from tailgap.base.estimate import Estimate
from tailgap.base.formatting import counted
from tailgap.estimators.choose_k import choose_k
from tailgap.estimators.inference import Inference
from tailgap.estimators.registry import K_RULES, METHODS, Method, checked_options, find_method
from tailgap.fits import notices
from tailgap.fits.result import Fit
from tailgap.fits.risk import Risk
from tailgap.io import as_sample
from tailgap.samples.caps import capped_count
from tailgap.samples.sample import Sample, from_origin, refuse_roles, require_variation, without_top
from tailgap.samples.ties import spread_logs

FEWEST_VALUES = 10


def fit(
    data: Any,
    method: str = "auto",
    *,
    k: int | None = None,
    missing: int | None = None,
    remove: int = 0,
    level: float = 0.95,
    k_rule: str | None = None,
    penalty: float | None = None,
    interval: str | None = None,
    trim: int | None = None,
    gamma: float | None = None,
    first: int | None = None,
    blocks: int | None = None,
    column: str | int | None = None,
    counts: Any = None,
    edges: str | None = None,
    tail: str | None = None,
    cap: Any = None,
    gap: str = "any",
    blank: Any = None,
    origin: float | None = None,
    weights: Any = None,
    censored: Any = None,
    unit: Any = None,
    time: Any = None,
    date_order: str | None = None,
    decluster: Any = None,
    known_top: Any = None,
) -> Fit:
    """Estimate how many of the largest values are missing, and how heavy the tail really is.

    Args:
        data: A `Sample`, or anything that `read` takes.
        method: One of `tailgap.METHODS`. The default needs no other option.
        k: How many top values a single-k method uses. By default it chooses, by `k_rule`.
        missing: The number missing, when it is known.
        remove: Drop this many of the largest values first, as if they had never been seen.
        level: The level of every interval.
        k_rule: "anderson-darling" (the default) or "correlation".
        penalty: λ of `spacings`; 0.01 by default.
        interval: For `spacings`, "exact" (the default), or the paper's "gamma" or "normal".
        trim: For `spacings` and `truncated`, how many top values to leave out of the equations.
        gamma: For the HEWE methods, hold γ at this value.
        first: For `hewe` and `hewe-pareto`, the first cut point.
        blocks: For `hewe-blocks`, the number of equal blocks.
        column, counts, edges, tail: As in `read`, when `data` is not yet a `Sample`.
        cap: As in `read`: values from this limit upwards are only known to be at least that large.
        gap: For `auto`, the form of the gap: "sharp" if only the very largest can be missing,
            "partial" if some large values survive among the missing ones, or "any".
        blank, origin, weights, censored, unit, time, date_order, decluster, known_top: As in
            `read`, when `data` is not yet a `Sample`.

    Raises:
        TailgapError: The data or the options do not allow a fit.
    """
    chosen = find_method(method)
    options = checked_options(
        chosen,
        {
            "missing": missing,
            "gap": None if gap == "any" else gap,
            "penalty": penalty,
            "interval": interval,
            "trim": trim,
            "gamma": gamma,
            "first": first,
            "blocks": blocks,
        },
    )
    level = probability("level", level)
    choice = _checked_choice(chosen, k, k_rule)
    remove = whole_number("remove", remove)
    original = as_sample(
        data,
        column=column,
        counts=counts,
        edges=edges,
        tail=tail,
        cap=cap,
        blank=blank,
        origin=origin,
        weights=weights,
        censored=censored,
        unit=unit,
        time=time,
        date_order=date_order,
        decluster=decluster,
        known_top=known_top,
    )
    prepared = prepare(original, remove).for_method(chosen)
    inference = _infer(prepared, chosen, level, options, **choice)
    if prepared.capped and inference.p_nothing_missing is not None:
        inference = _at_least_capped(inference, prepared)
    given = {**choice, **options, **({"remove": remove} if remove else {})}
    return _assemble(prepared, chosen, level, given, inference)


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


def _checked_choice(method: Method, k: int | None, k_rule: str | None) -> dict[str, Any]:
    if k is None and k_rule is None:
        return {}
    if method.name == "auto":
        raise OptionError(
            "The method auto averages over every k, so it takes neither k nor a rule for k. "
            "Leave that out, or choose a single-k method such as spacings."
        )
    if k is not None and k_rule is not None:
        raise OptionError("Give either k or a rule for choosing it, not both.")
    if k is None:
        return {"k_rule": one_of("rule for k", k_rule, K_RULES)}
    return {"k": whole_number("k", k, 1)}


def _infer(
    prepared: Prepared,
    method: Method,
    level: float,
    options: dict[str, Any],
    k: int | None = None,
    k_rule: str = K_RULES[0],
) -> Inference:
    sample, options = prepared.fitted, prepared.options_for(method, options)
    if method.name == "auto":
        return method.estimate(sample, level, **options)
    if k is None:
        k = choose_k(sample, method, k_rule, options)
    top = sample.top(prepared.checked_k(method, k) + 1)
    trim = options.get("trim", 0)
    if trim > k - method.least_k:
        raise TailgapError(
            f"Trimming {counted(trim, 'value')} leaves too few of the top k = {k:,}. "
            "Trim fewer, or use a larger k."
        )
    if top[trim] == top[-1]:
        raise TailgapError(
            f"The top {k + 1:,} values are all equal, so they show no tail. Use a larger k."
        )
    return method.estimate(top, sample.n, level, **options)


def _at_least_capped(inference: Inference, prepared: Prepared) -> Inference:
    """Hold an estimated count to what is certain: it includes the values at the cap."""
    count, capped = inference.missing, prepared.capped
    return replace(
        inference,
        missing=Estimate(*(max(x, capped) for x in (count.value, count.low, count.high))),
        warnings=(
            notices.count_under_cap(count.value, capped, explained=prepared.cap_explains_gap),
            *inference.warnings,
        ),
    )


def _assemble(
    prepared: Prepared, method: Method, level: float, given: dict[str, Any], inference: Inference
) -> Fit:
    analysed, capped = prepared.analysed, prepared.capped
    at_face_value = method.ignores_gap or (
        given.get("missing") == 0 and not capped and method.name in ("auto", "censored")
    )
    return Fit(
        method=method.name,
        gamma=inference.gamma,
        missing=inference.missing,
        shortfall=bool(inference.shortfall or capped),
        p_nothing_missing=inference.p_nothing_missing,
        k=inference.k,
        k_range=inference.k_range or (inference.k, inference.k),
        level=level,
        capped=capped,
        cap=prepared.cap,
        _warnings=notices.for_fit(analysed, prepared.fitted, method, inference),
        details=dict(inference.details),
        options=given,
        sample=analysed,
        _original=prepared.original,
        _risk=Risk(prepared.fitted, inference.model, level, analysed, prepared.cap),
        _truncated=inference.truncated_model,
        _ignore_gap=(
            None if at_face_value else partial(_naive, prepared, method, inference.k, level)
        ),
    )


def _naive(prepared: Prepared, method: Method, k: int, level: float) -> Fit:
    """`auto` told that nothing is missing; for any other method, Hill's estimator at its k."""
    face_value = prepared.at_face_value()
    naive = METHODS["auto" if method.name == "auto" else "censored"]
    choice: dict[str, Any] = {} if method.name == "auto" else {"k": k + prepared.capped}
    inference = _infer(face_value, naive, level, {"missing": 0}, **choice)
    return _assemble(face_value, naive, level, {**choice, "missing": 0}, inference)
