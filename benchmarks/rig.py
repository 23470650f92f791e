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
from pathlib import Path
from typing import Any, TypeVar

import httpx
from prometheus_client.parser import text_string_to_metric_families

from daemon.common.clock import iso
from daemon.database import BindingHour
from daemon.records.plan import Plan
from solver import (
    SHORTFALL_KINDS,
    Case,
    Network,
    Schedule,
    StoragePlan,
    UnitPlan,
    validate,
    value_at,
)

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
    run_schedule = ["--seconds-per-hour", str(seconds_per_hour)] if seconds_per_hour else []
    with log_path.open("wb") as log:
        process = subprocess.Popen([*COMMAND, "run", "--config", config, *run_schedule], stderr=log)
    try:
        yield Daemon(process, log_path)
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        process.wait()


def seam_faults(hours: Sequence[BindingHour]) -> list[str]:
    """Steps without a plan, or else the rules that the steps break as one schedule."""
    ends = [each.time + each.plan.step for each in hours]
    gaps = [
        f"no plan for {iso(end)}"
        for end, later in zip(ends, hours[1:], strict=False)
        if later.time != end
    ]
    return gaps or [str(violation) for violation in validate(*join_binding_hours(hours))]


def join_binding_hours(hours: Sequence[BindingHour]) -> tuple[Case, Schedule]:
    """One case from the first plan's state, and one schedule that costs what the hours did.

    Reserve is left out: what a unit holds depends on the next hour, which may since have changed.
    So are the stores' end levels, which each plan has for its own end.
    """
    first = hours[0].plan.case

    def joined(of: Callable[[Plan], Any]) -> tuple[Any, ...]:
        return tuple(value_at(of(each.plan), each.hour) for each in hours)

    def members(kind: str, *series: str) -> tuple[Any, ...]:
        def of(index: int, key: str) -> tuple[Any, ...]:
            return joined(lambda plan: getattr(getattr(plan.case, kind)[index], key))

        return tuple(
            replace(member, **{key: of(index, key) for key in series})
            for index, member in enumerate(getattr(first, kind))
        )

    def planned(table: str, name: str, key: str = "") -> tuple[Any, ...]:
        entries = ((getattr(each.plan.schedule, table)[name], each.hour) for each in hours)
        return tuple((getattr(entry, key) if key else entry)[step] for entry, step in entries)

    case = Case(
        step_minutes=first.step_minutes,
        load_mw=joined(lambda plan: plan.case.load_mw),
        reserve_mw=(0.0,) * len(hours),
        inertia_minimum=joined(lambda plan: plan.case.inertia_minimum),
        units=tuple(
            replace(unit, available_mw=tuple(h.plan.case.units[n].upper_mw(h.hour) for h in hours))
            for n, unit in enumerate(members("units", "fuel_price", "must_run"))
        ),
        renewables=members("renewables", "min_mw", "max_mw"),
        storage=tuple(
            replace(store, end_mwh=0.0)
            for store in members("storage", "charge_mw", "discharge_mw", "inflow_mw")
        ),
        trades=members("trades", "min_mw", "max_mw", "buy_price", "sell_price"),
        network=first.network and _joined_network(hours, first.network),
    )
    schedule = Schedule(
        cost=sum(each.plan.accounts[each.hour].cost for each in hours),
        thermal={
            u.name: UnitPlan(
                planned("thermal", u.name, "on"), planned("thermal", u.name, "power_mw")
            )
            for u in first.units
        },
        renewable_mw={farm.name: planned("renewable_mw", farm.name) for farm in first.renewables},
        storage={
            s.name: StoragePlan(
                *(planned("storage", s.name, k) for k in ("power_mw", "energy_mwh"))
            )
            for s in first.storage
        },
        trade_mw={trade.name: planned("trade_mw", trade.name) for trade in first.trades},
        link_mw={name: planned("link_mw", name) for name in hours[0].plan.schedule.link_mw},
        bus_imbalance_mw={
            bus: joined(lambda plan, bus=bus: plan.schedule.bus_imbalance_mw.get(bus, 0.0))
            for bus in {bus for each in hours for bus in each.plan.schedule.bus_imbalance_mw}
        },
        shortfall_mw={
            kind: tuple(each.plan.schedule.short_mw(kind, each.hour) for each in hours)
            for kind in SHORTFALL_KINDS
        },
    )
    return case, schedule


def _joined_network(hours: Sequence[BindingHour], first: Network) -> Network:
    def joined(kind: str, index: int, key: str) -> tuple[Any, ...]:
        def of(member: Any) -> Any:  # A line without an emergency limit has its normal one.
            return member.limit_mw if (value := getattr(member, key)) is None else value

        return tuple(value_at(of(getattr(h.plan.case.network, kind)[index]), h.hour) for h in hours)

    def members(kind: str, *series: str) -> tuple[Any, ...]:
        return tuple(
            replace(member, **{key: joined(kind, index, key) for key in series})
            for index, member in enumerate(getattr(first, kind))
        )

    return replace(
        first,
        buses=members("buses", "load_mw"),
        lines=members("lines", "limit_mw", "emergency_mw", "out"),
        links=members("links", "min_mw", "max_mw"),
    )
