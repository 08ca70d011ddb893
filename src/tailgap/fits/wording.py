"""The sentences of a fit's story, for a reader who has not read the papers."""

from __future__ import annotations

from collections.abc import Sequence
from math import isfinite

from tailgap.base.estimate import Estimate, interval_text, with_interval
from tailgap.base.formatting import count, counted, datum, listed, number, percent
from tailgap.estimators.registry import METHODS
from tailgap.fits.answers import Readings
from tailgap.fits.fitted import Fitted
from tailgap.fits.inside import own_warnings
from tailgap.fits.reliability import too_wide
from tailgap.fits.verdict import Verdict, verdict_of
from tailgap.samples.caps import capped_count

_PLAIN = ("values", "nodes")
"""Things that the verdict has named by the time that it counts them."""
_FIELDS = {
    "general": "many kinds of data",
    "environment": "weather and rivers",
    "network": "real networks",
}


def reading_names(fit: Fitted) -> tuple[str, str]:
    """What to call the fit's own figures, and those of `fit.naive`."""
    found = verdict_of(fit)
    naive = "If nothing is capped" if found.kind == "capped" else "If nothing is missing"
    return "Best estimate" if found.allowed_for else naive, naive


def count_label(fit: Fitted) -> str:
    found = verdict_of(fit)
    if found.at_limit and found.kind != "capped":
        return f"Missing, or {'censored' if fit.cap is None else 'capped'} at the top"
    things = "Number" if found.things == "values" else found.things.split()[0].capitalize()
    return f"{things} {'capped' if found.kind == 'capped' else 'missing'}"


def headline(one: Readings, level: float) -> str:
    """A figure in a sentence. One that must not be relied on is left to the table."""
    if one.best is None:
        return f"These data do not give {one.name}."
    if not one.best.reliable:
        return f"These data cannot pin down {one.name}."
    text = f"{one.name[0].upper()}{one.name[1:]} is {_amount(one, one.best)}"
    if one.show(one.best.low) == one.show(one.best.high):
        return f"{text}."
    return f"{text} ({percent(level)} interval {interval_text(one.best, one.show)})."


def _amount(one: Readings, figure: Estimate) -> str:
    return f"{one.show(figure.value)} {one.unit if isfinite(figure.value) else ''}".rstrip()


def verdict(fit: Fitted) -> str:
    """Is anything missing, and how many. It is empty where a warning forbids a verdict."""
    found = verdict_of(fit)
    if found.kind == "void":
        return ""
    if found.kind == "capped":
        return _capped(fit)
    if found.kind == "stated":
        return _stated(fit, found)
    if found.kind == "none":
        return _no_sign(fit, found)
    return _shortfall(fit, found)


def _capped(fit: Fitted) -> str:
    where = datum(fit.cap or fit.largest)
    if where != datum(fit.largest):
        where += " or above"
    pile = capped_count(fit.sample)
    noun = "degree" if verdict_of(fit).network else "value"
    which = f"{noun} is" if pile == 1 else f"{pile:,} {noun}s are"
    return f"The largest {which} capped at {where}, not lost."


def _stated(fit: Fitted, found: Verdict) -> str:
    place = "between the data and the known top" if found.below_known_top else "from the top"
    if not fit.options["missing"]:
        return f"As you stated, nothing is missing {place}."
    text = f"the number of {found.things} missing {place} is {count(fit.options['missing'])}"
    if fit.cap is not None:
        text += f"; {capped_count(fit.sample):,} more are capped"
    return f"As you stated, {text}."


def _no_sign(fit: Fitted, found: Verdict) -> str:
    text = f"No clear sign that the {_largest(found)} are missing"
    if found.below_known_top:
        text = "No clear sign that values are missing between the data and the known top"
    if found.count.high - found.at_limit < found.grain / 2:
        return f"{text}."
    if found.count.high > fit.sample.population:
        return f"{text}, but these data cannot rule out many."
    things = "" if found.things in _PLAIN else f" {found.things}"
    most = found.show(found.count.high)
    return f"{text}, though up to {most}{things} could be{_including(fit, found)}."


def _shortfall(fit: Fitted, found: Verdict) -> str:
    seem = "appear to be" if found.kind == "missing" else "may be"
    text = f"{'Some of the' if found.partial else 'The'} {_largest(found)} {seem} missing"
    if found.below_known_top:
        text = f"Values {seem} missing between the data and the known top"
    if not found.count.value - found.at_limit >= found.grain / 2:
        return f"{text}, but this method cannot say how many."
    things = "of them" if found.things in _PLAIN else found.things
    interval = f"{percent(fit.level)} interval {interval_text(found.count, found.show)}"
    about = found.show(found.count.value)
    return f"{text}: about {about} {things} ({interval}){_including(fit, found)}."


def _largest(found: Verdict) -> str:
    return "biggest hubs" if found.network else "largest values"


def _including(fit: Fitted, found: Verdict) -> str:
    if not found.at_limit:
        return ""
    how = "censored at the top" if fit.cap is None else f"capped at {datum(fit.cap)}"
    return f", counting the {found.show(found.at_limit)} {how}"


