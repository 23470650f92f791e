"""The simulated plant, as the manual starts it."""

import re
import subprocess
import sys

from benchmarks.peers import free_port
from daemon.cli.init import init
from daemon.common.clock import system_clock
from daemon.inspection import inspect_site


def test_every_point_of_the_example_has_a_value_that_fits(tmp_path, started):
    started("mqtt")
    init(tmp_path, "scada")
    ports = {port: str(free_port()) for port in ("15020", "14840", "11883", "5020")}
    for path in (tmp_path / "config.toml", tmp_path / "plant.py"):
        path.write_text(re.sub("|".join(ports), lambda found: ports[found[0]], path.read_text()))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, tmp_path / "plant.py"], **pipes) as plant:
        try:
            print("trip G2", file=plant.stdin, flush=True)
            assert any("G2    0 MW" in line for line in plant.stdout)
            report = inspect_site(tmp_path / "config.toml", system_clock())
        finally:
            plant.terminate()
    assert (report.problems, [line for line in report.warnings if ", row " in line]) == ([], [])
    assert sum(line.endswith(" s old") for line in report.found) == 7
    assert any(line.startswith("  1: G2 off") for line in report.found)
