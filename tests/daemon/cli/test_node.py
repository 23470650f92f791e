"""What `node` refuses, and what it lets Ray see. tests/deploy/test_hosts.py runs real ones."""

import signal
import socket

import pytest

from daemon.workers import sandbox
from daemon.workers.node import Node, keep_running


@pytest.fixture(autouse=True)
def no_token(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize("token", ["", " \n"])
def test_a_node_does_not_start_without_a_token(windcommit, monkeypatch, token):
    monkeypatch.setenv("RAY_AUTH_TOKEN", token)
    done = windcommit("node", "127.0.0.1:6379", "--head")
    assert (done.status, "needs the cluster's token" in done.err) == (2, True)


@pytest.mark.parametrize(
    "address", ["head", ":6379", "head:x", "head:70000", "ray://head:1", "a..b:1"]
)
def test_the_head_is_a_host_and_a_port(windcommit, address):
    done = windcommit("node", address)
    assert (done.status, "is not a host and port" in done.err) == (2, True)


def test_a_head_that_other_hosts_could_not_reach_is_refused(windcommit, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "0123456789abcdef")
    done = windcommit("node", "localhost:6379", "--head")
    assert (done.status, "other hosts cannot reach" in done.err) == (2, True)


def test_a_node_waits_for_its_head_and_says_so_once(monkeypatch, caplog):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "0123456789abcdef")
    stops = iter([False] * 6 + [True])
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        keep_running(Node(*reserved.getsockname(), is_head=False, cpus=1), lambda _: next(stops))
    (record,) = caplog.records
    assert "keeps trying" in record.message
    assert "refused" in record.message


def test_a_node_has_its_token_and_capped_logs_and_none_of_the_daemons_secrets(
    monkeypatch, tmp_path
):
    (tmp_path / ".ray").mkdir()
    (tmp_path / ".ray/auth_token").write_text("0123456789abcdef")
    monkeypatch.setenv("RAY_AUTH_MODE", "disabled")
    monkeypatch.setenv("RAY_USAGE_STATS_ENABLED", "1")
    monkeypatch.setenv("RAY_health_check_period_ms", "500")
    for name in ("WINDCOMMIT_HTTP_TOKEN", "ENTSOE_KEY"):
        monkeypatch.setenv(name, "the-daemons-own")
    seen = sandbox.node_environment(tmp_path / "node")
    assert "the-daemons-own" not in seen.values()
    assert seen["RAY_AUTH_TOKEN_PATH"] == str(tmp_path / ".ray/auth_token")
    assert (seen["RAY_AUTH_MODE"], seen["RAY_USAGE_STATS_ENABLED"]) == ("token", "0")
    assert (seen["HOME"], seen["RAY_health_check_period_ms"]) == (str(tmp_path / "node"), "500")
    assert int(seen["RAY_ROTATION_MAX_BYTES"]) * int(seen["RAY_ROTATION_BACKUP_COUNT"]) < 10**7


def test_a_reload_does_not_end_a_node(windcommit, monkeypatch):
    ended = []

    def signalled(_, pause):
        for number in (signal.SIGHUP, signal.SIGTERM):
            signal.raise_signal(number)
            ended.append(pause(0))

    monkeypatch.setattr("daemon.workers.node.keep_running", signalled)
    windcommit("node", "127.0.0.1:6379")
    assert ended == [False, True]
