"""The populations of the accuracy benchmark."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailgap.base.arrays import Floats

Quantile = Callable[[Floats], Floats]
"""The value that the part u of the population exceeds."""


@dataclass(frozen=True)
class Scenario:
    name: str
    quantile: Quantile
    gamma: float
    """0 for a light tail."""
    size: int
    missing: int
    record: Quantile | None = None
    """How a true value is written down, where it is rounded."""

    @property
    def label(self) -> str:
        return f"{self.name}, N = {self.size:,}, m = {self.missing:,}"

    @property
    def true_quantile(self) -> float:
        return float(self.quantile(np.array([1 / self.size]))[0])

    def draw(self, seed: int, repetition: int) -> Floats:
        rng = np.random.default_rng([seed, zlib.crc32(self.label.encode()), repetition])
        values = self.quantile(np.sort(1 - rng.random(self.size))[self.missing :])
        return values if self.record is None else self.record(values)


def pareto(gamma: float, shift: float = 0.0) -> Quantile:
    return lambda u: u**-gamma + shift


def burr(gamma: float, power: float) -> Quantile:
    """Burr's law with ρ = −power. It is the GPD at power γ, and the log-logistic at 1."""
    return lambda u: (u**-power - 1) ** (gamma / power)


def frechet(gamma: float) -> Quantile:
    return lambda u: (-np.log1p(-u)) ** -gamma


def student(freedom: float) -> Quantile:
    return lambda u: -special.stdtrit(freedom, u)


def lognormal(sigma: float) -> Quantile:
    return lambda u: np.exp(-sigma * special.ndtri(u))


def exponential(u: Floats) -> Floats:
    return -np.log(u)


def spliced(body: Quantile, gamma: float, share: float) -> Quantile:
    """The body, with a Pareto tail on its top `share`."""
    return lambda u: np.where(u < share, body(np.array(share)) * (u / share) ** -gamma, body(u))


def two_digits(values: Floats) -> Floats:
    unit = 10 ** (np.floor(np.log10(values)) - 1)
    return np.rint(values / unit) * unit


def _each(
    name: str,
    quantile: Quantile,
    gamma: float,
    size: int,
    *missing: int,
    record: Quantile | None = None,
) -> list[Scenario]:
    return [Scenario(name, quantile, gamma, size, m, record) for m in missing]


MAIN = [
    *_each("Pareto", pareto(0.5), 0.5, 500, 0, 5, 25, 50),
    *_each("Burr", burr(0.5, 2), 0.5, 500, 0, 5, 25, 50),
    *_each("Fréchet", frechet(0.5), 0.5, 500, 0, 5, 25, 50),
    *_each("GPD", burr(0.5, 0.5), 0.5, 500, 0, 5, 25, 50),
    *_each("Cauchy", lambda u: 1 / np.tan(np.pi * u), 1.0, 2000, 0, 100),
    *_each("Student 2.5", student(2.5), 0.4, 10_000, 0, 200),
    *_each("lognormal body", spliced(lognormal(0.4), 0.5, 0.2), 0.5, 3000, 0, 30),
    *_each("Pareto plus 2", pareto(0.5, 2), 0.5, 3000, 30),
    *_each("log-logistic", burr(0.5, 1), 0.5, 3000, 30),
]

LIGHT = [
    *_each("exponential", exponential, 0, 500, 0),
    *_each("exponential", exponential, 0, 5000, 0),
    *_each("lognormal", lognormal(1), 0, 500, 0),
    *_each("lognormal", lognormal(1), 0, 5000, 0),
]

ROUNDED = [
    *_each("whole-number Pareto", pareto(0.8), 0.8, 5000, 0, 25, record=np.floor),
    *_each("Fréchet to two digits", frechet(0.5), 0.5, 2000, 0, 25, record=two_digits),
]

