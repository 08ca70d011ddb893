"""Hill's estimate against k: what a fitted tail expects of it, and the estimate corrected."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from tailgap.base.arrays import Floats, Ints
from tailgap.diagnostics.drawable import Band
from tailgap.diagnostics.ranks import (
    checked_fit,
    drawn_depth,
    local_counts,
    spread_ranks,
    trial_count,
)
from tailgap.estimators.hewe.moments import Increments
from tailgap.estimators.pareto.sums import log_spacings
from tailgap.fits.inside import risk_of
from tailgap.fits.result import Fit
from tailgap.samples.sample import refuse_roles

_POINTS = 60


def hill(fit: Fit, missing: float | None = None) -> Band:
    """What the fitted tail expects of Hill's estimate at each k (`x`) that the fit reaches.

    The gap is the fit's, or a sharp one of `missing`. For a Pareto tail this is
    `tailgap.hewe.mean` with its pointwise band. Where the fit lets the tail bend, each step of that
    process has its local γ, and within a partial gap its local count.

    Example:
        >>> fit = tg.fit((np.arange(1, 1001) / 1001) ** -0.5, "hill", k=200)
        >>> band = tg.curves.hill(fit, missing=25)
        >>> bool(band.value[0] < 0.1 < band.value[-1] < fit.gamma.value)
        True
    """
    ks, mean, deviation = _steps(fit, missing)
    mean = np.cumsum(mean) / ks
    spread = ndtri((1 + fit.level) / 2) * np.sqrt(np.cumsum(deviation**2)) / ks
    return Band(ks, mean, mean - spread, mean + spread, np.full(len(ks), True))


def hill_paths(fit: Fit, missing: float | None, paths: int) -> Floats:
    """Simulated paths around `hill`, one in each row, from a fixed seed."""
    ks, mean, deviation = _steps(fit, missing)
    noise = np.random.default_rng(0).standard_normal((paths, len(ks)))
    return np.cumsum(mean + deviation * noise, axis=1) / ks


def corrected(fit: Fit, ks: Ints) -> Floats:
    """Hill's estimate on the true ranks. For a sharp gap it is the path of `censored`."""
    spacings = log_spacings(risk_of(fit).sample.top(int(ks[-1]) + 1))
    ranks = np.arange(1.0, len(spacings) + 1)
    sums = np.cumsum((ranks + local_counts(fit, ranks)) * spacings)[ks - 1]
    return np.where(sums > 0, sums / ks, np.nan)


def _steps(fit: Fit, missing: float | None) -> tuple[Floats, Floats, Floats]:
    """Some k, and the mean and the deviation of what the ranks up to each add to k·H(k)."""
    risk = risk_of(checked_fit(fit))
    refuse_roles(risk.sample, "the curve that is expected of Hill's estimate")
    ranks = spread_ranks(drawn_depth(fit), _POINTS)
    ks = ranks.astype(np.float64)
    starts = np.r_[0.0, ks[:-1]]
    if missing is None:
        counts, shares = local_counts(fit, (starts + ks + 1) / 2), risk.positions(ranks)
    else:
        counts = np.full(len(ks), trial_count(missing))
        shares = (ks + counts) / (risk.sample.n + counts + 1)
    log_p = np.log(np.r_[shares[0] * (0.5 + counts[0]) / (1 + counts[0]), shares])
    tail = risk.model.point or risk.model.draws
    slopes = np.median(-np.diff(tail.log_quantile(log_p[:, None]), axis=0), axis=1) / np.diff(log_p)
    steps = Increments(starts, ks, counts)
    return ks, slopes * steps.mean, slopes * np.sqrt(steps.variance)
