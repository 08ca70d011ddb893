"""What a fit found about the top, as facts. Every presenter words or draws these."""

from __future__ import annotations

from dataclasses import dataclass
from math import isfinite
from typing import Literal, TypeAlias

from tailgap.base.estimate import Doubt, Estimate, Notice
from tailgap.base.formatting import count
from tailgap.estimators.registry import METHODS
from tailgap.fits.fitted import Fitted
from tailgap.fits.inside import corrects, own_warnings, risk_of
from tailgap.fits.reliability import doubts
from tailgap.samples.caps import capped_count
from tailgap.samples.description import declustered
from tailgap.samples.sample import Sample, entries, independent

Kind: TypeAlias = Literal["none", "possible", "missing", "stated", "capped", "void"]
Form: TypeAlias = Literal["sharp", "partial", "rising"]

STRONG = 0.025
"""Evidence of a gap is strong if the probability of none, or the p-value, is below this."""


@dataclass(frozen=True)
class Verdict:
    kind: Kind
    """Of a count that was estimated: "none" for no clear sign, "possible" for weak evidence,
    "missing" for strong, and "void" where a warning forbids a verdict. Of one that is known:
    "stated" by the user, or "capped" for the values at a cap alone."""
    gap: bool
    """Whether the top is short, for whatever reason. It is `Fit.shortfall`."""
    count: Estimate
    """The one count to quote or draw. It is `Fit.missing`, and includes `at_limit`."""
    things: str
    """What is counted: "values", "events", "nodes", "units" or "units of the population"."""
    network: bool
    """Whether the values are degrees: those of an edge list, or with `field="network"`."""
    at_limit: float
    """The part of `count` that is not lost, but capped or censored above all other values."""
    grain: float
    """The least count worth a word: one, or a row's weight where that is a fraction."""
    p_nothing_missing: float | None
    likely: bool
    """Whether a gap is likelier than not without a clear sign, and so moves the figures."""
    limit_likely: bool
    """Whether that gap is a clean cut in a physical quantity."""
    form: Form | None
    """None without a gap. A "rising" gap is a partial one whose chance of loss rises with size."""
    survivors: int
    """About how many recorded values lie among the missing ones."""
    below_known_top: bool
    """Whether the count is of the values between the data and a known top."""
    allowed_for: bool
    """False for a method whose figures ignore any gap."""
    removed: bool
    """Whether values were removed on purpose."""
    corrects: bool
    """Whether the fit differs from `Fit.naive`, so that there are two figures to show."""
    voided_by: tuple[Doubt, ...]

    @property
    def tested(self) -> bool:
        """Whether the count was estimated, and not known."""
        return self.p_nothing_missing is not None

    @property
    def partial(self) -> bool:
        return self.form in ("partial", "rising")

    @property
    def could_be_limit(self) -> bool:
        """Whether a physical limit would explain the gap too. Larger values rule it out."""
        explained = self.partial or self.below_known_top or self.at_limit or self.removed
        return (self.kind in ("possible", "missing") or self.limit_likely) and not explained

    def show(self, amount: float) -> str:
        """A count as it is written everywhere: whole, unless the weights are fractions."""
        return count(round(amount) if self.grain == 1 and isfinite(amount) else amount)


def verdict_of(fit: Fitted) -> Verdict:
    voided_by, form = tuple(doubts(own_warnings(fit))), _form(fit)
    network = fit.field == "network" or fit.sample.source.options.get("edges") is not None
    survivors = 0
    if form in ("partial", "rising"):
        survivors = max(round(fit.details["survivors"]), 1)
    kind, p = _kind(fit, voided_by), fit.p_nothing_missing
    likely = kind == "none" and METHODS[fit.method].bayesian and p is not None and p < 0.5
    physical = fit.field == "environment"
    return Verdict(
        kind=kind,
        gap=fit.shortfall,
        count=fit.missing,
        things=_things(fit.sample, network=network),
        network=network,
        at_limit=_at_limit(fit),
        grain=_grain(fit.sample),
        p_nothing_missing=fit.p_nothing_missing,
        likely=likely,
        limit_likely=likely and physical and not risk_of(fit).typical_gap.partial[0],
        form=form,
        survivors=survivors,
        below_known_top=len(fit.sample.known_top) > 0,
        allowed_for=not METHODS[fit.method].ignores_gap,
        removed=fit.sample.removed > 0,
        corrects=corrects(fit),
        voided_by=voided_by,
    )


def _kind(fit: Fitted, voided_by: tuple[Notice, ...]) -> Kind:
    if fit.p_nothing_missing is None:
        return "capped" if fit.cap is not None and not fit.options.get("missing") else "stated"
    if voided_by:
        return "void"
    if not fit.shortfall:
        return "none"
    return "missing" if fit.p_nothing_missing < STRONG else "possible"


def _form(fit: Fitted) -> Form | None:
    if not fit.shortfall:
        return None
    gap = risk_of(fit).typical_gap
    if not gap.partial[0]:
        return "sharp"
    return "rising" if gap.power[0] else "partial"


def _things(sample: Sample, *, network: bool) -> str:
    if sample.weighted:
        return "units of the population"
    if sample.slices:
        return "units"
    if network:
        return "nodes"
    return "events" if declustered(sample) else "values"


def _at_limit(fit: Fitted) -> float:
    fitted = risk_of(fit).sample
    if not fitted.censored:
        return 0 if fit.cap is None else capped_count(fit.sample)
    tops = []
    for found in map(entries, fitted.slices or [fitted]):
        flags = found.censored
        tops.append(0 if flags is None else found.weights()[: flags.argmin()].sum())
    return float(sum(tops) / len(tops))


def _grain(sample: Sample) -> float:
    rows = independent(sample)
    weight = rows.population / rows.n
    return weight if weight < 0.5 else 1
