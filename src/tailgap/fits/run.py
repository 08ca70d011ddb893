"""From data and options to a `Fit`."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial
from typing import Any

from tailgap.base.errors import OptionError, TailgapError, one_of, probability, whole_number
from tailgap.base.estimate import Estimate
from tailgap.base.formatting import counted
from tailgap.base.keywords import spell_checked
from tailgap.estimators.choose_k import choose_k
from tailgap.estimators.inference import Inference
from tailgap.estimators.registry import (
    K_RULES,
    METHODS,
    OPTIONS,
    Method,
    checked_options,
    find_method,
)
from tailgap.fits import notices
from tailgap.fits.keywords import split_reading
from tailgap.fits.prepared import Prepared, prepare
from tailgap.fits.reliability import doubted
from tailgap.fits.result import Fit
from tailgap.fits.risk import Risk
from tailgap.io import as_sample
from tailgap.samples.caps import capped_count
from tailgap.samples.open_rows import open_count, settled
from tailgap.samples.sample import Sample


@spell_checked
def fit(
    data: Any,
    method: str = "auto",
    *,
    k: int | None = None,
    missing: float | None = None,
    remove: int = 0,
    level: float = 0.95,
    k_rule: str | None = None,
    penalty: float | None = None,
    interval: str | None = None,
    trim: int | None = None,
    gamma: float | None = None,
    first: int | None = None,
    blocks: int | None = None,
    column: str | int | tuple[str | int, str | int] | None = None,
    counts: Any = None,
    edges: str | None = None,
    tail: str | None = None,
    cap: Any = None,
    gap: str = "any",
    field: str | None = None,
    blank: Any = None,
    origin: float | None = None,
    weights: Any = None,
    censored: Any = None,
    unit: Any = None,
    time: Any = None,
    date_order: str | None = None,
    decluster: Any = None,
    known_top: Any = None,
    deductible: Any = None,
    observed_years: float | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    header: int | None = None,
    encoding: str | None = None,
    suffix: str | None = None,
    keep: int | None = None,
    progress: bool = False,
) -> Fit:
    """Estimate how many of the largest values are missing, and how heavy the tail really is.

    Args:
        data: A `Sample`, or anything that `read` takes.
        method: One of `tailgap.METHODS`. The default needs no other option.
        k: How many top values a single-k method uses. By default it chooses, by `k_rule`.
        missing: The number missing, when it is known. With weights, in units of the population.
        remove: Drop this many of the largest values first, as if they had never been seen.
        level: The level of every interval.
        k_rule: "anderson-darling" (the default) or "correlation".
        penalty: λ of `spacings`; 0.01 by default.
        interval: For `spacings`, "exact" (the default), or the paper's "gamma" or "normal".
        trim: For `spacings` and `truncated`, how many top values to leave out of the equations.
        gamma: For the HEWE methods, hold γ at this value.
        first: For `hewe` and `hewe-pareto`, the first cut point.
        blocks: For `hewe-blocks`, the number of equal blocks.
        cap: As in `read`: values from this limit upwards are only known to be at least that large.
        gap: For `auto`, the form of the gap: "sharp" if only the very largest can be missing,
            "partial" if some large values survive among the missing ones, or "any".
        field: For `auto`, which real tails to lean on: "general", "environment" (weather and
            rivers) or "network". By default it is "network" with `edges`, "environment" with
            `decluster`, and else "general".

    The other keywords are those of `read`, for `data` that is not yet a `Sample`.

    Raises:
        TailgapError: The data or the options do not allow a fit.

    Example:
        >>> fit = tg.fit(tg.simulate("pareto", 2000, missing=40, seed=1))
        >>> fit.shortfall, fit.quantile(0.999).value > fit.largest
        (True, True)
    """
    reading, settings = split_reading(locals())
    chosen = _method_for(data, method)
    settings["gap"] = None if gap == "any" else gap
    options = checked_options(chosen, {name: settings[name] for name in OPTIONS})
    level = probability("level", level)
    choice = _checked_choice(chosen, k, k_rule)
    remove = whole_number("remove", remove)
    prepared = prepare(as_sample(data, **reading), remove).for_method(chosen)
    inference = _infer(prepared, chosen, level, options, **choice)
    if prepared.cap is not None and inference.p_nothing_missing is not None:
        inference = _at_least_capped(inference, prepared)
    if "missing" in options:
        inference = _with_count_checked(inference, prepared, chosen, level, options)
    given = {**choice, **options, **({"remove": remove} if remove else {})}
    return _assemble(prepared, chosen, level, given, inference)


def _method_for(data: Any, name: str) -> Method:
    """A table and an unknown method are most often a table and its column."""
    try:
        return find_method(name)
    except OptionError as error:
        if not (isinstance(data, str | os.PathLike) or hasattr(type(data), "columns")):
            raise
        raise OptionError(f"{error} If that is a column, write column={name!r}.") from None


def _checked_choice(method: Method, k: int | None, k_rule: str | None) -> dict[str, Any]:
    if k is None and k_rule is None:
        return {}
    if not method.single_k:
        raise OptionError(
            f"The method {method.name} averages over every k, so it takes neither k nor a rule "
            "for k. Leave that out, or choose a single-k method such as spacings."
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
    if not method.single_k:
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
    return method.at_k(sample, k, level, **options)


def _with_count_checked(
    inference: Inference, prepared: Prepared, method: Method, level: float, stated: dict[str, Any]
) -> Inference:
    """Warn if the data contradict the count, judged by the method's own kind of tail."""
    sample, options = prepared.fitted, prepared.options_for(method, stated)
    if method.bayesian:
        from tailgap.estimators.auto.notices import count_conflict  # scipy waits until a fit

        gap = options.get("gap", "any")
        conflict = count_conflict(sample, options["missing"], level, gap, inference.prior)
    else:
        conflict = notices.count_conflict(sample, options["missing"], stated["missing"])
    return replace(inference, warnings=(*filter(None, [conflict]), *inference.warnings))


