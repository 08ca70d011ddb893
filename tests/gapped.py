"""Seeded samples with gaps, and Zou et al.'s formulas exactly as printed, for tests to share."""

import numpy as np


def pareto(seed, size=2000, missing=0, among=None, gamma=0.5):
    """Largest first, without `missing` of the top `among` values."""
    rng = np.random.default_rng(seed)
    values = np.sort(rng.random(size) ** -gamma)[::-1]
    return np.delete(values, rng.choice(among or missing, missing, replace=False))


def codes(result):
    return {notice.code for notice in result.warnings}


def hill(values, k):
    return np.mean(np.log(values[:k])) - np.log(values[k])


def g(theta, delta):
    return np.ones_like(theta) if delta == 0 else 1 - delta / theta * np.log(theta / delta + 1)


def b(theta, delta, rho):
    if delta == 0:
        return 1 / (1 - rho) / theta**rho
    x = theta / delta
    return (1 + x * rho - (x + 1) ** rho) / (x * (1 - rho) * rho) / (delta + theta) ** rho


def v(x):
    return 1 / x - 2 * np.log(x + 1) / x**2 + 1 / (x * (x + 1))


def differenced(curve, theta):
    """Equation 9."""
    return curve - np.r_[0, theta[:-1] / theta[1:] * curve[:-1]]


def w(theta, delta):
    before = np.r_[0, theta[:-1]]
    if delta == 0:
        return 1 / (1 / theta - before / theta**2)
    return delta / (v(theta / delta) - (before / theta) ** 2 * np.r_[0, v(theta[:-1] / delta)])


def log_likelihood(hills, theta, k_n, alpha, delta, rho=None):
    """Equation 11 and the λ of equation 13. Without ρ there is no bias term, as in Xu et al."""
    weight = w(theta, delta)
    residual = differenced(hills, theta) - differenced(g(theta, delta), theta) / alpha
    lam = 0.0
    if rho is not None:
        f = differenced(b(theta, delta, rho), theta)
        lam = np.sqrt(k_n) * np.sum(weight * residual * f) / np.sum(weight * f**2)
        residual = residual - lam / np.sqrt(k_n) * f
    squares = alpha**2 * k_n * np.sum(weight * residual**2)
    return len(theta) * np.log(alpha) + np.sum(np.log(weight)) / 2 - squares / 2, lam
