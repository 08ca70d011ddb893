"""The one way in: tables to batches, batches to valid rows, and large data to a summary."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from tailgap.base.errors import TailgapError
from tailgap.base.keywords import flag_of
from tailgap.io import limits, policies, times
from tailgap.io.engines.degrees import DENSE, Degrees, report_broken
from tailgap.io.engines.duck import Session
from tailgap.io.engines.spool import Spool, new_store
from tailgap.io.engines.summary import Engine, SpoolEngine, summarise
from tailgap.io.findings import quoted
from tailgap.io.intake import Intake, fault
from tailgap.io.memory import floats
from tailgap.io.roles import ROLES, TIMES, Batch, Parts, joined
from tailgap.io.tables import hints
from tailgap.io.tables.columns import Choice, choose, choose_ends, for_table
from tailgap.io.tables.table import RawTable
from tailgap.io.tables.totals import leave_out_totals
from tailgap.samples.rows import NO_ROW


def gather(tables: Iterable[RawTable], intake: Intake, session: Session) -> tuple[Parts, Any]:
    """Every row in order, and None; or a summary, and how many rows of each group are exact."""
    request = intake.request
    if request.edges:
        degrees, nodes = _degrees(tables, intake, session)
        tally = {"value": degrees.astype(np.float64), "count": nodes.astype(np.int64)}
        return {**tally, "row": np.full(len(nodes), NO_ROW)}, None
    store, whole = session.cleanup.enter_context(new_store()), bool(request.in_memory)
    spools, engines, sources = list[Spool](), list[Engine](), list[tuple[str, list[str]]]()
    for table in tables:
        whole |= table.held
        intake.request = for_table(request, table)
        choice = choose(table, intake.request, intake.findings)
        intake.columns = {role: table.columns[index] for role, index in choice.items()}
        hints.unused_roles(table, choice, request, intake.findings)
        others = (column for i, column in enumerate(table.columns) if i not in choice.values())
        intake.findings.unused = tuple(column.name for column in others)
        intake.findings.series = hints.series_column(table, choice)
        if engine := _engine(table, choice, intake, sum(spool.size for spool in spools)):
            engines.append(engine)
        else:
            spools.append(Spool(None if whole else store))
            sources.append((table.name, [intake.columns[r].name for r in TIMES if r in choice]))
            _fill(spools, table, choice, intake, session)
    if engines or not (whole or sum(spool.size for spool in spools) <= request.keep):
        with session.watching("Summarising"):
            parts, exact = summarise([*engines, SpoolEngine(spools, request)], intake)
    else:
        parts, exact = _whole(spools, sources, intake), None
    intake.require_flagged()
    policies.warn_of_deductible(parts, intake.deductible, intake.findings)
    return parts, exact


def _engine(table: RawTable, choice: Choice, intake: Intake, held: int) -> Engine | None:
    """The table's own engine, unless its rows are few or have to be read one by one."""
    if table.lazy is None:
        return None
    for column in (table.columns[index] for role, index in choice.items() if ROLES[role].numeric):
        if column.text or not column.numeric:
            if table.streams:
                return None
            raise TailgapError(
                f"Column {quoted(column.name)} of {table.name} does not hold numbers. Cast it to "
                "a numeric type, or choose another."
            )
    from tailgap.io.engines import lazy

    size = lazy.size(table.lazy)
    _require_room(held + size, intake)
    if size <= intake.request.keep or intake.request.in_memory:
        return None

    def refuse(role: str, count: int) -> TailgapError:
        for batch in _array_batches(table, choice) if table.streams or size <= limits.ROWS else ():
            intake.take(batch, table.name)
            intake.finish(table.name)
        return fault(role, f"each of {count:,} rows of {table.name}")

    return lazy.FrameEngine(table, choice, intake, refuse)


def _require_room(rows: int, intake: Intake) -> None:
    if (option := intake.request.in_memory) and rows > limits.ROWS:
        raise TailgapError(
            f"{option}= ({flag_of(option)}) needs every row in memory, and there are more than "
            f"{limits.ROWS:,}, which is the limit. Leave it out, read a part of the data, or load "
            "the columns yourself and pass those."
        )


