"""The short form of benchmarks/cluster.py: real hosts, on the commands that Compose runs."""

import subprocess
import sys

import pytest

from benchmarks.hosts import why_not


def test_no_run_is_missed_and_each_node_comes_back_by_itself(deploy):
    if reason := why_not():
        pytest.skip(reason)
    command = [sys.executable, "-m", "benchmarks.cluster", "--short"]
    done = subprocess.run(command, cwd=deploy.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "The head loses power" in done.stdout
    assert "0 runs missed, 0 failed" in done.stdout
