"""The Python and the shell command that make a fit again."""

from __future__ import annotations

import shlex
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from tailgap.fitted import Fit
from tailgap.sample import Sample

_LEVEL = 0.95
_PYTHON_WIDTH = 72


def python_code(fit: Fit, last_line: str = "print(fit)") -> str:
    """A script. For data that came from memory it expects them under the name `data`."""
    source = fit.sample.source
    if source.example:
        reading = call("sample = tg.example", [repr(source.example)], {})
    else:
        origin = "data" if source.path is None else repr(source.path)
        reading = call("sample = tg.read", [origin], _reading(fit.sample))
    fitting = call("fit = tg.fit", ["sample"], _fitting(fit))
    return f"import tailgap as tg\n\n{reading}\n{fitting}\n{last_line}"


def shell_command(fit: Fit, verb: str = "fit", more: Sequence[str] = ()) -> str | None:
    """A command for a POSIX shell, or None for data that came from memory."""
    source = fit.sample.source
    if source.example:
        words = ["--example", source.example]
    elif source.path is not None:
        # A name that begins with a dash would be taken for an option.
        dashed = source.path.startswith("-") and source.path != "-"
        words = [f"./{source.path}" if dashed else source.path, *flags(_reading(fit.sample))]
    else:
        return None
    return shlex.join(["tailgap", verb, *words, *flags(_fitting(fit)), *more])


def call(function: str, arguments: Sequence[str], keywords: Mapping[str, Any]) -> str:
    """A Python call, on several lines if it is long."""
    parts = [*arguments, *(f"{name}={_literal(name, value)}" for name, value in keywords.items())]
    line = f"{function}({', '.join(parts)})"
    if len(line) <= _PYTHON_WIDTH:
        return line
    return f"{function}(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def _reading(sample: Sample) -> dict[str, Any]:
    options = {**sample.source.options, "tail": None if sample.tail == "upper" else sample.tail}
    return {name: value for name, value in options.items() if value is not None}


def _fitting(fit: Fit) -> dict[str, Any]:
    options = {
        "method": None if fit.method == "auto" else fit.method,
        **fit.options,
        "remove": fit.sample.removed or None,
        "level": None if fit.level == _LEVEL else fit.level,
    }
    return {name: value for name, value in options.items() if value is not None}


def flags(options: Mapping[str, Any]) -> list[str]:
    return [
        word
        for name, value in options.items()
        for word in (f"--{name.replace('_', '-')}", _word(value))
    ]


def _word(value: object) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return value if isinstance(value, str) else _literal("", value)


def _literal(name: str, value: object) -> str:
    """A value as Python. An array cannot be written out, so it goes by its keyword's name."""
    if isinstance(value, str):
        return repr(str(value))
    if isinstance(value, Integral):
        return repr(int(value))
    if isinstance(value, Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, list | tuple) and name != "counts":
        return f"[{', '.join(_literal(name, item) for item in value)}]"
    return name
