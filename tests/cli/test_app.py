"""`tailgap app`, up to the point where it serves."""

import socket
import subprocess
import sys
import threading

import pytest
from click.testing import CliRunner

from tailgap.cli import app, cli


def run(*words, **more):
    return CliRunner().invoke(cli, ["app", *words], **more)


def test_help_loads_neither_matplotlib_nor_shiny():
    script = (
        "import sys; from tailgap.cli import cli\n"
        "for words in (['--help'], ['plot', '--help']): cli(words, standalone_mode=False)\n"
        "print({'matplotlib', 'shiny'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).endswith(b"set()\n")


def test_the_command_can_set_up_its_process_before_numpy_loads():
    code = "import sys, tailgap.cli; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "shiny", None)
    result = run()
    assert result.exit_code == 1
    assert 'pip install ".[app]"' in result.stderr


def test_a_busy_port_an_absent_file_and_a_stray_option_are_explained():
    pytest.importorskip("shiny")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        busy = run("--no-browser", "--port", str(taken.getsockname()[1]))
    for result, status, message in (
        (busy, 1, "Cannot listen on port"),
        (run("absent.csv"), 1, "There is no file absent.csv"),
        (run("--column", "loss"), 2, "needs a FILE"),
    ):
        assert result.exit_code == status
        assert message in result.stderr


def test_it_opens_a_browser_and_can_read_standard_input_twice(monkeypatch):
    serving = pytest.importorskip("tailgap.app.serving")
    opened, sizes = threading.Event(), []

    def serve(start, port, announce):
        announce("http://127.0.0.1:1/")
        sizes.extend(start.document.read({}).n for _ in range(2))

    monkeypatch.setattr(serving, "serve", serve)
    monkeypatch.setattr(app.webbrowser, "open", lambda address: opened.set())
    assert run("-", input="1\n2\n3\n").stdout == "http://127.0.0.1:1/\n"
    assert sizes == [3, 3]
    assert opened.wait(60)
