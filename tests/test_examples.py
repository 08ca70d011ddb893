"""Each public function's docstring has an example, and it runs with `tg` and `np` imported."""

import doctest
import inspect

import matplotlib as mpl
import numpy as np
import pytest

import tailgap as tg


def public(module, prefix):
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.ismodule(thing):
            yield from public(thing, f"{prefix}.{name}")
        elif callable(thing):
            yield f"{prefix}.{name}", thing
        if inspect.isclass(thing):
            for member in (member for member in dir(thing) if not member.startswith("_")):
                yield f"{prefix}.{name}.{member}", getattr(thing, member)


def example(thing, name):
    text = thing.__doc__ if isinstance(thing.__doc__, str) else ""
    return doctest.DocTestParser().get_doctest(text, {"tg": tg, "np": np}, name, None, 0)


PUBLIC = dict(public(tg, "tg"))
SHOWN = [name for name, thing in PUBLIC.items() if example(thing, name).examples]


def test_every_public_function_has_an_example():
    functions = {
        name
        for name, thing in PUBLIC.items()
        if inspect.isfunction(thing) and "." not in thing.__qualname__
    }
    assert {"tg.fit", "tg.plots.survival"} <= functions
    assert sorted(functions - set(SHOWN)) == []


@pytest.mark.parametrize("name", SHOWN)
def test_the_example_prints_what_it_says(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mpl.use("agg")
    from matplotlib import pyplot

    said = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed = runner.run(example(PUBLIC[name], name), out=said.append).failed
    pyplot.close("all")
    assert not failed, "".join(said)
