"""The workers of `solve` and `tick`."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from functools import partial

import psutil
import pytest

from daemon.workers import LocalWorkers, WorkerLostError, cores, losses


@pytest.fixture
def forks():
    with closing(LocalWorkers(2)) as workers:
        workers.start()
        yield workers


def test_they_are_idle_at_once_and_find_what_the_process_itself_does(forks, search):
    def found(restarts):
        return {(each.variant, each.seed, each.cost) for each in restarts}

    assert forks.idle() == 2
    assert found(search(forks)) == found(search(None))


def test_each_job_gets_its_own_problem(forks, check_problems_follow_their_jobs):
    check_problems_follow_their_jobs(forks)


def test_a_jobs_own_error_comes_back_and_costs_no_worker(forks):
    with pytest.raises(ValueError, match="invalid literal"):
        forks.submit(partial(int, "many"), 60).result(120)
    assert forks.idle() == 2


def test_a_search_goes_on_after_one_worker_died_and_the_other_hung(forks, search, monkeypatch):
    with pytest.raises(WorkerLostError, match="died"):
        forks.submit(partial(os._exit, 1), 60).result(120)
    last_pid = forks.submit(os.getpid, 60).result(120)
    monkeypatch.setattr(losses, "HUNG_GRACE_S", 0.05)
    with pytest.raises(WorkerLostError, match="hung"):
        forks.submit(partial(sum, range(10**15)), 0).result(120)
    assert (forks.idle(), psutil.pid_exists(last_pid)) == (0, False)
    assert not any(restart.lost for restart in search(forks))


def test_closing_ends_running_jobs(forks):
    running = forks.submit(partial(time.sleep, 600), 600)
    forks.close()
    assert isinstance(running.exception(120), WorkerLostError)


def test_they_hold_none_of_the_parents_files_and_leave_ctrl_c_to_it(tmp_path):
    with (tmp_path / "lock").open("w"), closing(LocalWorkers(1)) as workers:
        workers.start()
        worker = psutil.Process(workers.submit(os.getpid, 60).result(120))
        assert str(tmp_path / "lock") not in [file.path for file in worker.open_files()]
        worker.send_signal(signal.SIGINT)
        assert workers.submit(os.getpid, 60).result(120) == worker.pid


def test_busy_workers_end_with_a_parent_that_is_killed(eventually, session_of):
    script = """
import functools, os, time
from daemon.workers import LocalWorkers
workers = LocalWorkers(2)
workers.start()
workers.submit(functools.partial(time.sleep, 600), 600)
workers.submit(os.getpid, 60).result()
os.kill(os.getpid(), 9)
"""
    with subprocess.Popen([sys.executable, "-c", script], start_new_session=True) as parent:
        assert parent.wait(120) == -signal.SIGKILL
    eventually(lambda: not session_of(parent.pid))


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "max 100000"}, 64),
        ({"pods/one/cpu.max": "400000 100000", "pods/cpu.max": "200000 100000"}, 2),
        ({"cpu/old/cpu.cfs_quota_us": "50000", "cpu/old/cpu.cfs_period_us": "100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_a_quota_on_any_group_above_limits_the_cores(tmp_path, monkeypatch, files, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(cores, "_GROUPS", tmp_path)
    monkeypatch.setattr(cores, "_OWN_GROUPS", tmp_path / "own")
    for name, text in {"own": "3:cpu,cpuacct:/old\n0::/pods/one\n", **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cores.usable_cores() == expected