def likely_gap(fit: Fitted) -> str:
    found = verdict_of(fit)
    if not found.likely or found.p_nothing_missing is None:
        return ""
    odds = likelihood(1 - found.p_nothing_missing)
    return f"Still, a gap is likelier than not ({odds}), and that raises the best estimates."


def ignored_gap(fit: Fitted) -> str:
    found = verdict_of(fit)
    if found.allowed_for:
        return ""
    text = f"The method {fit.method} makes no allowance for a gap"
    if found.gap:
        return f"{text}, so its figures are too low. Use the default method."
    return f"{text}."


def physical_limit(fit: Fitted, headlines: Sequence[Readings]) -> str:
    """The other explanation of a clean cut, with the figures that it would give."""
    found = verdict_of(fit)
    if not (found.could_be_limit and found.allowed_for) or found.network:
        return ""
    clauses = [
        f"{one.name} is {_in_brief(one, one.limited)}"
        for one in headlines
        if one.limited and (one.limited.reliable or too_wide(one.limited))
    ]
    text = "A physical limit would look the same as lost records"
    if not clauses:
        return f"{text}, and would mean a lower risk."
    return f"{text}. If there is one, {listed(clauses)}."


def _in_brief(one: Readings, figure: Estimate) -> str:
    if one.show(figure.low) == one.show(figure.high):
        return _amount(one, figure)
    return with_interval(figure, one.show).replace(one.show(figure.value), _amount(one, figure), 1)


def chance(fit: Fitted) -> str:
    """How sure the verdict is."""
    found = verdict_of(fit)
    if (p := found.p_nothing_missing) is None or found.kind == "void":
        return ""
    if not METHODS[fit.method].bayesian:
        size = "below 1e-12" if p < 1e-12 else number(p, 2)
        return f"The p-value of 'nothing is missing' is {size}."
    return f"The probability that nothing is missing is {likelihood(p)}."


def likelihood(p: float) -> str:
    """A probability that never reads as a certainty."""
    if p < 0.001:
        return "below 0.1%"
    if p > 0.99:
        return "over 99%"
    return f"{p:.0%}" if p >= 0.0995 else f"{p:.1%}"


def form(fit: Fitted) -> str:
    found = verdict_of(fit)
    if not found.gap or found.kind in ("capped", "void"):
        return ""
    if "gap" not in METHODS[fit.method].options:
        return ""
    if not found.partial:
        how = "is taken to be" if fit.options.get("gap") == "sharp" else "looks like"
        return f"The gap {how} a clean cut, with every missing value above the data."
    text = "The gap is not a clean cut: "
    if found.form == "rising":
        text += "the chance of loss rises with size, and "
    lie = "lies" if found.survivors == 1 else "lie"
    return f"{text}about {counted(found.survivors, 'recorded value')} {lie} among the missing ones."


def censored(fit: Fitted) -> str:
    if not (rows := fit.sample.censored):
        return ""
    return f"Every estimate allows for the {counted(rows, 'censored row')}."


def rate(fit: Fitted, given: float | None) -> str:
    # A unit can bring several values in a year.
    things = "values" if fit.sample.slices else verdict_of(fit).things
    if given:
        return f"A year brings {datum(given)} {things}, as you stated."
    return f"A year brings {number(fit.per_year)} {things}." if fit.per_year else ""


def tail(fit: Fitted) -> str:
    """What γ means. It says nothing of the moments of a tail that grows lighter, or
    of one whose top is known.
    """
    gamma = fit.gamma
    if not gamma.reliable:
        return ""
    if gamma.value <= 0:
        return "With γ at or below 0, this method finds no heavy tail."
    light = any(notice.code == "light_tail" for notice in own_warnings(fit))
    if light or len(fit.sample.known_top):
        return "A larger γ (gamma) means a heavier tail."
    if gamma.low >= 1:
        reading = "the mean is infinite"
    elif gamma.high >= 1:
        reading = "the mean may be infinite"
    elif gamma.low >= 0.5:
        reading = "the mean is finite, but the variance is infinite"
    elif gamma.high >= 0.5:
        reading = "the mean is finite, but the variance may be infinite"
    else:
        reading = "the mean and the variance are finite"
    return f"A larger γ (gamma) means a heavier tail: here {reading}."


def method(fit: Fitted) -> str:
    chosen = METHODS[fit.method]
    if fit.field:
        return f"The method {fit.method} has learned from {_FIELDS[fit.field]}."
    rule = fit.options.get("k_rule", "anderson-darling")
    how = f"chosen by the {rule.replace('anderson-darling', 'Anderson–Darling')} rule"
    if "k" in fit.options:
        how = "as given"
    return (
        f"The method {fit.method}, after {chosen.source}, uses the top k = {fit.k:,} values, {how}."
    )


def details(fit: Fitted) -> str:
    if not METHODS[fit.method].single_k:
        return ""
    shown = {k: v for k, v in fit.details.items() if not k.startswith("endpoint")}
    text = ", ".join(f"{name.replace('_', ' ')} {number(value)}" for name, value in shown.items())
    return f"Details: {text}." if text else ""


def if_complete(fit: Fitted) -> str:
    """How to get the second column alone. Only for the default method is it the same fit."""
    if verdict_of(fit).kind != "none" or METHODS[fit.method].naive != fit.method:
        return ""
    return "If you know that nothing is missing, say so with missing=0 (--missing 0)."
