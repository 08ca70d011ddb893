"""Real Chromium and a real `tailgap app`, for the tests of the app and of the report."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

PATIENCE = 90_000
"""Milliseconds. Every wait is on a condition, so this matters only on a loaded machine."""

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--ignore-certificate-errors",  # the test's proxy signs its own
]
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


def _without_browser(reason):
    if os.environ.get("TAILGAP_REQUIRE_BROWSER") == "1":
        pytest.fail(f"{reason} TAILGAP_REQUIRE_BROWSER=1 forbids a skip.", pytrace=False)
    pytest.skip(reason)


@contextmanager
def chromium():
    """The browser in TAILGAP_CHROMIUM, else one on PATH, else Playwright's own."""
    try:
        from playwright.sync_api import expect, sync_playwright
    except ImportError:
        _without_browser("Playwright is not installed.")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        found = (os.environ.get("TAILGAP_CHROMIUM"), *map(shutil.which, _NAMES))
        path = next(filter(None, found), playwright.chromium.executable_path)
        if not os.path.isfile(path):
            _without_browser("No Chromium: install it, or set TAILGAP_CHROMIUM to its path.")
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def visit(browser, address, width=1280, height=900):
    """A new visitor's page. It must ask for nothing elsewhere, and meet no script error."""
    context = browser.new_context(viewport={"width": width, "height": height})
    context.set_default_timeout(PATIENCE)
    page = context.new_page()
    asked, faults = [], []
    context.on("request", lambda request: asked.append(request.url))
    page.on("websocket", lambda socket: asked.append(socket.url.replace("ws", "http", 1)))
    page.on("pageerror", lambda error: faults.append(str(error)))
    # A request that the page's policy blocks shows only here.
    page.on(
        "console",
        lambda line: line.type == "error" and faults.append((line.text, line.location["url"])),
    )
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    try:
        page.goto(address)
        yield page
    finally:
        context.close()
    assert asked
    own = (address.partition("?")[0], "data:", "blob:")
    assert [url for url in asked if not url.startswith(own)] == []
    assert not faults, faults


@contextmanager
def running_app(folder, *arguments, stop=signal.SIGINT):
    """The address of `tailgap app`, run in `folder`, with its temporary files in `folder`/tmp."""
    (folder / "tmp").mkdir()
    log = folder / "app.log"
    with log.open("w") as errors:
        process = subprocess.Popen(
            [sys.executable, "-m", "tailgap", "app", "--no-browser", *arguments],
            cwd=folder,
            env={**os.environ, "TMPDIR": str(folder / "tmp")},
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        )
    with process:
        try:
            address = process.stdout.readline().strip()
            assert address.startswith("http"), log.read_text()
            yield address
        finally:
            process.send_signal(stop)
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()
    assert "Traceback" not in log.read_text(), log.read_text()
    assert process.returncode in (0, 128 + signal.SIGTERM)
    assert list((folder / "tmp").iterdir()) == []
