"""Families for textbook laws. Their curves are known exactly, so a Gaussian mixture is fitted."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special
from sklearn.cluster import KMeans
from sklearn.mixture import GaussianMixture

from tailgap.base.arrays import Floats
from tailgap.estimators.auto.laplace import KNOTS, hats
from training.family import Family, matern, stored

Law = Callable[[Floats], NDArray[np.floating[Any]]]
"""The value that the part u exceeds."""

LAWS = 12_000
WIGGLE, REACH = 0.03, 2.0
"""Smooth noise on every curve. Without it, a large sample would single out one exact law."""
ROUGHNESS = np.array([0, 0.004, 0, 0])
LEAST, LEAST_SLOW = 0.2, 0.13
_T = np.geomspace(KNOTS[0], KNOTS[-1], 120)


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _lognormal(sigma: float) -> Law:
    return lambda u: np.exp(-sigma * special.ndtri(u))


def heavy_law(rng: np.random.Generator) -> Law:
    g = _between(rng, LEAST, 3) if rng.random() < 0.6 else float(rng.lognormal(-0.55, 0.4))
    low = _between(rng, LEAST_SLOW, 3)
    order, size, part = _between(rng, 0.3, 3), _between(rng, 0.3, 10), rng.uniform(0.3, 0.6)
    join, sigma = np.array(_between(rng, 0.02, 0.3)), g * _between(rng, 0.65, 3)
    drop = rng.uniform(0.2, 0.9)

    def spliced(body: Law) -> Law:
        return lambda u: np.where(u < join, body(join) * (u / join) ** -g, body(u))

    laws: list[Law] = [
        lambda u: u**-g,  # Pareto, which people try first
        lambda u: u**-g,
        lambda u: (-np.log1p(-u)) ** -g,  # Fréchet
        lambda u: u**-low - 1,  # generalised Pareto
        lambda u: u**-low - drop,
        lambda u: u**-g + size,
        lambda u: u**-g + size * u ** (-g * part),  # two powers
        lambda u: np.expm1(-order * np.log(u)) ** (g / order),  # Burr
        lambda u: (1 / u - 1) ** g,  # log-logistic
        lambda u: np.expm1(-np.log1p(-u) / order) ** -g,  # Dagum
        lambda u: -special.stdtrit(1 / low, u / 2),  # Student
        lambda u: 1 / special.gammaincinv(1 / g, u),  # inverse Gamma
        spliced(_lognormal(sigma)),
        spliced(lambda u: (-np.log(u)) ** (1.5 * sigma)),  # a Weibull body
    ]
    return laws[rng.integers(len(laws))]


def light_law(rng: np.random.Generator) -> Law:
    """Half are seen only above a threshold, as peaks are."""
    sigma, order, power = _between(rng, 0.3, 2.2), _between(rng, 0.5, 4), _between(rng, 0.5, 1.8)
    end, seen = rng.uniform(0.05, 0.35), min(_between(rng, 0.02, 50), 1)
    laws: list[Law] = [
        _lognormal(sigma),
        lambda u: special.gammainccinv(order, u) ** power,  # with the normal and Weibull tails
        lambda u: special.gammainccinv(order, u) ** power,
        lambda u: 1 - u**end,  # a generalised Pareto tail that ends
    ]
    law = laws[rng.integers(len(laws))]
    return lambda u: law(u * seen)


def log_slopes(law: Law) -> Floats:
    """ℓ on a fine grid of t."""
    rise = np.log(law(np.exp(-1.01 * _T)) / law(np.exp(-0.99 * _T)))
    return np.log(rise / (0.02 * _T), dtype=np.float64)


def learn_textbook(
    draw: Callable[[np.random.Generator], Law], count: int, laws: int = LAWS
) -> list[Family]:
    rng = np.random.default_rng(0)
    curves = np.array([log_slopes(draw(rng)) for _ in range(laws)]) @ np.linalg.pinv(hats(_T)).T
    noise = WIGGLE**2 * matern(REACH)
    curves += rng.standard_normal(curves.shape) @ np.linalg.cholesky(noise).T
    # Start from clusters of shapes. The level is the largest variation, and needs no family.
    labels = KMeans(count, random_state=0).fit_predict(curves - curves[:, -1:])
    clusters = [curves[labels == label] for label in range(count)]
    mixture = GaussianMixture(
        count,
        weights_init=np.bincount(labels) / laws,
        means_init=[cluster.mean(axis=0) for cluster in clusters],
        precisions_init=[np.linalg.inv(np.cov(cluster.T) + noise) for cluster in clusters],
        init_params="random",
        reg_covar=1e-5,
        max_iter=500,
        tol=3e-3,
        random_state=0,
    ).fit(curves)
    found = zip(mixture.weights_, mixture.means_, mixture.covariances_, strict=True)
    return [stored(*family, ROUGHNESS) for family in found]
