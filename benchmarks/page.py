"""Writes a benchmark's table into the docs, between the two comments that bear its name."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def hardware(*packages: str) -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = found[1] if found else platform.processor()
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", *packages))
    return (
        f"Measured on {os.cpu_count()} cores of an {processor} ({platform.system()}), with Python "
        f"{platform.python_version()}, {versions}."
    )


def publish(name: str, text: str, *, write: bool) -> None:
    print(f"\n{text}\n", flush=True)
    if write:
        start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
        before, rest = PAGE.read_text(encoding="utf-8").split(start)
        PAGE.write_text(f"{before}{start}\n{text}\n{end}{rest.split(end)[1]}", encoding="utf-8")
