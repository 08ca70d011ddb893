"""What a fit says of a network, in the terms of those who study them."""

from dataclasses import replace

from tailgap.base.formatting import counted, datum
from tailgap.estimators.registry import METHODS
from tailgap.fits import answers, wording
from tailgap.fits.fitted import Fitted
from tailgap.fits.verdict import verdict_of
from tailgap.samples.sample import NOISE, count_above

MEANING = (
    "The degree exponent is 1 + α, like the powerlaw package's alpha, but that is one slope for "
    "the whole tail, and differs where the tail bends."
)
_POWER, _LIGHTER = 0.35, 0.75
"""Between these probabilities of a lighter tail, neither shape is said to fit better. An exact
power law seldom gets far below the first, since no data show what lies beyond the largest hub."""


def sentences(fit: Fitted) -> list[str]:
    """The exponent with where it holds, and the shape of the tail. For other data, nothing."""
    found = verdict_of(fit)
    if not found.network:
        return []
    if found.voided_by:
        return ["These data cannot pin down the degree exponent."]
    if fit.gamma.value <= 0:
        return ["This method finds no power law, and so no degree exponent."]
    exponent = replace(answers.indices(fit)[-1], phrase="the degree exponent")
    figure = wording.headline(exponent, fit.level).removesuffix(".")
    nodes = counted(count_above(fit.sample, fit.x_min * (1 - NOISE)), "node")
    reach = f"from degree {datum(fit.x_min)} up ({nodes})"
    if METHODS[fit.method].single_k:
        return [f"{figure}, {reach}.", *_shape(fit)]
    return [f"{figure} at the very top, and roughly that {reach}.", *_shape(fit)]


def _shape(fit: Fitted) -> list[str]:
    if (light := fit.details.get("p_light_tail")) is None:
        return []
    if light > _LIGHTER:
        return [
            "A lighter tail, such as a lognormal, fits better than a power law (probability "
            f"{wording.likelihood(light)}): the exponent rises with the degree."
        ]
    if light < _POWER:
        return [
            "A power law fits the hubs better than a lighter tail does (probability "
            f"{wording.likelihood(1 - light)})."
        ]
    return [
        f"The data do not decide between a power law ({wording.likelihood(1 - light)}) and a "
        "lighter tail."
    ]
