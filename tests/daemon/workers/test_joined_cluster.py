"""Joining a cluster that someone else runs, whose nodes come and go."""

import os
import socket
import subprocess
import sys
import time
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import closing, suppress
from functools import partial
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from daemon.workers import LocalWorkers, WorkerLostError, actor, open_workers, sandbox

QUICK_HEALTH_CHECKS = {
    "RAY_health_check_initial_delay_ms": "0",
    "RAY_health_check_period_ms": "300",
}


@pytest.fixture(scope="module")
def cluster(session_of):
    folder, claim = sandbox.claim_folder()
    environment = sandbox.private_environment(folder) | QUICK_HEALTH_CHECKS
    with subprocess.Popen(
        [sys.executable, Path(__file__).with_name("cluster_host.py")],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as host:

        def tell(command):
            print(command, file=host.stdin, flush=True)
            assert host.stdout.readline() == "done\n"

        try:
            address = host.stdout.readline().strip()
            yield SimpleNamespace(
                address=address,
                token=environment["RAY_AUTH_TOKEN"],
                tell=tell,
                processes=partial(session_of, host.pid),
            )
        finally:
            sandbox.clear(host.pid, folder)
            os.close(claim)


@pytest.fixture(autouse=True)
def users_settings(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")
    monkeypatch.setenv("RAY_AUTH_MODE", "token")
    monkeypatch.delenv("RAY_AUTH_TOKEN", raising=False)


def test_auto_follows_nodes_that_join_and_leave(cluster, tmp_path, eventually, ask):
    (tmp_path / ".ray").mkdir()
    (tmp_path / ".ray" / "auth_token").write_text(cluster.token)
    with open_workers("auto", cluster.address) as pool:
        assert pool.wait_ready(120), pool.status()
        assert pool.idle() == 1

        cluster.tell("add")
        pool.refresh()
        assert pool.wait_ready(120)
        assert (pool.idle(), pool.status().wanted) == (2, 2)

        jobs = [pool.submit(partial(time.sleep, 600), 600) for _ in range(2)]
        cluster.tell("remove")
        (lost,), (running,) = wait(jobs, 120, FIRST_COMPLETED)
        assert isinstance(lost.exception(), WorkerLostError)
        eventually(lambda: pool.status().wanted == 1)
        assert (pool.status().alive, pool.status().lost) == (1, 1)
        assert not running.done()

    # Closing gave the CPU back, and left the cluster running.
    with open_workers(3, cluster.address) as pool:
        assert pool.wait_ready(120)
        assert ask(pool, "os.environ['OPENBLAS_NUM_THREADS']") == "1"
        assert (pool.status().alive, pool.status().wanted) == (1, 3)
        assert "only 1 CPUs" in pool.status().problem


def test_a_node_that_leaves_during_a_search_costs_only_its_restart(cluster, monkeypatch, search):
    monkeypatch.setenv("RAY_AUTH_TOKEN", cluster.token)
    cluster.tell("add")
    with open_workers("auto", cluster.address) as pool:
        assert pool.wait_ready(120)
        actors = [each for each in cluster.processes() if each.name().startswith("ray::Solver")]
        assert len(actors) == pool.idle() == 2
        submitted = []

        def submit_then_lose_a_node(job, budget_s):
            submitted.append(pool.submit(job, budget_s))
            if len(submitted) == 2:
                cluster.tell("remove")
                wait(submitted, 120, FIRST_COMPLETED)
                for each in actors:
                    with suppress(psutil.NoSuchProcess):
                        each.resume()
            return submitted[-1]

        # Both actors stand still, so that each is sure to hold a restart when the node goes.
        for each in actors:
            each.suspend()
        restarts = search(SimpleNamespace(idle=pool.idle, submit=submit_then_lose_a_node))
    assert sorted(restart.lost for restart in restarts) == [False, False, False, True]


def test_one_search_starts_on_a_fork_and_moves_to_the_actors(cluster, monkeypatch, ask, eventually):
    monkeypatch.setenv("RAY_AUTH_TOKEN", cluster.token)
    with closing(LocalWorkers(1, cluster.address)) as workers:
        workers.start()
        assert ask(workers, "os.getppid()") == os.getpid()
        eventually(lambda: ask(workers, "os.getppid()") != os.getpid())
        assert ask(workers, "os.getpid()") in [each.pid for each in cluster.processes()]


def test_a_lost_cluster_is_rejoined_before_the_next_run(cluster, monkeypatch, eventually):
    monkeypatch.setenv("RAY_AUTH_TOKEN", cluster.token)
    others = set(psutil.Process().children())
    with open_workers(1, cluster.address) as pool:
        assert pool.wait_ready(120)
        (driver,) = set(psutil.Process().children()) - others
        driver.kill()
        eventually(lambda: (pool.status().lost, pool.status().alive) == (1, 1))


def test_a_node_with_another_version_is_named_and_gets_no_job(cluster, tmp_path, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", cluster.token)
    newer = tmp_path / "windcommit-99.0.dist-info"
    newer.mkdir()
    (newer / "METADATA").write_text("Name: windcommit\nVersion: 99.0\n")
    monkeypatch.syspath_prepend(tmp_path)
    with open_workers(1, cluster.address) as pool:
        assert not pool.wait_ready(120)
        assert f"node {socket.gethostname()} has windcommit" in pool.status().problem
        assert "install windcommit 99.0 on every node" in pool.status().problem


def test_a_node_without_windcommit_says_so(monkeypatch):
    monkeypatch.setattr(metadata, "version", lambda _: metadata.distribution("no-such-package"))
    assert "does not have windcommit installed" in actor.SolverActor().prepare("1.0")


def test_a_wrong_token_is_reported_and_never_shown(cluster, monkeypatch, caplog):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "not-the-clusters-secret")
    with open_workers(1, cluster.address) as pool:
        assert not pool.wait_ready(120)
        assert "token" in pool.status().problem
    assert "not-the-clusters-secret" not in caplog.text


def test_an_address_where_nothing_listens_is_reported():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        with open_workers(2, address) as pool:
            assert not pool.wait_ready(120)
            assert address in pool.status().problem
            assert isinstance(pool.submit(os.getpid, 1).exception(0), WorkerLostError)
