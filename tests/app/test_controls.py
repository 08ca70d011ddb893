"""What a box makes of its text."""

import pytest

import tailgap as tg

controls = pytest.importorskip("tailgap.app.controls", exc_type=ImportError)
(BOX,) = controls.QUESTION_FIELDS["exceedances"]


def typed(text):
    return BOX.value({BOX.name: lambda: text})


def test_a_number_may_be_written_as_results_are():
    found = typed("20,000, 500k 1.1M; 2bn 1,234,567.5 -3 2e3")
    assert found == [20_000, 500_000, 1_100_000, 2e9, 1_234_567.5, -3, 2000]


@pytest.mark.parametrize("text", ["0,995", "10,50", "1.234,5", "5kg", "k"])
def test_what_could_mean_something_else_is_refused(text):
    with pytest.raises(tg.TailgapError, match="takes numbers"):
        typed(text)
