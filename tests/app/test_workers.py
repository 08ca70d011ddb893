"""The pool of processes: its limits, and that it outlives any job."""

import asyncio
import os
import signal
import tempfile
import time

import pytest
from visiting import Call, run_async

import tailgap as tg
from tailgap.app.workers import StoppedError, Workers


def test_jobs_wait_their_turn_and_none_can_break_the_pool(tmp_path, capfd):
    async def main():
        workers, notes, begun = Workers(str(tmp_path), most=1), [], asyncio.Event()

        def run(*job):
            return workers.run(Call(*job), lambda text, _: notes.append(text), begun.set)

        first = await run(os.getpid)
        with pytest.raises(tg.TailgapError, match="Unknown example"):
            await run(tg.example, ("none",))
        with pytest.raises(tg.TailgapError, match="fault in tailgap") as caught:
            await run(open, ("/no/such/place",))
        assert "/no/such/place" not in str(caught.value)
        assert await run(print, ("no reply",)) is None
        litter = await run(tempfile.mkdtemp)

        begun.clear()
        endless = asyncio.create_task(run(time.sleep, (3600,), 0.3))
        await begun.wait()
        assert await run(os.getpid) != first
        assert "Waiting its turn" in notes
        with pytest.raises(StoppedError, match=r"limit of 0\.3 seconds"):
            await endless
        assert not os.path.exists(litter)
        with pytest.raises(StoppedError, match="ended early"):
            await run(os._exit, (1,))
        await workers.close()

    run_async(main())
    assert "/no/such/place" in capfd.readouterr().err
    assert list(tmp_path.iterdir()) == []


def quietly(workers, *job, begin=lambda: None):
    return workers.run(Call(*job), lambda *_: None, begin)


def test_workers_that_died_while_idle_are_replaced(tmp_path):
    async def main():
        workers = Workers(str(tmp_path), most=2)
        killed = set()
        for _ in range(2):
            for pid in set(await asyncio.gather(*(quietly(workers, os.getpid) for _ in range(4)))):
                assert pid not in killed
                killed.add(pid)
                os.kill(pid, signal.SIGTERM)
        assert await quietly(workers, abs, (-3,)) == 3
        await workers.close()

    run_async(main())
    assert list(tmp_path.iterdir()) == []


def test_a_worker_that_cannot_start_is_reported_and_not_tried_for_ever(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONMALLOC", "none that Python knows")

    async def main():
        workers = Workers(str(tmp_path), most=1)
        with pytest.raises(StoppedError, match="cannot start"):
            await quietly(workers, os.getpid)
        await workers.close()

    run_async(main())
    assert list(tmp_path.iterdir()) == []


def test_closing_ends_the_jobs_that_run_and_those_that_wait(tmp_path):
    async def main():
        workers, begun = Workers(str(tmp_path), most=1), asyncio.Event()
        jobs = [
            asyncio.create_task(quietly(workers, time.sleep, (3600,), begin=begun.set))
            for _ in range(2)
        ]
        await begun.wait()
        await workers.close()
        assert all(job.cancelled() for job in jobs)
        with pytest.raises(StoppedError, match="stopping"):
            await quietly(workers, os.getpid)

    run_async(main())
    assert list(tmp_path.iterdir()) == []
