"""A small reverse proxy on the loopback, with https and a path prefix, as nginx is by default."""

import re
import shutil
import socket
import socketserver
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress
from select import select

import pytest

PREFIX = "/team/tailgap/"


class _Handler(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError), self.server.tls.wrap_socket(self.request, True) as browser:
            start = b""
            while b"\r\n\r\n" not in start:
                if not (more := browser.recv(1 << 16)):
                    return
                start += more
            with socket.create_connection(("127.0.0.1", self.server.target)) as app:
                app.sendall(self._rewritten(start))
                while True:
                    for end in select([browser, app], [], [])[0]:
                        if not (data := end.recv(1 << 16)):
                            return
                        (app if end is browser else browser).sendall(data)

    def _rewritten(self, start):
        head, _, body = start.partition(b"\r\n\r\n")
        if PREFIX.encode() not in head.partition(b"\r\n")[0]:
            raise OSError("outside the prefix")
        head = head.replace(PREFIX.encode(), b"/", 1)
        head = re.sub(rb"(?i)\nHost: [^\r]*", b"\nHost: 127.0.0.1:%d" % self.server.target, head)
        head = re.sub(rb"(?i)\nConnection: keep-alive", b"\nConnection: close", head)
        return head + b"\r\n\r\n" + body


@contextmanager
def proxy(folder):
    """The server. It has the public `url`, and needs the app's port as its `target`."""
    if not shutil.which("openssl"):
        pytest.skip("No openssl to make a certificate.")
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key -out cert"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Handler, False) as server:
        server.daemon_threads, server.request_queue_size = True, 64
        server.server_bind()
        server.server_activate()
        server.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        server.tls.load_cert_chain(folder / "cert", folder / "key")
        server.url = f"https://127.0.0.1:{server.server_address[1]}{PREFIX}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
