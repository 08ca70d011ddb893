"""What a file holds, for a picker of sheets and columns."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from tailgap.io import files
from tailgap.io.engines.duck import start_session
from tailgap.io.findings import Findings
from tailgap.io.paths import expand
from tailgap.io.request import checked
from tailgap.io.roles import ROLES
from tailgap.io.tables.columns import title, usual_column
from tailgap.io.tables.hints import named_roles
from tailgap.io.times import likely_parts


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
    dates: tuple[str, ...] = ()
    suggested: Mapping[str, str] = field(default_factory=dict)
    """For keywords of `read` such as `weights`, a column that is named like one."""


def describe(path: str | os.PathLike[str], **reading: Any) -> Description:
    """Look at the start of a file. Without `sheet`, the first that holds data is described."""
    request, first = checked(**reading), expand([os.fspath(path)])[0]
    with start_session() as session:
        file, kind = files.prepare(first, session)
        if book := files.open_book(file, kind, request, session):
            sheet, table = next(iter(book.candidates(request).items()))
        else:
            tables = files.open_tables([(file, kind)], request, session, Findings())
            sheet, table = None, next(tables)
    titles = {title(table.columns, index): column for index, column in enumerate(table.columns)}
    suggested = {ROLES[role].option: name for role, name in named_roles(table.columns).items()}
    if parts := likely_parts(list(titles)):
        suggested["time"] = ",".join(parts)
    return Description(
        tuple(book.sheets if book else ()),
        tuple(titles),
        tuple(name for name, column in titles.items() if column.numeric),
        sheet,
        usual_column(table, request),
        tuple(name for name, column in titles.items() if column.dated),
        suggested,
    )
