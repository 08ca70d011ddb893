"""What the reader has to say about an input."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from tailgap.base.errors import TailgapError
from tailgap.base.estimate import Doubt, Notice
from tailgap.samples.sample import Source

SHOWN = 5
MOST_UNREADABLE = 100


@dataclass(frozen=True)
class FileSource(Source):
    """A source that also knows every file behind it, so that no output overwrites one."""

    files: tuple[str, ...] = field(default=(), repr=False)
    others: tuple[str, ...] = field(default=(), repr=False)
    """Those of the known top."""


@dataclass
class Cited:
    """How many rows there are of some kind, and the first few."""

    count: int = 0
    first: int = 0
    shown: list[str] = field(default_factory=list)

    def add(self, row: int, text: object, remark: str = "") -> None:
        self.count, self.first = self.count + 1, self.first or row
        if len(self.shown) < SHOWN:
            self.shown.append(f"row {row} ({'' if text is None else quoted(text)}{remark})")

    def __str__(self) -> str:
        return listing(self.shown, self.count)


@dataclass
class Findings:
    """Filled in as an input is read."""

    column: str | None = None
    unused: tuple[str, ...] = ()
    """The names of the columns that have no role."""
    series: str | None = None
    """An unused column that could tell several series apart."""
    notes: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def merged_warnings(self) -> tuple[Notice, ...]:
        """One warning for each code, however many files gave it."""
        merged = []
        for code in dict.fromkeys(notice.code for notice in self.warnings):
            alike = [notice for notice in self.warnings if notice.code == code]
            messages = list(dict.fromkeys(notice.message for notice in alike))
            more = [f"There are {len(messages) - 3:,} more like these."] if messages[3:] else []
            gravest = next((notice for notice in alike if isinstance(notice, Doubt)), alike[0])
            merged.append(replace(gravest, message=" ".join(messages[:3] + more)))
        return tuple(merged)


def quoted(cell: object, most: int = 50) -> str:
    """The user's text, short enough for a message and with no control characters."""
    text = str(cell)
    return repr(text if len(text) <= most else f"{text[: most - 3]}...")


def listing(items: Sequence[str], total: int | None = None, most: int = SHOWN) -> str:
    """'a, b and 7 more'."""
    shown = items[:most]
    hidden = (len(items) if total is None else total) - len(shown)
    return ", ".join(shown) + (f" and {hidden:,} more" if hidden > 0 else "")


def names_listing(names: Iterable[str]) -> str:
    return listing([quoted(name, 80) for name in names], most=40)


@contextmanager
def explained(task: str, advice: str, *kinds: type[BaseException]) -> Iterator[None]:
    """Turn another library's errors, of any kind unless some are given, into one of ours."""
    try:
        yield
    except (TailgapError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        if kinds and not isinstance(error, kinds):
            raise
        pass_on_interrupt(error)
        said = (str(error).strip().splitlines() or [type(error).__name__])[0][:200].rstrip(".:")
        raise TailgapError(f"Cannot {task}: {said}. {advice}") from error


def pass_on_interrupt(error: BaseException) -> None:
    """DuckDB turns Ctrl-C into an error of its own. Turn it back."""
    if type(error).__name__ == "InterruptException" or str(error) == "Query interrupted":
        raise KeyboardInterrupt from None


def tolerated(unreadable: int, readable: int) -> bool:
    """A few: five, or one in a hundred up to a hundred in all, and never the majority."""
    return unreadable <= min(max(5, readable // 100), MOST_UNREADABLE, readable)
