"""The summary of a lazy frame or of Parquet files, computed by the engine that holds them."""

from collections.abc import Callable, Iterator
from typing import Any

import narwhals as nw
import numpy as np

from tailgap.base.arrays import Floats, Ints
from tailgap.base.formatting import counted, datum
from tailgap.io import memory, policies
from tailgap.io.engines import duck
from tailgap.io.engines.degrees import report_broken
from tailgap.io.engines.summary import entries, rounded
from tailgap.io.findings import Findings
from tailgap.io.intake import Intake
from tailgap.io.request import Request
from tailgap.io.roles import FALSE, NO_CENTS, ROLES, TRUE, UNREADABLE, Parts, require_exact, select
from tailgap.io.tables.columns import Choice
from tailgap.io.tables.table import RawTable
from tailgap.io.tables.totals import is_sum
from tailgap.samples.build import refuse_infinite

_MOST_UNGROUPED = 5_000_000
_TYPES = dict.fromkeys(("value", "low", "high", "count", "weight", "square"), np.float64)
_EXCUSED = 2 * UNREADABLE
"""Stands for a flag that is one of the words in `blank`."""
x = nw.col("value")


def collect(frame: nw.LazyFrame[Any]) -> Parts:
    if frame.implementation.is_duckdb():  # narwhals would need pyarrow
        return dict(zip(frame.columns, duck.arrays(frame.to_native()), strict=True))
    # Polars holds every row in memory unless it is told to stream.
    streaming = {"engine": "streaming"} if frame.implementation.is_polars() else {}
    found = frame.collect(None, **streaming)
    return {name: memory.array(found[name].to_native()) for name in found.columns}


def size(frame: nw.LazyFrame[Any]) -> int:
    if frame.implementation.is_dask():
        return len(frame.to_native())
    return int(collect(frame.select(rows=nw.len()))["rows"][0])


def _column(role: str, name: str, dtype: Any, request: Request) -> nw.Expr:
    flags = request.flags
    if role == "group":
        return nw.col(name).cast(nw.String).fill_null("")
    if (dtype.is_numeric() or dtype == nw.Boolean) and not (role == "censored" and flags):
        return nw.col(name).cast(nw.Float64)
    word = nw.col(name).cast(nw.String).fill_null("").str.strip_chars().str.to_lowercase()
    bare = word.str.replace_all(NO_CENTS, "")
    if flags:
        return (
            nw.when(word.is_in(sorted(flags)) | bare.is_in(sorted(flags))).then(1.0).otherwise(0.0)
        )
    blank = nw.when(word.is_in(sorted(request.words) or [""]) & (word != "")).then(_EXCUSED)
    other = blank.otherwise(nw.when(word != "").then(UNREADABLE))
    false = nw.when(bare.is_in(FALSE)).then(0.0).otherwise(other)
    return nw.when(bare.is_in(TRUE)).then(1.0).otherwise(false)


