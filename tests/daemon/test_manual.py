"""The manual's examples run, and its tables agree with the code."""

import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

import pytest
from typer.main import get_command

from benchmarks.rig import COMMAND
from daemon.cli.app import app
from daemon.database import DatabaseReader
from daemon.metrics import make_registry
from daemon.publish.signing import signature_headers
from tests.daemon.sites import Healthy, at

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.M | re.S)


def rows(name):
    lines = (line for line in page(name).splitlines() if line.startswith("| `"))
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines]


def follow(name, folder):
    """Type every shell block of a page, in order."""
    commands = f'windcommit() {{ {shlex.join(COMMAND)} "$@"; }}\n'
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = ["bash", "-ec", commands + "".join(blocks(name, "sh"))]
    done = subprocess.run(
        script, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="the example uses GNU date")
def test_your_own_site_ends_in_a_plan_that_lacks_nothing(tmp_path):
    assert "No problems found" in follow("set-up/your-own-site.md", tmp_path)
    figures = DatabaseReader(tmp_path / "mysite" / "state").latest().figures
    assert (figures.units, figures.is_short, figures.filled_hours) == (3, False, {})


def test_the_operations_examples_solve_back_up_and_restore(small_site):
    small_site.run(0)
    follow("set-up/operations.md", small_site.folder)
    assert (small_site.folder / "schedule.json").is_file()
    copy = DatabaseReader(small_site.folder / "copy" / "state")
    assert small_site.database.latest_plan() == copy.latest_plan() is not None


def test_the_receivers_example_tells_a_signed_plan_from_a_forged_one():
    exec(blocks("reference/api.md", "python")[0], example := {})
    headers = signature_headers([b"key"], "plan", int(time.time()), b"{}")
    assert example["is_genuine"]("whsec_a2V5", headers, b"{}")
    assert not example["is_genuine"]("whsec_a2V5", headers, b"{ }")


def test_every_command_is_in_the_manual():
    listed = {
        name for row in rows("reference/commands.md") for name in re.findall(r"[a-z-]+", row[0])
    }
    assert set(get_command(app).commands) <= listed


def test_the_metric_tables_give_every_metric_with_its_type_and_labels(small_site):
    small_site.run(0)
    served = {
        family.name + "_total" * (family.type == "counter"): (
            family.type,
            "`, `".join(family._labelnames),
        )
        for family in make_registry(small_site.writer(), lambda: at(0), Healthy).collect()
        if family.name.startswith("windcommit_")
    }
    assert {
        name: (kind, labels) for name, kind, labels, _ in rows("reference/metrics.md")
    } == served
