"""Work on several cores."""

import os
from functools import partial

import pytest

import tailgap as tg
from tailgap.base.parallel import in_order


def test_a_worker_that_is_killed_gives_a_plain_error_and_the_next_run_works():
    jobs = [partial(abs, -i) for i in range(6)]
    with pytest.raises(tg.TailgapError, match="ended early"):
        list(in_order([*jobs, partial(os._exit, 1), *jobs], 2))
    assert list(in_order(jobs, 2)) == list(range(6))
