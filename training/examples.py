"""What the trainer sees of a record: the blocks that a fit would, with nothing missing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tailgap.base.arrays import Floats
from tailgap.estimators.auto.blocks import cut_blocks
from tailgap.estimators.gaps import Gap
from tailgap.samples.sample import Sample

THRESHOLDED, SUBSAMPLED, POWER = 0.3, 0.4, 0.15
"""How often only a record's top is shown, or a random part, and the spread of the log power that it
is raised to. Each is as likely a data set as the record itself, and a corpus is small."""
_SMALLEST = 100


class Examples(NamedTuple):
    """A row for each example, and a column for each block."""

    y: Floats
    """The log slope."""
    noise: Floats
    u: Floats
    rank: Floats
    """How many values lie above the block. It is −1 where a short example is padded."""
    cut: Floats
    """The blocks above this rank are to be foreseen from the others."""


def design(values: Floats) -> Floats:
    """The first four rows of `Examples`, for values in falling order."""
    blocks = cut_blocks(Sample(values, None, len(values)))
    w, noise, u = blocks.expect(Gap(*np.zeros((3, 1, 1))), np.zeros((1, 1), bool))
    return np.vstack([np.log(blocks.falls / w), noise, u, blocks.rows.edges[:-1]])


def _varied(values: Floats, rng: np.random.Generator) -> Floats:
    def size() -> int:
        return int(_SMALLEST * (len(values) / _SMALLEST) ** rng.random())

    if len(values) > 2 * _SMALLEST and rng.random() < THRESHOLDED:
        values = values[: size()]
    if len(values) > 2 * _SMALLEST and rng.random() < SUBSAMPLED:
        values = values[np.sort(rng.choice(len(values), size(), replace=False))]
    return values


def draw_examples(
    kinds: Sequence[Sequence[Floats]], count: int, rng: np.random.Generator
) -> Examples:
    """So many variants of these records, equally many of each kind."""
    designs, cuts = [], []
    for i in range(count):
        records = kinds[i % len(kinds)]
        values = _varied(records[int(rng.integers(len(records)))], rng)
        designs.append(design(values))
        designs[-1][0] += rng.normal(0, POWER)
        cuts.append([4 * max(len(values) / 24, 2) ** rng.random()])
    table = np.empty((4, count, max(one.shape[1] for one in designs)))
    table[:] = np.array([0, 1, 0.5, -1])[:, None, None]
    for i, one in enumerate(designs):
        table[:, i, : one.shape[1]] = one
    return Examples._make([*table, np.array(cuts)])
