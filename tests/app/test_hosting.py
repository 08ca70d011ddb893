"""The app as a team would use it: behind a proxy, with long work, and stopped by its owner."""

import json
import os
import re
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest
from browsing import chromium, running_app, visit
from proxying import proxy
from visiting import fetch, visitor

VALUES = "".join(f"{(300 / i) ** 0.5}\n" for i in range(1, 301))


@pytest.mark.browser
@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_behind_a_proxy_work_can_be_cancelled_and_a_stop_leaves_nothing(tmp_path):
    given, own = tmp_path / "given.txt", tmp_path / "own.txt"
    for file in (given, own):
        file.write_text(VALUES)
    with chromium() as browser, proxy(tmp_path) as front, ExitStack() as tabs:
        from playwright.sync_api import expect

        with running_app(tmp_path, given.name, "--url", front.url, stop=signal.SIGTERM) as address:
            assert address.startswith(f"{front.url}?token=")
            given.unlink()
            os.mkfifo(given)  # reading it now lasts as long as this test likes
            log = tmp_path / "app.log"
            front.target = int(re.search(r"127\.0\.0\.1:(\d+)", log.read_text())[1])

            direct = f"http://127.0.0.1:{front.target}/"
            with (
                visitor(address.replace(front.url, direct), source="given") as hasty,
                open(given, "wb", buffering=0) as pipe,  # opens once a worker is reading
            ):
                hasty.set(source="example")  # work that nobody wants now is stopped unasked
                hasty.sees("12,773 values")
                with pytest.raises(BrokenPipeError):
                    pipe.write(b"1\n")

            owner = tabs.enter_context(visit(browser, address))
            expect(owner.locator("header")).to_contain_text("Your data go to this server")
            with open(given, "wb", buffering=0) as pipe:
                with visitor(direct) as other:
                    other.sees("12,773 values")
                expect(owner.locator(".shiny-notification")).to_contain_text("Opening the file")
                owner.get_by_role("button", name="Cancel").click()
                expect(owner.locator("#results")).to_contain_text("Cancelled.")
                with pytest.raises(BrokenPipeError):  # so the reader is really gone
                    pipe.write(b"1\n")
            given.unlink()
            given.write_text(VALUES)
            owner.get_by_role("button", name="Run it again").click()
            expect(owner.locator("#before .subject")).to_contain_text("given.txt: 300 values")

            owner.get_by_role("radio", name="Upload").check()
            owner.set_input_files("#file", own)
            expect(owner.locator("#before .subject")).to_contain_text("own.txt: 300 values")
            with owner.expect_download() as started:
                owner.get_by_role("link", name="JSON").click()
            assert json.loads(Path(started.value.path()).read_text())["n"] == 300
            assert list(tmp_path.glob("tmp/**/own.txt"))
        # running_app has checked that no temporary file is left.
        expect(owner.locator("#notice")).to_contain_text("The app has stopped")


def test_another_host_and_no_token_without_a_file(tmp_path):
    pytest.importorskip("shiny")
    with running_app(
        tmp_path, "--host", "localhost", stop=getattr(signal, "SIGHUP", signal.SIGINT)
    ) as address:
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/", address)
        assert "stay on this computer" in fetch(address)[1]
        assert fetch(address, Host="other.example")[0] == 403


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_it_stops_quietly_in_the_middle_of_a_job(stop, tmp_path):
    pytest.importorskip("shiny")
    given = tmp_path / "given.txt"
    given.write_text(VALUES)
    with ExitStack() as outliving:
        with running_app(tmp_path, given.name, stop=stop) as address:
            given.unlink()
            os.mkfifo(given)
            outliving.enter_context(visitor(address, source="given"))
            pipe = outliving.enter_context(open(given, "wb", buffering=0))  # a worker is reading
        with pytest.raises(BrokenPipeError):
            pipe.write(b"1\n")
    assert "ERROR" not in (tmp_path / "app.log").read_text()
