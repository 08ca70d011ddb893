"""One figure that answers a question, with all that is needed to name and to write it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Call:
    """One figure, as the call of `Fit`'s method that gives it and that copied code shows."""

    label: str
    method: str
    arguments: tuple[float, ...]
    keywords: Mapping[str, Any] = field(default_factory=dict)
    in_data: Callable[[], float | None] | None = None
    phrase: str = ""
    """Its name within a sentence, where "the" and its label will not do."""
    unit: str = ""
    """What follows its value in a sentence."""
    gloss: str = ""
    """A sentence that keeps it apart from a figure that it could be taken for."""
    show: Callable[[float], str] | None = None
    """How to write it, if it is no plain number."""
    part: str = ""
    """For a further figure of one question, its name within the first one's JSON."""
    within: Mapping[str, float] = field(default_factory=dict)
    """If that part is a list, what tells its entries apart."""
    minor: bool = False
    """Whether another figure is the answer, so that only the long forms give this one."""
    under_limit: bool = False
    """Whether the method takes `truncated=True`."""
