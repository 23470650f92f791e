"""Run the daemon on Ray for many accelerated hours, and trouble it along the way.

    python -m benchmarks.soak [--hours 1000] [--seconds-per-hour 1.5] [--seed 0]
                              [--step-min 60] [--every-min 60]

Actors are killed and files are broken throughout. The daemon is ended, by SIGTERM and SIGKILL
in turn, only in the first 40% of the hours, so that a leak has time to show in its last life.
"""

import argparse
import itertools
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from statistics import median

import psutil

from benchmarks.rig import Daemon, running_daemon, seam_faults, write_site
from daemon.common.clock import HOUR, hour_of, iso, system_clock
from daemon.database import DatabaseReader

RESTARTING_SHARE = 0.4
TROUBLES = ("kill an actor", "fleet.csv", "outages.csv", "config.toml", "announce an outage")
TROUBLE_H = 2
OUTAGES_HEADER = "unit,start,end,available_mw\n"
# How much a median may grow from the last life's second quarter to its fourth.
FLAT = {"daemon MB": 1.05, "with Ray MB": 1.10, "open files": 1.2, "threads": 1.2}


@dataclass
class Soak:
    folder: Path
    chance: random.Random
    began: datetime = field(default_factory=lambda: hour_of(system_clock()))
    troubles: Counter[str] = field(default_factory=Counter)
    usage: list[dict[str, float]] = field(default_factory=list)
    metrics: dict[str, float] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    @property
    def database(self) -> DatabaseReader:
        return DatabaseReader(self.folder / "state")

    def hours_planned(self) -> int:
        latest = self.database.latest()
        return (latest.start - self.began) // HOUR if latest else -1

    def live_until(self, daemon: Daemon, hours: int, calm_h: int, troubles: Iterator[str]) -> None:
        self.usage = []
        while not self.usage or self.hours_planned() < hours:
            self._wait_plans(daemon, calm_h)
            self.usage.append(_usage(daemon))
            with self._trouble(daemon, next(troubles)):
                self._wait_hours(daemon, TROUBLE_H)
        self.metrics = daemon.metrics()
        if "Traceback" in daemon.log:
            self.faults.append(daemon.log[daemon.log.index("Traceback") :][:2000])

    @contextmanager
    def _trouble(self, daemon: Daemon, trouble: str) -> Iterator[None]:
        self.troubles[trouble] += 1
        if trouble == "kill an actor":
            with suppress(psutil.NoSuchProcess):
                self.chance.choice(daemon.wait_for(lambda: _actors(daemon))).kill()
            yield
        elif trouble == "announce an outage":
            start = self.began + (self.hours_planned() + self.chance.randint(1, 12)) * HOUR
            unit, end = f"G{self.chance.randint(1, 10)}", start + self.chance.randint(1, 9) * HOUR
            row = f"{unit},{iso(start)},{iso(end)},0\n"
            (self.folder / "outages.csv").write_text(OUTAGES_HEADER + row)
            yield
        else:
            path = self.folder / trouble
            whole = path.read_bytes()
            path.write_bytes(self.chance.randbytes(200))
            yield
            path.write_bytes(whole)

    def _wait_plans(self, daemon: Daemon, hours: int) -> None:
        until = self.hours_planned() + hours
        daemon.wait_for(lambda: self.hours_planned() >= until, 0.2)

    def _wait_hours(self, daemon: Daemon, hours: int) -> None:
        """By the daemon's clock, which goes on while its runs fail."""
        until_s = daemon.metrics()["clock_timestamp_seconds"] + hours * HOUR.total_seconds()
        daemon.wait_for(lambda: daemon.metrics()["clock_timestamp_seconds"] >= until_s, 0.2)

    def growth(self) -> dict[str, tuple[float, float]]:
        quarter = max(1, len(self.usage) // 4)
        early, late = self.usage[quarter : 2 * quarter] or self.usage, self.usage[-quarter:]
        return {k: (median(u[k] for u in early), median(u[k] for u in late)) for k in FLAT}


def _actors(daemon: Daemon) -> list[psutil.Process]:
    actors = []
    for child in psutil.Process(daemon.process.pid).children(recursive=True):
        with suppress(psutil.Error):
            if " ".join(child.cmdline()).startswith("ray::Solver"):
                actors.append(child)
    return actors


def _usage(daemon: Daemon) -> dict[str, float]:
    process = psutil.Process(daemon.process.pid)
    own_mb, children_mb = process.memory_info().rss / 1e6, 0.0
    for child in process.children(recursive=True):
        with suppress(psutil.Error):
            children_mb += child.memory_info().rss / 1e6
    return {
        "daemon MB": own_mb,
        "with Ray MB": own_mb + children_mb,
        "open files": process.num_fds(),
        "threads": process.num_threads(),
    }


def soak(
    folder: Path,
    *,
    hours: int,
    seconds_per_hour: float,
    restarts: int,
    calm_h: int,
    workers: int = 2,
    seed: int = 0,
    step_min: int = 60,
    every_min: int = 60,
) -> Soak:
    config = write_site(folder, workers=workers)
    text = config.read_text("utf-8").replace("# outages", "outages")
    run_schedule = f"[planning]\nstep_min = {step_min}\nevery_min = {every_min}\n"
    config.write_text(f"{text}\n{run_schedule}", "utf-8")
    (folder / "outages.csv").write_text(OUTAGES_HEADER)
    run, troubles = Soak(folder, random.Random(seed)), itertools.cycle(TROUBLES)
    ends = [round(RESTARTING_SHARE * hours * (n + 1) / restarts) for n in range(restarts)]
    for life, end in enumerate([*ends, hours]):
        with running_daemon(config, seconds_per_hour) as daemon:
            run.live_until(daemon, end, calm_h, troubles)
            if life % 2 == restarts % 2 and (status := daemon.stop()):
                run.faults.append(f"SIGTERM gave the status {status}")
    run.faults += seam_faults(list(run.database.binding_hours()))
    return run


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--hours", type=int, default=1000)
    parser.add_argument("--seconds-per-hour", type=float, default=1.5)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--step-min", type=int, default=60)
    parser.add_argument("--every-min", type=int, default=60)
    with tempfile.TemporaryDirectory() as folder:
        run = soak(Path(folder), restarts=4, calm_h=12, **vars(parser.parse_args()))
        print(f"{run.hours_planned() + 1} binding hours; troubles: {dict(run.troubles)}")
        print(f"store: {run.database.path.stat().st_size / 1e6:.1f} MB")
    for name, value in run.metrics.items():
        if name.startswith(("runs_total", "missed", "lost", "workers", "binding_unserved")):
            print(f"{name}: {value:g}")
    for name, (early, late) in run.growth().items():
        print(f"{name}: {early:.0f}, then {late:.0f}")
        if late > FLAT[name] * early:
            run.faults.append(f"{name} grew")
    print(*run.faults, f"{len(run.faults)} faults", sep="\n")
    sys.exit(bool(run.faults))


if __name__ == "__main__":
    main()
