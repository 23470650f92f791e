"""However the daemon ends, no process and no folder of Ray's is left."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from daemon.workers import WorkerLostError, open_workers, sandbox

OWNER = """
import functools, time
from daemon.workers import open_workers
with open_workers(1, "local") as pool:
    print("opened", flush=True)
    assert pool.wait_ready(120)
    pool.submit(functools.partial(sum, range(10**15)), 600)
    print("busy", flush=True)
    time.sleep(600)
"""


def test_no_workers_means_no_ray():
    script = """
import sys, psutil
from daemon.workers import open_workers
with open_workers(0, "local") as pool:
    pool.refresh()
    assert not pool.wait_ready(600) and pool.idle() == 0 and pool.status().wanted == 0
    assert "ray" not in sys.modules and not psutil.Process().children()
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)


def test_closing_ends_running_jobs_and_leaves_nothing(ask, session_of):
    with open_workers(1, "local") as pool:
        assert pool.idle() == 0
        assert pool.wait_ready(120)
        driver_pid, folder = ask(pool, "(os.getsid(0), os.environ['HOME'])")
        running = pool.submit(partial(time.sleep, 600), 600)
    assert isinstance(running.exception(0), WorkerLostError)
    assert not session_of(driver_pid)
    assert not Path(folder).exists()


@pytest.mark.parametrize(
    ("moment", "ending"), [("starting", signal.SIGTERM), ("busy", signal.SIGKILL)]
)
def test_a_killed_owner_leaves_nothing(moment, ending, session_of, eventually):
    with subprocess.Popen([sys.executable, "-c", OWNER], stdout=subprocess.PIPE) as owner:
        try:
            assert owner.stdout.readline() == b"opened\n"
            (driver,) = psutil.Process(owner.pid).children()
            eventually(lambda: len(session_of(driver.pid)) > 1)
            folder = Path(driver.cwd())
            if moment == "busy":
                assert owner.stdout.readline() == b"busy\n"
        finally:
            owner.send_signal(ending)
    eventually(lambda: not session_of(driver.pid))
    assert not folder.exists()


def test_abandoned_folders_are_removed_and_those_in_use_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(sandbox, "MAX_FOLDER_BYTES", 4096)
    in_use, first_claim = sandbox.claim_folder()
    os.close(sandbox.claim_folder()[1])
    newest, last_claim = sandbox.claim_folder()
    assert set(tmp_path.iterdir()) == {in_use, newest}
    os.close(first_claim)
    os.close(last_claim)


def test_a_long_temporary_path_gives_way_to_one_that_fits_rays_sockets(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / ("deep" * 20)))
    folder, claim = sandbox.claim_folder()
    (folder / sandbox.BOOTSTRAP_FILE).unlink()
    folder.rmdir()
    os.close(claim)
    assert len(str(folder)) <= 43
