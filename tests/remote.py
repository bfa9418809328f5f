import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest


@pytest.fixture
def remote():
    """A server on loopback. It records each request, and answers with `remote.reply(request)`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address, body = urlsplit(self.path), self.rfile.read(int(self.headers["Content-Length"] or 0))
            request = SimpleNamespace(
                path=address.path, query=dict(parse_qsl(address.query)), headers=self.headers, body=body
            )
            remote.requests.append(request)
            status, reply, *headers = remote.reply(request)
            content = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
            self.send_response(status)
            for name, value in [("Content-Length", len(content)), *headers]:
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

        do_POST = do_GET  # noqa: N815

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.handle_error = lambda *_: None  # A client that gave up has closed the connection.
        remote = SimpleNamespace(url=f"http://127.0.0.1:{server.server_port}", requests=[], reply=lambda _: (200, b""))
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield remote
        server.shutdown()
