"""A scripted web server on loopback, and a short way to ask a source."""

import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
from pydantic import TypeAdapter

from forecasts import LoadSource, Request
from forecasts.sources import http
from forecasts.sources.choices import RenewableSource, SeriesSource, WindSource

START = datetime(2026, 3, 2, 12, tzinfo=UTC)
SOURCES = {"load": TypeAdapter(LoadSource), "wind": TypeAdapter(WindSource)}
SOURCES |= {"renewable": TypeAdapter(RenewableSource), "price": TypeAdapter(SeriesSource)}
SOURCES |= {"limit": SOURCES["price"], "temperature": SOURCES["wind"], "direction": SOURCES["wind"]}


@dataclass
class Seen:
    path: str
    query: dict[str, str]
    headers: Message
    at_s: float


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts, server = urlsplit(self.path), self.server
        self.query = dict(parse_qsl(parts.query))
        server.seen.append(Seen(parts.path, self.query, self.headers, time.monotonic()))
        step = server.steps.pop(0) if len(server.steps) > 1 else server.steps[0]
        with suppress(OSError):
            step(self) if callable(step) else self.reply(*step)

    def reply(self, status, body="", headers=()):
        body = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.seen, self.steps, self.closing = [], [], threading.Event()

    def plays(self, *steps):
        """A step is `(status, body, headers)` or a function of the handler. The last repeats."""
        self.steps = list(steps)

    def hang(self, _handler):
        self.closing.wait(60)


def serve():
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(http, "_BACKOFF", lambda _: 0.001)
    yield from serve()


@pytest.fixture
def other_server():
    yield from serve()


@pytest.fixture(scope="session")
def ask():
    """`ask(kind, **keys)` builds a source from config keys, and fetches from 12:00 on 2 March."""

    def ask(kind, *, start=START, hours=24, seconds=30, name="W1", **keys):
        source = SOURCES[kind].validate_python(keys)
        deadline = time.monotonic() + seconds
        return source.fetch(
            Request(name=name, kind=kind, start=start, hours=hours, deadline=deadline)
        )

    return ask
