"""Profile-likelihood intervals for `hewe` and `hewe-blocks`, and draws for their risk figures.

These likelihoods treat sums of exponentials as Gaussian, so their likelihood ratios are larger
than χ². Each method divides them by its `inflation`, the variance of the score over its slope.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from tailgap.base.arrays import Floats
from tailgap.base.estimate import Estimate, Notice, known
from tailgap.estimators.hewe.search import Grid, Peak, Surface, Terms, count_at
from tailgap.estimators.inference import DRAWS, Inference, Model, Tail, generator, pareto_model
from tailgap.estimators.pareto.exact import SIGNIFICANCE
from tailgap.estimators.pareto.signed_root import signed_root

_ROWS, _COLUMNS = 36, 9


@dataclass(frozen=True, eq=False)
class BentTail(Tail):
    """A tail whose slope on the Pareto QQ-plot is γ + bend·(p/share)^(−ρ)."""

    bend: Floats
    rho: Floats

    def log_quantile(self, log_p: Floats) -> Floats:
        depth = np.log(self.share) - log_p
        # A bend below −γ would make the quantiles fall as p shrinks.
        bend = np.maximum(self.bend, -self.gamma)
        rise: Floats = bend * np.expm1(self.rho * depth) / self.rho
        return super().log_quantile(log_p) + rise


def inflation(spacings: float) -> float:
    """The factor for Gaussian terms that each stand for a sum of this many exponentials."""
    return (spacings + 6 + 6 / spacings) / (spacings + 2)


def infer(
    likelihood: Surface, peak: Peak, top: Floats, n: int, level: float, inflated: float
) -> Inference:
    """Everything but the method's own details and notices."""
    z = float(ndtri((1 + level) / 2))
    x, y, grid = _region(likelihood, peak, inflated * max(3.5, z + 0.5) ** 2)
    roots = signed_root(
        (grid.value.min(axis=1) - peak.value) / inflated, int(x.searchsorted(peak.x))
    )
    low, high = np.interp([-z, z], roots, x)
    endless = roots[-1] < z
    missing = Estimate(
        peak.missing, float(count_at(low)), np.inf if endless else float(count_at(high))
    )

    if likelihood.gamma is None:
        # γ is most extreme near the ends of m's interval, so the rows crowd there.
        rows = np.r_[peak.x, low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 16)) ** 2]
        least, most = _gamma_bounds(likelihood.grid(rows, y), peak.value + inflated * z * z)
        gamma = Estimate(peak.gamma, least, np.inf if endless else most)
    else:
        gamma = known(likelihood.gamma)

    p_value = 1.0
    if peak.x > 0:
        at_zero = likelihood.grid(np.zeros(1), np.linspace(*likelihood.y_range, len(y) * 2 - 1))
        p_value = float(ndtr(-np.sqrt(max(at_zero.value.min() - peak.value, 0) / inflated)))
    return Inference(
        gamma=gamma,
        missing=missing,
        k=likelihood.k,
        shortfall=p_value < SIGNIFICANCE,
        p_nothing_missing=p_value,
        model=_model(likelihood, peak, top, n, inflated, (x, y, grid), roots),
        warnings=bound_notices(peak),
    )


def bound_notices(peak: Peak) -> tuple[Notice, ...]:
    message = (
        "The count is estimated at 0, the edge of its range, where the paper's normal law for it "
        "does not apply. Go by the interval."
    )
    return () if peak.x > 0 else (Notice("on_bound", message),)


def _region(likelihood: Surface, peak: Peak, drop: float) -> tuple[Floats, Floats, Grid]:
    """A grid through the peak that holds, and is mostly filled by, all within `drop` of it."""
    limits = [(0.0, likelihood.far), likelihood.y_range]
    box = limits
    for _ in range(12):
        x = np.union1d(np.linspace(*box[0], _ROWS), [peak.x])
        y = np.union1d(np.linspace(*box[1], _COLUMNS), [peak.y])
        grid = likelihood.grid(x, y)
        rows, columns = np.nonzero(grid.value <= peak.value + drop)
        wanted = [
            _reframe(x, rows, box[0], limits[0]),
            _reframe(y, columns, box[1], limits[1]),
        ]
        if wanted == box:
            break
        box = wanted
    return x, y, grid