VARIED = [
    *_each("Pareto γ = 2", pareto(2), 2, 100, 0, 5),
    *_each("Fréchet γ = 1.5", frechet(1.5), 1.5, 250, 10),
    *_each("GPD γ = 0.2", burr(0.2, 0.2), 0.2, 20_000, 0, 100),
    *_each("Student 5", student(5), 0.2, 50_000, 250),
    *_each("Burr γ = 1.2, ρ = −0.6", burr(1.2, 0.6), 1.2, 1500, 15),
    *_each("beta prime γ = 0.8", lambda u: 1 / special.betaincinv(1.25, 3, u) - 1, 0.8, 4000, 40),
    *_each("Lévy", lambda u: 1 / special.erfinv(u) ** 2, 2, 1000, 20),
    *_each("exponential body γ = 0.3", spliced(exponential, 0.3, 0.05), 0.3, 100_000, 0, 200),
    *_each("Pareto γ = 0.7 plus 10", pareto(0.7, 10), 0.7, 1_000_000, 1000),
    *_each("log-logistic γ = 1.7", burr(1.7, 1), 1.7, 100, 0, 4),
    *_each("Pareto γ = 0.2 less 0.6", pareto(0.2, -0.6), 0.2, 6000, 0, 60),
    *_each("Dagum γ = 2", lambda u: np.expm1(-np.log1p(-u) / 3) ** -2.0, 2, 700, 14),
    *_each("two powers γ = 1.1", lambda u: u**-1.1 + 5 * u**-0.5, 1.1, 40_000, 80),
    *_each(
        "Weibull body γ = 0.4", spliced(lambda u: exponential(u) ** 1.5, 0.4, 0.03), 0.4, 15_000, 30
    ),
    *_each("Student 1.5", student(1.5), 2 / 3, 1200, 12),
    *_each("Fréchet γ = 0.6 plus 4", lambda u: frechet(0.6)(u) + 4, 0.6, 250_000, 500),
    *_each("GPD γ = 0.33", burr(0.33, 0.33), 0.33, 1_000_000, 2000),
    *_each("GPD γ = 2", burr(2, 2), 2, 100, 0, 5),
    *_each("Burr γ = 0.2, ρ = −0.8", burr(0.2, 0.8), 0.2, 3500, 35),
    *_each("Pareto γ = 0.9 plus 7", pareto(0.9, 7), 0.9, 6000, 0, 30),
    *_each("inverse Gamma γ = 0.45", lambda u: 1 / special.gammaincinv(1 / 0.45, u), 0.45, 900, 9),
    *_each("lognormal body γ = 1.1", spliced(lognormal(2), 1.1, 0.04), 1.1, 20_000, 50),
    *_each("Student 4", student(4), 0.25, 7000, 35),
    *_each("two powers γ = 0.6", lambda u: u**-0.6 + 0.5 * u**-0.3, 0.6, 80_000, 200),
    *_each("Fréchet γ = 1.2 plus 3", lambda u: frechet(1.2)(u) + 3, 1.2, 1_000_000, 3000),
]

# These played no part in setting the constants of `auto`, though its textbook laws include them.
UNSEEN = [
    *_each("Fréchet γ = 1.8", frechet(1.8), 1.8, 150, 0, 6),
    *_each("Burr γ = 0.3, ρ = −0.4", burr(0.3, 0.4), 0.3, 2500, 0, 20),
    *_each("Pareto γ = 0.45 plus 5", pareto(0.45, 5), 0.45, 8000, 60),
    *_each("inverse Gamma γ = 0.7", lambda u: 1 / special.gammaincinv(1 / 0.7, u), 0.7, 1200, 18),
    *_each("lognormal body γ = 0.8", spliced(lognormal(1.5), 0.8, 0.07), 0.8, 12_000, 40),
    *_each("Student 3", student(3), 1 / 3, 4000, 25),
    *_each("two powers γ = 0.8", lambda u: u**-0.8 + 2 * u**-0.45, 0.8, 30_000, 0, 100),
]

GROUPS = {"main": MAIN, "light": LIGHT, "rounded": ROUNDED, "varied": VARIED, "unseen": UNSEEN}
