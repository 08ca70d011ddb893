"""Uploads and pasted text, and what the server turns away."""

import asyncio
import gzip
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import tailgap as tg
from tailgap.app.sources import UPLOAD_LIMIT, Folder, Start


@pytest.fixture
def folder():
    made = Folder()
    yield made
    made.close()


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n20\n300",
        "1.5,20,300",
        "[1.5, 20, 300]",
        " 1.5 20\t300\n",
        "1,5; 20; 300",
        "1,5 20 300",
        "name\tloss\na\t1.5\nb\t20\nc\t300\n",
    ],
)
def test_pasted_numbers(folder, text):
    assert folder.paste(text).read({}).top(3).tolist() == [300, 20, 1.5]


def test_an_upload_keeps_its_name_and_ending_and_stays_in_its_folder(folder):
    document = folder.upload("../my *.csv.gz")
    Path(document.path).write_bytes(gzip.compress(b"1\n2\n3\n"))
    sample = document.read({})
    assert (sample.n, sample.source.path) == (3, "my *.csv.gz")
    assert Path(document.path).parent.name == "upload"
    folder.close()
    assert not Path(document.path).exists()


def test_a_message_names_the_upload_and_not_its_place_on_the_server(folder):
    document = folder.upload("my claims.xlsx")
    Path(document.path).write_bytes(b"PK\x03\x04 not a workbook")
    with pytest.raises(tg.TailgapError, match=r"my claims\.xlsx") as caught:
        document.describe({})
    assert str(Path(document.path).parent) not in str(caught.value)


def first_answer(kind, method="GET", **headers):
    """Call the app in this process, with no socket."""
    app, sent = pytest.importorskip("tailgap.app.serving").create_app(Start()), []
    pairs = {"host": "127.0.0.1:8000", **headers}.items()
    scope = {"type": kind, "method": method, "path": "/", "query_string": b""}
    scope["headers"] = [(name.replace("_", "-").encode(), text.encode()) for name, text in pairs]

    async def send(message):
        sent.append(message)

    # Playwright may hold this thread's event loop, so the call gets a thread of its own.
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, app(scope, None, send)).result()
    return sent[0]


def test_the_server_answers_only_its_own_page_and_enforces_the_limit():
    page = first_answer("http")
    assert page["status"] == 200
    assert b"default-src 'self'" in dict(page["headers"])[b"content-security-policy"]
    assert first_answer("http", host="other.example")["status"] == 403
    assert first_answer("websocket", origin="http://other.example")["type"] == "websocket.close"
    assert first_answer("http", "POST", content_length=str(UPLOAD_LIMIT + 1))["status"] == 413
    assert first_answer("http", "POST", transfer_encoding="chunked")["status"] == 411
