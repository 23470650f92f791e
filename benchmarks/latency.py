"""How fast the metrics and the page answer while the daemon solves, against the same daemon idle.

python -m benchmarks.latency [--case CASE.json] [--workers N] [--runs N] [--time-limit S]
"""

import argparse
import json
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx
import numpy as np

from benchmarks.inputs import case_file
from solver import read_case

WINDCOMMIT = (sys.executable, "-c", "from daemon.cli import main; main()")
ROUTES = ("metrics", "", "page/status", "page/plans/{run}", "api/plan")
PAUSE_S = 0.01
IDLE_S = 10
PATIENCE_S = 900

Timings = dict[str, list[float]]

CONFIG = """
fleet.file = {fleet}
load = {{ source = "simulated", min_mw = {min_mw}, peak_mw = {peak_mw} }}
wind_farm = [{{ name = "W1", capacity_mw = {wind_mw}, forecast.source = "simulated" }}]
reserve.load_share = 0.03
solver = {{ workers = {workers}, time_limit_s = {time_limit}, gap_tolerance = 0 }}
http.listen = "127.0.0.1:0"
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", type=case_file, help="take its fleet; by default the example's")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--runs", type=int, default=4)
    parser.add_argument("--time-limit", type=float, default=20)
    options = parser.parse_args()

    idle: Timings = defaultdict(list)
    solving: Timings = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        write_site(Path(folder), options)
        with running_daemon(Path(folder)) as (daemon, http):
            for _ in range(options.runs):
                time_a_run(daemon, http, solving)
            until = time.monotonic() + IDLE_S
            while time.monotonic() < until:
                time_each_route(http, idle)
    print_table(idle, solving)


def write_site(folder: Path, options: argparse.Namespace) -> None:
    subprocess.run([*WINDCOMMIT, "init", folder], check=True, capture_output=True)
    fleet, load_mw = "fleet.csv", [1140.0, 2000.0]
    if options.case:
        case = read_case(options.case)
        fleet = str(options.case.resolve())
        # What its thermal units had to serve, since the site has only its own small farm.
        load_mw = [
            max(load - sum(farm.max_mw[hour] for farm in case.renewables), load / 2)
            for hour, load in enumerate(case.load_mw)
        ]
    config = CONFIG.format(
        fleet=json.dumps(fleet),
        min_mw=min(load_mw),
        peak_mw=max(load_mw),
        wind_mw=max(load_mw) / 5,
        workers=options.workers,
        time_limit=options.time_limit,
    )
    (folder / "config.toml").write_text(config)


@contextmanager
def running_daemon(folder: Path) -> Iterator[tuple[subprocess.Popen[bytes], httpx.Client]]:
    """A daemon that has made its first plan."""
    log = folder / "log"
    with log.open("w") as output:
        daemon = subprocess.Popen([*WINDCOMMIT, "run"], cwd=folder, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE_S
        while "Run 1 planned" not in (said := log.read_text()):
            if daemon.poll() is not None or time.monotonic() > deadline or "failed" in said:
                sys.exit(f"The daemon made no plans:\n{said}")
            time.sleep(0.2)
        url = re.findall(r"http://\S+/", said)[0]
        with httpx.Client(base_url=url, timeout=60, trust_env=False) as http:
            yield daemon, http
    finally:
        daemon.terminate()
        daemon.wait()


def time_a_run(daemon: subprocess.Popen[bytes], http: httpx.Client, timings: Timings) -> None:
    """Ask for a run and keep requesting until its plan has been fetched for the first time."""
    before = time_each_route(http, defaultdict(list))
    daemon.send_signal(signal.SIGHUP)
    deadline = time.monotonic() + PATIENCE_S
    while time_each_route(http, timings) == before:
        if time.monotonic() > deadline:
            sys.exit("A run did not end with a plan.")


def time_each_route(http: httpx.Client, timings: Timings) -> int:
    """Add one timing in milliseconds to each route. Give the id of the plan on the page."""
    run = 0
    for route in ROUTES:
        started = time.perf_counter()
        reply = http.get(route.format(run=run)).raise_for_status()
        timings[route].append((time.perf_counter() - started) * 1000)
        if route == "page/status":
            run = reply.json()["shown"]["id"]
        time.sleep(PAUSE_S)
    return run


def print_table(idle: Timings, solving: Timings) -> None:
    print(
        "| Route | Requests | Median, ms | 99th percentile, ms | Worst, ms | 99th, against idle |"
    )
    print("| --- | --- | --- | --- | --- | --- |")
    for route, times in solving.items():
        median, high, worst = np.percentile(times, [50, 99, 100])
        ratio = high / np.percentile(idle[route], 99)
        figures = f"{len(times)} | {median:.1f} | {high:.1f} | {worst:.0f} | {ratio:.1f}×"
        print(f"| `/{route}` | {figures} |")


if __name__ == "__main__":
    main()
