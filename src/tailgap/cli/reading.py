"""The FILE argument and the reading options, which are the same for every command."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click
import numpy as np

from tailgap.io import read
from tailgap.sample import TAILS


def reads_sample(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command FILE and the reading options. It receives the result as `sample`."""

    @click.argument("file")
    @click.option("--tail", type=click.Choice(TAILS), default="upper")
    @functools.wraps(command)
    def wrapper(file: str, tail: str, **others: Any) -> None:
        command(sample=read(np.loadtxt(file), tail=tail), **others)

    return wrapper
