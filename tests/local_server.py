"""A server on this machine, which stands in for every publisher. No test reaches any other."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

from aced.addresses import offered


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.base = f"http://127.0.0.1:{self.server_port}"
        self.files = {}  # by path: bytes, or a function of the handler
        self.received = []  # each request's path and headers
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A client that hangs up is part of some tests."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.received.append((self.path, dict(self.headers)))
        file = self.server.files.get(urlsplit(self.path).path)
        if callable(file):
            file(self)
        else:
            self.answer(file or b"", 404 if file is None else 200)

    def answer(self, content, status=200, **headers):
        self.send_response(status)
        for name, value in ({"Content-Length": len(content)} | headers).items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


def redirect(to):
    return lambda handler: handler.answer(b"", 302, Location=to)


def socrata(table, most_rows=50_000):
    """As dev.socrata.com describes it: 1,000 rows unless told, and in no fixed order unless told."""

    def answer(handler):
        query = dict(parse_qsl(urlsplit(handler.path).query))
        rows = table if "$order" in query else table.sample(frac=1, random_state=len(handler.server.received))
        for column in query.keys() & set(table):
            rows = rows[rows[column] == query[column]]
        rows = rows.iloc[int(query.get("$offset", 0)) :].head(min(int(query.get("$limit", 1000)), most_rows))
        handler.answer(
            (rows.to_json(orient="records") if ".json" in handler.path else rows.to_csv(index=False)).encode()
        )

    return answer


@pytest.fixture
def host(monkeypatch):
    """It takes the CDC's place too."""
    started = Server()
    monkeypatch.setattr(offered, "CDC", started.base)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv(offered.ALLOWED, raising=False)
    yield started
    started.stop()


@pytest.fixture
def other_host(host):
    started = Server()
    yield started
    started.stop()
