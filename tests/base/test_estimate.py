"""An estimate in a string, in JSON and in a notebook."""

import math
from types import SimpleNamespace

import pytest

from tailgap import Estimate

FOUND = Estimate(1234.567, 0.5, 20_000)
FAR = Estimate(5, 3, math.inf, note="Why.", reliable=False)


@pytest.mark.parametrize(
    ("spec", "text"),
    [
        ("", "1,230 (0.500 to 20,000)"),
        (".2f", "1234.57 (0.50 to 20000.00)"),
        (",.0f", "1,235 (0 to 20,000)"),
        ("+.1e", "+1.2e+03 (+5.0e-01 to +2.0e+04)"),
        ("22.0f", "     1235 (0 to 20000)"),
        ("*<25", "1,230 (0.500 to 20,000)**"),
    ],
)
def test_a_format_applies_to_each_number_and_a_width_to_the_whole(spec, text):
    assert format(FOUND, spec) == text


def test_a_wrong_format_is_an_error():
    with pytest.raises(ValueError, match="format code"):
        format(FOUND, "d")


def test_the_caution_goes_wherever_the_figure_does():
    assert str(FAR) == "5.00 (3.00 or more) [do not rely on this]. Why."
    assert f"{FAR:.0f}" == "5 (3 or more) [do not rely on this]"
    assert "reliable=False" in repr(FAR)
    assert FAR.to_dict() == {
        "value": 5,
        "low": 3,
        "high": None,
        "reliable": False,
        "note": "Do not rely on this. Why.",
    }


def test_a_notebook_gets_short_figures_and_repr_keeps_every_digit():
    shown = []
    for stack in ([FAR], [(FAR,), FAR]):
        FAR._repr_pretty_(SimpleNamespace(text=shown.append, stack=stack), False)
    assert shown == [str(FAR), "5.00 (3.00 or more) [do not rely on this]"]
    assert repr(FOUND) == "Estimate(value=1234.567, low=0.5, high=20000.0)"
