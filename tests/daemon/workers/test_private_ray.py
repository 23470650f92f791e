"""One private Ray with two actors, put through what goes wrong in months of running."""

import os
import signal
import socket
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import psutil
import pytest

from daemon.workers import WorkerLostError, WorkerPool


@pytest.fixture(scope="module")
def opened():
    """Started as at a plant whose only way out is a proxy, and which runs another Ray."""
    with socket.socket() as dead_end:
        dead_end.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{dead_end.getsockname()[1]}"
        with pytest.MonkeyPatch.context() as patch:
            for name in ("http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY", "grpc_proxy"):
                patch.setenv(name, f"http://{address}")
            for name in ("no_proxy", "NO_PROXY"):
                patch.delenv(name, raising=False)
            patch.setenv("RAY_ADDRESS", address)
            pool = WorkerPool(2, "local")
        with closing(pool):
            yield pool


@pytest.fixture
def pool(opened, eventually):
    opened.refresh()
    assert opened.wait_ready(120), opened.status()
    eventually(lambda: opened.idle() == 2)
    return opened


def test_actors_outlive_their_jobs_and_take_any_number(pool):
    futures = [pool.submit(os.getpid, 60) for _ in range(40)]
    pids = {future.result(120) for future in futures}
    assert 1 <= len(pids) <= 2
    assert os.getpid() not in pids
    assert pool.idle() == 2


def test_large_jobs_and_results_pass_many_times_the_object_store(pool):
    data = os.urandom(8 * 2**20)
    for _ in range(8):
        assert pool.submit(partial(bytes, data), 60).result(120) == data


def test_a_search_finds_the_same_on_actors_as_in_its_own_process(pool, search):
    def found(restarts):
        return {(each.variant, each.seed, each.cost) for each in restarts}

    assert found(search(pool)) == found(search(None))


def test_each_job_gets_its_own_problem(pool, check_problems_follow_their_jobs):
    check_problems_follow_their_jobs(pool)


def test_a_jobs_own_error_comes_back_and_costs_no_actor(pool):
    lost = pool.status().lost
    with pytest.raises(ValueError, match="invalid literal"):
        pool.submit(partial(int, "many"), 60).result(120)
    assert (pool.status().lost, pool.idle()) == (lost, 2)


def test_ray_listens_and_talks_on_loopback_alone(pool, ask, session_of):
    processes = session_of(ask(pool, "os.getsid(0)"))
    sockets = [each for process in processes for each in process.net_connections("inet")]
    assert any(each.status == "LISTEN" for each in sockets)
    hosts = {end.ip for each in sockets for end in (each.laddr, each.raddr) if end}
    assert hosts <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}


def test_actors_use_one_thread_and_the_users_cache_although_home_is_moved(pool, ask):
    cache = "__import__('numba.misc.appdirs').misc.appdirs.user_cache_dir('numba')"
    assert ask(pool, cache) == eval(cache)
    assert ask(pool, "os.environ['HOME']") != os.environ.get("HOME")
    assert ask(pool, "__import__('numba').config.NUMBA_NUM_THREADS") == 1


def test_a_dead_actor_costs_only_its_job_and_is_replaced(pool, eventually):
    lost = pool.status().lost
    bystander = pool.submit(partial(time.sleep, 0.5), 60)
    with pytest.raises(WorkerLostError, match="died"):
        pool.submit(partial(os._exit, 1), 60).result(120)
    assert bystander.result(120) is None
    eventually(lambda: pool.idle() == 2)
    assert pool.status().lost == lost + 1


def test_an_actor_that_dies_between_runs_is_replaced_before_it_costs_a_job(pool, ask, eventually):
    lost = pool.status().lost
    os.kill(ask(pool, "os.getpid()"), signal.SIGKILL)
    eventually(lambda: pool.status().lost == lost + 1 and pool.idle() == 2)


def test_an_actor_hung_in_compiled_code_is_killed_and_replaced(pool, ask, eventually):
    # An idle pool gives each job to its first actor.
    hung = psutil.Process(ask(pool, "os.getpid()"))
    never_releases_the_interpreter = partial(sum, range(10**15))
    with pytest.raises(WorkerLostError, match="hung"):
        pool.submit(never_releases_the_interpreter, 0).result(120)
    eventually(lambda: pool.idle() == 2 and not hung.is_running())


def test_losing_ray_fails_its_jobs_and_the_next_refresh_reconnects(
    pool, ask, session_of, eventually, search
):
    driver_pid, folder = ask(pool, "(os.getsid(0), os.environ['HOME'])")
    running = pool.submit(partial(time.sleep, 600), 600)
    next(each for each in session_of(driver_pid) if each.name() == "gcs_server").kill()

    with pytest.raises(WorkerLostError):
        running.result(120)
    eventually(lambda: not pool.status().connected)
    assert (pool.idle(), pool.status().wanted) == (0, 2)
    assert not session_of(driver_pid)
    assert not Path(folder).exists()
    assert not any(restart.lost for restart in search(pool))

    pool.refresh()
    assert pool.wait_ready(120)
    assert ask(pool, "os.getsid(0)") != driver_pid
    assert pool.status().problem is None
