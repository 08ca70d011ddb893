"""From a path, a glob or several of them to the files that they name."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

from tailgap.base.errors import TailgapError

_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")
_TABLE_LOGS = {
    "_delta_log": "a Delta Lake",
    "metadata/*.metadata.json*": "an Iceberg",
    ".hoodie": "a Hudi",
}


def expand(names: Sequence[str]) -> list[str]:
    """The files that these name, each once. A path that exists is never taken for a glob."""
    found: dict[object, str] = {}
    for name in names:
        for path in _matches(name):
            found.setdefault(identity(path) or path, path)
    if len(found) > 1 or not all(map(os.path.isfile, names)):  # one part may be asked for by name
        for folder in {Path(path).parent for path in found.values() if path.endswith(".parquet")}:
            _refuse_table_folder(folder)
    return list(found.values())


def _refuse_table_folder(folder: Path) -> None:
    """Such a table keeps the parts that it has replaced, and only its log says which count."""
    for place in (start := folder.resolve(), *start.parents):
        for pattern, kind in _TABLE_LOGS.items():
            if os.access(place, os.R_OK) and any(place.glob(pattern)):
                raise TailgapError(
                    f"{place} is {kind} table, whose Parquet files include rows that were deleted "
                    "or replaced. Open it with its engine, such as Spark, Polars or DuckDB, and "
                    "pass that frame to tailgap.read; or export the table as plain Parquet."
                )


def one_name(names: Sequence[str]) -> str:
    """What to call several files: a glob that matches just them, or else the first."""
    if len(names) > 1:
        shared = os.path.commonprefix  # characters are meant, not folders
        start = shared(list(names))
        end = shared([name[len(start) :][::-1] for name in names])[::-1]
        pattern = f"{glob.escape(start)}*{glob.escape(end)}"
        if sorted(glob.glob(pattern)) == sorted(names):
            return pattern
    return names[0]


def identity(path: str) -> tuple[int, int] | None:
    """What is the same for a file and for every link to it."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else None


def _matches(name: str) -> list[str]:
    if name == "-":
        return [name]
    path = name if os.path.lexists(name) else os.path.expanduser(name)
    if os.path.isdir(path):
        return _parts(path)
    if os.path.exists(path):
        return [path]
    if _URL.match(name):
        raise TailgapError(f"{name} is an address. Download the file, then give its path.")
    if "\0" not in path and re.search(r"[*?[]", path):
        files = sorted(filter(os.path.isfile, glob.glob(path, recursive=True)))
        if files:
            return files
        raise TailgapError(f"No file matches {name}. Check the pattern and the folder.")
    shown = name if len(name) < 300 and name.isprintable() else f"{name[:60]!r}"
    raise TailgapError(f"There is no file {shown or repr(name)}. Check the name and the folder.")


def _parts(folder: str) -> list[str]:
    """A Parquet data set, as Spark and Dask write one."""
    parts = glob.glob(os.path.join(glob.escape(folder), "**", "*.parquet"), recursive=True)
    files = sorted(
        part
        for part in filter(os.path.isfile, parts)
        if not any(step.startswith("_") for step in os.path.relpath(part, folder).split(os.sep))
    )
    if not files:
        raise TailgapError(
            f"{folder} is a folder with no Parquet files. Give a file, or a pattern such as "
            f'"{os.path.join(folder, "*.csv")}".'
        )
    return files
