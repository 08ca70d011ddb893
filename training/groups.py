"""Which groups of families there are, and what each is learned from."""

from collections.abc import Sequence
from typing import NamedTuple

from training.corpus import Record
from training.family import Family
from training.real import learn_real
from training.textbook import heavy_law, learn_textbook, light_law

FEWEST_RECORDS = 10


class Group(NamedTuple):
    kinds: tuple[str, ...]
    domain: str | None
    families: int
    """More than a few did worse on records that they had not seen."""
    rank: int
    shrink: float
    """It is larger where the records are few, or alike."""
    widen: float
    """Of the covariance. A few records from a few sources understate how much new ones differ."""


REAL = {
    "column": Group(("column",), None, 3, 4, 0.01, 1.25),
    "environment": Group(("peaks", "maxima"), None, 2, 3, 0.05, 3.0),
    "network": Group(("column",), "network", 2, 3, 0.05, 1.25),
}


def textbook_groups() -> dict[str, list[Family]]:
    return {"light": learn_textbook(light_law, 3), "heavy": learn_textbook(heavy_law, 12)}


def real_groups(records: Sequence[Record], effort: float = 1.0) -> dict[str, list[Family]]:
    """Those that have enough records."""
    found = {}
    for name, group in REAL.items():
        own = [record for record in records if group.domain in (None, record.domain)]
        kinds = [[record.values for record in own if record.kind == kind] for kind in group.kinds]
        if sum(map(len, kinds)) >= FEWEST_RECORDS:
            present = [kind for kind in kinds if kind]
            found[name] = learn_real(
                present, group.families, group.rank, group.shrink, group.widen, effort
            )
    return found
