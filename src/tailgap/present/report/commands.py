"""The Python and the shell command that make a fit again."""

from __future__ import annotations

import os
import shlex
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from tailgap.base.keywords import flag_of
from tailgap.base.text import printable
from tailgap.estimators.registry import DEFAULT_METHOD
from tailgap.fits.answers import asked_calls
from tailgap.fits.questions import QUESTIONS, USUAL, Questions, is_sequence
from tailgap.fits.result import Fit
from tailgap.io.keywords import COLUMNS, READING
from tailgap.io.request import are_keys
from tailgap.samples.dates import parse_window
from tailgap.samples.sample import Sample, Source

_LEVEL = 0.95
_PYTHON_WIDTH = 72
_LISTED = 20
_ARRAYS = (*COLUMNS, "known_top")
"""The keywords that may hold an array."""


def python_code(fit: Fit, last_line: str = "print(fit)", questions: Questions = USUAL) -> str:
    """A script. For data that came from memory it expects them under the name `data`."""
    source, imports = fit.sample.source, "import tailgap as tg"
    if source.example:
        reading = call("sample = tg.example", [repr(source.example)], {})
        if more := _reading(fit.sample):
            reading += "\n" + call("sample = tg.read", ["sample"], more)
    else:
        names = file_names(source)
        origin = repr(names[0]) if names else "data"
        if len(names) > 1:
            imports = f"from pathlib import Path\n\n{imports}"
            origin = f"[{', '.join(f'Path({name!r})' for name in names)}]"
        reading = call("sample = tg.read", [origin], _reading(fit.sample))
    steps = [reading, call("fit = tg.fit", ["sample"], _fitting(fit))]
    if source.group:
        by, label = source.group
        keywords = {"by": by, **_reading(fit.sample), **_fitting(fit)}
        steps = [call("groups = tg.fit_by", [origin], keywords), f"fit = groups[{label!r}]"]
    return "\n".join([imports, "", *steps, last_line, *_asking(fit, questions)])


def _asking(fit: Fit, questions: Questions) -> list[str]:
    """A line that prints each figure of the headline."""
    lines = []
    for one in asked_calls(fit, questions):
        arguments = [_literal(one.method, number) for number in one.arguments]
        lines.append(f"print({call(f'fit.{one.method}', arguments, one.keywords)})")
    return lines


def shell_command(
    fit: Fit, verb: str = "fit", more: Sequence[str] = (), questions: Questions = USUAL
) -> str | None:
    """A command for a POSIX shell, or None where data or a role came from memory.

    No command fits one group alone, so that is None too.
    """
    source = fit.sample.source
    if source.group or any(_is_array(name, value) for name, value in source.options.items()):
        return None
    if source.example:
        words = ["--example", source.example, *flags(_reading(fit.sample))]
    elif names := file_names(source):
        # A name that begins with a dash would be taken for an option.
        words = [f"./{name}" if name.startswith("-") and name != "-" else name for name in names]
        words += flags(_reading(fit.sample))
    else:
        return None
    words += [*flags(_fitting(fit)), *question_flags(questions), *more]
    return " ".join(map(_quoted, ["tailgap", verb, *words]))


def _is_array(name: str, value: object) -> bool:
    return name in _ARRAYS and is_sequence(value) and not (name == "time" and are_keys(value))


def file_names(source: Source) -> list[str]:
    """The path or glob that was read, or every file where no one name stands for them all."""
    files = list(getattr(source, "files", ()))
    if source.path is None:
        return []
    return files if len(files) > 1 and os.path.abspath(source.path) in files else [source.path]


def call(function: str, arguments: Sequence[str], keywords: Mapping[str, Any]) -> str:
    """A Python call, on several lines if it is long."""
    parts = [*arguments, *(f"{name}={_literal(name, value)}" for name, value in keywords.items())]
    line = f"{function}({', '.join(parts)})"
    if len(line) <= _PYTHON_WIDTH:
        return line
    return f"{function}(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def _reading(sample: Sample) -> dict[str, Any]:
    options = {**sample.source.options, "tail": None if sample.tail == "upper" else sample.tail}
    if "decluster" in options:
        options["decluster"] = window(options["decluster"])
    return {name: value for name, value in options.items() if value is not None}


def window(decluster: object) -> str:
    """A length of time as text, also when it was given as a timedelta."""
    if isinstance(decluster, str):
        return decluster
    return f"{float(parse_window(decluster) / np.timedelta64(1, 'D'))!r}".removesuffix(".0") + "d"


def _fitting(fit: Fit) -> dict[str, Any]:
    options = {
        "method": None if fit.method == DEFAULT_METHOD else fit.method,
        **fit.options,
        "remove": fit.sample.removed or None,
        "level": None if fit.level == _LEVEL else fit.level,
    }
    return {name: value for name, value in options.items() if value is not None}


def flags(options: Mapping[str, Any]) -> list[str]:
    """For keywords of `read` and `fit`."""
    words = []
    for name, value in options.items():
        repeats = name in READING and READING[name].repeats and is_sequence(value)
        for one in value if repeats else [value]:
            words += [flag_of(name), _word(one)]
    return words


def question_flags(questions: Questions) -> list[str]:
    words = []
    for row in map(QUESTIONS.__getitem__, questions.keywords()):
        for parts in row.askings(questions):
            words += [row.flag, *map(_word, parts)]
    return words


def _quoted(word: str) -> str:
    """A page shows control characters as escapes, so such a word needs the shell's $'…' form."""
    if printable(word) == word:
        return shlex.quote(word)
    kept = (
        c if c.isprintable() and c not in "\\'" else "".join(f"\\x{b:02x}" for b in os.fsencode(c))
        for c in word
    )
    return f"$'{''.join(kept)}'"


def _word(value: object) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    if value == "\t":  # it would not survive being copied from a page
        return "tab"
    return value if isinstance(value, str) else _literal("", value)


def _literal(name: str, value: object) -> str:
    """A value as Python. An array cannot be written out, so it goes by its keyword's name."""
    if isinstance(value, str):
        return repr(str(value))
    if isinstance(value, bool):
        return repr(value)
    if isinstance(value, Integral):
        return repr(int(value))
    if isinstance(value, Real):
        text = repr(float(value)).removesuffix(".0")
        return 'float("inf")' if name and text == "inf" else text
    short = name == "known_top" and isinstance(value, list | tuple) and len(value) <= _LISTED
    if isinstance(value, list | tuple | set) and (short or not _is_array(name, value)):
        return f"[{', '.join(_literal(name, item) for item in value)}]"
    return name
