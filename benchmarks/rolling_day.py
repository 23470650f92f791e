"""A day of the real daemon on the RTS fleet, on Ray and a fast clock, judged by the referee.

python -m benchmarks.rolling_day DATA [--seconds-per-hour N] [--workers N]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks.inputs import data_folder, judge_in
from benchmarks.rig import COMMAND, join_binding_hours
from benchmarks.rts_site import HOUR, Year, read_year
from daemon.database import DatabaseReader
from solver import case_to_json, schedule_to_json

HOURS = 24
START_UP_S = 300


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=data_folder)
    parser.add_argument("--seconds-per-hour", type=float, default=20)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    judge = judge_in(options.data)
    with tempfile.TemporaryDirectory() as folder:
        database = run_daemon(read_year(options.data), Path(folder), options)
        sys.exit(0 if report(database, judge) else 1)


def run_daemon(year: Year, folder: Path, options: argparse.Namespace) -> DatabaseReader:
    """The windy week's Monday, moved to today. A new wind forecast arrives after each run."""
    now = pd.Timestamp.now("UTC").tz_localize(None).floor("h")
    monday = pd.Timestamp(year.weeks()["windy"])
    shift = now.normalize() - monday
    year.write_site(folder, monday, 3, shift)
    year.write_forecast(folder, now - shift, shift)
    with (folder / "config.toml").open("a") as config:
        config.write(f"[solver]\nworkers = {options.workers}\n")
    database = DatabaseReader(folder / "state")
    deadline = time.monotonic() + START_UP_S + HOURS * options.seconds_per_hour
    upcoming = now
    with subprocess.Popen(
        [*COMMAND, "run", f"--seconds-per-hour={options.seconds_per_hour}"], cwd=folder
    ) as daemon:
        try:
            while upcoming < now + HOURS * HOUR:
                if daemon.poll() is not None or time.monotonic() > deadline:
                    sys.exit("the daemon did not plan a whole day")
                time.sleep(0.1)
                if (run := database.latest()) and run.start.replace(tzinfo=None) >= upcoming:
                    upcoming = pd.Timestamp(run.start).tz_localize(None) + HOUR
                    year.write_forecast(folder, upcoming - shift, shift)
        finally:
            daemon.terminate()
    print(f"The daemon ended with status {daemon.returncode}")
    return database


def report(database: DatabaseReader, judge: Callable) -> bool:
    runs = database.runs(limit=10 * HOURS)
    plans = [plan for run in runs if (plan := database.plan(run.id))]
    verdicts = [judge(case_to_json(p.case), schedule_to_json(p.schedule))[1] for p in plans]
    binding = list(database.binding_hours())
    case, schedule = join_binding_hours(binding)
    cost, faults = judge(case_to_json(case), schedule_to_json(schedule))
    gaps = pd.Series([plan.schedule.gap for plan in plans], dtype=float)
    print(f"{len(runs)} runs, {len(plans)} plans, {database.totals().missed_runs} missed runs")
    short = sum(plan.figures.is_short for plan in plans)
    print(f"The referee passes {verdicts.count([])} plans, of which {short} declare a shortfall")
    print(f"Proven gap of {gaps.count()} plans: median {gaps.median():.3%}, worst {gaps.max():.3%}")
    print(f"{len(binding)} binding hours, joined: cost {cost:,.0f}, faults {faults}")
    return len(plans) == len(runs) and not faults and not any(verdicts)


if __name__ == "__main__":
    main()
