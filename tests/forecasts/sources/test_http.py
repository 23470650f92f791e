"""Retries, time limits and size limits, which all services share."""

import gzip
import time
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from forecasts import SourceUnavailableError

CSV = "time,value\n2026-03-02T12:00Z,100\n2026-03-02T13:00Z,110\n"
GOOD = (200, CSV)


@pytest.fixture
def get(ask, server):
    return lambda **keys: list(ask("load", source="url", url=server.url, **keys).values.values())


@pytest.mark.parametrize("status", [408, 429, 500, 502, 503, 504])
def test_a_passing_failure_is_tried_again(server, get, status):
    server.plays((status, "busy"), (status, "busy"), GOOD)
    assert get() == [100, 110]
    assert len(server.seen) == 3


@pytest.mark.parametrize("retries", [0, 2])
def test_tries_are_bounded(server, get, retries):
    server.plays((500,))
    with pytest.raises(SourceUnavailableError, match="HTTP 500 Internal Server Error"):
        get(retries=retries)
    assert len(server.seen) == retries + 1


@pytest.mark.parametrize("status", [400, 401, 403, 404])
def test_a_refusal_is_not_tried_again(server, get, status):
    server.plays((status, "no"))
    with pytest.raises(SourceUnavailableError, match=f"HTTP {status}"):
        get()
    assert len(server.seen) == 1


def test_retry_after_is_waited_for(server, get):
    server.plays((429, "", {"Retry-After": "1"}), GOOD)
    assert get() == [100, 110]
    assert server.seen[1].at_s - server.seen[0].at_s >= 1


@pytest.mark.parametrize("as_date", [False, True])
def test_a_wait_past_the_deadline_ends_the_tries(server, get, as_date):
    date = format_datetime(datetime.now(UTC) + timedelta(minutes=10), usegmt=True)
    server.plays((429, "", {"Retry-After": date if as_date else "600"}), GOOD)
    with pytest.raises(SourceUnavailableError, match=r"HTTP 429.*asks to wait [56]\d\d s"):
        get()
    assert len(server.seen) == 1


@pytest.mark.parametrize("header", ["soon", "-5", "²", "Mon, 02 Mar 1998 12:00:00 GMT"])
def test_a_useless_retry_after_does_not_end_the_tries(server, get, header):
    server.plays((503, "", {"Retry-After": header}), GOOD)
    assert get() == [100, 110]


def test_a_hang_costs_one_try(server, get):
    server.plays(server.hang, GOOD)
    assert get(timeout_s=0.3, retries=10) == [100, 110]


def test_the_deadline_cuts_a_longer_timeout(server, get):
    server.plays(server.hang)
    with pytest.raises(SourceUnavailableError, match="in time"):
        get(timeout_s=3600, seconds=0.2)


def test_a_body_that_trickles_for_ever_is_given_up(server, get):
    def trickle(handler):
        handler.reply(200, "", {"Content-Length": 10**6})
        while not server.closing.is_set():
            handler.wfile.write(b"1")
            time.sleep(0.02)

    server.plays(trickle)
    with pytest.raises(SourceUnavailableError, match="in time"):
        get(timeout_s=0.2, retries=0)


def test_a_cut_body_is_never_taken_for_a_whole_one(server, get):
    cut = (200, CSV[:-2], {"Content-Length": len(CSV)})
    server.plays(cut, GOOD)
    assert get() == [100, 110]
    server.plays(cut)
    with pytest.raises(SourceUnavailableError, match="connection failed"):
        get()


def test_a_connection_closed_without_a_word_is_tried_again(server, get):
    server.plays(lambda _: None, GOOD)
    assert get() == [100, 110]


def test_a_compressed_reply_is_read(server, get):
    server.plays((200, gzip.compress(CSV.encode()), {"Content-Encoding": "gzip"}))
    assert get() == [100, 110]


@pytest.mark.parametrize(
    ("packings", "cause"), [(0, "max_reply_mb"), (1, "max_reply_mb"), (2, "more than once")]
)
def test_a_large_reply_is_refused_however_it_is_packed(server, get, packings, cause):
    body = b"0" * 300_000
    for _ in range(packings):
        body = gzip.compress(body)
    server.plays((200, body, {"Content-Encoding": ", ".join(["gzip"] * packings)}))
    with pytest.raises(SourceUnavailableError, match=cause):
        get(max_reply_mb=0.1)
    assert len(server.seen) == 1


def test_a_redirect_is_followed_but_the_token_stays_home(server, other_server, get, monkeypatch):
    monkeypatch.setenv("KEY", "q7Zx93Lm")
    server.plays((302, "", {"Location": "/moved"}), (302, "", {"Location": other_server.url}))
    other_server.plays(GOOD)
    assert get(token_env="KEY", token_header="X-Api-Key") == [100, 110]
    assert [seen.headers["X-Api-Key"] for seen in server.seen] == ["q7Zx93Lm"] * 2
    assert "X-Api-Key" not in other_server.seen[0].headers


def test_a_redirect_loop_ends(server, get):
    server.plays((302, "", {"Location": "/again"}))
    with pytest.raises(SourceUnavailableError, match="redirects"):
        get()