def _array_batches(table: RawTable, choice: Choice) -> Iterator[Batch]:
    assert table.slices is not None
    first = 1
    for arrays in table.slices(list(choice.values()), limits.SLICE):
        parts = dict(zip(choice, arrays, strict=True))
        for role in (role for role in choice if ROLES[role].numeric):
            name = table.columns[choice[role]].name
            parts[role] = floats(parts[role], f"column {quoted(name)}" if name else table.name)
        yield Batch(np.arange(first, first := first + len(parts["value"])), parts)


def _fill(
    spools: list[Spool], table: RawTable, choice: Choice, intake: Intake, session: Session
) -> None:
    """Read a table into the last spool, less its totals."""
    spool, findings, reader = spools[-1], intake.findings, None
    numbers = [table.columns[index] for role, index in choice.items() if ROLES[role].numeric]
    if table.slices is None or any(column.text for column in numbers):
        from tailgap.io.tables.values import ValueReader

        reader = ValueReader(table, choice, intake.request, findings)
    for batch in reader.batches(session) if reader else _array_batches(table, choice):
        if len(batch.rows):
            spool.add(intake.take(batch, table.name))
            _require_room(0 if table.held else sum(each.size for each in spools), intake)
    if table.totals:
        leave_out_totals(spool, reader.signs if reader else None, table.name, findings)
    if reader:
        reader.refuse_gap(spool)
        spool.unread = reader.unread
    intake.finish(table.name, spool.dropped.tolist())
    hints.possible_counts(table, choice, spool, findings)
    if "deductible" in choice or intake.request.deductible is not None:
        largest = (float(part.max()) for _, part in spool.filled("deductible"))
        intake.deductible = max([intake.deductible, *largest])
        spool.adjust = policies.losses  # only now, since a total is a sum of payments


def _whole(spools: list[Spool], sources: list[tuple[str, list[str]]], intake: Intake) -> Parts:
    """`sources` has the name of each spool's table, and those of its columns of dates."""
    pieces, dated = list[Parts](), list[times.DateColumns]()
    request, start = intake.request, 0
    few = sum(spool.size for spool in spools) <= request.keep or request.decluster is not None
    for where, names in sources:
        if (spool := spools.pop(0)).size:  # each is let go once it is copied
            pieces.append(parts := joined({**batch.parts, "row": batch.rows} for batch in spool))
            columns = [parts.pop(role) for role in TIMES if role in parts]
            dated.append(times.DateColumns(columns, names, rows := parts.pop("row"), where))
            if few:  # the sample will keep them, and the caller may change its own arrays
                parts |= {role: parts[role].copy() for role in ("value", "weight") if role in parts}
                positions, size = spool.positions(rows)
                parts["row"], start = start + positions, start + size
    if "time" in intake.request.roles:
        dates = times.dates_of(dated, intake.request, intake.findings)
        for parts, table, time in zip(pieces, dated, dates, strict=True):
            undated = np.flatnonzero(np.isnat(time) & ~np.isnan(parts["value"]))
            parts |= {"time": time, "value": intake.leave_out(table.rows, parts["value"], undated)}
            intake.finish(table.where)
    return joined(pieces or [{"value": np.zeros(0)}])


def _degrees(tables: Iterable[RawTable], intake: Intake, session: Session) -> tuple[Any, Any]:
    """Each degree, and how many nodes have it."""
    request, findings = intake.request, intake.findings
    tally = Degrees(str(request.edges), session)
    for table in tables:
        if table.slices is None:
            from tailgap.io.tables.edges import EdgeReader

            EdgeReader(table, request, findings).read(tally, session)
            continue
        ends = choose_ends(table, request, findings)
        if table.lazy is not None and table.alone and not _is_dense(table, ends):
            from tailgap.io.engines import lazy

            with session.watching("Counting degrees"):
                return lazy.degrees(table.lazy, ends, tally.weights, findings)
        sizes = [tally.add(*pair) for pair in table.slices(ends, limits.SLICE)]
        report_broken(sum(size[0] for size in sizes), sum(size[1] for size in sizes), findings)
    with session.watching("Counting degrees"):
        return tally.table()


def _is_dense(table: RawTable, ends: tuple[int, int]) -> bool:
    """Whether a file starts with nodes that an array tallies faster than its engine would."""
    start = next(table.slices(ends, limits.HEAD_ROWS), []) if table.slices and table.streams else []
    return bool(start) and all(
        end.dtype.kind in "iu" and np.ma.filled((end >= 0) & (end < DENSE), True).all()
        for end in start
    )
