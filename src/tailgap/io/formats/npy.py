"""numpy's .npy files, a slice at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tailgap.base.errors import TailgapError
from tailgap.io import memory
from tailgap.io.engines.degrees import DENSE, Degrees, degree_sample, report_broken
from tailgap.io.engines.duck import Session
from tailgap.io.engines.spool import Chunk, chunked_sample
from tailgap.io.findings import Findings, first_line
from tailgap.io.formats.streams import File
from tailgap.io.request import Request
from tailgap.io.tables.cells import as_text
from tailgap.io.tables.columns import Column, check_width, choose, choose_ends
from tailgap.samples.sample import Sample

_SLICE = 1 << 22


def _mapped(file: File) -> Any:
    try:
        array = np.load(file.path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # the header is Python source, which can fail in many ways
        raise TailgapError(
            f"Cannot read {file.name}: {first_line(error)}. Save a plain array of numbers with "
            "numpy.save. Pickled objects are never loaded."
        ) from None
    if array.ndim == 1 or (array.ndim == 2 and not array.dtype.names):
        return array.T if array.ndim == 2 and len(array) == 1 else array
    raise TailgapError(f"{file.name} has {array.ndim} dimensions. Save one column, or a table.")


def columns_of(file: File) -> tuple[Column, ...]:
    array = _mapped(file)
    if array.dtype.names:
        return tuple(Column(name, array.dtype[name].kind in "fiu") for name in array.dtype.names)
    width = 1 if array.ndim == 1 else array.shape[1]
    check_width(width, file.name)
    return (Column("", array.dtype.kind in "fiu"),) * width


def _slices(file: File, used: Sequence[int]) -> Iterator[list[Any]]:
    length = len(_mapped(file))
    for start in range(0, length, _SLICE):
        rows = _mapped(file)[start : start + _SLICE]  # mapped afresh, to release the last slice
        if rows.dtype.names:
            yield [np.array(rows[rows.dtype.names[index]]) for index in used]
        else:
            yield [np.array(rows.reshape(len(rows), -1)[:, index]) for index in used]
        file.progress.show(f"Reading {file.name}", start / length)


def read(files: Sequence[File], request: Request, session: Session, findings: Findings) -> Sample:
    request.refuse("a .npy file", "sheet", "decimal", "separator", "header", "encoding")
    if request.edges:
        return _degrees(files, request, Degrees(request.edges, session), findings)
    used = [choose(columns_of(file), request, file.name, findings).used for file in files]

    def chunks() -> Iterator[Chunk]:
        for file, indices in zip(files, used, strict=True):
            for values, *counts in _slices(file, indices):
                values = memory.floats(values, file.name)
                yield Chunk(0, values, memory.whole_counts(counts[0], values) if counts else None)

    blanks = sum(
        int(np.isnan(values).sum() if counts is None else counts[np.isnan(values)].sum())
        for _, values, counts in chunks()
    )
    return chunked_sample(chunks, sum(len(_mapped(file)) for file in files), blanks, request)


def _degrees(files: Sequence[File], request: Request, tally: Degrees, findings: Findings) -> Sample:
    edges = broken = 0
    for file in files:
        for ends in _slices(file, choose_ends(columns_of(file), request, file.name, findings)):
            whole = (ends[0] == ends[0]) & (ends[1] == ends[1])
            ends = [end[whole] for end in ends]
            edges, broken = edges + int(whole.sum()), broken + int((~whole).sum())
            if all(e.dtype.kind in "iu" and 0 <= e.min() <= e.max() < DENSE for e in ends):
                tally.add_numbered(*ends)
            else:
                pairs = zip(*(end.tolist() for end in ends), strict=True)
                tally.add_named([(as_text(source), as_text(target)) for source, target in pairs])
    report_broken(edges, broken, findings)
    return degree_sample(*tally.table(), request)