def _reframe(
    axis: Floats, inside: NDArray[np.intp], box: tuple[float, float], limits: tuple[float, float]
) -> tuple[float, float]:
    first, last = inside.min(), inside.max()
    width = box[1] - box[0]
    low = float(axis[first - 1]) if first else max(box[0] - width / 2, limits[0])
    high = float(axis[last + 1]) if last + 1 < len(axis) else min(box[1] + width / 2, limits[1])
    settled = box[0] <= low and high <= box[1] and high - low >= 0.6 * width
    return box if settled else (low, high)


def _log_gamma_error(table: Terms, gamma: Floats) -> Floats:
    """The standard error of log γ given m and ρ, before inflation."""
    error: Floats = 1 / np.sqrt(table.size + table.square / gamma**2)
    return error


def _gamma_bounds(grid: Grid, cut: float) -> tuple[float, float]:
    """The least and the greatest γ at which any cell of the grid reaches the cut."""
    inside = grid.value < cut
    whole = grid.table
    table = Terms(whole.size, whole.square[inside], whole.cross[inside], whole.rest[inside])
    best = grid.gamma[inside]
    reach = np.sqrt(cut - grid.value[inside]) * _log_gamma_error(table, best)
    rate = np.exp(np.array([[1.0], [-1.0]]) * np.maximum(reach, 1e-7)) / best
    for _ in range(8):  # Newton's method in 1/γ, in which −2·log L is convex
        slope = 2 * (table.square * rate - table.cross - table.size / rate)
        rate = np.maximum(rate - (table.at(1 / rate) - cut) / slope, rate / 4)
    return float(1 / rate.max()), float(1 / rate.min())


def _model(
    likelihood: Surface,
    peak: Peak,
    top: Floats,
    n: int,
    inflated: float,
    region: tuple[Floats, Floats, Grid],
    roots: Floats,
) -> Model:
    """Draw m from its profile, ρ given m by its likelihood, and γ and c given both."""
    x, y, grid = region
    rng = generator()
    place = np.interp(ndtri((np.arange(DRAWS) + 0.5) / DRAWS), roots, np.arange(len(x)))
    row = np.minimum(place.astype(np.int64), len(x) - 2)
    column = np.zeros(DRAWS, dtype=np.int64)
    if likelihood.has_rho:
        excess = grid.value - grid.value.min(axis=1, keepdims=True)
        weight = np.cumsum(np.exp(-excess / (2 * inflated)) * np.gradient(y), axis=1)
        column = ((weight / weight[:, -1:])[row] < rng.random((DRAWS, 1))).sum(axis=1)
    cell, part = row * len(y) + column, place - row

    def drawn(values: Floats) -> Floats:
        below: Floats = values.take(cell)
        step: Floats = part * (values.take(cell + len(y)) - below)
        return below + step

    missing = count_at(np.interp(place, np.arange(len(x)), x))
    log_gamma = drawn(np.log(grid.gamma))
    if likelihood.gamma is None:
        error = drawn(_log_gamma_error(grid.table, grid.gamma)) * np.sqrt(inflated)
        log_gamma += error * rng.standard_normal(DRAWS)
    gamma = np.exp(log_gamma)
    model = pareto_model(top, n, (peak.missing, peak.gamma), missing, gamma)
    if grid.table.bend is None or model.point is None:
        return model
    u, v, w = grid.table.bend
    bend = drawn(u / grid.gamma) * np.exp(drawn(np.log(grid.gamma))) - gamma * drawn(v)
    bend += gamma * drawn(w) * rng.standard_normal(DRAWS)
    best = x.searchsorted(peak.x), y.searchsorted(peak.y)
    return Model(
        BentTail(**vars(model.draws), bend=bend, rho=-np.exp(y[column])),
        BentTail(
            **vars(model.point),
            bend=np.array([u[best] - peak.gamma * v[best]]),
            rho=-np.exp([peak.y]),
        ),
    )
