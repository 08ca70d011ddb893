"""All that was released is still there. Each line of released_interface.txt names one thing."""

import inspect
import re
from functools import cache
from pathlib import Path

import pytest

import tailgap as tg
from tailgap.cli import cli

LINES = Path(__file__).with_name("released_interface.txt").read_text("utf-8").splitlines()


def has_name(line):
    """tg.fit, tg.Fit.gamma, tg.fit(k=), tg.fit(data at 0) or tg.fit(k optional)."""
    path, argument, claim = re.fullmatch(r"tg\.([\w.]+)(?:\((\w+)(.*)\))?", line).groups()
    thing = tg
    for name in path.split("."):
        if name in getattr(thing, "__dataclass_fields__", ()):
            return True
        if name not in getattr(thing, "__all__", dir(thing)):
            return False
        thing = getattr(thing, name)
    if argument is None:
        return True
    parameters = inspect.signature(thing).parameters
    if (found := parameters.get(argument)) is None:
        return False
    if claim == "=":
        return found.kind in (found.POSITIONAL_OR_KEYWORD, found.KEYWORD_ONLY)
    if claim == " optional":
        return found.default is not found.empty
    place = list(parameters).index(argument)
    return found.kind is found.POSITIONAL_OR_KEYWORD and claim == f" at {place}"


def has_flag(line):
    _, name, flag = line.split()
    command = cli.get_command(None, name)
    context = command.context_class(command)
    return any(flag in parameter.opts for parameter in command.get_params(context))


@cache
def record(function):
    if function == "claims":
        asked = {"years": [100], "layers": [(5e5, 1e6)], "top_shares": [0.01]}
        return tg.fit(tg.example("claims")).to_dict(**asked)
    if function == "groups":
        return tg.fit_by(tg.simulate("pareto", 1000, seed=1), by=[0, 1] * 500).to_dict()
    return getattr(tg, function)(tg.example("words")).to_dict()


def has_field(line):
    """json fit.quantiles[].low, where [] stands for a list's first entry."""
    function, *keys = line.removeprefix("json ").split(".")
    found = record(function)
    try:
        for key in keys:
            found = found[key[:-2]][0] if key.endswith("[]") else found[key]
    except (LookupError, TypeError):
        return False
    return True


CHECKS = {
    "tg.": has_name,
    "tailgap ": has_flag,
    "json ": has_field,
    "method ": lambda line: line.split()[1] in tg.METHODS,
}


def is_there(line):
    return next(check for start, check in CHECKS.items() if line.startswith(start))(line)


def test_nothing_released_is_gone():
    assert len(LINES) > 1000
    assert [line for line in LINES if not is_there(line)] == []


@pytest.mark.parametrize(
    "line",
    [
        "tg.Fit.beta",
        "tg.fit(colour=)",
        "tg.fit(data optional)",
        "tg.fit(method at 0)",
        "tg.fit(k at 2)",
        "tailgap fit --colour",
        "json fit.quantiles[].mean",
        "method magic",
    ],
)
def test_a_loss_would_be_noticed(line):
    assert not is_there(line)
