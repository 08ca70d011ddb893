"""The pool of processes: its limits, and that it outlives any job."""

import asyncio
import os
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
