"""What a file holds, for a picker of sheets and columns."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass

from tailgap.io import files
from tailgap.io.findings import Findings
from tailgap.io.paths import expand
from tailgap.io.request import checked
from tailgap.io.tables.columns import Column, title, usual_column


@dataclass(frozen=True)
class Description:
    sheets: tuple[str, ...]
    """Empty unless the file is a workbook or an R file."""
    columns: tuple[str, ...]
    """Each is a value for `column=`: a name, or the position of a column that has none."""
    numeric: tuple[str, ...]
    """The columns that look like numbers."""
    sheet: str | None = None
    """The sheet that `columns` describes."""
    usual: str | None = None
    """The column that is read if none is named. None if that is not clear."""


def describe(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    header: int | None = None,
    edges: str | None = None,
) -> Description:
    """Look at the start of a file. Without `sheet`, the first that holds data is described."""
    request = checked(
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        separator=separator,
        header=header,
        edges=edges,
    )
    with files.start_session() as session:
        file, kind = files.prepare(expand([os.fspath(path)])[0], session)
        if book := files.open_book(file, kind, request, session):
            chosen, table = next(iter(book.candidates(request).items()))
            return _description(table.layout.columns, book.sheets, chosen)
        if kind == "npy":
            from tailgap.io.formats import npy

            return _description(npy.columns_of(file))
        return _description(
            files.open_table(file, kind, request, session, Findings()).layout.columns
        )


def _description(
    columns: Sequence[Column], sheets: Sequence[str] = (), sheet: str | None = None
) -> Description:
    titles = [title(columns, index) for index in range(len(columns))]
    numeric = [name for name, column in zip(titles, columns, strict=True) if column.numeric]
    return Description(tuple(sheets), tuple(titles), tuple(numeric), sheet, usual_column(columns))
