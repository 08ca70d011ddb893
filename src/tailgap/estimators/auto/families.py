"""The learned prior: families of curves for the log slope of the Pareto QQ-plot.

`make train` writes them to `data/families.json`, in groups by what they were learned from.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tailgap.base.arrays import Floats
from tailgap.estimators.auto import priors
from tailgap.estimators.auto.laplace import KNOTS
from tailgap.samples.description import declustered
from tailgap.samples.sample import Sample

Groups: TypeAlias = Mapping[str, Sequence[Mapping[str, Any]]]


class Families(NamedTuple):
    """The first axis of each array runs over the families."""

    log_weight: Floats
    mean: Floats
    precision: Floats
    roughness: Floats
    """The four numbers of `shapes`."""
    real: NDArray[np.bool_]
    """Whether it was learned from real records, and not from textbook laws."""
    heavy: NDArray[np.bool_]
    """Whether its laws have a γ, which is the slope at the last knot."""
    borrowed: NDArray[np.bool_]
    """Whether it is real, but not of the field's own group."""

    def only(self, chosen: NDArray[np.bool_]) -> Families:
        parts: list[Any] = [x[chosen] for x in self]
        return Families(*parts)

    def for_rows(self, rows: int) -> Families:
        less = np.log(min(rows / priors.LONG_RECORD, 1))
        return self._replace(log_weight=self.log_weight + less * self.borrowed)

    def likeliest(self) -> Families:
        """The heavy textbook family with the most weight, and the other that has."""
        most = [self.log_weight[part].max() for part in (self.heavy, ~self.heavy)]
        return self.only(self.log_weight == np.where(self.heavy, *most))


def shapes(roughness: Floats, noise: Floats, u: Floats) -> Floats:
    """The Gamma shape of each case, family and block: 1 over its squared relative error.

    Clumps of values multiply the sampling `noise` of a block with many rows. No curve is exact, so
    there is a floor, and the bumps of real data, which grow towards the body.
    """
    clumps, floor, bumps, growth = roughness.T[:, :, None]
    noise, u = noise[:, None], u[:, None]
    error = noise * (1 + clumps * np.maximum(1 - noise, 0)) + floor
    shape: Floats = 1 / (error + bumps * np.exp(growth * np.sqrt(u)))
    return shape


def weighed(groups: Groups, weights: Mapping[str, float], field: str = "general") -> Families:
    """One prior from these groups. A covariance is stored as the rows of its Cholesky factor."""
    members = [(name, family) for name in weights for family in groups[name]]
    root = np.zeros((len(members), len(KNOTS), len(KNOTS)))
    root[:, *np.tril_indices(len(KNOTS))] = [family["root"] for _, family in members]
    whitening = np.linalg.inv(root)
    names = np.array([name for name, _ in members])
    real = ~np.isin(names, ("light", "heavy"))
    own = names == field if field in weights else real
    return Families(
        np.log([weights[name] * family["weight"] for name, family in members]),
        np.array([family["mean"] for _, family in members]),
        whitening.transpose(0, 2, 1) @ whitening,
        np.array([family["roughness"] for _, family in members]),
        real,
        names == "heavy",
        real & ~own,
    )


def shipped() -> Groups:
    groups: Groups = json.loads((files("tailgap") / "data" / "families.json").read_bytes())
    return groups


@cache
def learned(field: str) -> Families:
    return weighed(shipped(), priors.GROUP_WEIGHTS[field], field)


def usual_field(sample: Sample) -> str:
    """The field that the way of reading the data implies."""
    if sample.source.options.get("edges"):
        return "network"
    return "environment" if declustered(sample) else "general"
