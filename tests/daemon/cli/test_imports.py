"""Commands that only read are quick because of what they leave unloaded."""

import subprocess
import sys

import pytest

from tests.daemon.sites import SmallSite

COMPILERS_AND_SERVERS = {"numba", "llvmlite", "highspy", "scipy", "ray", "fastapi", "plotly"}
FILE_READERS = {"numpy", "pandas", "httpx", "daemon.config", "forecasts.tables"}
LIST_MODULES_AT_EXIT = """
import atexit, sys
atexit.register(lambda: print(*sys.modules))
from daemon.cli import main
main()
"""


@pytest.fixture(scope="module")
def planned_site(tmp_path_factory):
    site = SmallSite(tmp_path_factory.mktemp("site"))
    site.run(1)
    site.write("simulated.toml", 'fleet.file = "fleet.csv"', 'load.source = "simulated"')
    return site


def loaded_by(command, folder):
    arguments = [sys.executable, "-c", LIST_MODULES_AT_EXIT, *command.split()]
    done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


@pytest.mark.parametrize(
    "command",
    ["--help", "show", "show --format csv", "history", "history --format csv", "accuracy"],
)
def test_showing_what_is_stored_loads_no_compiler_and_no_file_reader(planned_site, command):
    assert not loaded_by(command, planned_site.folder) & (COMPILERS_AND_SERVERS | FILE_READERS)


@pytest.mark.parametrize(
    "command", ["check --config simulated.toml", "forecast load.csv --kind load"]
)
def test_reading_input_loads_no_compiler(planned_site, command):
    assert not loaded_by(command, planned_site.folder) & COMPILERS_AND_SERVERS
