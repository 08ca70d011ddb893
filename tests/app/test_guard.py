"""Whose requests the server answers. These call the guard in this process, with no socket."""

import asyncio

import pytest
from visiting import run_async

import tailgap as tg
from tailgap.app import limits
from tailgap.app.address import Site

Guard = pytest.importorskip("tailgap.app.guard", exc_type=ImportError).Guard

LOCAL, OPEN, PROXIED = Site(), Site("0.0.0.0"), Site(url="https://Team.example:443/tools/tg")


async def echo(scope, receive, send):
    await send({"type": "http.response.start", "status": 200, "headers": [], "path": scope["path"]})


def scope(kind="http", method="GET", path="/", **headers):
    pairs = {"host": "127.0.0.1:8000", **headers}.items()
    encoded = [(name.replace("_", "-").encode(), text.encode()) for name, text in pairs]
    return {"type": kind, "method": method, "path": path, "query_string": b"a=1"} | {
        "headers": encoded
    }


async def first_answer(guard, request):
    sent = asyncio.Queue()
    await guard(request, None, sent.put)
    return sent.get_nowait()


def answer(site, *request, **headers):
    return run_async(first_answer(Guard(echo, site), scope(*request, **headers)))


@pytest.mark.parametrize(
    ("site", "host", "origin", "admitted"),
    [
        (LOCAL, "127.0.0.1:8000", "http://127.0.0.1:8000", True),
        (LOCAL, "[::1]:9", "http://[::1]:9", True),
        (LOCAL, "localhost:8000", "http://localhost:8001", False),
        (LOCAL, "127.0.0.1:8000", "https://team.example", False),
        (LOCAL, "127.0.0.1:8000", "null", False),
        (LOCAL, "other.example:8000", "http://other.example:8000", False),
        (LOCAL, "localhost.other.example", "http://localhost.other.example", False),
        (OPEN, "desk.example:8000", "http://desk.example:8000", True),
        (OPEN, "desk.example:8000", "http://other.example", False),
        (PROXIED, "team.example", "https://team.example", True),
        (PROXIED, "127.0.0.1:8000", "https://team.example", True),
        (PROXIED, "team.example", "https://other.example", False),
        (PROXIED, "team.example", "http://team.example", False),
        (PROXIED, "other.example", "https://other.example", False),
    ],
)
def test_only_the_apps_own_page_is_answered(site, host, origin, admitted):
    assert answer(site, host=host, origin=origin)["status"] == (200 if admitted else 403)
    closed = answer(site, "websocket", host=host, origin=origin)["type"] == "websocket.close"
    assert closed != admitted


def test_a_forwarded_host_names_the_page_but_does_not_excuse_a_foreign_host():
    through = {"x_forwarded_host": "team.example", "origin": "https://team.example"}
    assert answer(LOCAL, **through)["status"] == 200
    assert answer(LOCAL, host="team.example", **through)["status"] == 403


def test_a_prefix_may_be_left_on_or_taken_off():
    for path in ("/tools/tg/app.js", "/app.js"):
        assert answer(PROXIED, "http", "GET", path)["path"] == "/app.js"
    moved = answer(PROXIED, "http", "GET", "/tools/tg")
    assert dict(moved["headers"])[b"location"] == b"/tools/tg/?a=1"


@pytest.mark.parametrize("url", ["team.example/tg", "ftp://a/", "https://a:b/", "https://a/?x=1"])
def test_a_bad_url_is_explained(url):
    with pytest.raises(tg.TailgapError, match="such as https://"):
        Site(url=url)


def test_the_page_may_fetch_nothing_else_and_an_upload_has_a_limit():
    assert b"default-src 'self'" in dict(answer(LOCAL)["headers"])[b"content-security-policy"]
    for status, size in ((200, limits.UPLOAD), (413, limits.UPLOAD + 1)):
        assert answer(LOCAL, "http", "POST", content_length=str(size))["status"] == status
    assert answer(LOCAL, "http", "POST", transfer_encoding="chunked")["status"] == 411


def test_visitors_are_limited_and_a_stalled_one_holds_up_nobody():
    async def main():
        told, never = asyncio.Queue(), asyncio.Event()

        async def app(request, receive, send):
            await echo(request, receive, send)
            if request["type"] == "websocket":
                await told.put("sent")
                await receive()

        async def stalled(message):
            await never.wait()

        guard, leave = Guard(app, LOCAL), asyncio.Event()
        visits = [guard(scope("websocket"), leave.wait, stalled) for _ in range(limits.VISITORS)]
        running = asyncio.gather(*visits)
        for _ in visits:
            await told.get()
        assert (await first_answer(guard, scope()))["status"] == 503
        assert (await first_answer(guard, scope("websocket")))["type"] == "websocket.close"
        assert (await first_answer(guard, scope(path="/session/1/download/json")))["status"] == 200
        leave.set()
        await running
        assert (await first_answer(guard, scope()))["status"] == 200

    run_async(main())
