"""Families for real records, trained on the task itself: to foresee the top from the rest."""

from collections.abc import Sequence
from typing import Any

import autograd.numpy as anp
import numpy as np
from autograd import grad
from autograd.misc import flatten
from autograd.scipy.special import logsumexp

from tailgap.base.arrays import Floats
from tailgap.estimators.auto.laplace import KNOTS
from training.evidence import log_evidence
from training.examples import Examples, draw_examples
from training.family import Family, matern, stored

EXAMPLES, STEPS, BATCH, RATE = 8000, 1200, 64, 0.04
BODY = 0.1
"""The weight of the blocks below the cut. At 1, the families would serve the body."""
WIGGLES = (0.06, 0.6)
"""Their least and greatest size. Unbounded, a rough family explodes far out."""
FLOOR = 0.008

Parameters = dict[str, Any]
_TRENDS = np.array(
    [
        np.ones(len(KNOTS)),
        np.log((KNOTS + 0.2) / 4.2),
        np.exp(-KNOTS / 4) - np.exp(-1),
        np.exp(-KNOTS / 1.5),
        np.exp(-2 * KNOTS),
        (KNOTS - 4) / 10,
    ]
)
_SIZES = np.array([np.ones(len(KNOTS)), np.exp(-KNOTS / 1.5), np.log((KNOTS + 1) / 5)])


def moments(found: Parameters, widen: float = 1.0) -> tuple[Any, Any]:
    """Each family's mean curve and covariance: smooth trends, and Matérn wiggles."""
    loadings = anp.dot(found["loadings"], _TRENDS)
    free = anp.exp(-2 * anp.dot(found["wiggles"], _SIZES))
    size = anp.sqrt(WIGGLES[0] ** 2 + 1 / (free + WIGGLES[1] ** -2))
    wiggles = size[:, :, None] * size[:, None] * matern(anp.exp(found["reach"])[:, None, None])
    trends = anp.matmul(anp.swapaxes(loadings, 1, 2), loadings)
    return anp.dot(found["mean"], _TRENDS), widen * (trends + wiggles) + 1e-4 * np.eye(len(KNOTS))


def roughness(found: Parameters) -> Any:
    clumps, bumps, growth = found["roughness"]
    return anp.stack([anp.exp(clumps), np.full(len(clumps), FLOOR), anp.exp(bumps), growth], 1)


def evidence(found: Parameters, examples: Examples, used: Any) -> Any:
    """The log chance of these blocks of each example, under the mixture."""
    mean, covariance = moments(found)
    clumps, floor, bumps, growth = (x[:, None] for x in roughness(found).T)
    noise, u = examples.noise[:, None], examples.u[:, None]
    error = noise * (1 + clumps * (1 - noise)) + floor + bumps * anp.exp(growth * np.sqrt(u))
    s, t = used[:, None] / error, -np.log(examples.u)
    each = log_evidence(mean, anp.linalg.inv(covariance), s, t, examples.y)
    return logsumexp(each + found["weight"], axis=1) - logsumexp(found["weight"])


def surprise(found: Parameters, examples: Examples, shrink: float) -> Any:
    count = len(examples.y)
    twice = Examples._make(np.concatenate([x, x]) for x in examples)
    chance = evidence(found, twice, np.r_[examples.rank >= 0, examples.rank >= examples.cut])
    penalty = anp.sum(found["loadings"] ** 2) + anp.sum(found["mean"][:, 1:] ** 2) / 2
    loss = anp.mean((1 - BODY) * chance[count:] - chance[:count])
    return loss + shrink * penalty / len(found["weight"])


def start(count: int, rank: int, level: float, rng: np.random.Generator) -> Parameters:
    """From smooth to rough, and straight and bent in turn."""
    rough, bent, ones = np.linspace(0, 1, count), np.arange(count) % 2, np.ones(count)
    loadings = rng.normal(0, 0.02, (count, rank, len(_TRENDS)))
    loadings[:, range(rank), range(rank)] += [0.6, 0.15, 0.3, 0.4][:rank]
    mean = rng.normal(0, 0.1, (count, len(_TRENDS)))
    mean[:, [0, 1, 3]] += np.c_[level * ones, -0.5 * bent, 0.3 * ones]
    return {
        "weight": np.zeros(count),
        "mean": mean,
        "loadings": loadings,
        "reach": 0.8 * ones,
        "wiggles": np.c_[2.2 * rough - 3.5, ones, 0 * ones],
        "roughness": np.array([2 * rough - 4, 2.5 * rough - 5.5, 2 * ones]),
    }


def learn_real(
    kinds: Sequence[Sequence[Floats]],
    count: int,
    rank: int = 4,
    shrink: float = 0.01,
    widen: float = 1.0,
    effort: float = 1.0,
) -> list[Family]:
    """So many families, by Adam with a falling rate. `shrink` pulls the trends towards none."""
    rng, steps = np.random.default_rng(0), int(effort * STEPS)
    pool = draw_examples(kinds, int(effort * EXAMPLES), rng)
    level = float(np.median(pool.y[(pool.rank >= 3) & (pool.rank < 30)]))
    x, unflatten = flatten(start(count, rank, level, rng))
    gradient = grad(lambda x, batch: surprise(unflatten(x), batch, shrink))
    first, second = np.zeros((2, len(x)))
    for step in range(1, steps + 1):
        rows = rng.integers(len(pool.y), size=BATCH)
        g = gradient(x, Examples._make(column[rows] for column in pool))
        g /= max(1, np.linalg.norm(g) / 3)
        first += 0.1 * (g - first)
        second += 0.001 * (g * g - second)
        rate = RATE * (0.515 + 0.485 * np.cos(np.pi * step / steps))
        x = x - rate * first / (1 - 0.9**step) / (np.sqrt(second / (1 - 0.999**step)) + 1e-8)
    found = unflatten(x)
    weights = np.exp(found["weight"] - logsumexp(found["weight"]))
    return list(map(stored, weights, *moments(found, widen), roughness(found)))
