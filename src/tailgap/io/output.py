"""Writing files: never over an input, and never by halves."""

import contextlib
import csv
import io
import math
import os
import stat
from collections.abc import Iterable, Sequence
from itertools import chain

from tailgap.base.errors import OptionError, TailgapError
from tailgap.io.findings import FileSource
from tailgap.io.paths import identity
from tailgap.samples.sample import Sample, Source

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_output(
    path: str | os.PathLike[str], content: str | bytes, *, sample: Sample | None = None
) -> None:
    """Write a whole file or none of it. Text is written as UTF-8.

    Raises:
        TailgapError: `path` is one of the files that `sample` was read from, or cannot be written.
    """
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not name or "\0" in name:
        raise OptionError(f"The output must be the path of a file, not {path!r}.")
    if sample is not None and identity(name) in _inputs(sample.source):
        raise OptionError(f"{name} is the input, and would be overwritten. Choose another name.")
    if os.path.isdir(name) or name.endswith(("/", os.sep)):
        raise OptionError(f"{name} is a folder. Give the name of a file to write.")
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    try:
        if os.path.exists(name) and not os.path.isfile(name):  # a pipe or a device
            with open(name, "wb") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(name), data)
    except FileNotFoundError:
        raise TailgapError(
            f"Cannot write {name}: its folder does not exist. Create it, or choose another."
        ) from None
    except OSError as error:
        raise TailgapError(
            f"Cannot write {name}: {error.strerror or error}. Choose another place."
        ) from None


def _inputs(source: Source) -> set[tuple[int, int]]:
    files = source.files + source.others if isinstance(source, FileSource) else ()
    return {found for path in files if (found := identity(path))}


def _replace(target: str, data: bytes) -> None:
    exists = os.path.exists(target)
    if exists and not os.access(target, os.W_OK):
        raise PermissionError("the file is read-only")
    draft = os.path.join(os.path.dirname(target), f".tailgap-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if exists:
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)


def csv_text(
    header: Sequence[str], rows: Iterable[Iterable[object]], *, guarded: bool = True
) -> str:
    """A table as CSV. If `guarded`, NaN is empty like None, and no text can run as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in chain([header], rows):
        writer.writerow(map(_cell, row) if guarded else row)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float) and math.isnan(value):
        return None
    if not isinstance(value, str):
        return value
    if value.startswith(("\t", "\r")) or value.lstrip().startswith(_FORMULA_STARTS):
        try:
            float(value)
        except ValueError:
            return f"'{value}"
    return value
