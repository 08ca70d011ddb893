"""What a report rests on: the data as they were read, and the assumptions."""

from collections.abc import Iterator
from typing import Any

from tailgap.base.formatting import count, datum, number
from tailgap.base.markup import Content, tag
from tailgap.estimators.registry import METHODS
from tailgap.fits.result import Fit
from tailgap.present.report import commands

_GAPS = {
    "sharp": "Whatever is missing is larger than every recorded value. Gaps that are scattered "
    "lower down are the subject of another test, in the command “tailgap check”.",
    "any": "What is missing lies at or near the top. If each value is only a little likelier to be "
    "lost than a smaller one, the result looks just like a lighter tail, and cannot be seen.",
}
_ROLES = {
    "weights": "Each row stands for as many units of the population as its weight says.",
    "censored": "A censored value is like the others that reached its size: a limit, or a claim's "
    "being open, tells nothing more.",
    "unit": "Rows of one unit may be alike, but the units are independent.",
    "known_top": "The known top is complete, and is measured in the same way as the data.",
}


def assumptions(fit: Fit) -> Iterator[str]:
    sample = fit.sample
    things = "events" if "decluster" in sample.source.options else "values"
    alike = "come" if sample.slices else "are independent, and come"
    yield f"The {things} {alike} from one distribution. Trends and inflation are not modelled."
    sharp = "gap" not in METHODS[fit.method].options or fit.options.get("gap") == "sharp"
    yield _GAPS["sharp" if sharp else "any"]
    yield from (_ROLES[role] for role in sample.roles)
    yield (
        "Figures beyond the largest recorded value carry the fitted tail on. No data can confirm "
        "that it goes on in the same way."
    )


def reading(fit: Fit) -> Content:
    sample, source = fit.sample, fit.sample.source
    other_side = "Positive" if sample.tail == "lower" else "Negative"
    origin = ", ".join(commands.file_names(source)) or "memory"
    if source.example:
        origin = f"the example {source.example}"
    tails = {"upper": "upper", "lower": "lower, signs reversed", "both": "absolute values"}
    window = source.options.get("decluster")
    facts: dict[str, Any] = {
        "Read from": "standard input" if origin == "-" else origin,
        "Column": source.column,
        "Tail": tails[sample.tail],
        "Measured from": sample.origin and datum(sample.origin),
        "Years observed": sample.years and number(sample.years),
        "Peaks kept, apart by more than": window and commands.window(window),
        "Values analysed": f"{sample.n:,}",
        "Units": sample.slices and f"{sample.slices[0].n:,}",
        "Population, by the weights": sample.weighted and count(sample.population),
        "Values in the known top": len(sample.known_top) and f"{len(sample.known_top):,}",
        "Largest value": datum(sample.largest),
        "Blanks, left out": f"{sample.blanks:,}",
        "Zeros, counted but outside the tail": f"{sample.zeros:,}",
        f"{other_side} values, counted but outside the tail": f"{sample.negatives:,}",
        "Top values removed on purpose": sample.removed and f"{sample.removed:,}",
        "Values capped or censored": fit.capped and f"{fit.capped:,}",
        "Top values kept one by one": sample.exact < sample.positive and f"{sample.exact:,}",
    }
    pairs = (tag("div", tag("dt", name), tag("dd", text)) for name, text in facts.items() if text)
    notes = tag("p", " ".join(source.notes), class_="tg-quiet") if source.notes else None
    return tag("dl", pairs), notes