class FrameEngine:
    """Applies the rules of `Intake`, in the engine. `refuse` makes the error for a broken one."""

    def __init__(
        self,
        table: RawTable,
        choice: Choice,
        intake: Intake,
        refuse: Callable[[str, int], Exception],
    ) -> None:
        self._name, self._intake, self._refuse = table.name, intake, refuse
        request, schema = intake.request, table.lazy.collect_schema()
        rows = table.lazy.select(
            **{role: _column(role, f"c{i}", schema[f"c{i}"], request) for role, i in choice.items()}
        )
        for role in sorted(choice.keys() & {"value", "cap"}) if request.codes else ():
            coded = nw.col(role).is_in(request.codes).fill_null(False)
            rows = rows.with_columns(nw.when(~coded).then(nw.col(role)).alias(role))
        self._faults = [role for role in choice if ROLES[role].valid]
        if self._faults:
            rows = rows.with_columns(nw.col("value", *self._faults).fill_nan(None))
        tallies = dict[str, nw.Expr]()
        for role in self._faults:
            cell, rule = nw.col(role), ROLES[role]
            valid = cell.is_null() if rule.optional else ~cell.is_null()
            obeyed = rule.valid(cell.fill_null(1.0)) if rule.valid else valid
            valid = (valid | obeyed) if rule.optional else (valid & obeyed)
            bad = ~valid & ~x.is_null()
            if request.codes or request.words:
                excused = cell.is_in([*request.codes, _EXCUSED]).fill_null("" in request.words)
                tallies[f"without_{role}"] = nw.col(f"without_{role}")
                rows = rows.with_columns((bad & excused).alias(f"without_{role}"))
                rows = rows.with_columns(value=nw.when(~nw.col(f"without_{role}")).then(x))
            rows = rows.with_columns(
                nw.when(valid).then(cell).otherwise(1.0).alias(role), bad.alias(f"bad_{role}")
            )
        self._loss = x
        if "deductible" in choice or request.deductible is not None:
            own = nw.col("deductible").fill_null(0.0) if "deductible" in choice else None
            own = nw.lit(request.deductible, nw.Float64) if own is None else own
            rows = rows.with_columns(deductible=own)
            self._loss = nw.when(x > 0).then(x + nw.col("deductible")).otherwise(x)
        flags = {}
        if "censored" in choice:
            flags["censored"] = tallies["flagged"] = nw.col("censored") == 1
        if "cap" in choice:
            paid, share = (
                (request.signed(each) / nw.col("cap")).fill_null(0.0).fill_nan(0.0)
                for each in (x, self._loss)
            )
            tallies["over"] = paid > 1 + policies.PRECISION
            for place, near in enumerate(policies.just_below(share)):
                tallies[f"near_{place}"] = near & ~flags["censored"] if flags else near
            flags["censored"] = (share >= 1 - policies.PRECISION) | flags.get("censored", False)
        flags |= {name: tally.cast(nw.Int32) for name, tally in tallies.items()}
        self._tallies = list(tallies)
        if "weight" in choice:
            weight = nw.col("weight") * (nw.col("count") if "count" in choice else 1.0)
            flags |= {"weight": weight, "square": weight * nw.col("weight")}
        self._rows = rows.with_columns(**flags) if flags else rows
        self._keys = [name for name in ("censored", "group") if name in self._rows.columns]
        self._sums = [name for name in ("count", "weight", "square") if name in self._rows.columns]

    def _grouped(self, rows: nw.LazyFrame[Any], keys: list[str], *more: nw.Expr) -> Parts:
        sums = {"count": nw.len(), **{name: nw.col(name).sum() for name in self._sums}}
        return self._collect(rows.group_by(*self._keys, *keys).agg(*more, **sums))

    def _collect(self, rows: nw.LazyFrame[Any]) -> Parts:
        found = collect(rows)
        for name in found.keys() - {"group", "bin", *self._tallies}:
            found[name] = np.ma.filled(found[name].astype(_TYPES.get(name, np.bool_)), np.nan)
        if "group" in found:
            self._labels = [*dict.fromkeys(found["group"].tolist())]
            found["group"] = self._intake.codes("group", found["group"])
        return found

    def _bins(self) -> tuple[Parts, list[str]]:
        """The histogram, and its columns that are no part of an entry."""
        request = self._intake.request
        more = {"bin": rounded(request.size(x))}
        if request.tail == "both":
            more["below"] = (x < 0).fill_null(False)
        keys = [*more, *(f"bad_{role}" for role in self._faults)]
        ends = x.min().alias("low"), x.max().alias("high")
        tallies = (nw.col(name).sum() for name in self._tallies)
        bins = self._grouped(self._rows.with_columns(**more), keys, *ends, *tallies)
        return bins, [*keys, *self._tallies]

    def histogram(self) -> Iterator[Parts]:
        intake, (bins, extra) = self._intake, self._bins()
        if np.isinf([bins["low"], bins["high"]]).any():
            refuse_infinite(size(self._rows.filter((x.abs() > 1.79e308) & ~x.is_nan())))
        if "count" not in self._sums:
            bins = self._without_total(bins)
        for role in self._faults:
            if bins[f"bad_{role}"].any():
                raise self._refuse(role, size(self._rows.filter(nw.col(f"bad_{role}"))))
        if "deductible" in self._rows.columns:  # only now, since a total is a sum of payments
            paid = self._rows.filter(~x.is_null()).select(nw.col("deductible").max().fill_null(0.0))
            intake.deductible = max(intake.deductible, float(collect(paid)["deductible"][0]))
            self._rows = self._rows.with_columns(value=self._loss)
            bins, extra = self._bins()

        def tallied(start: str) -> list[int]:
            return [int(bins[name].sum()) for name in self._tallies if name.startswith(start)]

        intake.add_rows(bins["count"].sum())
        intake.flagged += sum(tallied("flagged"))
        intake.warn_of_excess(sum(tallied("over")), self._name)
        intake.warn_of_incomplete(sum(tallied("without")), self._name)
        policies.warn_of_pile(tallied("near"), self._name, intake.findings)
        yield {name: part for name, part in bins.items() if name not in extra}

    def _without_total(self, bins: Parts) -> Parts:
        """Drop the most extreme value if it sums the others. The bins nearly always rule it out."""
        low, high, count = np.nan_to_num(bins["low"]), np.nan_to_num(bins["high"]), bins["count"]
        place = np.maximum(high, -low).argmax()
        value, terms = float(low[place]), int(count[low != 0].sum()) - 1
        with np.errstate(over="ignore", invalid="ignore"):
            least, most = float((low * count).sum()), float((high * count).sum())
        slack = (most - least) / 2
        if count[place] > 1 or not is_sum(value, least + slack - value, terms, slack):
            return bins
        total = collect(self._rows.select(x.fill_nan(None).sum()))["value"][0]
        if not is_sum(value, float(total) - value, terms):
            return bins
        self._intake.findings.warn(
            "total_row",
            f"Left out a total row: {datum(value)} is the sum of the {counted(terms, 'other')}.",
        )
        self._rows = self._rows.filter((x != value) | x.is_null())
        return select(bins, np.arange(len(count)) != place)

    def top(self, floors: Floats, expected: float) -> Iterator[Parts]:
        sizes, floors = self._intake.request.size(x), np.minimum(floors, 1.79e308)
        rows = self._rows.filter((sizes >= float(floors.min())) & ~x.is_nan())
        if "group" in self._keys:
            own = floors[self._intake.codes("group", np.array(self._labels, object))].tolist()
            floor = nw.col("group").replace_strict(
                self._labels, own, default=1.79e308, return_dtype=nw.Float64
            )
            # Given as plain names, narwhals 2.11 would not quote the word "group" for DuckDB.
            groups = self._rows.select(nw.col("group")).unique().with_columns(floor=floor)
            rows = rows.join(groups, on="group").filter(sizes >= nw.col("floor"))
        if expected > _MOST_UNGROUPED:
            yield entries(self._grouped(rows, ["value"]))
        else:
            found = self._collect(rows.select(nw.col("value", *self._keys, *self._sums)))
            yield entries(found if len(found) > 1 else {"value": np.sort(found["value"])})


