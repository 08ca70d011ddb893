"""What a file holds, for a picker of sheets and columns."""

from __future__ import annotations

import os
from dataclasses import dataclass


@dataclass(frozen=True)
class Description:
    sheets: tuple[str, ...]
    """Empty unless the file is a workbook or an R file."""
    columns: tuple[str, ...]
    """Each is a value for `column=`."""
    numeric: tuple[str, ...]
    """The columns that look like numbers."""
    sheet: str | None = None
    """The sheet that `columns` describes."""


def describe(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Description:
    """Look at the start of a file."""
    with open(path, encoding=encoding or "utf-8") as stream:
        names, first = (stream.readline().strip().split(",") for _ in range(2))
    numeric = [n for n, cell in zip(names, first, strict=False) if cell.replace(".", "").isdigit()]
    return Description((), tuple(names), tuple(numeric))
