"""Samples with some of their largest values removed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.base.errors import OptionError, whole_number
from tailgap.base.keywords import spell_checked
from tailgap.studies.distributions import FAMILIES, checked_parameters


@dataclass(frozen=True)
class Design:
    """How a sample comes about: n values are drawn, and `missing` of the top `among` removed."""

    distribution: str
    n: int
    missing: int = 0
    parameters: Mapping[str, float] = field(default_factory=dict)
    among: int | None = None

    @property
    def label(self) -> str:
        title, gamma = FAMILIES[self.distribution].title, self.parameters.get("gamma")
        return title if gamma is None else f"{title}, α = {1 / gamma:g}"

    def complete(self, rng: np.random.Generator) -> Floats:
        """The sample before anything is removed."""
        return FAMILIES[self.distribution].draw(rng, self.n, **self.parameters)

    def observed(self, rng: np.random.Generator) -> Floats:
        """What is left, in the order drawn."""
        values = self.complete(rng)
        if not self.missing:
            return values
        among = self.among or self.missing
        top = np.argpartition(values, -among)[-among:]
        # The order within a partition depends on the processor, and the result must not.
        top = top[np.lexsort((top, values[top]))]
        return np.delete(values, rng.choice(top, self.missing, replace=False))

    def top(self, rng: np.random.Generator) -> Floats:
        """The positive values that are left, largest first."""
        values = self.observed(rng)
        return np.sort(values[values > 0])[::-1]


def checked_seed(seed: object) -> int:
    # An int is taken as it is: by way of a float, large seeds would fall together.
    if isinstance(seed, int | np.integer) and not isinstance(seed, bool) and seed >= 0:
        return int(seed)
    return whole_number("seed", seed)


@spell_checked
def simulate(
    distribution: str,
    n: int,
    *,
    missing: int = 0,
    among: int | None = None,
    seed: int = 0,
    gamma: float | None = None,
    alpha: float | None = None,
    rho: float | None = None,
    skew: float | None = None,
    sigma: float | None = None,
) -> Floats:
    """Draw n values, remove `missing` of the largest, and return the rest in the order drawn.

    Args:
        distribution: "pareto", "burr", "frechet", "gpd", "loglogistic", "cauchy", "student",
            "stable", "exponential" or "lognormal".
        n: The size before removal.
        missing: How many values to remove.
        among: Remove them at random from among this many top values. By default the very top go.
        seed: The same seed draws the same n values, whatever is then removed.
        gamma, alpha: The heaviness of the tail, as γ or as α = 1/γ. By default α is 2.5 for
            "student" (its degrees of freedom), 1.5 for "stable" and 2 for the others.
        rho: The second-order parameter of "burr"; −2 by default.
        skew: β of "stable", in the parametrisation S1; 1 by default.
        sigma: The standard deviation of the logarithm of "lognormal"; 1 by default.

    Raises:
        TailgapError: The arguments do not describe a sample.

    Example:
        >>> values = tg.simulate("pareto", 1000, missing=10, seed=1)
        >>> len(values), bool(values.max() < tg.simulate("pareto", 1000, seed=1).max())
        (990, True)
    """
    parameters = checked_parameters(
        distribution, {"gamma": gamma, "alpha": alpha, "rho": rho, "skew": skew, "sigma": sigma}
    )
    n, missing = whole_number("n", n, 1), whole_number("missing", missing)
    if missing >= n:
        raise OptionError(
            f"Removing {missing:,} of {n:,} values leaves none. n is the size before removal: "
            "raise it, or remove fewer."
        )
    if among is not None and not missing <= (among := whole_number("among", among, 1)) <= n:
        raise OptionError(
            f"among must lie from missing ({missing:,}) to n ({n:,}), not {among:,}. It is how "
            "many top values the missing ones are picked from."
        )
    rng = np.random.default_rng(checked_seed(seed))
    too_many = OptionError(f"n = {n:,} values do not fit in memory. Ask for fewer.")
    if n > np.iinfo(np.intp).max // 8:
        raise too_many
    try:
        with np.errstate(all="ignore"):
            values = Design(distribution, n, missing, parameters, among).observed(rng)
    except MemoryError:
        raise too_many from None
    if not (np.isfinite(values).all() and values.all()):
        raise OptionError(
            "With these parameters some values are too large or too small for a floating-point "
            "number. Choose less extreme ones."
        )
    return values