def degrees(
    frame: nw.LazyFrame[Any], ends: tuple[int, int], weights: tuple[int, int], findings: Findings
) -> tuple[Ints, Ints]:
    """Each degree, and how many nodes have it."""
    pairs = frame.select(a=nw.col(f"c{ends[0]}"), b=nw.col(f"c{ends[1]}"))
    kinds = pairs.collect_schema()
    for end in (end for end in "ab" if kinds[end].is_float()):
        pairs = pairs.with_columns(nw.col(end).fill_nan(None))
        require_exact(collect(pairs.select(nw.col(end).abs().max()))[end])
    whole = pairs.drop_nulls()
    for end in (end for end in "ab" if kinds[end] in (nw.String, nw.Categorical, nw.Enum)):
        whole = whole.filter(nw.col(end).cast(nw.String) != "")
    report_broken(edges := size(whole), size(pairs) - edges, findings)
    if kinds["a"] != kinds["b"]:
        numbers = kinds["a"].is_numeric() and kinds["b"].is_numeric()
        whole = whole.select(nw.all().cast(nw.Int64 if numbers else nw.String))
    halves = [
        whole.select(node=nw.col(end)).with_columns(weight=nw.lit(weight, nw.Int64))
        for end, weight in zip("ab", weights, strict=True)
    ]
    nodes = nw.concat(halves).group_by("node").agg(degree=nw.col("weight").sum())
    found = collect(nodes.group_by("degree").agg(nodes=nw.len()))
    return found["degree"], found["nodes"]