def _at_least_capped(inference: Inference, prepared: Prepared) -> Inference:
    """Hold an estimated count to what is certain: it includes the values at the cap."""
    count, capped = inference.missing, prepared.set_aside
    return replace(
        inference,
        missing=Estimate(*(max(x, capped) for x in (count.value, count.low, count.high))),
        warnings=(
            notices.count_under_cap(
                count.value, capped_count(prepared.analysed), explained=prepared.cap_explains_gap
            ),
            *inference.warnings,
        ),
    )


def _assemble(
    prepared: Prepared, method: Method, level: float, given: dict[str, Any], inference: Inference
) -> Fit:
    analysed, has_cap = prepared.analysed, prepared.cap is not None
    at_face_value = method.ignores_gap or (
        given.get("missing") == 0 and not has_cap and method.naive == method.name
    )
    warnings = notices.for_fit(analysed, prepared.fitted, method, inference)
    known = inference.p_nothing_missing is None
    return Fit(
        method=method.name,
        field=inference.prior,
        gamma=doubted(inference.gamma, warnings),
        missing=inference.missing if known else doubted(inference.missing, warnings),
        shortfall=bool(inference.shortfall or has_cap),
        p_nothing_missing=inference.p_nothing_missing,
        k=inference.k,
        k_range=inference.k_range or (inference.k, inference.k),
        level=level,
        capped=prepared.capped,
        cap=prepared.cap,
        _warnings=warnings,
        details={
            name: value + analysed.origin if name.startswith("endpoint") else value
            for name, value in inference.details.items()
        },
        options=given,
        sample=analysed,
        _original=prepared.original,
        _risk=Risk(prepared.fitted, inference.model, level, analysed, prepared.cap),
        _truncated=inference.truncated_model,
        _ignore_gap=(
            None if at_face_value else partial(_naive, prepared, method, inference.k, level, given)
        ),
        _settle=partial(_settled, analysed, method, level, given) if open_count(analysed) else None,
    )


def _settled(analysed: Sample, method: Method, level: float, given: dict[str, Any]) -> Fit:
    """The same fit, with the open rows taken as settled."""
    options = {name: value for name, value in given.items() if name != "remove"}
    return fit(settled(analysed), method.name, level=level, **options)


def _naive(prepared: Prepared, method: Method, k: int, level: float, given: dict[str, Any]) -> Fit:
    """`auto` told that nothing is missing; for any other method, Hill's estimator at its k."""
    face_value = prepared.at_face_value()
    naive = METHODS[method.naive]
    choice: dict[str, Any] = {"k": k + prepared.set_aside} if naive.single_k else {}
    options: dict[str, Any] = {"missing": 0}
    if "field" in given:
        options["field"] = given["field"]
    inference = _infer(face_value, naive, level, options, **choice)
    return _assemble(face_value, naive, level, {**choice, **options}, inference)
