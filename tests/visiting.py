"""A visitor without a browser, who speaks Shiny's protocol to a running app."""

import asyncio
import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from urllib.parse import urlsplit

from browsing import PATIENCE

FIRST = {
    "source": "example",
    "example": "flares",
    "pasted": "",
    "tail": "upper",
    "method": "auto",
    "level": "0.95",
    "k": None,
    "missing": None,
    "remove": 0,
    "plot": "survival",
}


def fetch(address, path="", body=None, **headers):
    """The status and text of a GET, or of a POST of `body`."""
    parts = urlsplit(address)
    connection = HTTPConnection(parts.netloc, timeout=PATIENCE / 1000)
    try:
        connection.request("GET" if body is None else "POST", parts.path + path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()
    finally:
        connection.close()


@contextmanager
def visitor(address, **inputs):
    from websockets.sync.client import connect

    parts = urlsplit(address)
    with connect(
        f"ws://{parts.netloc}/websocket/", proxy=None, max_size=None, max_queue=None
    ) as socket:
        yield Visitor(address, socket, {".clientdata_url_search": f"?{parts.query}", **inputs})


class Visitor:
    def __init__(self, address, socket, inputs):
        self.address, self.socket = address, socket
        self.heard, self.results, self.menus = "", "", {}
        self.id = json.loads(socket.recv())["config"]["sessionId"]
        socket.send(json.dumps({"method": "init", "data": {**FIRST, **inputs}}))

    def set(self, **inputs):
        self.results = ""
        self.socket.send(json.dumps({"method": "update", "data": inputs}))

    def listen(self, until):
        """The first message that satisfies `until`. Like a browser, it answers every new menu."""
        deadline = time.monotonic() + PATIENCE / 1000
        while True:
            try:
                text = self.socket.recv(deadline - time.monotonic())
            except TimeoutError:
                raise AssertionError(f"Still showing: {self.results[:2000]}") from None
            self.heard += text
            message = json.loads(text)
            for name, value in message.get("values", {}).items():
                if name == "results":
                    self.results = value["html"] if value else ""
                elif isinstance(value, dict):
                    self._answer(value["html"])
            if until(message):
                return message

    def _answer(self, html):
        found = re.findall(r'<select[^>]* id="(\w+)".*?value="(\d+)" selected', html, re.DOTALL)
        if new := {name: place for name, place in found if name not in self.menus}:
            self.menus |= new
            self.socket.send(json.dumps({"method": "update", "data": new}))

    def sees(self, words):
        if words not in self.results:
            self.listen(lambda _: words in self.results)

    def call(self, method, *arguments):
        self.socket.send(json.dumps({"method": method, "args": arguments, "tag": 1}))
        return self.listen(lambda message: "response" in message)["response"]

    def announce(self, name, size):
        return self.call("uploadInit", [{"name": name, "size": size, "type": ""}])

    def upload(self, name, content):
        self.set(source="upload")
        job = self.announce(name, len(content))["value"]
        assert fetch(self.address, job["uploadUrl"], content) == (200, "OK")
        assert "error" not in self.call("uploadEnd", job["jobId"], "file")


def run_async(coroutine):
    """Playwright may hold this thread's event loop, so the coroutine gets a thread of its own."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, asyncio.wait_for(coroutine, PATIENCE / 1000)).result()


@dataclass
class Call:
    """A job for a worker, which can import this module but not a test's."""

    function: object
    arguments: tuple = ()
    seconds: float | None = None
    note = "Working"

    def __call__(self):
        return self.function(*self.arguments)
