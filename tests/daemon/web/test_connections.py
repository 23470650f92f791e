"""Clients that connect and then say little or nothing."""

import select
import socket
from contextlib import ExitStack, contextmanager

import httpx
import pytest
from prometheus_client import CollectorRegistry

from daemon.common.clock import system_clock
from daemon.database import DatabaseReader
from daemon.web import connections, serve

PATIENCE_S = 60


@contextmanager
def clients(folder, count):
    database, registry = DatabaseReader(folder), CollectorRegistry()
    options = {"database": database, "registry": registry, "timezone": lambda: "UTC"}
    with serve(host="127.0.0.1", port=0, now=system_clock, **options) as url, ExitStack() as stack:
        address = ("127.0.0.1", httpx.URL(url).port)
        made = (socket.create_connection(address, PATIENCE_S) for _ in range(count))
        yield url, [stack.enter_context(each) for each in made]


@pytest.mark.parametrize(
    "sent", [b"", b"GET /heal", b"GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\nGET /heal"]
)
def test_a_request_has_a_deadline(tmp_path, monkeypatch, sent):
    monkeypatch.setattr(connections, "REQUEST_DEADLINE_S", 0.3)
    with clients(tmp_path, 1) as (_, [client]):
        client.sendall(sent)
        with client.makefile("rb") as reply:
            assert reply.read().count(b"HTTP/1.1") <= 1


def test_idle_connections_are_capped_and_keep_nobody_out(tmp_path, monkeypatch):
    monkeypatch.setattr(connections, "REQUEST_DEADLINE_S", 600)
    monkeypatch.setattr(connections, "MAX_CONNECTIONS", 10)
    with clients(tmp_path, 60) as (url, idle):
        assert httpx.get(f"{url}healthz", trust_env=False, timeout=PATIENCE_S).status_code == 200
        assert len(select.select(idle, [], [], 0)[0]) == 51
