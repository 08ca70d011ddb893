"""Every method on the same data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from tailgap.base.errors import OptionError, TailgapError, one_of, probability, whole_number
from tailgap.base.estimate import Notice
from tailgap.estimators.registry import K_RULES, METHODS
from tailgap.fits import notices
from tailgap.fits.result import DEFAULT_QUANTILES, Fit
from tailgap.fits.run import fit, prepare
from tailgap.io import as_sample
from tailgap.samples.sample import Sample


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `tailgap.compare` found. Each method is in either `fits` or `failures`."""

    fits: Mapping[str, Fit]
    failures: Mapping[str, str]
    """Why each of the other methods gave no result."""
    level: float
    sample: Sample
    warnings: tuple[Notice, ...]
    """Those about the data. Each fit has its own as well."""

    def to_dict(self, quantiles: Sequence[float] = DEFAULT_QUANTILES) -> dict[str, Any]:
        """What `tailgap compare --json` prints."""
        from tailgap.present.comparison import comparison_record

        return comparison_record(self, quantiles)

    def __repr__(self) -> str:
        from tailgap.present.comparison import comparison_text

        return comparison_text(self, warnings=True)


def compare(
    data: Any,
    *,
    k: int | None = None,
    missing: int | None = None,
    remove: int = 0,
    level: float = 0.95,
    k_rule: str | None = None,
    tail: str | None = None,
) -> Comparison:
    """Fit every method. One that has no solution gives its reason and does not stop the rest.

    Args:
        data: A `Sample`, or anything that `read` takes.
        k, k_rule: For the single-k methods, as in `fit`.
        missing: The count for `censored` and `regression`, which cannot run without one. The
            other methods still estimate it.
        remove, level, tail: As in `fit`.
    """
    level, remove = probability("level", level), whole_number("remove", remove)
    if k is not None and k_rule is not None:
        raise OptionError("Give either k or a rule for choosing it, not both.")
    choice: dict[str, Any] = {
        "k": None if k is None else whole_number("k", k, 1),
        "k_rule": None if k_rule is None else one_of("rule for k", k_rule, K_RULES),
    }
    known = None if missing is None else whole_number("missing", missing)
    prepared = prepare(as_sample(data, tail=tail), remove)

    fits, failures = {}, {}
    for name, method in METHODS.items():
        if method.needs_missing and known is None and not prepared.capped:
            failures[name] = (
                "It needs the number missing: give missing= (--missing) if you know it."
            )
            continue
        try:
            fits[name] = fit(
                prepared.original,
                name,
                missing=known if method.needs_missing else None,
                remove=remove,
                level=level,
                **({} if name == "auto" else choice),
            )
        except TailgapError as error:
            failures[name] = str(error)
    return Comparison(
        MappingProxyType(fits),
        MappingProxyType(failures),
        level,
        prepared.analysed,
        notices.for_sample(prepared.analysed, prepared.fitted),
    )
