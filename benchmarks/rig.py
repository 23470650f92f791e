"""A real daemon in a child process, and a judge of the hours that it has planned."""

import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from importlib.resources import files
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import httpx
from prometheus_client.parser import text_string_to_metric_families

from daemon.clock import HOUR, iso
from daemon.store import BindingHour
from solver import SHORTFALL_KINDS, Case, Renewable, Schedule, UnitPlan, validate

T = TypeVar("T")

COMMAND = (sys.executable, "-c", "from daemon.cli import main; main()")
# Long enough to compile the kernels on a busy machine.
PATIENCE_S = 600
STOP_LIMIT_S = 15
SHORT_SEARCH = "max_restarts = 1\ngap_tolerance = 0.01"


def write_site(folder: Path, *, workers: int, search: str = SHORT_SEARCH) -> Path:
    """The site of `windcommit init`, on a free port and with a short search."""
    template = files("daemon") / "template"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "fleet.csv").write_bytes((template / "fleet.csv").read_bytes())
    text = (template / "config.toml").read_text(encoding="utf-8").replace(":9464", ":0")
    config = folder / "config.toml"
    config.write_text(text.replace("workers = 2", f"{search}\nworkers = {workers}"), "utf-8")
    return config


def parse_metrics(text: str) -> dict[str, float]:
    """Samples by name, without the prefix, and with a label's value in brackets."""
    samples = {}
    for family in text_string_to_metric_families(text):
        for sample in family.samples:
            labels = "".join(f"[{value}]" for value in sample.labels.values())
            samples[sample.name.removeprefix("windcommit_") + labels] = sample.value
    return samples


@dataclass
class Daemon:
    process: subprocess.Popen[bytes]
    log_path: Path

    @property
    def log(self) -> str:
        return self.log_path.read_text(errors="replace")

    @property
    def url(self) -> str:
        return self.wait_for(lambda: re.search(r"The plan is at (\S+)", self.log))[1]

    @property
    def announced_runs(self) -> list[int]:
        return [int(run_id) for run_id in re.findall(r"Run (\d+) planned", self.log)]

    def metrics(self) -> dict[str, float]:
        return parse_metrics(httpx.get(f"{self.url}metrics", timeout=60, trust_env=False).text)

    def wait_for(self, condition: Callable[[], T | None], pause_s: float = 0.05) -> T:
        deadline = time.monotonic() + PATIENCE_S
        while not (found := condition()):
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"the daemon ended, or got no further:\n{self.log[-3000:]}")
            time.sleep(pause_s)
        return found

    def stop(self) -> int:
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(STOP_LIMIT_S)


@contextmanager
def running_daemon(config: Path, seconds_per_hour: float | None = None) -> Iterator[Daemon]:
    """Start `windcommit run`. Whatever is left of it after the block is killed."""
    log_path = config.with_name("daemon.log")
    pace = ["--seconds-per-hour", str(seconds_per_hour)] if seconds_per_hour else []
    with log_path.open("wb") as log:
        process = subprocess.Popen([*COMMAND, "run", "--config", config, *pace], stderr=log)
    try:
        yield Daemon(process, log_path)
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        process.wait()


def seam_faults(hours: Sequence[BindingHour]) -> list[str]:
    """Hours without a plan, or else the rules that the hours break as one schedule."""
    gaps = [
        f"no plan for {iso(a.time + HOUR)}" for a, b in pairwise(hours) if b.time - a.time != HOUR
    ]
    return gaps or [str(violation) for violation in validate(*join_binding_hours(hours))]


def join_binding_hours(hours: Sequence[BindingHour]) -> tuple[Case, Schedule]:
    """One case from the first plan's state, and one schedule that costs what the hours did.

    Reserve is left out: what a unit holds depends on the next hour, which may since have changed.
    """
    first, zeros = hours[0].plan.case, (0.0,) * len(hours)
    steps = [(each.plan.case, each.plan.schedule, each.hour) for each in hours]
    totals = [each.plan.accounts[each.hour] for each in hours]
    case = Case(
        load_mw=tuple(hour.load_mw for hour in totals),
        reserve_mw=zeros,
        units=tuple(
            replace(unit, available_mw=tuple(c.units[index].upper_mw(h) for c, _, h in steps))
            for index, unit in enumerate(first.units)
        ),
        renewables=(Renewable("wind", zeros, tuple(hour.wind_available_mw for hour in totals)),),
    )
    schedule = Schedule(
        cost=sum(hour.cost for hour in totals),
        thermal={
            unit.name: UnitPlan(
                tuple(s.thermal[unit.name].on[h] for _, s, h in steps),
                tuple(s.thermal[unit.name].power_mw[h] for _, s, h in steps),
            )
            for unit in first.units
        },
        renewable_mw={"wind": tuple(hour.wind_used_mw for hour in totals)},
        shortfall_mw={
            kind: tuple(s.short_mw(kind, h) for _, s, h in steps) for kind in SHORTFALL_KINDS
        },
    )
    return case, schedule
